"""Setting the threshold so that a stated share of unseen taught windows is accepted."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from ieit._jit import on_all_cores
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


def held_out_familiarity(classifier: MatrixDecider, matrix: TrainingMatrix, folds: Ints) -> Floats:
    """The greatest membership of rows, each under rules that were learned without its fold."""
    kept = evenly(matrix.codes, _MOST_ROWS)
    codes, folds = matrix.codes[kept], folds[kept]

    def examine(unseen: Bools) -> Floats:
        starts = np.searchsorted(codes[~unseen], np.arange(len(matrix.starts)))
        with collecting():  # the rules that are kept give the warnings that count
            part = replace(matrix, rows=matrix.rows[kept[~unseen]], starts=starts)
            rules = clone(classifier)._learn(part).rules_
        return np.asarray(rules.judge(matrix.rows[kept[unseen]]).memberships.max(axis=1))

    return np.concatenate([np.empty(0), *on_all_cores(examine, held_out_parts(codes, folds))])


def calibrated_threshold(
    classifier: MatrixDecider,
    matrix: TrainingMatrix,
    trials: Labels,
    seconds: float,
    share: float,
) -> float:
    """The membership that ``share`` of the held-out rows reach, or less if trials are few.

    It is never above 0: a gesture made a little harder than in training must not be refused
    while it is still inside its container.

    ``trials`` has the trial of each row of the matrix, and ``seconds`` is a window's length.
    """
    familiarity = held_out_familiarity(classifier, matrix, folds_of(matrix.codes, trials))
    if not len(familiarity):
        return classifier.threshold
    count = count_trials(matrix.codes, trials, seconds)
    reach = 1 - np.quantile(familiarity, 1 - share)  # in radii
    return min(0.0, float(1 - reach * (1 + margin_for(count))))


def margin_for(trials: float) -> float:
    """The share by which the reach must grow, if the centers rest on so many trials each."""
    return _ONE_TRIAL_MARGIN / max(1.0, float(trials)) ** 2


def count_trials(labels: Labels, trials: Labels, seconds: float) -> float:
    """How many trials a class usually has; ``seconds`` is a window's length."""
    blocks = [trials[labels == name] for name in np.unique(labels)]
    counts = [len(np.unique(each)) for each in blocks]
    lengths = [len(each) * seconds / _LONGEST_TRIAL for each in blocks]
    return float(np.median(np.where(np.greater(counts, 1), counts, lengths)))
