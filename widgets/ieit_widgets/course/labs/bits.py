"""Lab 2: the training matrix, tolerances and bits."""

from functools import cached_property
from typing import Any

import numpy as np

from ieit._types import Ints
from ieit.i18n import _
from ieit_widgets.course.lab import Lab
from ieit_widgets.course.marking import Wrong, expect, expect_function, number


class BitsLab(Lab):
    number = 2

    @cached_property
    def base_rows(self) -> Ints:
        """Three rows of six features, whose means are whole."""
        random = self._random(1)
        first, second = random.integers(-2, 3, (2, 6))
        return random.integers(10, 20, 6) + np.array([first, second, -first - second])

    @cached_property
    def delta(self) -> int:
        return int(self._random(2).integers(2, 5))

    @cached_property
    def row(self) -> Ints:
        """A row with features inside the corridor, on each limit, and beyond each."""
        swings = np.array([0, 1, 0, 0, 2, -1]) + self.delta * np.array([0, 0, 1, -1, 1, -1])
        return self.base_rows.sum(axis=0) // 3 + self._random(3).permutation(swings)

    @cached_property
    def percent(self) -> int:
        return int(self._random(5).integers(60, 96))

    def _bits_by_hand(self, answer: Any) -> None:
        swings = self.row - self.base_rows.mean(axis=0)
        inside = np.abs(swings) <= self.delta
        slips = {
            _("A feature that lies on a wall counts as inside."): np.abs(swings) < self.delta,
            _("The other way around: inside is 1, outside is 0."): ~inside,
            _("The corridor has a lower wall too."): swings <= self.delta,
        }
        hint = _("Average each column of the base rows, and measure from there.")
        expect(answer, inside, hint, slips)

    def _binarize(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("A feature that lies on a wall counts as inside."): lambda x, m, d: abs(x - m) < d,
            _("The other way around: inside is 1, outside is 0."): lambda x, m, d: abs(x - m) > d,
            _("The corridor has a lower wall too."): lambda x, m, d: x - m <= d,
        }
        rows, real = np.array([self.row, self.base_rows[0]]), self._envelopes[0]
        cases = [(rows, self.base_rows.mean(axis=0), self.delta), (real, real[0], 0.4321)]
        hint = _("Compare np.abs(X - mean) with delta, using the mean that is given.")
        expect_function(answer, lambda x, m, d: abs(x - m) <= d, cases, hint, slips)

    def _center(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("A tie gives 0: more than half must be 1."): lambda bits: bits.mean(axis=0) >= 0.5,
            _("Vote down each column, with axis=0."): lambda bits: bits.mean(axis=1) > 0.5,
            _("Those are shares. Turn them into bits."): lambda bits: bits.mean(axis=0),
        }
        tied = np.array([[1, 1, 0], [1, 0, 0], [1, 1, 1], [0, 0, 0]], dtype=bool)
        cases = [(tied,), (self._random(3).random((9, 12)) < 0.5,)]
        hint = _("Find the share of ones in each column, and compare it with a half.")
        expect_function(answer, lambda bits: bits.mean(axis=0) > 0.5, cases, hint, slips)

    def _distances(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("Count the bits that differ, not those that agree."): lambda b, c: (b == c).sum(1),
            _("Count within each row, with axis=1."): lambda b, c: (b != c).sum(),
            _("Give a count of bits, not a share."): lambda b, c: (b != c).mean(1),
        }
        bits = self._random(4).random((12, 9)) < 0.5
        cases = [(bits[:2, :5], bits[2, :5]), (bits, bits[0])]
        hint = _("bits != center marks the differences; add them up along each row.")
        expect_function(answer, lambda b, c: (b != c).sum(1), cases, hint, slips)

    def _delta_for_share(self, answer: Any) -> None:
        rows, labels, *_held_out = self._envelopes
        rest = rows[labels == "rest"]
        share = 100 * np.mean(np.abs(rest - rest.mean(axis=0)) <= number(answer))
        if abs(share - self.percent) > 1:
            message = _("That makes {share:.1f}% of rest's bits 1. A wider corridor makes more.")
            raise Wrong(message.format(share=share))

    exercises = (_bits_by_hand, _binarize, _center, _distances, _delta_for_share)
