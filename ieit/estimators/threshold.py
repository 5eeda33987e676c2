"""Setting the threshold so that a stated share of unseen taught windows is accepted."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ieit._jit import meanwhile
from ieit._types import Bools, Floats, Ints, Labels
from ieit._warnings import collecting
from ieit.core.matrix import TrainingMatrix
from ieit.data.recording import one_per_row
from ieit.estimators.base import MatrixDecider
from ieit.estimators.memory import evenly

FOLDS = 4
_MOST_ROWS = 100  # of each class
# A few trials understate how much the next will differ. With one, the reach grows by this share.
_ONE_TRIAL_MARGIN = 0.6
_LONGEST_TRIAL = 12.0  # seconds of windows; a longer run of one label holds several trials


def runs_of(labels: Labels) -> Ints:
    """A number for each run of one label, which stands in for its trial."""
    return np.cumsum(np.r_[False, labels[1:] != labels[:-1]])


def trials_of(labels: Labels, trials: ArrayLike | None) -> Labels:
    """The trial of each row: as given, or else its run."""
    given = runs_of(labels) if trials is None else np.asarray(trials)
    return one_per_row("trials", given, len(labels), given.dtype.type)


def folds_of(labels: Labels, trials: Labels) -> Ints:
    """A fold for each row. Folds hold whole trials of a class, and follow each other in time.

    A class with only one trial is cut into parts.
    """
    folds = np.empty(len(labels), dtype=np.int64)
    for name in np.unique(labels):
        rows = labels == name
        numbers = np.unique(trials[rows], return_inverse=True)[1]
        if not numbers.any():
            numbers = np.arange(len(numbers))
        folds[rows] = numbers * FOLDS // (numbers.max() + 1)
    return folds


def held_out_parts(labels: Labels, folds: Ints) -> list[Bools]:
    """The rows of each fold, but for those of a class that could not spare them."""
    codes, parts = np.unique(labels, return_inverse=True)[1], []
    for fold in range(FOLDS):
        others = np.bincount(codes[folds != fold], minlength=codes.max() + 1)
        parts.append((folds == fold) & (others[codes] > 1))
    return [part for part in parts if part.any()]


@contextmanager
def calibrating(
    classifier: MatrixDecider, matrix: TrainingMatrix, trials: Labels, seconds: float, share: float
) -> Iterator[None]:
    """While the block learns the rules, find the threshold that ``share`` of held-out rows reach.

    It is lower if trials are few, and never above 0: a gesture made a little harder than in
    training must not be refused while it is still inside its container.

    ``trials`` has the trial of each row of the matrix, and ``seconds`` is a window's length.
    """
    kept = evenly(matrix.codes, _MOST_ROWS)
    codes, folds = matrix.codes[kept], folds_of(matrix.codes, trials)[kept]
    untaught = copy(classifier)

    def familiarity(unseen: Bools) -> Floats:
        """The greatest membership of each of these rows, under rules learned without them."""
        starts = np.searchsorted(codes[~unseen], np.arange(len(matrix.starts)))
        with collecting():  # the rules that are kept give the warnings that count
            part = replace(matrix, rows=matrix.rows[kept[~unseen]], starts=starts)
            rules = copy(untaught)._learn(part).rules_
        return np.asarray(rules.judge(matrix.rows[kept[unseen]]).memberships.max(axis=1))

    with meanwhile(familiarity, held_out_parts(codes, folds)) as results:
        yield
        held_out = list(results)
    if held_out:
        reach = 1 - np.quantile(np.concatenate(held_out), 1 - share)  # in radii
        margin = margin_for(count_trials(matrix.codes, trials, seconds))
        classifier.threshold = min(0.0, float(1 - reach * (1 + margin)))


def margin_for(trials: float) -> float:
    """The share by which the reach must grow, if the centers rest on so many trials each."""
    return _ONE_TRIAL_MARGIN / max(1.0, float(trials)) ** 2


def count_trials(labels: Labels, trials: Labels, seconds: float) -> float:
    """How many trials a class usually has; ``seconds`` is a window's length."""
    blocks = [trials[labels == name] for name in np.unique(labels)]
    counts = [len(np.unique(each)) for each in blocks]
    lengths = [len(each) * seconds / _LONGEST_TRIAL for each in blocks]
    return float(np.median(np.where(np.greater(counts, 1), counts, lengths)))
