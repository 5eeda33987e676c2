"""The dashboard ``explore``: choose data, tune, inspect, examine, go deeper."""

from ieit.i18n import _
from ieit_widgets.container_visualizer import ContainerVisualizer
from ieit_widgets.dashboards.page import BenchPage, Tabs
from ieit_widgets.depth_view import DepthView
from ieit_widgets.exam_view import ExamView
from ieit_widgets.ladder_view import LadderView
from ieit_widgets.tolerance_slider import ToleranceSlider


class Explore(BenchPage):
    def __init__(self) -> None:
        super().__init__()
        bench = self.workbench
        slider = ToleranceSlider(bench)
        tabs = Tabs(
            {
                _("Tune"): lambda: slider,
                _("Inspect"): lambda: ContainerVisualizer(bench),
                _("Examine"): lambda: ExamView(bench),
                _("Go deeper"): lambda: DepthView(bench),
                _("Ladder"): lambda: LadderView(bench),
            }
        )
        self._lay_out(tabs)
        self.address.keep(**slider._controls, tab=tabs)
