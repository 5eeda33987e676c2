"""Lab 4: searching tolerances."""

from functools import cached_property
from typing import Any

import numpy as np

from ieit._labels import shown
from ieit._types import Ints
from ieit.estimators.flat import IEIClassifier
from ieit.i18n import _
from ieit_widgets.course.lab import Lab
from ieit_widgets.course.marking import Wrong, expect, expect_function, require


class SearchLab(Lab):
    number = 4

    @cached_property
    def deviations(self) -> Ints:
        """Three rows of four features, all different."""
        return self._random(1).choice(np.arange(2, 30), (3, 4), replace=False)

    def _score(self, delta: Any, base_class: str | None = "rest") -> float:
        model = IEIClassifier(delta=delta, base_class=base_class).fit(*self._envelopes[:2])
        return float(model.criteria_.mean())

    def _merging_delta(self, answer: Any) -> None:
        middles = np.median(self.deviations, axis=0)
        slips = {
            _(
                "Not every cell must be 1: two of the three in each column do."
            ): self.deviations.max(),
            _("There the center gets its first 1. When does it get its last?"): middles.min(),
        }
        hint = _("For each column, find the δ at which its second cell switches on.")
        expect(answer, middles.max(), hint, slips)

    def _criterion_at(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _('Pass base_class="rest".'): lambda delta: self._score(delta, None),
            _("Pass delta on, or the classifier searches its own."): lambda d: self._score(
                "search"
            ),
        }
        hint = _("Fit on X and y, and return the mean of criteria_.")
        expect_function(answer, self._score, [(0.4,), (1.1,), (2.0,)], hint, slips)

    def _search(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("Return the candidate, not its score."): lambda f, c: max(map(f, c)),
            _("Of equally good candidates, keep the first."): lambda f, c: max(c[::-1], key=f),
        }
        two_hills = {0.5: 0.1, 1.5: 0.6, 2.5: 0.2, 3.5: 0.9, 4.5: 0.3}
        cases = [
            (lambda delta: -((delta - 20) ** 2) - 1, [10, 20, 30]),
            (lambda delta: min(delta, 30) / 100, [10, 20, 30, 40]),
            (lambda delta: two_hills[delta], list(two_hills)),
        ]
        hint = _("Score every candidate: a curve may have several hills, or lie below zero.")
        expect_function(answer, lambda f, c: max(c, key=f), cases, hint, slips)

    def _ones_along(self, answer: Any) -> None:
        def right(deviations: Any, deltas: Any) -> Any:
            return np.array([np.sum(deviations <= delta) for delta in deltas])

        slips: dict[str, Any] = {
            _('A wall counts as inside: side="right".'): lambda x, d: right(x + 1e-9, d),
            _("Sort the deviations first."): lambda x, d: np.searchsorted(x, d, side="right"),
        }
        cases = [(row, np.sort([1, 40, *row[:2]])) for row in self.deviations]
        hint = _("For each δ, count the deviations that are at most δ.")
        expect_function(answer, right, cases, hint, slips)

    def _best_base(self, answer: Any) -> None:
        names = self.three.classes
        hint = _("Give one of {names}, in quotes.").format(names=", ".join(names))
        scores = {name: self._score("search", name) for name in names}
        scores |= {shown(name): score for name, score in scores.items()}  # as the widget has them
        require(isinstance(answer, str) and answer in scores, hint)
        if scores[answer] < max(scores.values()) - 0.0005:
            message = _("That base reaches {score:.3f}. Another does better, at its own optimum.")
            raise Wrong(message.format(score=scores[answer]))

    exercises = (_merging_delta, _criterion_at, _search, _ones_along, _best_base)
