"""Widgets for information-extreme learning. Each stands alone; a workbench links them."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit_widgets import figures
    from ieit_widgets.comparison_view import ComparisonView
    from ieit_widgets.container_visualizer import ContainerVisualizer
    from ieit_widgets.data_panel import DataPanel
    from ieit_widgets.depth_view import DepthView
    from ieit_widgets.emg_scope import EMGScope
    from ieit_widgets.exam_view import ExamView
    from ieit_widgets.ladder_view import LadderView
    from ieit_widgets.tolerance_slider import ToleranceSlider
    from ieit_widgets.tree_editor import TreeEditor
    from ieit_widgets.workbench import Workbench

__all__ = [
    "ComparisonView",
    "ContainerVisualizer",
    "DataPanel",
    "DepthView",
    "EMGScope",
    "ExamView",
    "LadderView",
    "ToleranceSlider",
    "TreeEditor",
    "Workbench",
    "figures",
]
__getattr__ = lazy_exports(__name__)
