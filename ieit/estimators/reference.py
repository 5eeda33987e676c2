"""What a recognizer expects of each gesture, as a yardstick for windows from another day.

This is a Gaussian model over all the features. It finds how the electrodes lie and labels rows
to learn from; it never decides a gesture.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ieit._jit import kernel
from ieit._types import Bools, Floats, Ints, Singles
from ieit.core.matrix import TrainingMatrix
from ieit.core.scatter import Scatter
from ieit.estimators.front_end import FrontEnd
from ieit.estimators.memory import Memory
from ieit.estimators.threshold import FOLDS, folds_of, held_out_parts

UNSURE = -1
_STAY = 0.97  # the chance that a window shows the same gesture as the one before
# A window's squared distances are divided by the first, or by the second if the windows are in
# order and so bear each other out; then its log odds are capped at the third.
_TEMPERATURE, _ORDERED_TEMPERATURE, _MOST_EVIDENCE = 4.0, 12.0, 4.0
_COMMON_ROUNDS, _ROUNDS = 3, 10  # in the first of them, all the means move as one
_PRIOR_WINDOWS = 10  # a remembered mean weighs as much as this many new windows
_SURE = 0.9
_FEWEST = 3  # windows, for a gesture to count as seen
_APART = 0.35  # two gestures that lie closer than this share of what was taught are one
_OUTLIER = 2.5  # times the median squared distance within a gesture


class Labeling(NamedTuple):
    """The class of each window, or ``UNSURE``, and how the windows compare with the memory.

    ``resemblance`` is the share of the differences between the remembered means that those of the
    classes ``seen`` repeat: 1 if they coincide. ``strangeness`` is the windows' squared distance
    from the gestures, and ``drift`` the part of it that lies along the discriminants. Both are 1
    for remembered rows that were held out.
    """

    codes: Ints
    seen: Ints
    resemblance: float
    strangeness: float
    drift: float


class Reference:
    """The mean of each gesture and the scatter about it, in all that polarity does not change."""

    def __init__(self, memory: Memory, front_end: FrontEnd) -> None:
        self._whole, self._front_end = memory, front_end
        self.memory, self._columns = memory.without(front_end), front_end.columns
        rows = self._columns.even(self.memory.rows)
        matrix = TrainingMatrix.of(rows, memory.labels)
        self._scatter, self._middle = Scatter(matrix).inverted(), matrix.means().mean(axis=0)
        self._means = matrix.means() - self._middle
        self._solved = self._scatter.solve(self._means)
        self.classes = matrix.classes

    def distances(self, signed: Floats | Singles) -> Floats:
        """``(rows, classes)``: squared Mahalanobis distances."""
        rows = self._columns.even(signed) - self._middle
        return _distances(rows, self._scatter.solve(rows), self._means, self._solved)

    def label(self, signed: Floats, codes: Ints | None = None) -> Labeling:
        """Compare rows with the memory. Without ``codes``, they must be in time order."""
        rows = self._columns.even(signed) - self._middle
        solved = self._scatter.solve(rows)
        if codes is None:
            codes = self._distinct(self._guessed(rows, solved), rows)
            codes = self._distinct(self._clear_of_rest(codes, rows), rows)
        seen = np.unique(codes[codes != UNSURE])
        if len(seen) < 2:
            return Labeling(codes, seen, 0.0, np.inf, np.inf)
        moves, solved_moves = (
            np.array([new[codes == code].mean(axis=0) for code in seen]) - old[seen]
            for new, old in ((rows, self._means), (solved, self._solved))
        )
        spread = np.vdot(self._means[seen] - self._means[seen].mean(axis=0), self._solved[seen])
        resemblance = 1 - np.vdot(moves, solved_moves) / max(spread, 1e-12)
        found = _typical(*self._offsets(signed, codes), codes, seen)
        usual = _typical(*self._held_out, seen)
        return Labeling(codes, seen, float(resemblance), *(found / usual).tolist())

    def _offsets(self, signed: Floats | Singles, codes: Ints) -> tuple[Floats, Floats]:
        """Squared distances: to the nearest class, and along the discriminants to a row's own."""
        rows = self._columns.even(signed) - self._middle - self._means[codes]
        along = rows @ self._solved.T
        inverse = np.linalg.pinv(self._means @ self._solved.T, 1e-9, hermitian=True)
        return self.distances(signed).min(axis=1), np.vecdot(along @ inverse, along)

    @cached_property
    def _held_out(self) -> tuple[Floats, Floats, Ints]:
        """The offsets and classes of the oldest and newest rows, from a reference without them."""
        labels, found = self.memory.labels, [(np.empty(0), np.empty(0), np.empty(0, np.int64))]
        for unseen in held_out_parts(labels, folds_of(labels, labels))[:: FOLDS - 1]:
            others = Reference(self._whole[~unseen], self._front_end)
            codes = np.searchsorted(self.classes, labels[unseen])
            found.append((*others._offsets(self.memory.rows[unseen], codes), codes))
        nearest, along, codes = map(np.concatenate, zip(*found, strict=True))
        return nearest, along, codes

    def _guessed(self, rows: Floats, solved: Floats) -> Ints:
        """Name the rows while moving the means toward them."""
        distances = _distances(rows, solved, self._means, self._solved)
        stay = _STAY if _is_in_order(distances.argmin(axis=1)) else 0.0
        for done in range(_ROUNDS):
            chances = _chances(distances, stay)
            moved = [
                _moved(old, new, chances, as_one=done < _COMMON_ROUNDS)
                for new, old in ((rows, self._means), (solved, self._solved))
            ]
            distances = _distances(rows, solved, *moved)
        chances = _chances(distances, stay)
        codes = np.where(chances.max(axis=1) > _SURE, chances.argmax(axis=1), UNSURE)
        for code in np.unique(codes[codes != UNSURE]):
            own = distances[:, code]
            codes[(codes == code) & (own > _OUTLIER * np.median(own[codes == code]))] = UNSURE
        return codes

    def _distinct(self, codes: Ints, rows: Floats) -> Ints:
        """Give up the classes that are too rare, or are only a part of another's windows."""
        counts = np.bincount(codes[codes != UNSURE], minlength=len(self.classes))
        means = {int(code): rows[codes == code].mean(axis=0) for code in np.flatnonzero(counts)}

        def is_apart(a: int, b: int) -> bool:
            axis = self._solved[a] - self._solved[b]
            return bool(
                (means[a] - means[b]) @ axis > _APART * (self._means[a] - self._means[b]) @ axis
            )

        seen: list[int] = []
        for code in np.argsort(-counts, kind="stable"):
            if counts[code] >= _FEWEST and all(is_apart(code, other) for other in seen):
                seen.append(code)
        return np.where(np.isin(codes, seen), codes, UNSURE)

    def _clear_of_rest(self, codes: Ints, rows: Floats) -> Ints:
        """Give up the rows that are not even halfway from the quietest class to their own.

        A gesture's mean, being free to move, would otherwise take over a part of a tense rest.
        """
        if not len(seen := np.unique(codes[codes != UNSURE])):
            return codes
        rest = min(seen, key=lambda code: self.memory.strength(self.classes[code]).sum())
        axes = self._solved - self._solved[rest]
        ways = np.vecdot(self._means - self._means[rest], axes)
        gone = (rows - rows[codes == rest].mean(axis=0)) @ axes.T
        return np.where(gone[np.arange(len(rows)), codes] < ways[codes] / 2, UNSURE, codes)


def _moved(means: Floats, rows: Floats, chances: Floats, as_one: bool) -> Floats:
    """The means after the move that all the classes share, and then each after its own."""
    counts = chances.sum(axis=0)[:, np.newaxis]
    trust = counts / (counts + _PRIOR_WINDOWS)
    pulls = (chances.T @ rows - counts * means) / (counts + _PRIOR_WINDOWS)
    common = pulls.sum(axis=0) / (trust.sum() + 1)
    return means + common if as_one else means + pulls + (1 - trust) * common


def _typical(nearest: Floats, along: Floats, codes: Ints, seen: Ints) -> Floats:
    """The median of one offset, and the mean over the classes ``seen`` of the other's median."""
    medians = [np.median(along[codes == code]) for code in np.intersect1d(seen, codes)]
    return np.maximum([np.median(nearest), np.mean(medians)] if medians else [0, 0], 1e-12)


def _distances(rows: Floats, solved: Floats, means: Floats, solved_means: Floats) -> Floats:
    own = np.vecdot(rows, solved)[:, np.newaxis]
    return np.maximum(own - 2 * solved @ means.T + np.vecdot(means, solved_means), 0)


def _is_in_order(codes: Ints) -> Bools:
    """Whether neighbors agree clearly more often than shuffled ones would, or all agree."""
    by_chance = np.sum((np.bincount(codes) / len(codes)) ** 2)
    changes = np.count_nonzero(np.diff(codes)) / len(codes)
    return np.less_equal(changes, 0.75 * (1 - by_chance))


def _chances(distances: Floats, stay: float) -> Floats:
    temperature, most = (_ORDERED_TEMPERATURE, _MOST_EVIDENCE) if stay else (_TEMPERATURE, 50)
    behind = (distances - distances.min(axis=1, keepdims=True)) / temperature
    return _smoothed(np.exp(-np.minimum(behind, most)), stay)


@kernel
def _smoothed(evidence: Floats, stay: float) -> Floats:
    """The forward-backward algorithm, for a gesture that stays or jumps to any at random."""
    count, classes = evidence.shape
    chances, belief = np.ones((count, classes)), np.empty(classes)
    for backward in range(2):
        belief[:] = 1 / classes
        for step in range(count):
            t, total = count - 1 - step if backward else step, 0.0
            for c in range(classes):
                chances[t, c] *= belief[c] if backward else belief[c] * evidence[t, c]
                belief[c] *= evidence[t, c]
                total += belief[c]
            for c in range(classes):
                belief[c] = stay * belief[c] / total + (1 - stay) / classes
    for t in range(count):
        total = 0.0
        for c in range(classes):
            total += chances[t, c]
        for c in range(classes):
            chances[t, c] /= total
    return chances
