"""Whether the electrodes hear the muscles, found out before anything is recorded."""

import numpy as np

from ieit._types import Floats
from ieit.signals.quality import assess_channels
from ieit_hardware.sources.device import Device

_GESTURES = ("rest", "fist")
_PHASE_SECONDS = 3.0
_REACTION_SECONDS = 1.5
_MEASURED_SECONDS = 0.5
_LEAST_GROWTH = 2.0


class SignalCheck:
    """Asks for rest and a fist in turn, and compares them. Call :meth:`update` often.

    ``gesture`` is what is asked for now; a simulated arm obeys. ``problems`` are in words.
    """

    def __init__(self, device: Device) -> None:
        self.device, self.gesture, self.problems = device, _GESTURES[0], list[str]()
        self._start, self._strengths = device.count, dict[str, Floats]()

    @property
    def growth(self) -> float | None:
        """How many times stronger a fist is than rest, on the best channel; None until known."""
        if len(self._strengths) < len(_GESTURES):
            return None
        rest, fist = (self._strengths[name] for name in _GESTURES)
        return float(np.divide(fist, rest, out=np.zeros_like(rest), where=rest > 0).max())

    @property
    def responds(self) -> bool:
        return (self.growth or 0) >= _LEAST_GROWTH

    @property
    def passed(self) -> bool:
        return self.responds and not self.problems

    def update(self) -> None:
        device = self.device
        if device.error:
            self.problems = [str(device.error)]
            return
        phase, within = divmod((device.count - self._start) / device.rate, _PHASE_SECONDS)
        asked = _GESTURES[int(phase) % len(_GESTURES)]
        if asked != self.gesture:
            self.gesture = asked
            if device.arm:
                device.arm.gesture = asked
        elif within >= _REACTION_SECONDS:
            samples = device.latest(_MEASURED_SECONDS)
            if len(arrived := samples[np.isfinite(samples).all(axis=1)]) > 2:
                # Of the differences, so that an offset or a drift does not count as effort.
                self._strengths[asked] = np.diff(arrived, axis=0).std(axis=0)
            qualities = assess_channels(device.latest(1), device.rate)
            named = zip(device.channels, qualities, strict=True)
            self.problems = [f"{name}: {each.advice}" for name, each in named if each.problem]

    def end(self) -> None:
        if arm := self.device.arm:
            arm.gesture = _GESTURES[0]
