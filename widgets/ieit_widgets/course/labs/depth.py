"""Lab 5: deeper learning, and how a criterion can flatter."""

from functools import cached_property
from typing import Any

import numpy as np

from ieit._types import Ints, Labels
from ieit.estimators.flat import IEIClassifier
from ieit.i18n import _
from ieit_widgets.course.lab import Lab, described
from ieit_widgets.course.marking import call, expect, require


class DepthLab(Lab):
    number = 5

    @cached_property
    def rows(self) -> int:
        return int(self._random(1).integers(4, 7))

    @cached_property
    def rules(self) -> int:
        return int(self._random(2).integers(10, 50))

    @cached_property
    def ones(self) -> Ints:
        """In how many of ten rows each of six bits is 1. One count equals the level."""
        level = round(10 * self.rho)
        others = self._random(3).integers(0, 11, 3)
        return self._random(4).permutation([level - 1, level, level + 1, *others])

    @cached_property
    def rho(self) -> float:
        return float(self._random(5).choice([0.2, 0.3, 0.7, 0.8]))

    @cached_property
    def shuffled(self) -> tuple[Labels, Labels]:
        """The training and the held-out labels of ``three``, each in a random order."""
        random = np.random.default_rng(self._deal.number)
        train, test = (random.permutation(part.labels) for part in self.three.split())
        return train, test

    def _luck(self, answer: Any) -> None:
        one = 0.5**self.rows
        slips = {
            _("That is the chance for a single coin."): one,
            _("That is the chance that all the coins fail."): (1 - one) ** self.rules,
            _("Chances do not add up so: two coins may both be lucky."): one * self.rules,
        }
        hint = _("Find the chance that all fail, and take it from 1. Give three decimal places.")
        expect(answer, 1 - (1 - one) ** self.rules, hint, slips, within=0.0011)

    def _center(self, answer: Any) -> None:
        level = round(10 * self.rho)
        slips = {
            _("A share that equals ρ gives 0: it must be greater."): self.ones >= level,
            _("That is the center for ρ = 0.5."): self.ones > 5,
        }
        expect(answer, self.ones > level, _("Compare each count, over ten, with ρ."), slips)

    def _gains(self, answer: Any) -> None:
        plain, deep = (
            _judged(IEIClassifier(base_class="rest", sequential=sequential), *self._envelopes)
            for sequential in (False, True)
        )
        slips = {
            _("Those are the deep model's own figures. Subtract the plain one's."): deep,
            _("Subtract the other way: deep less plain."): plain - deep,
        }
        hint = _('Keep base_class="rest" in both, and measure accuracy on the held-out rows.')
        expect(answer, deep - plain, hint, slips, within=0.002)

    def _nonsense(self, answer: Any) -> None:
        (rows, _true, held_out, truth), (labels, tested) = (
            described(self.three, "raw"),
            self.shuffled,
        )
        model = IEIClassifier(axes=16, levels=4)
        criterion, accuracy = _judged(model, rows, labels, held_out, tested)
        slips = {
            _("Measure accuracy on the held-out rows."): (criterion, model.score(rows, labels)),
            _("Examine against the shuffled labels too."): (
                criterion,
                model.score(held_out, truth),
            ),
        }
        hint = _("Fit on the raw rows and the shuffled labels, with axes=16 and levels=4.")
        expect(answer, (criterion, accuracy), hint, slips, within=0.002)

    def _validation_rows(self, answer: Any) -> None:
        train = self.three.split()[0]
        for data in (train, train[self._random(5).permutation(len(train))]):
            chosen = call(answer, data.trials)
            is_mask = isinstance(chosen, np.ndarray) and chosen.dtype == bool
            hint = _("Return an array with a True or a False for each row.")
            require(is_mask and chosen.shape == data.trials.shape, hint)
            hint = _("A trial lies on both sides. Choose by the trial's number, not by position.")
            require(not set(data.trials[chosen]) & set(data.trials[~chosen]), hint)
            hint = _("Set aside at least one trial, and keep at least half of them to learn from.")
            require(0 < chosen.mean() <= 0.5, hint)

    exercises = (_luck, _center, _gains, _nonsense, _validation_rows)


def _judged(model: IEIClassifier, rows: Any, labels: Any, held_out: Any, truth: Any) -> Any:
    return np.array([model.fit(rows, labels).criteria_.mean(), model.score(held_out, truth)])
