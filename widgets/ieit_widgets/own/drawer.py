"""The data panel as a part of a dashboard."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import ipywidgets

from ieit.i18n import _

if TYPE_CHECKING:
    from ieit_widgets.data_panel import DataPanel


class Drawer(ipywidgets.VBox):
    """Shows a ``DataPanel`` while ``button`` is down, and closes once ``use`` has succeeded.

    The panel is made when first needed, so that the page's first chart does not wait for it.
    """

    def __init__(self, use: Callable[["DataPanel"], object], **options: Any) -> None:
        super().__init__(layout={"display": "none"})
        self.add_class("ieit-drawer")
        self._use, self._options = use, options
        self.button = ipywidgets.ToggleButton(description=_("Open your data"))
        self.button.observe(self._toggle, "value")

    @cached_property
    def panel(self) -> "DataPanel":
        from ieit_widgets.data_panel import DataPanel

        return DataPanel(use=self._use_and_close, **self._options)

    def _toggle(self, change: Any) -> None:
        self.children = [self.panel]
        self.panel.library_view.reload()
        self.layout.display = None if change.new else "none"

    def _use_and_close(self, panel: "DataPanel") -> None:
        self._use(panel)
        self.button.value = False
