"""Lab 1: the signal, noise and filters."""

from copy import deepcopy
from functools import cached_property
from typing import Any

import numpy as np

from ieit._types import Floats
from ieit.data.recording import Recording
from ieit.i18n import _
from ieit.signals.filters import Filter
from ieit_widgets.course.lab import Lab
from ieit_widgets.course.marking import expect, expect_function, require

_WHISTLES = (*range(32, 48), *range(72, 101))  # clear of the recording's own hum


class SignalLab(Lab):
    number = 1

    @cached_property
    def samples(self) -> list[int]:
        """Six samples whose mean is whole."""
        random = self._random(1)
        swings = random.integers(1, 9, 5) * [1, -1, 1, -1, 1]
        return (random.integers(120, 136) + np.append(swings, -swings.sum())).tolist()

    @cached_property
    def recording(self) -> Recording:
        return self._deal.spliced(["rest", self.movements[0], "rest", self.movements[1]], 4)

    @cached_property
    def spoiled(self) -> Floats:
        """A real channel, with a made-up drift and whistle."""
        return self.busiest + 25 * self._wave(0.4) + 8 * self._wave(self._whistle)

    @property
    def busiest(self) -> Floats:
        """The channel that the first movement raises most."""
        return self.recording.samples[:, self._rises().argmax()]

    @property
    def _whistle(self) -> int:
        return int(self._random(4).choice(_WHISTLES))

    def _wave(self, frequency: float) -> Floats:
        return np.sin(2 * np.pi * frequency * np.arange(len(self.recording)) / self.recording.rate)

    def _strengths(self, gesture: str) -> Floats:
        return self.recording.samples[self.recording.labels == gesture].std(axis=0)

    def _rises(self) -> Floats:
        return self._strengths(self.movements[0]) / self._strengths("rest")

    def _mav(self, answer: Any) -> None:
        swings = np.array(self.samples) - np.mean(self.samples)
        slips = {
            _("That is the offset. Take it off each sample first."): np.mean(self.samples),
            _("The swings have canceled out. Drop their signs before you average."): 0,
            _("That is the sum. Divide it by the number of samples."): np.abs(swings).sum(),
            _("That is the RMS. The MAV needs no squares."): swings.std(),
        }
        hint = _("Take the mean off, drop the signs, and average. Give two decimal places.")
        expect(answer, np.abs(swings).mean(), hint, slips, within=0.011)

    def _rms(self, answer: Any) -> None:
        slips: dict[str, Any] = {
            _("The offset is still in. Subtract the mean first."): lambda x: np.mean(x**2) ** 0.5,
            _("That is the mean square. Take its root."): np.var,
            _("That is the MAV. Square the swings instead."): lambda x: np.abs(x - x.mean()).mean(),
        }
        cases = [(np.array(self.samples, dtype=np.float64),), (self.busiest,)]
        hint = _("Read the name backward: square the swings, take the mean, then the root.")
        expect_function(answer, np.std, cases, hint, slips)

    def _busiest_channel(self, answer: Any) -> None:
        names = self.recording.channels
        require(isinstance(answer, str) and answer in names, _('Give a name, such as "ch1".'))
        loudest = names[self._strengths(self.movements[0]).argmax()]
        slips = {_("That one is the loudest, but divide by its RMS at rest."): loudest}
        hint = _("Another channel rises more. Mind that column 0 is ch1.")
        expect(answer, names[self._rises().argmax()], hint, slips)

    def _whistle_frequency(self, answer: Any) -> None:
        slips = {_("That is the recording's own hum. Look for a taller peak."): 61.5}
        hint = _("Find the tall narrow peak that is not at the left edge, to within 1 Hz.")
        expect(answer, self._whistle, hint, slips, within=1)

    def _filter(self, answer: Any) -> None:
        rate = self.recording.rate
        require(isinstance(answer, Filter), _("Give the Filter itself, not what it returns."))
        require(answer.rate == rate, _("The filter must have the recording's rate."))

        def kept(signal: Floats) -> float:
            fresh, settled = deepcopy(answer), round(2 * rate)
            fresh.reset()
            return float(fresh(signal)[settled:].std() / signal[settled:].std())

        require(kept(self._wave(0.4)) < 0.1, _("The drift gets through. Raise the lower corner."))
        hint = _("The whistle gets through. A notch that is 1 Hz off misses it: look closer.")
        require(kept(self._wave(self._whistle)) < 0.1, hint)
        hint = _("The noise is gone, but so is too much of the muscle. Widen the band.")
        require(kept(Filter(rate, high=None)(self.busiest)) >= 0.85, hint)

    exercises = (_mav, _rms, _busiest_channel, _whistle_frequency, _filter)
