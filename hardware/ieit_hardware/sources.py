"""Where a device's samples come from, and the two sources that need no hardware."""

import time
from abc import ABC, abstractmethod

import numpy as np

from ieit._types import Floats
from ieit.data.recording import Recording, channel_names
from ieit.errors import DataError
from ieit.i18n import _
from ieit.signals.simulation import SimulatedArm
from ieit_hardware.errors import EndOfRecording

_BLOCK_SECONDS = 0.02


class Source(ABC):
    """The attributes are valid once :meth:`open` has returned."""

    name: str
    rate: float
    channels: tuple[str, ...]
    unit: str = ""
    limits: tuple[float, float] | None = None
    simulated: bool = False
    #: False if samples are made when a reader asks for them, not as time passes.
    realtime: bool = True

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def take(self) -> Floats:
        """Wait a moment, and return what came, which may be nothing."""

    @abstractmethod
    def close(self) -> None: ...


class _ClockedSource(Source):
    def open(self) -> None:
        self._due = time.monotonic()

    def take(self) -> Floats:
        count = max(1, round(_BLOCK_SECONDS * self.rate))
        if self.realtime:
            now = time.monotonic()
            # After the computer has slept, go on from now and do not race to catch up.
            self._due = max(self._due, now - 1) + count / self.rate
            time.sleep(max(0, self._due - now))
        return self._next(count)

    def close(self) -> None:
        """There is nothing to free."""

    @abstractmethod
    def _next(self, count: int) -> Floats: ...


class ArmSource(_ClockedSource):
    simulated = True
    unit = "mV"

    def __init__(self, arm: SimulatedArm, realtime: bool) -> None:
        self.arm, self.realtime = arm, realtime
        self.name = _("simulated arm")
        self.rate = arm.rate
        self.channels = channel_names(None, arm.channels)

    def _next(self, count: int) -> Floats:
        return self.arm.read(count)


class ReplaySource(_ClockedSource):
    def __init__(self, recording: Recording, realtime: bool, loop: bool) -> None:
        if not len(recording):
            raise DataError(_("The recording is empty, so there is nothing to replay."))
        self.name = recording.name or _("replay")
        self.rate, self.channels, self.unit = recording.rate, recording.channels, recording.unit
        self.simulated, self.realtime = recording.simulated, realtime
        self.recording, self._loop = recording, loop

    def open(self) -> None:
        super().open()
        self._position = 0

    def _next(self, count: int) -> Floats:
        samples = self.recording.samples[self._position : self._position + count]
        self._position += count
        if len(samples):
            return samples
        if not self._loop:
            raise EndOfRecording(_("The replay has reached the end of the recording."))
        self._position = 0
        return np.full((1, len(self.channels)), np.nan)  # no window may span the seam
