"""From raw windows to a gesture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from ieit._checks import check_count, check_number, check_positive, check_shapes
from ieit._types import Floats, Labels, Progress, Singles
from ieit.core.rules import Rules
from ieit.core.settings import RECOGNIZER_OPTIONS, RECOGNIZER_THRESHOLD
from ieit.data.recording import one_per_row
from ieit.errors import DataError, ParameterError
from ieit.estimators.base import Decider
from ieit.estimators.flat import IEIClassifier
from ieit.estimators.tree import IEITreeClassifier
from ieit.i18n import _
from ieit.signals.descriptions import describe_checked
from ieit.signals.profile import strengths
from ieit.signals.quality import warn_about_channels
from ieit.signals.windows import as_windows
from ieit.study.split import Study
from ieit.trees.routing import TreeRules

_REMEMBERED = 100  # rows of each gesture
_INSPECTED = 200  # windows, when looking for dead and clipped channels


class Recognition(NamedTuple):
    """The answer to one window: a gesture, or None for unknown, and each class's membership."""

    gesture: Any
    membership: Floats


@dataclass(frozen=True, eq=False)
class FrontEnd:
    """What turns a window into a row: a gain for each channel, then the description."""

    rate: float
    window_size: int
    gains: Floats
    description: Any

    def __post_init__(self) -> None:
        check_positive("rate", self.rate)
        check_count("window_size", self.window_size)
        check_shapes(gains=(self.gains, (None,)))

    @classmethod
    def of(cls, windows: Floats, rate: float, description: Any) -> Self:
        return cls(rate, windows.shape[2], np.ones(windows.shape[1]), description)

    def checked(self, windows: ArrayLike) -> Floats:
        array = as_windows(windows)
        if array.shape[1:] != (len(self.gains), self.window_size):
            raise DataError(
                _(
                    "The model takes windows of {channels} channels x {samples} samples; "
                    "got {got[1]} x {got[2]}."
                ).format(channels=len(self.gains), samples=self.window_size, got=array.shape)
            )
        return array

    def __call__(self, windows: Floats) -> Floats:
        return describe_checked(windows * self.gains[:, np.newaxis], self.description, self.rate)


@dataclass(frozen=True, eq=False)
class Memory:
    """Some training rows of each gesture, from which the rules can be learned anew.

    ``strengths`` holds the strength of each channel in each row's window, after the gains.
    """

    rows: Singles
    strengths: Singles
    labels: Labels

    def __post_init__(self) -> None:
        shape = (len(self.labels), None)
        check_shapes(rows=(self.rows, shape), strengths=(self.strengths, shape))

    @classmethod
    def of(cls, front_end: FrontEnd, windows: Floats, rows: Floats, labels: Labels) -> Self:
        kept = np.concatenate([_evenly(labels, name, _REMEMBERED) for name in np.unique(labels)])
        sizes = strengths(windows)[kept] * front_end.gains
        return cls(rows[kept].astype(np.float32), sizes.astype(np.float32), labels[kept])

    def joined(self, newer: "Memory") -> "Memory":
        """Both memories; where they share a gesture, each gives half of its rows."""
        parts: list[tuple[Memory, Any]] = []
        for name in np.union1d(self.labels, newer.labels):
            holders = [memory for memory in (self, newer) if name in memory.labels]
            count = max(int(np.sum(memory.labels == name)) for memory in holders)
            count = min(count, _REMEMBERED // len(holders))
            parts += [(each, _evenly(each.labels, name, count, repeat=True)) for each in holders]
        columns = (np.concatenate([vars(m)[key][rows] for m, rows in parts]) for key in vars(self))
        return Memory(*columns)

    def strength(self, name: Any) -> Floats:
        return np.median(self.strengths[self.labels == name], axis=0).astype(np.float64)


def _evenly(labels: Labels, name: Any, count: int, repeat: bool = False) -> Any:
    """``count`` evenly spaced rows of a class; all of them if it has fewer, unless ``repeat``."""
    rows = np.flatnonzero(labels == name)
    count = count if repeat else min(count, len(rows))
    return rows[np.arange(count) * len(rows) // count]


@dataclass(eq=False, repr=False)
class GestureRecognizer(Decider):
    """Raw windows in; a gesture or unknown out.

    By default it describes each window by the strength, spectrum and shape of its channels,
    projects that on Fisher's discriminant axes, and lays nested tolerances on each axis. From
    there on it is the papers' method: bits, centers, and radii chosen by the criterion. The
    nearest center names the gesture, and the radii decide only between known and unknown, so
    ``predict`` can differ from the greatest membership.

    Parameters
    ----------
    rate : float
        Samples per second.
    description : str or list of str, default "recognizer"
        See :func:`ieit.signals.describe`.
    classifier : IEIClassifier or IEITreeClassifier, optional
        What learns from the description; by default :meth:`default_classifier`.
    threshold : float, optional
        The least membership at which ``decide`` answers; by default the classifier's.

    Attributes
    ----------
    classes_, n_channels_, window_size_
    classifier_ : the fitted classifier

    Examples
    --------
    >>> from ieit import Dataset, SimulatedArm
    >>> recording = SimulatedArm().record(["rest", "fist", "open"], repetitions=3)
    >>> train, test = Dataset.from_recordings(recording).split()
    >>> recognizer = GestureRecognizer(rate=train.rate).fit(train.windows, train.labels)
    >>> recognizer.recognize(test.windows[0]).gesture
    'rest'
    """

    rate: float = 500
    description: str | Sequence[str] = "recognizer"
    classifier: IEIClassifier | IEITreeClassifier | None = None
    threshold: float | None = None

    @staticmethod
    def default_classifier() -> IEIClassifier:
        return IEIClassifier(**RECOGNIZER_OPTIONS, threshold=RECOGNIZER_THRESHOLD)

    def fit(self, windows: ArrayLike, y: ArrayLike, *, progress: Progress | None = None) -> Self:
        """Learn from windows of shape ``(n, channels, samples)``, in any unit."""
        if not isinstance(self.classifier, IEIClassifier | IEITreeClassifier | None):
            raise ParameterError(
                _(
                    "classifier must be an IEIClassifier or an IEITreeClassifier; got {got!r}."
                ).format(got=self.classifier)
            )
        array = as_windows(windows)
        front_end = FrontEnd.of(array, self.rate, self.description)
        rows = describe_checked(array, self.description, self.rate)
        warn_about_channels(array[:: max(1, len(array) // _INSPECTED)])
        classifier = clone(self.classifier or self.default_classifier())
        self.classifier_ = classifier.fit(rows, y, progress=progress)
        self.front_end_ = front_end
        self.memory_ = Memory.of(front_end, array, rows, np.ravel(y))
        return self

    @classmethod
    def _around(cls, classifier: IEIClassifier | IEITreeClassifier, study: Study) -> Self:
        """The recognizer whose classifier was already trained on a study."""
        windows, matrix = study.data.windows[study.sources[: study.n_train]], study.matrix
        self = cls(study.data.rate, study.description, clone(classifier))
        self.classifier_ = classifier
        self.front_end_ = FrontEnd.of(windows, self.rate, self.description)
        self.memory_ = Memory.of(
            self.front_end_, windows, matrix.rows, matrix.classes[matrix.codes]
        )
        return self

    def recognize(self, window: ArrayLike) -> Recognition:
        """Decide one ``(channels, samples)`` window, with the least overhead."""
        verdict = self._judge(np.asarray(window)[np.newaxis])
        membership = verdict.memberships[0]
        known = membership.max() >= self._threshold()
        return Recognition(self.classes_.item(verdict.named[0]) if known else None, membership)

    def add_gesture(self, windows: ArrayLike, name: Any) -> Self:
        """Learn one more gesture from its windows alone; the old recordings are not needed."""
        self._check_fitted()
        known = self.classes_.tolist()
        if name in known:
            raise DataError(
                _("{name!r} is known already; use recalibrate to teach it anew.").format(name=name)
            )
        if isinstance(name, str) != isinstance(known[0], str):
            raise DataError(
                _("The name {name!r} must be of the same kind as {known!r}.").format(
                    name=name, known=known[0]
                )
            )
        memory = self.memory_.joined(self._remember(self.front_end_, windows, name))
        if isinstance(self.classifier_, IEITreeClassifier):
            self.classifier_.add_class(memory.rows, memory.labels)
        else:
            self.classifier_.fit(memory.rows, memory.labels)
        self.memory_ = memory
        return self

    def recalibrate(self, windows: ArrayLike, y: ArrayLike, *, gains_only: bool = False) -> Self:
        """Adapt to a new day or the other arm, from a few seconds of some known gestures.

        Each channel gets the gain that makes the new windows as strong as the old ones of the
        same gestures. Unless ``gains_only``, the rules are then learned again, with the new
        windows weighing as much as all that was remembered of their gestures.
        """
        self._check_fitted()
        front_end = self.front_end_
        new = self._remember(front_end, windows, y)
        names = np.unique(new.labels).tolist()
        if strangers := [name for name in names if name not in self.classes_.tolist()]:
            raise DataError(
                _("{name!r} was never taught; use add_gesture for it.").format(name=strangers[0])
            )
        before, now = (np.sum([m.strength(n) for n in names], axis=0) for m in (self.memory_, new))
        ratios = np.divide(before, now, out=np.ones_like(now), where=(before > 0) & (now > 0))
        front_end = replace(front_end, gains=front_end.gains * ratios)
        if not gains_only:
            memory = self.memory_.joined(self._remember(front_end, windows, y))
            classifier = clone(self.classifier_)
            if isinstance(classifier, IEITreeClassifier):
                classifier.structure = self.classifier_.tree_
            self.classifier_, self.memory_ = classifier.fit(memory.rows, memory.labels), memory
        self.front_end_ = front_end
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    @property
    def rules_(self) -> Rules | TreeRules:
        return self.classifier_.rules_

    @property
    def n_channels_(self) -> int:
        return len(self.front_end_.gains)

    @property
    def window_size_(self) -> int:
        return self.front_end_.window_size

    def _rows(self, X: ArrayLike) -> Floats:
        return self.front_end_(self.front_end_.checked(X))

    def _threshold(self) -> float:
        chosen = self.classifier_.threshold if self.threshold is None else self.threshold
        return check_number("threshold", chosen)

    def _remember(self, front_end: FrontEnd, windows: ArrayLike, y: ArrayLike) -> Memory:
        array = front_end.checked(windows)
        labels = one_per_row("y", y, len(array), np.asarray(y).dtype.type)
        return Memory.of(front_end, array, front_end(array), labels)
