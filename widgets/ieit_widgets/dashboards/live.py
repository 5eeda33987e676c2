"""The dashboard ``live``: connect, record, train, and move a hand."""

import ipywidgets

from ieit.data.recording import Recording
from ieit.i18n import _
from ieit_widgets.dashboards.page import Tabs, speak_as_requested
from ieit_widgets.emg_scope import EMGScope
from ieit_widgets.live.connection import Connection
from ieit_widgets.live.control_step import ControlStep
from ieit_widgets.live.grips_step import GripsStep
from ieit_widgets.live.motion_step import MotionStep
from ieit_widgets.live.recording_step import RecordingStep
from ieit_widgets.live.session import Session
from ieit_widgets.parts.panel import Panel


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
        self.children = [self.connection, halves]
        self.add_class("ieit-live")

    def replay(self, name: str, recording: Recording) -> None:
        """Play a recording as if it came from a board, and keep it in the menu of sources."""
        self.connection.offer(name, recording)

    def close(self) -> None:
        if self.comm is not None and self.children:
            self.session.close()
            self.scope.close()
        super().close()

    def _show_recognition(self) -> None:
        self.tabs.selected_index = 1
