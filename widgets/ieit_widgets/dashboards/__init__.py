"""The layouts of the dashboards. A dashboard's notebook only calls one of them."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit_widgets.dashboards.compare import Compare
    from ieit_widgets.dashboards.explore import Explore
    from ieit_widgets.dashboards.live import Live
    from ieit_widgets.dashboards.trees import Trees

__all__ = ["Compare", "Explore", "Live", "Trees"]
__getattr__ = lazy_exports(__name__)
