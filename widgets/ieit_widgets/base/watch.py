"""Noticing that a notebook no longer shows a widget."""

import asyncio
from collections.abc import Callable
from typing import Any

import anywidget

from ieit_widgets.assets import module
from ieit_widgets.base.job import running_loop

_SECONDS_BETWEEN_CALLS = 2.0
_SECONDS_AFTER_FAREWELL = 0.5
_MOST_UNANSWERED = 5


class Watch(anywidget.AnyWidget):
    """Calls ``left`` once no view of it remains, and ``returned`` when there is one again.

    A cleared output says farewell, but a closed notebook cannot, so views are also called to. A
    hidden tab still answers. ``left`` may return False to be called again a little later.
    """

    _esm = module("watch.js")

    def __init__(
        self, left: Callable[[], bool], returned: Callable[[], object] = lambda: None
    ) -> None:
        super().__init__()
        self._left, self._returned = left, returned
        self._unanswered, self._is_away = 0, False
        self._timer: asyncio.TimerHandle | None = None
        self.on_msg(self._receive)

    def _receive(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        if message["here"]:
            self._unanswered, was_away, self._is_away = 0, self._is_away, False
            self._call_in(_SECONDS_BETWEEN_CALLS)
            if was_away:
                self._returned()
        else:  # another view of it may remain
            self._unanswered = _MOST_UNANSWERED
            self.send({})
            self._call_in(_SECONDS_AFTER_FAREWELL)

    def _call_in(self, seconds: float) -> None:
        if self._timer:
            self._timer.cancel()
        if loop := running_loop():
            self._timer = loop.call_later(seconds, self._call)

    def _call(self) -> None:
        self._is_away = self._unanswered >= _MOST_UNANSWERED and self._left()
        if not self._is_away and self.comm is not None:
            self._unanswered += 1
            self.send({})
            self._call_in(_SECONDS_BETWEEN_CALLS)
