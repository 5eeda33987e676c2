"""How fast samples really come, by the computer's clock."""

import math
import statistics
from collections import deque

#: By what share the measured rate may differ from the stated one.
TOLERANCE = 0.1
_MARKS = 21
_LEAST_MARKS = 4
_JITTER_SECONDS = 0.3  # by which a busy computer may misjudge a short measurement


class RateMeter:
    """Measures the rate over many short stretches, so that a burst or a stall spoils only a few.

    It keeps the last arrival in each ``slot`` seconds: the end of a burst, which is on time.

    >>> meter = RateMeter(1000)
    >>> for tick in range(300):
    ...     meter.note(tick / 100, 5 * tick)
    >>> round(meter.measured), meter.is_off
    (500, True)
    """

    def __init__(self, stated: float, slot: float = 0.25) -> None:
        self.stated, self._slot = stated, slot
        self.measured: float | None = None
        self.is_off = False
        self._marks: deque[tuple[float, int]] = deque(maxlen=_MARKS)
        self._latest: tuple[float, int] | None = None

    @property
    def span(self) -> float:
        """The seconds on which the measurement rests."""
        return self._marks[-1][0] - self._marks[0][0] if self._marks else 0.0

    def note(self, now: float, count: int) -> None:
        """By the time ``now``, ``count`` samples have come in all."""
        latest, self._latest = self._latest, (now, count)
        if latest is None or latest[0] // self._slot == now // self._slot:
            return
        if self._marks and latest[0] - self._marks[-1][0] < self._slot / 2:
            self._marks.pop()  # the same burst went on into the next slot
        self._marks.append(latest)
        if len(self._marks) >= _LEAST_MARKS:
            self._judge()

    def restart(self) -> None:
        """Forget the arrivals. The verdict stands until new ones overturn it."""
        self._marks.clear()
        self._latest = None

    def _judge(self) -> None:
        marks = list(self._marks)
        stretches = zip(marks, marks[max(1, len(marks) // 5) :], strict=False)
        rates = sorted((m - n) / (stop - start) for (start, n), (stop, m) in stretches)
        self.measured = statistics.median(rates)
        if self.is_off:  # it ends well inside the limit, so that it does not flicker there
            self.is_off = abs(self.measured / self.stated - 1) > 0.7 * TOLERANCE
        else:
            allowed, spoiled = max(TOLERANCE, _JITTER_SECONDS / self.span), len(rates) // 4
            low, high = rates[spoiled] / self.stated, rates[-1 - spoiled] / self.stated
            self.is_off = low > 1 + allowed or high < 1 - allowed


def distance(rate: float, other: float) -> float:
    """How far apart two rates are: about the share by which they differ."""
    return abs(math.log(rate / other))
