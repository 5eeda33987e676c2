"""Labeled windows that remember where they came from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_count, check_number, check_positive
from ieit._types import Floats, Ints, Labels
from ieit.data.recording import Recording, channel_names, one_per_row
from ieit.errors import DataError
from ieit.i18n import _
from ieit.signals.windows import as_windows, sliding_windows

_COLUMNS = ("windows", "labels", "trials", "people", "sittings")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Dataset:
    """Windows of shape ``(n, channels, samples)``, with the gesture and origin of each.

    ``trials`` numbers the repetitions of a gesture by one person in one sitting. Windows of one
    trial may overlap; windows of different trials never do, so a split by :attr:`groups` cannot
    leak. Without ``trials``, every window is a trial of its own.

    Index a data set as you would an array: ``data[data.people == "female_1"]``.
    """

    windows: Floats
    labels: Labels
    rate: float
    trials: Ints
    people: Labels
    sittings: Labels
    channels: tuple[str, ...]
    name: str
    simulated: bool

    def __init__(
        self,
        windows: ArrayLike,
        labels: ArrayLike,
        rate: float,
        *,
        trials: ArrayLike | None = None,
        people: ArrayLike = "",
        sittings: ArrayLike = "",
        channels: Sequence[str] | None = None,
        name: str = "",
        simulated: bool = False,
    ) -> None:
        array = as_windows(windows)
        count = len(array)
        numbers = np.arange(count) if trials is None else trials
        vars(self).update(
            windows=array,
            labels=one_per_row("labels", labels, count, str),
            rate=check_positive("rate", rate),
            trials=one_per_row("trials", numbers, count, np.int64),
            people=one_per_row("people", people, count, str),
            sittings=one_per_row("sittings", sittings, count, str),
            channels=channel_names(channels, array.shape[1]),
            name=name,
            simulated=simulated,
        )

    @classmethod
    def from_recordings(
        cls,
        recordings: Recording | Iterable[Recording],
        *,
        window: float | None = 0.25,
        step: float | None = None,
        skip: float = 0.0,
        pieces: int = 1,
    ) -> Self:
        """Cut the labeled stretches of recordings into windows, leaving out those with a gap.

        Parameters
        ----------
        window : float or None
            Seconds. None takes each trial whole, cut to the length of the shortest.
        step : float, optional
            Seconds between the starts of windows; by default they do not overlap.
        skip : float
            Seconds to drop at the start of each trial, while the hand is still moving.
        pieces : int
            Cut each trial into this many, which count as trials. It allows a held-out figure
            from a single repetition, but an optimistic one.
        """
        sources = [recordings] if isinstance(recordings, Recording) else list(recordings)
        _check_alike(sources)
        first = sources[0]
        skipped = round(check_number("skip", skip, 0) * first.rate)
        trials = list(_trials(sources, skipped, check_count("pieces", pieces)))
        if not trials:
            raise DataError(_("The recording has no gesture labels, so there is nothing to learn."))

        lengths = [len(samples) for samples, _origin in trials]
        if window is None:
            size, stride = max(1, min(lengths)), max(1, *lengths)
        else:
            size = max(1, round(check_positive("window", window) * first.rate))
            seconds = window if step is None else check_positive("step", step)
            stride = max(1, round(seconds * first.rate))
        cut = [sliding_windows(samples, size, stride) for samples, _origin in trials]
        cut = [windows[np.isfinite(windows).all(axis=(1, 2))] for windows in cut]
        counts = [len(windows) for windows in cut]
        labels, numbers, people, sittings = (
            np.repeat(column, counts)
            for column in zip(*(origin for _samples, origin in trials), strict=True)
        )
        if empty := sorted({origin[0] for _samples, origin in trials} - set(labels)):
            raise DataError(
                _(
                    "No trial of {names} holds a whole window of {size} samples without a gap. "
                    "Use a shorter window, or record longer."
                ).format(names=", ".join(map(repr, empty)), size=size)
            )
        return cls(
            np.concatenate(cut),
            labels,
            first.rate,
            trials=numbers,
            people=people,
            sittings=sittings,
            channels=first.channels,
            name=first.name,
            simulated=any(source.simulated for source in sources),
        )

    def __len__(self) -> int:
        return len(self.windows)

    def __getitem__(self, rows: Any) -> Self:
        chosen = np.atleast_1d(np.arange(len(self))[rows])
        if not len(chosen):
            raise DataError(_("That selection holds no windows."))
        return replace(self, **{name: getattr(self, name)[chosen] for name in _COLUMNS})

    def __repr__(self) -> str:
        kind = "Simulated dataset" if self.simulated else "Dataset"
        count, channels, samples = self.windows.shape
        return (
            f"<{kind} {self.name!r}: {count} windows of {channels} x {samples} "
            f"at {self.rate:g} Hz, {len(self.classes)} gestures>"
        )

    @property
    def classes(self) -> tuple[str, ...]:
        """The gestures, sorted."""
        return tuple(np.unique(self.labels).tolist())

    @property
    def repeated_classes(self) -> tuple[str, ...]:
        """The gestures that have more than one trial, so that one can be held out."""
        groups = self.groups
        return tuple(name for name in self.classes if np.ptp(groups[self.labels == name]))

    @property
    def groups(self) -> Ints:
        """One number for each trial of the whole set, for scikit-learn's group splitters."""
        origin = np.rec.fromarrays([self.people, self.sittings, self.labels, self.trials])
        return np.unique(origin, return_inverse=True)[1]

    def select(self, gestures: Iterable[str]) -> Self:
        """Only the windows of these gestures."""
        wanted = list(gestures)
        if absent := [name for name in wanted if name not in self.classes]:
            raise DataError(
                _("The class {name!r} is empty: the data holds only {classes}.").format(
                    name=absent[0], classes=", ".join(self.classes)
                )
            )
        return self[np.isin(self.labels, wanted)]

    def trial_folds(self, count: int = 3) -> Ints:
        """Deal each gesture's trials, in order, into ``count`` folds; the fold of each row."""
        count = check_count("count", count, 2)
        groups = self.groups
        folds = np.empty(len(self), dtype=np.int64)
        for name in self.classes:
            rows = self.labels == name
            rank = np.unique(groups[rows], return_inverse=True)[1]
            if not rank.any():
                raise DataError(
                    _(
                        "{name!r} has a single trial, so none can be held out. Record it again, "
                        "or cut it with Dataset.from_recordings(..., pieces=3)."
                    ).format(name=name)
                )
            # With fewer trials than folds, the last fold must still get one.
            folds[rows] = (rank + max(0, count - 1 - rank.max())) % count
        return folds

    def split(self) -> tuple[Self, Self]:
        """Training and test sets: every third trial of each gesture is held out."""
        held_out = self.trial_folds(3) == 2
        return self[~held_out], self[held_out]


def _check_alike(sources: Sequence[Recording]) -> None:
    if not sources:
        raise DataError(_("No recording was given."))
    shapes = {(len(source.channels), source.rate) for source in sources}
    if len(shapes) > 1:
        raise DataError(
            _("The recordings differ in channel count or rate: {found}.").format(
                found=", ".join(f"{count} x {rate:g} Hz" for count, rate in sorted(shapes))
            )
        )


def _trials(
    sources: Sequence[Recording], skipped: int, pieces: int
) -> Iterator[tuple[Floats, tuple[str, int, str, str]]]:
    """The samples of each labeled trial, with its label, number, person and sitting."""
    seen: Counter[tuple[str, str, str]] = Counter()
    for source in sources:
        for start, stop, label in source.segments():
            if not label:
                continue
            key = (label, source.person, source.sitting)
            for samples in np.array_split(source.samples[start + skipped : stop], pieces):
                yield samples, (label, seen[key], source.person, source.sitting)
                seen[key] += 1
