"""One interface to a serial board, the simulated arm and a replayed recording."""

import os
import threading
import time
from collections import deque
from pathlib import Path
from typing import Self

import numpy as np

import ieit
from ieit._checks import check_count, check_number, check_positive
from ieit._types import AnyPath, Floats
from ieit.data.recording import Recording
from ieit.errors import ParameterError
from ieit.i18n import _
from ieit.signals.simulation import SimulatedArm
from ieit_hardware.errors import DeviceError, ProtocolError
from ieit_hardware.ports import check_unpublished
from ieit_hardware.ring import Ring
from ieit_hardware.serial_source import SerialSource
from ieit_hardware.sources import ArmSource, ReplaySource, Source

_BUFFER_SECONDS = 60
_RATE_SECONDS = 5  # over which the rate is measured


class Device:
    """A source of samples, made by :func:`open_device`.

    A thread of its own reads the source into a buffer of the last minute, and every consumer
    takes from there at its own pace, so that none can hold up another.

    Attributes
    ----------
    name, rate, channels, unit, simulated
        As in a :class:`ieit.Recording`.
    limits : (low, high) or None
        The values at which the converter clips, where the protocol states them.
    arm : SimulatedArm or None
        Set ``device.arm.gesture`` to make a simulated arm move.
    replay : Recording or None
        What is being replayed.
    lost : int
        Samples lost so far.
    error : DeviceError or None
        Why samples have stopped coming.
    """

    def __init__(self, source: Source) -> None:
        source.open()
        self._source = source
        self.name, self.rate, self.channels = source.name, source.rate, source.channels
        self.unit, self.limits, self.simulated = source.unit, source.limits, source.simulated
        self.arm = source.arm if isinstance(source, ArmSource) else None
        self.replay = source.recording if isinstance(source, ReplaySource) else None
        self.lost = 0
        self.error: DeviceError | None = None
        self.closed = False
        self._ring = Ring(max(1, round(_BUFFER_SECONDS * self.rate)), len(self.channels))
        self._changed = threading.Condition()
        self._switching = threading.Lock()  # held while the port is being opened or closed
        self._arrivals: deque[tuple[float, int]] = deque()
        self._arrived_at = time.monotonic()
        self._reader = self.reader()
        self._start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Device {self.name!r}: {len(self.channels)} channels at {self.rate:g} Hz>"

    @property
    def count(self) -> int:
        """Samples so far, lost ones included."""
        return self._ring.written

    @property
    def measured_rate(self) -> float | None:
        """Samples per second of the computer's clock, lately; None in the first second."""
        with self._changed:
            if not self._arrivals:
                return None
            (first, before), (last, after) = self._arrivals[0], self._arrivals[-1]
        return (after - before) / (last - first) if last - first >= 1 else None

    def read(self, timeout: float = 0.1) -> Floats:
        """The samples ``(n, channels)`` since the last call; see :meth:`Reader.read`."""
        return self._reader.read(timeout)

    def reader(self) -> "Reader":
        """An independent reader, which starts with the next sample."""
        return Reader(self)

    def latest(self, seconds: float) -> Floats:
        """The most recent samples, for drawing. It never waits and never fails."""
        count = min(round(check_positive("seconds", seconds) * self.rate), self._ring.capacity)
        with self._changed:
            return self._ring.since(max(0, self.count - count))

    def reconnect(self, patience: float = 0.0) -> None:
        """Open the source again, trying for ``patience`` seconds. Readers go on after a gap."""
        deadline = time.monotonic() + check_number("patience", patience, 0)
        while True:
            try:
                return self._reopen()
            except DeviceError as error:
                self._fail(error)
                if self.closed or time.monotonic() >= deadline:
                    raise
            time.sleep(0.25)

    def release(self) -> None:
        """Free the port for another program, until :meth:`reconnect`."""
        with self._switching:
            self._stop()
            text = _("{name} was released. Reconnect to go on.").format(name=self.name)
            self._fail(DeviceError(text))

    def close(self) -> None:
        """Free the port. Samples that have already come can still be read."""
        with self._switching:
            self.closed = True
            self._stop()
            self._fail(self._closed_error())

    def _closed_error(self) -> DeviceError:
        return DeviceError(_("{name} is closed. Open it again.").format(name=self.name))

    def _reopen(self) -> None:
        with self._switching:
            if self.closed:
                raise self._closed_error()
            self._stop()
            self._source.open()
            if (len(self._source.channels), self._source.rate) != (len(self.channels), self.rate):
                self._source.close()
                raise ProtocolError(
                    _(
                        "{name} came back with other channels or another rate. Close it and open "
                        "it anew."
                    ).format(name=self.name)
                )
            missed = round((time.monotonic() - self._arrived_at) * self.rate)
            with self._changed:
                gap = (min(max(1, missed), self._ring.capacity), len(self.channels))
                self._publish(np.full(gap, np.nan))
                self._arrivals.clear()
                self.error = None
            self._start()

    def _start(self) -> None:
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="ieit device", daemon=True)
        if self._source.realtime:
            self._thread.start()

    def _stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        try:
            while not self._stopping.is_set() and self.error is None:
                self._advance()
        except Exception as error:  # a bug: readers must not wait for a thread that is gone
            self._fail(DeviceError(repr(error)))
            raise
        finally:
            self._source.close()

    def _advance(self) -> None:
        try:
            samples = self._source.take()
        except DeviceError as error:
            self._fail(error)
        else:
            if len(samples):
                self._publish(samples)

    def _publish(self, samples: Floats) -> None:
        with self._changed:
            self._ring.append(samples)
            self.lost += int(np.isnan(samples).any(axis=1).sum())
            now = self._arrived_at = time.monotonic()
            self._arrivals.append((now, self.count))
            while now - self._arrivals[0][0] > _RATE_SECONDS:
                self._arrivals.popleft()
            self._changed.notify_all()

    def _fail(self, error: DeviceError) -> None:
        with self._changed:
            self.error = error
            self._changed.notify_all()

    def _since(self, position: int, timeout: float) -> tuple[Floats, int]:
        with self._changed:
            if not self._source.realtime and position == self.count and self.error is None:
                self._advance()
            self._changed.wait_for(lambda: self.count > position or self.error, timeout)
            if self.count == position and self.error:
                raise self.error.with_traceback(None)
            return self._ring.since(position), self.count


class Reader:
    """One consumer's place in a device's samples; ``position`` is the number of the next."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self.position = device.count

    def read(self, timeout: float = 0.1) -> Floats:
        """The samples ``(n, channels)`` since the last call. A lost sample is a row of NaN.

        If there are none yet, it waits up to ``timeout`` seconds, and may return none. After a
        failure it first returns all that came before, and then raises :class:`DeviceError`.
        """
        wait = check_number("timeout", timeout, 0)
        samples, self.position = self._device._since(self.position, wait)
        return samples


def open_device(
    port: AnyPath | Recording | SimulatedArm,
    protocol: str = "plotter",
    rate: float = 1000,
    *,
    baud: int | None = None,
    channels: int | None = None,
    timeout: float = 4.0,
    realtime: bool = True,
    loop: bool = False,
) -> Device:
    """Open a device and wait for its first samples. Use it in a ``with`` block.

    Parameters
    ----------
    port : str, path, SimulatedArm or Recording
        A serial port such as ``"COM3"``; ``"simulated"`` or an arm; a recording, or its file.
    protocol : str
        One of :data:`PROTOCOLS`.
    rate : float
        Samples per second, for a source that does not state it: the plotter protocol,
        ``"simulated"``, or a file with no rate in it.
    baud : int, optional
        By default the protocol's usual one; 115200 for the plotter.
    channels : int, optional
        Read only a board's first channels, those that have a sensor; or simulate this many.
    timeout : float
        Seconds without a sample after which a board is given up.
    realtime : bool
        False makes a simulation or a replay go exactly as fast as it is read.
    loop : bool
        Start a replay again at its end.

    Examples
    --------
    >>> with open_device("simulated", channels=2) as device:
    ...     device.read().shape[1]
    2
    """
    if channels is not None:
        channels = check_count("channels", channels)
    if isinstance(port, str | os.PathLike):
        name = os.fspath(port)
        if name == "simulated":
            return Device(ArmSource(SimulatedArm(channels or 4, rate), realtime))
        check_unpublished()
        if not (Path(name).suffix and Path(name).is_file()):
            return Device(SerialSource(name, protocol, rate, baud, channels, timeout))
        port = _read_recording(name, rate)
    if isinstance(port, SimulatedArm):
        return Device(ArmSource(port, realtime))
    if isinstance(port, Recording):
        return Device(ReplaySource(port, realtime, loop))
    raise ParameterError(
        _(
            "port must be the name of a port or file, a SimulatedArm or a Recording; got {value!r}."
        ).format(value=port)
    )


def _read_recording(path: str, fallback_rate: float) -> Recording:
    try:
        return ieit.read(path)
    except ieit.IEITError:
        return ieit.read(path, rate=fallback_rate)
