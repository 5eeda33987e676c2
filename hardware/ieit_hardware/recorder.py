"""Recording to disk as the samples arrive."""

import math
import time
from pathlib import Path

import numpy as np

from ieit._checks import check_positive
from ieit._types import AnyPath, Floats
from ieit.data.recording_file import RecordingWriter
from ieit.errors import ParameterError
from ieit.i18n import _
from ieit_hardware.consumer import Consumer
from ieit_hardware.devices import Device
from ieit_hardware.guide import Guide, Script
from ieit_hardware.prompts import Prompt, check_performable, obey

_FLUSH_SECONDS = 0.25


class Recorder(Consumer):
    """Start recording ``device`` to a CSV file that :func:`ieit.read` opens at any moment.

    With a ``script`` the recording is guided: show :attr:`prompt` to the person. A simulated arm
    follows the prompts by itself. Without one, it runs for ``seconds`` or until it is closed.
    If the device fails during a trial, that trial is asked for again after a reconnection.
    """

    def __init__(
        self,
        device: Device,
        path: AnyPath,
        script: Script | None = None,
        *,
        seconds: float | None = None,
        person: str = "",
        sitting: str = "",
        overwrite: bool = False,
    ) -> None:
        if script is not None and seconds is not None:
            raise ParameterError(_("Give either gestures to prompt or seconds, not both."))
        if script is not None:
            check_performable(device, script.gestures)
        self.path = Path(path)
        self._guide = None if script is None else Guide(script, device.rate)
        self._limit = math.inf
        if seconds is not None:
            self._limit = round(check_positive("seconds", seconds) * device.rate)
        self._written = 0
        self._was_interrupted = False
        self._flushed_at = time.monotonic()
        self._writer = RecordingWriter(
            path,
            device.rate,
            device.channels,
            name=self.path.stem,
            unit=device.unit,
            person=person,
            sitting=sitting,
            simulated=device.simulated,
            overwrite=overwrite,
        )
        super().__init__(device)

    @property
    def seconds(self) -> float:
        """The length of the recording so far."""
        return self._written / self.device.rate

    @property
    def prompt(self) -> Prompt | None:
        """What the person should do now; None without a script."""
        with self._lock:
            return self._guide.prompt if self._guide else None

    @property
    def redoable(self) -> dict[int, str]:
        """The gesture of each trial that :meth:`redo` would take, by the trial's number."""
        with self._lock:
            return self._guide.held if self._guide and not self._closing.is_set() else {}

    def redo(self, trial: int | None = None) -> None:
        """Withdraw a trial's labels and ask for it again; by default, the one held last.

        This works after the script has finished too, until the recorder is closed.
        """
        with self._lock:
            if self._guide is None or self._closing.is_set():
                raise ParameterError(_("Only a guided recording that is open can redo a trial."))
            was_complete = self._is_complete()
            for withdrawn in self._guide.redo(trial):
                self._writer.discard(withdrawn)
            if was_complete:  # nothing was recorded since then
                self._reader.position = self.device.count
                self._write(np.full((1, len(self.device.channels)), np.nan))
            self._writer.flush()

    def _is_complete(self) -> bool:
        prompt = self.prompt
        return prompt.phase == "done" if prompt else self._written >= self._limit

    def _take(self, samples: Floats) -> None:
        if self._guide:
            # Withdrawn only now: if the device never returns, half a trial is better than none.
            if self._was_interrupted and self._guide.prompt.phase == "hold":
                self._writer.discard(*self._guide.redo())
            self._was_interrupted = False
            for part, label, trial in self._guide.label(samples):
                self._write(part, label, trial)
            obey(self.device, self._guide.prompt)
        else:
            self._write(samples[: int(min(len(samples), self._limit - self._written))])
        if self._is_complete() or time.monotonic() - self._flushed_at >= _FLUSH_SECONDS:
            self._writer.flush()
            self._flushed_at = time.monotonic()

    def _write(self, samples: Floats, label: str = "", trial: int = 0) -> None:
        self._writer.append(samples, label, trial)
        self._written += len(samples)

    def _interrupt(self) -> None:
        self._was_interrupted = True
        self._writer.flush()

    def _finish(self) -> None:
        try:
            if self._reader.position < self.device.count:
                self._take(self._reader.read(0))
        finally:
            self._writer.close()
