"""The Motion Test: how quickly and how surely a person makes the hand do what is asked."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ieit._checks import check_count, check_number, check_positive
from ieit_hardware.controller import Controller
from ieit_hardware.live import Decision
from ieit_hardware.prompts import Prompt, check_gestures


class Attempt(NamedTuple):
    """Seconds from the onset of movement; None if it did not happen in time."""

    gesture: str
    selection_time: float | None
    completion_time: float | None


class MotionTest:
    """Ask for each gesture ``repetitions`` times, in a seeded random order.

    The *onset* is the last decision for rest before any other; without one, the prompt. The motion
    is *selected* when the controller first accepts the gesture, and *completed* once it has been
    active for ``needed`` seconds in all, which must happen within ``limit`` seconds of the prompt.
    Between attempts there is a ``pause``. Run it with :meth:`Control.start_test`.
    """

    def __init__(
        self,
        gestures: Sequence[str],
        repetitions: int = 3,
        *,
        needed: float = 1.0,
        limit: float = 5.0,
        pause: float = 3.0,
        seed: int = 0,
    ) -> None:
        self.gestures = check_gestures(gestures)
        self._needed = check_positive("needed", needed)
        self._limit = check_number("limit", limit, self._needed)
        self._pause = check_positive("pause", pause)
        random = np.random.default_rng(check_count("seed", seed, 0))
        self._order: list[str] = [
            self.gestures[index]
            for _round in range(check_count("repetitions", repetitions))
            for index in random.permutation(len(self.gestures))
        ]
        self.attempts: list[Attempt] = []
        self._time: float | None = None
        self._begin_attempt()

    def _begin_attempt(self) -> None:
        self._clock = -self._pause  # 0 at the prompt
        self._onset = self._active = 0.0
        self._has_moved = False
        self._selected: float | None = None

    @property
    def prompt(self) -> Prompt:
        done, total, clock = len(self.attempts), len(self._order), self._clock
        if done == total:
            return Prompt("done", "", 0.0, total, total)
        if clock < 0:  # the gesture is not announced, so that nobody starts early
            return Prompt("rest", self._order[done], -clock, done + 1, total)
        return Prompt("hold", self._order[done], self._limit - clock, done + 1, total)

    @property
    def completion_rate(self) -> float:
        """The share of attempts that were completed; like the mean times, NaN without any."""
        return _mean([attempt.completion_time is not None for attempt in self.attempts])

    @property
    def selection_time(self) -> float:
        """The mean over the attempts in which the gesture was selected."""
        return _mean([attempt.selection_time for attempt in self.attempts])

    @property
    def completion_time(self) -> float:
        """The mean over the completed attempts."""
        return _mean([attempt.completion_time for attempt in self.attempts])

    def update(self, decision: Decision, controller: Controller) -> None:
        """Take a decision that ``controller`` has just taken."""
        step = 0.0 if self._time is None else max(0.0, decision.time - self._time)
        prompt, self._time = self.prompt, decision.time
        # The clock stands still during a stop or a gap, which are not the person's failure.
        if prompt.phase == "done" or controller.state in ("stopped", "no signal"):
            return
        self._clock = round(self._clock + step, 6)
        if prompt.phase == "rest":
            self._clock = min(0.0, self._clock)
            return
        self._has_moved |= decision.gesture != controller.rest
        if not self._has_moved:
            self._onset = self._clock
        since_onset = self._clock - self._onset
        if controller.state == "active" and controller.gesture == prompt.gesture:
            self._selected = since_onset if self._selected is None else self._selected
            self._active = round(self._active + step, 6)
        completed = self._active >= self._needed
        if completed or self._clock >= self._limit:
            attempt = Attempt(prompt.gesture, self._selected, since_onset if completed else None)
            self.attempts.append(attempt)
            self._begin_attempt()


def _mean(values: Sequence[float | None]) -> float:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else math.nan
