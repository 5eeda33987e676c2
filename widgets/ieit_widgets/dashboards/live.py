"""The dashboard ``live``: connect, record, train, and move a hand."""

from typing import TYPE_CHECKING, Any

import ipywidgets

from ieit.data.recording import Recording
from ieit.errors import DataError
from ieit.i18n import _
from ieit_widgets.dashboards.page import Tabs, speak_as_requested
from ieit_widgets.emg_scope import EMGScope
from ieit_widgets.live.connection import Connection
from ieit_widgets.live.control_step import ControlStep
from ieit_widgets.live.grips_step import GripsStep
from ieit_widgets.live.motion_step import MotionStep
from ieit_widgets.live.recording_step import RecordingStep
from ieit_widgets.live.session import Session
from ieit_widgets.own.drawer import Drawer
from ieit_widgets.parts.address import Address
from ieit_widgets.parts.panel import Panel

if TYPE_CHECKING:
    from ieit_widgets.data_panel import DataPanel


class Live(Panel):
    """Python can read and do all that the page can, through ``session`` and ``scope``."""

    def __init__(self) -> None:
        speak_as_requested()
        super().__init__()
        session = self.session = Session()
        self.scope = EMGScope(session.device)
        self.connection = Connection(session, lambda device: setattr(self.scope, "device", device))
        self.tabs = Tabs(
            {
                _("Record and train"): lambda: RecordingStep(session, self._show_recognition),
                _("Recognize"): lambda: ControlStep(session),
                _("Grips"): lambda: GripsStep(session),
                _("Motion Test"): lambda: MotionStep(session),
            }
        )
        halves = ipywidgets.Box([self.scope, self.tabs]).add_class("ieit-halves")
        savable = {
            _("The recording of this page"): session.recording,
            _("The model of this page"): self._model,
        }
        self.drawer = Drawer(self._use, library=session.shelf.library, savable=savable)
        source, *others = self.connection.bar.children
        self.connection.bar.children = [source, self.drawer.button, *others]
        self.address = Address(self.notice)
        self.children = [self.connection, self.drawer, self.notice, halves, self.address]
        self.address.keep(source=source, tab=self.tabs)
        self.add_class("ieit-live")

    def replay(self, name: str, recording: Recording) -> None:
        """Play a recording as if it came from a board, and keep it in the menu of sources."""
        self.connection.offer(name, recording)

    def close(self) -> None:
        if self.comm is not None and self.children:
            self.session.close()
            self.scope.close()
        super().close()

    def _model(self) -> Any:
        if self.session.model is None:
            raise DataError(_("There is no model yet. Train one, or load one."))
        return self.session.model

    def _use(self, panel: "DataPanel") -> None:
        if panel.model is None:
            self.replay(panel.name, panel.opened.playable())
        else:
            self.session.use(panel.model)
            self._show_recognition()

    def _show_recognition(self) -> None:
        self.tabs.selected_index = 1
