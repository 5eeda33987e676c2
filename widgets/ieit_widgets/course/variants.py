"""The real recordings that a variant gets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from ieit.data.dataset import Dataset
from ieit.data.public import load_sample
from ieit.data.recording import Recording

# Each session, and another of the same person's.
_SESSIONS = (("rr_s2", "rr_s1"), ("rr_s1", "rr_s2"), ("mg_s2", "mg_s1"))
_TRIALS, _WINDOWS_PER_TRIAL = 6, 16
_HELD_OUT = tuple(combinations(range(_TRIALS), 2))
_SETTLED_SECONDS = 5  # into a trial
#: Variants this far apart get the same deal. What the labs say of the data holds for every deal.
DEALS = len(_SESSIONS) * len(_HELD_OUT)


@dataclass(frozen=True)
class Deal:
    """One variant's data: a session of the sample, two trials to hold out, and some windows."""

    number: int

    @cached_property
    def data(self) -> Dataset:
        return self._windows(self._recording)

    @cached_property
    def other_session(self) -> Dataset:
        return self._windows(load_sample(_SESSIONS[self.number % len(_SESSIONS)][1]))

    @cached_property
    def movements(self) -> list[str]:
        """The gestures other than rest, in the deal's own order."""
        # Rock is so weak that one corridor often cannot part it from rest: no first example.
        names = sorted(set(self._recording.classes) - {"rest", "rock"})
        return [*np.random.default_rng(self.number).permutation(names).tolist(), "rock"]

    @cached_property
    def stream(self) -> Recording:
        """Held-out signal: each movement, with rest before it."""
        return self.spliced([name for each in self.movements for name in ("rest", each)], 3)

    def spliced(self, gestures: Sequence[str], seconds: float) -> Recording:
        """Stretches of held-out trials, end to end."""
        source, pieces = self._recording, []
        length = round(seconds * source.rate)
        for place, name in enumerate(gestures):
            starts = [part.start for part in source.segments() if part.label == name]
            start = starts[self._held_out[0]] + round(_SETTLED_SECONDS * source.rate)
            start += length * gestures[:place].count(name)
            pieces.append(source.samples[start : start + length])
        labels = np.repeat(gestures, length)
        return Recording(np.concatenate(pieces), source.rate, labels=labels, name=source.name)

    @cached_property
    def _recording(self) -> Recording:
        return load_sample(_SESSIONS[self.number % len(_SESSIONS)][0])

    @property
    def _held_out(self) -> tuple[int, int]:
        return _HELD_OUT[self.number // len(_SESSIONS)]

    def _windows(self, recording: Recording) -> Dataset:
        data = Dataset.from_recordings(recording, window=0.5, step=1, skip=1)
        data = data[data.trials < _TRIALS]
        groups, random = data.groups, np.random.default_rng(self.number)
        kept = [
            random.choice(np.flatnonzero(groups == group), _WINDOWS_PER_TRIAL, replace=False)
            for group in np.unique(groups)
        ]
        # A split holds out every third trial, so the deal's two are numbered third and sixth.
        others = [trial for trial in range(_TRIALS) if trial not in self._held_out]
        order = [*others[:2], self._held_out[0], *others[2:], self._held_out[1]]
        return replace(data, trials=np.argsort(order)[data.trials])[np.sort(np.concatenate(kept))]
