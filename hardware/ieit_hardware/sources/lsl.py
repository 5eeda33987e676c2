"""A signal that another program sends by Lab Streaming Layer."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np

from ieit._checks import require
from ieit._types import Floats
from ieit.data.recording import channel_names
from ieit.i18n import _
from ieit_hardware.errors import DeviceError, DisconnectedError, PortNotFoundError, ProtocolError
from ieit_hardware.sources.board import BoardSource
from ieit_hardware.sources.losses import StampClock, with_gaps
from ieit_hardware.sources.ports import check_unpublished

_SEARCH_SECONDS = 1.0
_POLL_SECONDS = 0.01
_MOST_SAMPLES = 4096
_UNITS = {"microvolts": "µV", "uV": "µV", "millivolts": "mV", "volts": "V"}


def load_pylsl() -> ModuleType:
    check_unpublished()
    try:
        return require("pylsl", "boards")
    except (RuntimeError, OSError) as error:
        message = _("{package} is installed, but cannot load its library here: {reason}")
        raise DeviceError(message.format(package="pylsl", reason=error)) from error


def lsl_streams() -> list[str]:
    """The names of the streams of numbers that answer within a second."""
    return sorted({stream.name() for stream in _search() if _has_numbers(stream)})


def _search() -> list[Any]:
    return load_pylsl().resolve_streams(_SEARCH_SECONDS)


def _has_numbers(stream: Any) -> bool:
    return stream.channel_format() != load_pylsl().cf_string


class LSLSource(BoardSource):
    """``lsl:NAME``; among streams of one name, ``lsl:SOURCE_ID`` or ``lsl:NAME@HOST``."""

    _measures_rate = True
    _inlet: Any = None

    def close(self) -> None:
        inlet, self._inlet = self._inlet, None
        if inlet:
            inlet.close_stream()

    def _connect(self) -> Floats:
        stream = self._find()
        if not _has_numbers(stream):
            message = _("{name} carries text, not a signal. Choose a stream of numbers.")
            raise ProtocolError(message.format(name=self.name))
        with self._watching():
            # A lost stream must be reported, and not be taken up again behind the user's back.
            self._inlet = load_pylsl().StreamInlet(stream, max_buflen=60, recover=False)
            self._describe(self._inlet.info(self._timeout))
            self._inlet.open_stream(self._timeout)
        return np.empty((0, len(self.channels)))

    def _find(self) -> Any:
        """The one stream of that name. A lab may hold several, each on someone else's arm."""
        deadline = time.monotonic() + self._timeout
        while True:
            streams = {stream.uid(): stream for stream in _search()}.values()
            found = [stream for stream in streams if self.address in _addresses(stream)]
            if len(found) == 1:
                return found[0]
            if found:
                message = _("Several streams answer to {name}. Choose one: {names}.")
                names = "; ".join(sorted(", ".join(_addresses(stream)[1:]) for stream in found))
                raise DeviceError(message.format(name=self.name, names=names))
            if time.monotonic() > deadline:
                message = _(
                    "There is no LSL stream {name!r}. Start the program that sends it, and let "
                    "it through the firewall. Streams found: {found}."
                )
                names = ", ".join(sorted({stream.name() for stream in streams})) or _("none")
                raise PortNotFoundError(message.format(name=self.address, found=names))

    def _describe(self, stream: Any) -> None:
        labels, units = [], set()
        channel = stream.desc().child("channels").child("channel")
        while not channel.empty():
            labels.append(channel.child_value("label"))
            units.add(channel.child_value("unit"))
            channel = channel.next_sibling("channel")
        count, rate = stream.channel_count(), stream.nominal_srate()
        are_names = all(labels) and len(set(labels)) == len(labels) == count
        self.channels = channel_names(labels if are_names else None, count)
        unit = units.pop() if len(units) == 1 else ""
        self.unit, self.board = _UNITS.get(unit, unit), stream.name()
        self._rates, self._period = ((rate,), None) if rate else ((), 1)
        self._clock = StampClock()

    def _receive(self) -> Floats:
        with self._watching():
            if self._inlet.samples_available() < _MOST_SAMPLES:
                time.sleep(_POLL_SECONDS)
            rows, stamps = self._inlet.pull_chunk(0.0, _MOST_SAMPLES)
        samples = np.array(rows, dtype=float).reshape(-1, self._inlet.channel_count)
        if not (len(samples) and self._rates):
            return samples
        rate = self.rate if self._settled_for else self._rates[0]
        return with_gaps(samples, self._clock.missed(np.array(stamps), rate), rate)

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:  # the base of pylsl's errors
            message = _("{name} was lost ({reason}). Bring it back, then reconnect.")
            raise DisconnectedError(message.format(name=self.name, reason=error)) from error


def _addresses(stream: Any) -> list[str]:
    names = stream.name(), f"{stream.name()}@{stream.hostname()}", stream.source_id()
    return list(filter(None, names))
