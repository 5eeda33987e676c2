"""What the notebooks of the course call: a variant's data, the checks, charts and the report."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit_widgets.course import charts
    from ieit_widgets.course.labs import open_lab
    from ieit_widgets.course.report import export_report
    from ieit_widgets.course.showing import show

__all__ = ["charts", "export_report", "open_lab", "show"]
__getattr__ = lazy_exports(__name__)
