"""What the panels of the dashboard ``live`` share."""

from collections.abc import Callable, Sequence

import ipywidgets

from ieit_widgets.figures.chart import Chart, Note
from ieit_widgets.live.session import Session
from ieit_widgets.live.streaming import StreamingBoard
from ieit_widgets.own.upload import Transfer, Upload
from ieit_widgets.parts.panel import Panel

_FRAMES_PER_SECOND = 15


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

    def _upload(self, text: str, action: Callable[[bytes, str], object]) -> Upload:
        """A button that hands ``action`` the content and the name of a JSON file."""

        def done(transfer: Transfer) -> None:
            self._attempt(lambda: action(transfer.path.read_bytes(), transfer.name))
            transfer.discard()

        return Upload(self.notice, done, descriptions=(text,), only=".json")


def reveal(shown: object, *controls: ipywidgets.Widget) -> None:
    for control in controls:
        control.layout.display = None if shown else "none"
