"""Telling lost samples from the counters and time stamps that other drivers hand over."""

import bisect
import math

import numpy as np

from ieit._types import Floats

_LONGEST_GAP_SECONDS = 60
_JUMP_SECONDS = 0.25  # more than the jitter of a sender that stamps by its computer's clock
_EXACT = 0.005  # of a sampling interval
_DISTRUST_SECONDS = 5
_STEPS_TO_TRUST = 8
_MOST_NUMBERS = 2**16  # to remember, of a counter that may never start again


def with_gaps(samples: Floats, missed: Floats, rate: float) -> Floats:
    """``samples`` with ``missed[i]`` rows of NaN before row ``i``."""
    counts = np.minimum(missed, _LONGEST_GAP_SECONDS * rate).astype(int)
    return np.insert(samples, np.repeat(np.arange(len(samples)), counts), np.nan, axis=0)


class PacketCounter:
    """Counts losses by packet numbers.

    ``per_turn`` is the number of samples in a turn of a counter that is known to fill a byte.
    Other boards differ in how far a number steps, how many samples share one, and which numbers
    occur at all (a Ganglion goes from 0 to 101). That is learned, and only the absence of a number
    that the board has used, or of a step past them all, is a loss.

    >>> PacketCounter(256).missed(np.array([252, 253, 254, 1, 2])).tolist()
    [0.0, 0.0, 0.0, 2.0, 0.0]
    """

    def __init__(self, per_turn: int | None = None) -> None:
        self._per_turn = per_turn
        self._used: list[float] = []
        self._step = math.inf
        self._last: float | None = None
        self._shared = 0

    def missed(self, numbers: Floats) -> Floats:
        """How many samples were lost before each of these."""
        return np.array([self._missed(number) for number in numbers.tolist()], dtype=float)

    def _missed(self, number: float) -> int:
        if not math.isfinite(number) or number == self._last:
            self._shared += 1
            return 0
        last, per_packet = self._last, self._shared
        self._last, self._shared = number, 1
        if last is None:
            return 0
        if self._per_turn:
            return max(0, int((number - last) % 256 * self._per_turn / 256) - 1)
        return self._skipped(last, number) * per_packet

    def _skipped(self, last: float, number: float) -> int:
        used = self._used
        after = bisect.bisect_right(used, last)
        if used[after - 1 : after] != [last] and len(used) < _MOST_NUMBERS:
            used.insert(after, last)
            after += 1
        if number > last:
            self._step = min(self._step, number - last)
        if number > last >= used[-1] and last > used[0]:
            return int((number - last) / self._step) - 1
        before = bisect.bisect_left(used, number)
        return before - after if number > last else len(used) - after + before


class StampClock:
    """Counts losses by time stamps.

    While the stamps keep to whole sampling intervals, a single lost sample shows. Stamps that
    jitter show only a jump of over a quarter of a second.

    >>> StampClock().missed(np.r_[0:10, 13] / 500, 500)[-1].item()
    3.0
    """

    def __init__(self) -> None:
        self._last: float | None = None
        self._exact_steps = 0.0

    def missed(self, stamps: Floats, rate: float) -> Floats:
        """How many samples were lost before each of these, which must not be empty."""
        last = stamps[0] - 1 / rate if self._last is None else self._last
        self._last = stamps[-1]
        late = np.nan_to_num(np.diff(stamps, prepend=last) * rate - 1)
        whole = late.round()
        if np.abs(late - whole).max() > _EXACT or whole.min() < 0:
            self._exact_steps = -_DISTRUST_SECONDS * rate
        else:
            self._exact_steps += np.count_nonzero(whole == 0)
        if self._exact_steps >= _STEPS_TO_TRUST:
            return whole
        jumps = np.where(late > _JUMP_SECONDS * rate, whole, 0)
        has_caught_up = late.sum() < _JUMP_SECONDS * rate
        return 0 * jumps if has_caught_up else jumps
