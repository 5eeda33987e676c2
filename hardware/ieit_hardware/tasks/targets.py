"""Tests in which gestures steer something into a target and hold it there.

The measures are those of BioPatRec's Fitts' law test; LibEMG's examples count path efficiency and
overshoots the same way.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ieit._checks import check_count, check_number, check_option, check_positive
from ieit._types import Floats
from ieit.control.controller import Controller
from ieit.control.decisions import Decision
from ieit.errors import ParameterError
from ieit.grips import FULL_SPEED_SECONDS, Grips, toward
from ieit.i18n import _
from ieit_hardware.control.task import check_gestures
from ieit_hardware.tasks.control_test import ControlTest, mean, shown

DIRECTIONS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}


class Target(NamedTuple):
    """All that is within half of ``width`` of ``center``."""

    center: Floats
    width: float


class Reach(NamedTuple):
    """One attempt at a target. What takes a completed attempt is None for another."""

    distance: float
    width: float
    difficulty: float
    completion_time: float | None
    path_efficiency: float | None
    overshoots: int
    throughput: float | None


class TargetTest(ControlTest):
    """``position`` starts at ``home`` for each target, and moves at the speed of the intensity."""

    _norm: float = 2

    def __init__(
        self, home: Floats, targets: list[Target], dwell: float, limit: float, pause: float
    ) -> None:
        self._home, self._targets, self._dwell = home, targets, check_positive("dwell", dwell)
        super().__init__(len(targets), check_number("limit", limit, self._dwell), pause)
        self._rest = "rest"
        self._begin_attempt()

    @property
    def target(self) -> Target:
        """The present one: its ``center``, in the units of ``position``, and its ``width``."""
        return self._targets[min(len(self.attempts), self._total - 1)]

    @property
    def held(self) -> float:
        """The share of the dwell time that has been spent in the target, from 0 to 1."""
        return min(1.0, self._inside / self._dwell)

    @property
    def path_efficiency(self) -> float:
        """The distance to the target's center over the way that was gone; the mean.

        It can pass 1, since the target's near edge is enough.
        """
        return mean([attempt.path_efficiency for attempt in self.attempts])

    @property
    def overshoots(self) -> float:
        """How often a target was entered and left again; the mean over all attempts."""
        return mean([attempt.overshoots for attempt in self.attempts])

    @property
    def throughput(self) -> float:
        """Mean bits per second: ``log2(distance / width + 1)`` over the time less the dwell."""
        return mean([attempt.throughput for attempt in self.attempts])

    @property
    def figures(self) -> dict[str, str]:
        return {
            _("Completion rate"): shown(self.completion_rate, ".0%"),
            _("Completion time, s"): shown(self.completion_time),
            _("Path efficiency"): shown(self.path_efficiency, ".0%"),
            _("Overshoots"): shown(self.overshoots, ".1f"),
            _("Throughput, bit/s"): shown(self.throughput),
        }

    @abstractmethod
    def _moved(self, gesture: str, reach: float) -> Floats:
        """Where a gesture would take ``position``."""

    def _length(self, way: Floats) -> float:
        return float(np.linalg.norm(way, self._norm))

    def _begin_attempt(self) -> None:
        self.position = self._home
        self._inside, self._traveled, self._overshoots = 0.0, 0.0, 0

    def _advance(self, step: float, decision: Decision, controller: Controller) -> Reach | None:
        (center, width), before, self._rest = self.target, self.position, controller.rest
        if controller.gesture in self.gestures:
            reach = controller.intensity * step / FULL_SPEED_SECONDS
            self.position = self._moved(controller.gesture or "", reach)
        self._traveled += self._length(self.position - before)
        is_inside = self._length(self.position - center) <= width / 2
        self._overshoots += bool(self._inside) and not is_inside
        self._inside = round(self._inside + step, 6) if is_inside else 0.0
        completed = self._inside >= self._dwell
        if not completed and self._clock < self._limit:
            return None
        distance = self._length(center - self._home)
        bits, moving = math.log2(distance / width + 1), max(step, self._clock - self._dwell)
        scores: Any = (self._clock, distance / self._traveled) if completed else (None, None)
        speed = bits / moving if completed else None
        reached = Reach(distance, width, bits, scores[0], scores[1], self._overshoots, speed)
        self._begin_attempt()
        return reached

    def _is_near(self, miss: float) -> bool:
        """Whether to let go: a gesture takes a moment to end, and carries on meanwhile."""
        return miss <= self.target.width / 2


class TACTest(TargetTest):
    """Target Achievement Control: bring a virtual hand to a posture, and hold it there.

    Each gesture moves the hand toward its grip, and rest stops it. A target lies part of the way
    from a half-closed hand to one gesture's grip. Run it with :meth:`Control.start_task`.

    Parameters
    ----------
    grips : mapping from gesture to five bends
        The gestures to test; not rest. An overshoot is mended by an opposite one, such as open
        for fist.
    repetitions : int
        Targets for each gesture.
    tolerance : float
        How far each finger may be from the target, where its whole way is 1.
    dwell, limit, pause : float
        Seconds: to stay in the target, at most for an attempt, and between attempts.
    seed : int
        Decides the targets and their order.

    Attributes
    ----------
    position : array of shape (5,)
        The bend of each finger of the virtual hand.
    attempts : list of named tuples
        ``distance``, ``width``, ``difficulty``, ``completion_time``, ``path_efficiency``,
        ``overshoots`` and ``throughput``.
    """

    name, _norm = "tac-test", np.inf

    def __init__(
        self,
        grips: Mapping[str, Iterable[float]],
        repetitions: int = 2,
        *,
        tolerance: float = 0.09,
        dwell: float = 1.0,
        limit: float = 15.0,
        pause: float = 1.5,
        seed: int = 0,
    ) -> None:
        self._grips, home = Grips(grips), np.full(5, 0.5)
        self.gestures = check_gestures(list(self._grips))
        width = 2 * check_number("tolerance", tolerance, 0.01, 0.2)
        random = np.random.default_rng(check_count("seed", seed, 0))
        targets = [
            Target(toward(home, self._grips[self.gestures[at]], random.uniform(0.25, 0.38)), width)
            for _round in range(check_count("repetitions", repetitions))
            for at in random.permutation(len(self.gestures))
        ]
        if not (
            targets := [each for each in targets if self._length(each.center - home) > width / 2]
        ):
            raise ParameterError(_("These grips are too close to a half-closed hand to aim at."))
        super().__init__(home, targets, dwell, limit, pause)

    def _moved(self, gesture: str, reach: float) -> Floats:
        return toward(self.position, self._grips[gesture], reach)

    def _wanted(self, attempt: int) -> str:
        center = self._targets[attempt].center
        if self._is_near(self._length(self.position - center)):
            return self._rest
        return min(self.gestures, key=lambda name: math.dist(self._moved(name, 0.05), center))


class FittsTest(TargetTest):
    """A Fitts' law test: steer a cursor from the middle into a circle, and hold it there.

    The field runs from -1 to 1 each way. Targets come at two distances and in two sizes. Run it
    with :meth:`Control.start_task`.

    Parameters
    ----------
    directions : mapping from "left", "right", "up" and "down" to a gesture, or a list of gestures
        A list gives the directions in that order. With only left and right, targets lie on a line.
    targets : int
        How many.
    dwell, limit, pause : float
        Seconds: to stay in the target, at most for an attempt, and between attempts.
    seed : int
        Decides the targets and their order.

    Attributes
    ----------
    directions : dict from direction to gesture
    position : array of shape (2,)
        The cursor; up is positive.
    attempts : list of named tuples
        ``distance``, ``width``, ``difficulty``, ``completion_time``, ``path_efficiency``,
        ``overshoots`` and ``throughput``.
    """

    name = "fitts-test"

    def __init__(
        self,
        directions: Mapping[str, str] | Sequence[str],
        targets: int = 8,
        *,
        dwell: float = 1.0,
        limit: float = 15.0,
        pause: float = 1.0,
        seed: int = 0,
    ) -> None:
        if not isinstance(directions, Mapping):
            names = check_gestures(directions)
            directions = dict(zip(DIRECTIONS, names[: len(names) // 2 * 2], strict=False))
        for direction in directions:
            check_option("direction", direction, DIRECTIONS)
        if {*directions} not in ({"left", "right"}, {*DIRECTIONS}):
            raise ParameterError(_("Steering takes two gestures besides rest, or four."))
        self.gestures = check_gestures(list(directions.values()))
        self.directions = dict(zip(directions, self.gestures, strict=True))
        self._ways = {name: np.array(DIRECTIONS[way]) for way, name in self.directions.items()}
        random = np.random.default_rng(check_count("seed", seed, 0))
        kinds, count = list(product((0.5, 0.8), (0.36, 0.24))), check_count("targets", targets)
        # Around the circle by three eighths, or from side to side.
        turns = (random.integers(8) + 3 * np.arange(count)) / 8 if len(directions) > 2 else None
        angles = 2 * np.pi * (np.arange(count) / 2 if turns is None else turns)
        places = np.c_[np.cos(angles), np.sin(angles)].round(9)
        chosen = [kinds[at % len(kinds)] for at in random.permutation(count)]
        aims = [Target(far * at, wide) for at, (far, wide) in zip(places, chosen, strict=True)]
        super().__init__(np.zeros(2), aims, dwell, limit, pause)

    def _moved(self, gesture: str, reach: float) -> Floats:
        return np.clip(self.position + reach * self._ways[gesture], -1, 1)

    def _wanted(self, attempt: int) -> str:
        across, up = miss = self._targets[attempt].center - self.position
        if self._is_near(self._length(miss)):
            return self._rest
        if not self._is_near(abs(across) * math.sqrt(2)):  # sideways first
            return self.directions["right" if across > 0 else "left"]
        return self.directions["up" if up > 0 else "down"]
