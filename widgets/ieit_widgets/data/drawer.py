"""The data panel as a part of a dashboard."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import ipywidgets

from ieit.i18n import _
from ieit_widgets.base.following import Followed
from ieit_widgets.data.own import keep_recording

if TYPE_CHECKING:
    from ieit_widgets.data.panel import DataPanel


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
        from ieit_widgets.data.panel import DataPanel

        panel = DataPanel(use=self._use_and_close, **self._options)
        parts: dict[str, Any] = {
            "name of what is open": (lambda: panel.name, partial(setattr, panel, "name")),
            "what is open": (
                lambda: panel.recording or panel.data or panel.model,
                lambda kept: panel._take_item(panel.name, kept),
            ),
        }
        for name, (read, restore) in parts.items():
            followed = Followed(name, read, restore, panel.notice)
            panel.observe(followed.note, ["recording", "data", "model"])
        return panel

    def _toggle(self, change: Any) -> None:
        self.children = [self.panel]
        self.panel.library_view.reload()
        self.layout.display = None if change.new else "none"

    def _use_and_close(self, panel: "DataPanel") -> None:
        if panel.recording:
            keep_recording(panel.name, panel.recording)
        self._use(panel)
        self.button.value = False
