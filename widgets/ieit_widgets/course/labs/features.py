"""Lab 7: features, the recognizer and its baselines."""

from functools import cached_property
from typing import Any

import numpy as np

from ieit._compat import Alias
from ieit.data.dataset import Dataset
from ieit.estimators.recognizer import GestureRecognizer
from ieit.evaluation.methods import make_method
from ieit.i18n import _
from ieit_widgets.course.lab import Lab
from ieit_widgets.course.marking import expect, expect_function, number


class FeaturesLab(Lab):
    number = 7
    other_sitting = Alias("other_session")

    @cached_property
    def samples(self) -> list[int]:
        """Eight samples with a mean of 0, none of them 0."""
        random = self._random(1)
        sizes = random.integers(1, 9, 4)
        return random.permutation([*sizes, *-sizes]).tolist()

    @property
    def other_session(self) -> Dataset:
        return self._deal.other_session

    @cached_property
    def _lda_scores(self) -> dict[str, list[float]]:
        """For each description, the accuracy on the training windows and on the held-out ones."""
        parts = train, _test = self.data.split()
        scores = {}
        for name in ("pattern", "hudgins", "recognizer"):
            lda = make_method("lda", train.rate, description=name).fit(train.windows, train.labels)
            scores[name] = [lda.score(part.windows, part.labels) for part in parts]
        return scores

    @cached_property
    def _refused_and_accepted(self) -> tuple[float, float]:
        (train, test), untaught = self.data.split(), self.movements[0]
        model = _recognizer(train[train.labels != untaught])
        unknown = np.array([name is None for name in model.decide(test.windows)])
        stranger = test.labels == untaught
        return unknown[stranger].mean(), 1 - unknown[~stranger].mean()

    @cached_property
    def _before_and_after(self) -> tuple[float, float]:
        model, (practice, exam) = _recognizer(self.data.split()[0]), self.other_session.split()
        first = practice[practice.trials == 0]
        before = model.score(exam.windows, exam.labels)
        model.recalibrate(first.windows, first.labels)
        return before, model.score(exam.windows, exam.labels)

    def _features_by_hand(self, answer: Any) -> None:
        steps, signs = np.diff(self.samples), np.sign(self.samples)
        length, crossings = np.abs(steps).sum(), np.count_nonzero(np.diff(signs))
        slips = {
            _("Steps down count as much as steps up."): (steps.sum(), crossings),
            _("Add the sizes of the steps, not of the samples."): (signs @ self.samples, crossings),
        }
        hint = _("Eight samples make seven steps. Add their sizes; count those that change sign.")
        expect(answer, (length, crossings), hint, slips)

    def _waveform_lengths(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("Steps down count as much as steps up."): lambda w: np.diff(w).sum(axis=1),
            _("Add along time, with axis=1, for each channel."): lambda w: abs(np.diff(w)).sum(),
        }
        cases = [(np.reshape(self.samples, (2, 4)),), (self.data.windows[0],)]
        hint = _("np.diff gives the steps. Add up their sizes along each row.")
        expect_function(answer, lambda w: abs(np.diff(w)).sum(axis=1), cases, hint, slips)

    def _fair_baseline(self, answer: Any) -> None:
        scores = self._lda_scores
        slips = {
            _('Pass description="pattern".'): scores["hudgins"][1],
            _("Measure accuracy on the held-out rows."): scores["pattern"][0],
        }
        hint = _("Fit on train and score on test. Give a share, from 0 to 1.")
        # An earlier edition of this lab asks for the description "recognizer".
        if abs(number(answer) - scores["recognizer"][1]) > 0.002:
            expect(answer, scores["pattern"][1], hint, slips, within=0.002)

    def _refusal(self, answer: Any) -> None:
        refused, accepted = self._refused_and_accepted
        slips = {
            _("The second share is of those that did get an answer."): (refused, 1 - accepted),
            _("predict never refuses. Use decide."): (0, 1),
        }
        hint = _("Leave the gesture out of training, and count the answers None on test.")
        expect(answer, (refused, accepted), hint, slips, within=0.002)

    def _other_day(self, answer: Any) -> None:
        before, after = self._before_and_after
        slips = {_("recalibrate changes the model: score it before that, too."): (after, after)}
        hint = _("Fit a new recognizer on train, recalibrate it on first, and score it on exam.")
        expect(answer, (before, after), hint, slips, within=0.002)

    exercises = (_features_by_hand, _waveform_lengths, _fair_baseline, _refusal, _other_day)


def _recognizer(train: Dataset) -> GestureRecognizer:
    return GestureRecognizer(train.rate).fit(train.windows, train.labels)
