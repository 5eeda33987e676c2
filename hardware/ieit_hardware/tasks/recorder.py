"""Recording to disk as the samples arrive."""

import math
import time
from pathlib import Path

import numpy as np

from ieit._checks import check_positive
from ieit._compat import takes_old_names
from ieit._types import AnyPath, Floats
from ieit.data.recording_file import RecordingWriter
from ieit.errors import ParameterError
from ieit.i18n import _
from ieit_hardware.control.consumer import Consumer, check_performable
from ieit_hardware.control.task import Prompt
from ieit_hardware.sources.device import Device
from ieit_hardware.tasks.guided_recording import GuidedRecording, Script

_FLUSH_SECONDS = 0.25


class Recorder(Consumer):
    """Start recording to a CSV file that :func:`ieit.read` opens at any moment.

    Use it in a ``with`` block. With neither ``script`` nor ``seconds`` it runs until it is closed.

    Parameters
    ----------
    device : Device
        What to record.
    path : path
        The file to write.
    script : Script, optional
        Makes it a guided recording: show :attr:`prompt` to the person. A simulated arm follows
        the prompts by itself.
    seconds : float, optional
        How long to record without a script.
    person, session : str
        Who is recorded, and in which recording session. Both are kept in the file.
    overwrite : bool
        Replace a file that exists.
    """

    task: GuidedRecording | None

    @takes_old_names
    def __init__(
        self,
        device: Device,
        path: AnyPath,
        script: Script | None = None,
        *,
        seconds: float | None = None,
        person: str = "",
        session: str = "",
        overwrite: bool = False,
    ) -> None:
        if script is not None and seconds is not None:
            raise ParameterError(_("Give either gestures to prompt or seconds, not both."))
        if script is not None:
            check_performable(device, script.gestures)
        self.path = Path(path)
        self._limit = math.inf
        if seconds is not None:
            self._limit = round(check_positive("seconds", seconds) * device.rate)
        self._flushed_at = time.monotonic()
        self._writer = RecordingWriter(
            path,
            device.rate,
            device.channels,
            name=self.path.stem,
            unit=device.unit,
            person=person,
            session=session,
            simulated=device.simulated,
            overwrite=overwrite,
        )
        task = GuidedRecording(script, device.rate, self._writer) if script else None
        super().__init__(device, task)

    @property
    def seconds(self) -> float:
        """The length of the recording so far, in seconds."""
        return self._writer.count / self.device.rate

    @property
    def prompt(self) -> Prompt | None:
        """What the person should do now; None without a script."""
        with self._lock:
            return self.task.prompt if self.task else None

    @property
    def redoable(self) -> dict[int, str]:
        """The gesture of each trial that :meth:`redo` would take, by the trial's number."""
        with self._lock:
            return self.task.held if self.task and not self._closing.is_set() else {}

    def redo(self, trial: int | None = None) -> None:
        """Withdraw a trial's labels and ask for it again, also after the script has finished.

        Parameters
        ----------
        trial : int, optional
            Its number, from 1; by default the one that was held last.
        """
        with self._lock:
            if self.task is None or self._closing.is_set():
                raise ParameterError(_("Only a guided recording that is open can redo a trial."))
            was_complete = self._is_complete()
            self.task.redo(trial)
            if was_complete:  # nothing was recorded since then
                self._reader.position = self.device.count
                self._writer.append(np.full((1, len(self.device.channels)), np.nan))
            self._writer.flush()

    def _is_complete(self) -> bool:
        prompt = self.prompt
        return prompt.phase == "done" if prompt else self._writer.count >= self._limit

    def _take(self, samples: Floats) -> None:
        if self.task is None:
            self._writer.append(samples[: int(min(len(samples), self._limit - self._writer.count))])
        if self._is_complete() or time.monotonic() - self._flushed_at >= _FLUSH_SECONDS:
            self._writer.flush()
            self._flushed_at = time.monotonic()

    def _interrupt(self) -> None:
        self._writer.flush()

    def _finish(self) -> None:
        try:
            if self._reader.position < self.device.count:
                self._pass_on(self._reader.read(0))
        finally:
            self._writer.close()
