"""Work that follows a device in a thread of its own."""

import threading
import time
from abc import ABC, abstractmethod
from typing import Self

from ieit._types import Floats
from ieit_hardware.devices import Device
from ieit_hardware.errors import DeviceError, EndOfRecording

_TICK_SECONDS = 0.05


class Consumer(ABC):
    """It outlives a failure of the device, and goes on when the device is reconnected."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._reader = device.reader()
        self._lock = threading.RLock()
        self._failure: Exception | None = None
        self._outage: DeviceError | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name=type(self).__name__, daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        self.close()
        if self._failure and kind is None:
            raise self._failure

    @property
    def error(self) -> Exception | None:
        """What keeps the work from going on, if anything."""
        if self._failure:
            return self._failure
        outage = self._outage and self.device.error
        return None if isinstance(outage, EndOfRecording) else outage

    @property
    def finished(self) -> bool:
        """The work is complete or closed, or the replay has ended."""
        with self._lock:
            ended = isinstance(self._outage and self.device.error, EndOfRecording)
            return ended or self._is_complete() or self._closing.is_set()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the work finished within ``timeout`` seconds. Raises :attr:`error`."""
        start = time.monotonic()
        while not self.finished and not self.error:
            if timeout is not None and time.monotonic() - start >= timeout:
                return False
            time.sleep(0.01)  # unlike a wait on a lock, Ctrl+C interrupts this on Windows too
        if error := self._failure or (None if self.finished else self.error):
            raise error
        return self.finished

    def close(self) -> None:
        """End the work. The device stays open."""
        self._closing.set()
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _run(self) -> None:
        try:
            try:
                while not self._closing.is_set():
                    self._step()
            finally:
                with self._lock:
                    self._finish()
        except Exception as error:
            self._failure = error

    def _step(self) -> None:
        if self._is_complete():
            self._closing.wait(_TICK_SECONDS)
            return
        try:
            samples = self._reader.read(_TICK_SECONDS)
        except DeviceError as error:
            with self._lock:
                if self._outage is None:
                    self._interrupt()
                self._outage = error
            self._closing.wait(_TICK_SECONDS)
        else:
            with self._lock:
                self._outage = None
                self._take(samples)

    @abstractmethod
    def _is_complete(self) -> bool: ...

    @abstractmethod
    def _take(self, samples: Floats) -> None:
        """Called often, even when no samples have come."""

    @abstractmethod
    def _interrupt(self) -> None:
        """The device has failed."""

    @abstractmethod
    def _finish(self) -> None: ...
