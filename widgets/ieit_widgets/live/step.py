"""What the panels of the dashboard ``live`` share."""

from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import ipywidgets
import traitlets

from ieit.i18n import _
from ieit_widgets.figures.chart import Chart, Note
from ieit_widgets.live.session import Session
from ieit_widgets.live.streaming import StreamingBoard
from ieit_widgets.parts import asset
from ieit_widgets.parts.panel import Panel

_FRAMES_PER_SECOND = 15
_MOST_BYTES = 9_000_000  # the server hangs up on a message of over 10 MB


class Step(Panel):
    """A panel on a session. Whenever its board draws, its controls catch up with the session."""

    def __init__(self, session: Session, pace: float = _FRAMES_PER_SECOND) -> None:
        super().__init__()
        self.session = session
        self.board = StreamingBoard(self._frame, pace)

    def _draw(self) -> Sequence[Chart | Note]:
        return []

    def _frame(self) -> Sequence[Chart | Note]:
        self._refresh()
        return self._draw()

    def _lay_out(self, *children: ipywidgets.Widget) -> None:
        self.children = children
        self._refresh()

    def _upload(self, text: str, action: Callable[[bytes, str], object]) -> "_FilePicker":
        """A button that hands ``action`` the content and the name of a JSON file."""

        def receive(_widget: Any, file: dict[str, Any], buffers: list[memoryview]) -> None:
            if file["fits"]:
                self._attempt(action, b"".join(buffers), file["name"])
            else:
                message = _("{name} is too large: at most {size:g} MB can be loaded here.")
                self.notice.say(message.format(size=_MOST_BYTES / 1e6, **file), "error")

        button = _FilePicker(description=text)
        button.on_msg(receive)
        return button


class _FilePicker(anywidget.AnyWidget):
    _esm = asset("pick-file.js")
    description = traitlets.Unicode().tag(sync=True)
    most_bytes = traitlets.Int(_MOST_BYTES).tag(sync=True)


def reveal(shown: object, *controls: ipywidgets.Widget) -> None:
    for control in controls:
        control.layout.display = None if shown else "none"
