"""A data set, split by trial and described."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ieit._types import Floats, Ints, Labels
from ieit.core.exam import Exam, tally
from ieit.core.matrix import TrainingMatrix
from ieit.core.rules import Rules, Verdict
from ieit.data.dataset import Dataset
from ieit.signals.descriptions import describe
from ieit.trees.routing import TreeRules


@dataclass(frozen=True, eq=False)
class Study:
    """Training and held-out realizations, from different trials.

    Realizations are numbered training first, by class, then held out. ``sources`` gives each
    one's window in ``data`` and ``codes`` its class. ``hues`` gives each class's place among all
    the classes of ``data``, so that it keeps its color when others are left out.
    """

    data: Dataset
    description: str
    classes: Labels
    hues: tuple[int, ...]
    rows: Floats
    codes: Ints
    sources: Ints
    n_train: int

    @classmethod
    def of(cls, data: Dataset, description: str, gestures: Iterable[str] | None = None) -> Self:
        """Hold out every third trial of each gesture."""
        chosen = data if gestures is None else data.select(gestures)
        classes, codes = np.unique(chosen.labels, return_inverse=True)
        TrainingMatrix.of(codes[:, np.newaxis], chosen.labels)  # refuses a single class
        held_out = chosen.trial_folds(3) == 2
        order = np.lexsort((codes, held_out))
        return cls(
            data,
            description,
            classes,
            tuple(data.classes.index(name) for name in classes),
            describe(chosen.windows[order], description, data.rate),
            codes[order],
            np.flatnonzero(np.isin(data.labels, classes))[order],
            int(np.count_nonzero(~held_out)),
        )

    @cached_property
    def matrix(self) -> TrainingMatrix:
        starts = np.searchsorted(self.codes[: self.n_train], np.arange(len(self.classes) + 1))
        return TrainingMatrix(self.rows[: self.n_train], starts, self.classes)

    @property
    def test_rows(self) -> Floats:
        return self.rows[self.n_train :]

    @property
    def test_codes(self) -> Ints:
        return self.codes[self.n_train :]

    def described(self, description: str) -> Self:
        """The same realizations under another description."""
        rows = describe(self.data.windows[self.sources], description, self.data.rate)
        return replace(self, description=description, rows=rows)

    def regrouped(self, groups: Sequence[Sequence[Any]]) -> Self:
        """The same split with each group of classes as one class, and the others left out."""
        members = [[self.matrix.index(name) for name in group] for group in groups]
        recode = np.full(len(self.classes), -1)
        for code, indices in enumerate(members):
            recode[indices] = code
        codes, held_out = recode[self.codes], np.arange(len(self.codes)) >= self.n_train
        order = np.lexsort((codes, held_out))
        order = order[codes[order] >= 0]
        return replace(
            self,
            classes=np.array([" + ".join(group) for group in groups]),
            hues=tuple(self.hues[indices[0]] for indices in members),
            rows=self.rows[order],
            codes=codes[order],
            sources=self.sources[order],
            n_train=int(np.count_nonzero(~held_out[order])),
        )

    def exam(self, verdict: Verdict, threshold: float) -> Exam:
        """Mark a verdict on the held-out rows."""
        return tally(self.classes, self.test_codes, verdict.named, verdict.accepted(threshold))

    def accuracy(self, rules: Rules | TreeRules) -> float:
        """The share of the held-out rows that ``rules`` name correctly."""
        return float(np.mean(rules.judge(self.test_rows).named == self.test_codes))
