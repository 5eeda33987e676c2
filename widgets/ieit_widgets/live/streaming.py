"""A board that keeps redrawing itself."""

import asyncio
import time
from collections.abc import Callable, Sequence

from ieit_widgets.figures.chart import Chart, Note
from ieit_widgets.parts import asset
from ieit_widgets.parts.board import Board
from ieit_widgets.parts.job import _running_loop


class StreamingBoard(Board):
    """Draws up to ``pace`` frames a second, for as long as a page acknowledges them.

    A hidden or closed page acknowledges nothing, so the kernel falls idle. Devices, recorders and
    controls have threads of their own, and go on.
    """

    _css = asset("widgets.css") + asset("live.css")

    def __init__(self, draw: Callable[[], Sequence[Chart | Note]], pace: float) -> None:
        self._period = 1 / pace
        self._next: asyncio.TimerHandle | None = None
        super().__init__(draw)

    def refresh(self) -> None:
        if self._next:
            self._next.cancel()
        if self.comm is None:
            return
        started, sending = time.monotonic(), self.ready
        super().refresh()
        if sending and (loop := _running_loop()):
            spent = time.monotonic() - started
            # However slow the drawing, half of the time is left for clicks, such as on Stop.
            self._next = loop.call_later(max(self._period - spent, spent), self.refresh)
