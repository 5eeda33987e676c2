"""Lab 3: containers, the criterion and the exam."""

from functools import cached_property
from typing import Any

import numpy as np

from ieit._types import Ints
from ieit.core.criteria import kullback
from ieit.estimators.flat import IEIClassifier
from ieit.i18n import _
from ieit_widgets.course.lab import Lab
from ieit_widgets.course.marking import Wrong, expect, expect_function, number


class ContainersLab(Lab):
    number = 3

    @cached_property
    def radius(self) -> int:
        return int(self._random(1).integers(4, 8))

    @cached_property
    def own(self) -> Ints:
        """Ten distances, of which at least one is on the wall."""
        return np.sort([self.radius, *self._random(2).integers(0, self.radius + 3, 9)])

    @cached_property
    def other(self) -> Ints:
        return np.sort(self._random(3).integers(self.radius - 1, self.radius + 7, 10))

    def _rates_by_hand(self, answer: Any) -> None:
        both = np.array([self.own, self.other])
        hits, alarms = rates = np.mean(both <= self.radius, axis=1)
        slips = {
            _("A row on the wall counts as inside."): np.mean(both < self.radius, axis=1),
            _("Give shares, from 0 to 1, not counts."): 10 * rates,
            _("β is the neighbor's share inside the ball, not outside."): (hits, 1 - alarms),
        }
        expect(answer, rates, _("Count the distances that are at most the radius."), slips)

    def _criterion(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("Divide by the value for a perfect container, where x is 1."): kullback,
            _("The logarithm is to the base 2: np.log2."): lambda d1, beta: (
                _criterion(d1, beta) * np.log(2)
            ),
        }
        cases = [(0.8, 0.2), (1.0, 0.0), (0.9, 0.35), (0.5, 0.5)]
        hint = _("x is D1 − β, and 0.1 is added both above and below the line.")
        # The text gives E(1) as 4.39, which is 0.05% off.
        expect_function(answer, _criterion, cases, hint, slips, within=0.001)

    def _best_radius(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("Of equally good radii, take the smallest."): lambda *c: _working(*c)[-1][1],
        }
        cases = [
            (np.array([0, 1, 2, 2]), np.array([5, 6, 6, 7]), 6),
            (np.array([1, 1, 2, 3, 5]), np.array([3, 4, 5, 6, 6]), 6),
            (np.array([1, 1, 1, 1, 4, 4, 4, 6]), np.array([2, 2, 4, 6, 7, 7, 7, 7]), 6),
            (np.array([1, 1, 2, 5, 5]), np.array([2, 6, 7, 7, 8]), 5),
        ]
        hint = _("Try each radius from 1 to apart − 1, and skip those outside the working area.")
        expect_function(answer, lambda *case: _working(*case)[0][1], cases, hint, slips)

    def _decide(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("A membership of exactly 0 is accepted."): lambda d, r: _decide(d + 1e-9, r),
            _("The nearest center need not win. Divide by the radii."): lambda d, r: d.argmin(),
        }
        pairs = [([1, 8], [4, 4]), ([3, 4, 9], [4, 8, 5]), ([7, 5], [3, 5]), ([9, 7], [8, 5])]
        cases = [(np.array(distances), np.array(radii)) for distances, radii in pairs]
        hint = _("Give the place of the greatest 1 − distance / radius, or None if it is below 0.")
        expect_function(answer, _decide, cases, hint, slips)

    def _threshold(self, answer: Any) -> None:
        rows, labels, held_out, _labels = self._envelopes
        best = IEIClassifier(base_class="rest").fit(rows, labels).membership(held_out).max(axis=1)
        threshold, highest = number(answer), np.sort(best)[len(best) // 10]
        if abs(threshold - highest) > 0.02:
            message = (
                _("At that threshold {share:.1%} get an answer, and it can go higher.")
                if threshold < highest
                else _("At that threshold only {share:.1%} get an answer. Lower it.")
            )
            raise Wrong(message.format(share=np.mean(best >= threshold)))

    exercises = (_rates_by_hand, _criterion, _best_radius, _decide, _threshold)


def _criterion(hit_rate: float, false_alarm_rate: float) -> float:
    return kullback(hit_rate, false_alarm_rate) / kullback(1.0, 0.0)


def _working(own: Ints, other: Ints, apart: int) -> list[tuple[float, int]]:
    """The best radii of the working area, each after its score, from the smallest."""
    rates = {r: (np.mean(own <= r), np.mean(other <= r)) for r in range(1, apart)}
    scored = [(float(d1 - beta), r) for r, (d1, beta) in rates.items() if d1 > 0.5 > beta]
    return [each for each in scored if np.isclose(each[0], max(scored)[0])]


def _decide(distances: Ints, radii: Ints) -> int | None:
    memberships = 1 - distances / radii
    return int(memberships.argmax()) if memberships.max() >= 0 else None
