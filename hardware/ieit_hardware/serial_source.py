"""A board on a serial port: waking it, reading it, and saying why it cannot be read."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from ieit._checks import check_count, check_positive
from ieit._types import Floats
from ieit.data.recording import channel_names
from ieit.i18n import _
from ieit_hardware.errors import (
    BaudError,
    DeviceError,
    DisconnectedError,
    ProtocolError,
    SilenceError,
)
from ieit_hardware.ports import open_port
from ieit_hardware.protocols import PROTOCOLS, make_decoder
from ieit_hardware.sources import Source

_STEADY = 8  # samples in a row, which noise does not produce
_STALE_SECONDS = 0.1  # a USB adapter first hands over what it held from before the reset
_REPEAT_SECONDS = 1.25  # some firmware takes a command only after a second of quiet
_STALL_SECONDS = 1.0  # longer than any burst of a USB adapter, shorter than a reset
_EVIDENCE_BYTES = 4096


class SerialSource(Source):
    def __init__(
        self,
        name: str,
        protocol: str,
        rate: float,
        baud: int | None,
        channels: int | None,
        timeout: float,
    ) -> None:
        self.name, self.protocol = name, protocol
        self._decoder = make_decoder(protocol, channels)
        self._stated_rate = check_positive("rate", rate)
        self._baud = self._decoder.baud if baud is None else check_count("baud", baud)
        self._wanted = channels
        self._timeout = check_positive("timeout", timeout)
        self._writing = threading.Lock()
        self.connections = 0

    def open(self) -> None:
        self.connections += 1
        decoder = self._decoder = make_decoder(self.protocol, self._wanted)
        self._port = open_port(self.name, self._baud)
        self._undecoded = b""
        try:
            self._early = self._wake()
            if (self._wanted or 0) > decoder.channels:
                raise ProtocolError(
                    _("{port} sends {count} channels, so {wanted} cannot be read.").format(
                        port=self.name, count=decoder.channels, wanted=self._wanted
                    )
                )
        except BaseException:
            self.close()
            raise
        self.channels = channel_names(decoder.names, decoder.channels)[: self._wanted]
        self.rate = float(decoder.rate or self._stated_rate)
        self.unit, self.limits = decoder.unit, decoder.limits
        self._heard_at, self._stalled = time.monotonic(), 0.0

    def take(self) -> Floats:
        if len(self._early):
            samples, self._early = self._early, self._early[:0]
        else:
            samples = self._receive()
        if not len(samples):
            self._stalled = time.monotonic() - self._heard_at
        if np.isfinite(samples).any():
            samples = np.concatenate([self._gap_for_stall(len(samples)), samples])
            self._heard_at, self._stalled, self._undecoded = time.monotonic(), 0.0, b""
        elif time.monotonic() - self._heard_at > self._timeout:
            raise self._diagnose()
        return samples[:, : self._wanted]

    def send(self, data: bytes) -> None:
        with self._writing, self._cable():
            self._port.write(data)

    def close(self) -> None:
        if self._decoder.farewell:
            with suppress(DeviceError):
                self.send(self._decoder.farewell)
        with self._writing, suppress(OSError):
            self._port.close()

    def _wake(self) -> Floats:
        """The first steady samples. Opening a port resets an Arduino, for up to two seconds."""
        time.sleep(_STALE_SECONDS)
        with self._cable():
            self._port.read(self._port.in_waiting)
        asked, asked_at, steady = b"", 0.0, np.empty((0, 0))
        deadline = time.monotonic() + self._timeout
        while len(steady) < _STEADY:
            now, request = time.monotonic(), self._decoder.request
            if request != asked:
                deadline = now + self._timeout
            if now > deadline:
                raise self._diagnose()
            if request and (request != asked or now - asked_at > _REPEAT_SECONDS):
                self.send(request)
                asked, asked_at = request, now
            if len(samples := self._receive()):
                steady = _steady_part(
                    np.concatenate([steady.reshape(-1, samples.shape[1]), samples])
                )
        return steady

    def _gap_for_stall(self, arrived: int) -> Floats:
        """Losses that only a long pause shows: whole turns of the counter, if there is one."""
        period = self._decoder.period
        unexplained = self._stalled * self.rate - arrived if self._stalled > _STALL_SECONDS else 0
        count = max(0, round(unexplained / period)) * period
        return np.full((count, self._decoder.channels), np.nan)

    def _receive(self) -> Floats:
        with self._cable():
            if self._port.in_waiting < 1024:
                time.sleep(0.005)  # decoding a few bytes at a time would take a whole core
            data = self._port.read(self._port.in_waiting or 1)
        self._undecoded = (self._undecoded + data)[-_EVIDENCE_BYTES:]
        return self._decoder.feed(data)

    @contextmanager
    def _cable(self) -> Iterator[None]:
        try:
            if not self._port.is_open:
                raise OSError
            yield
        except OSError as error:
            raise DisconnectedError(
                _("{port} was disconnected. Plug the cable back in, then reconnect.").format(
                    port=self.name
                )
            ) from error

    def _diagnose(self) -> DeviceError:
        """Why no samples come, judged by the bytes that came in their place."""
        heard = self._undecoded
        facts = {"port": self.name, "protocol": self.protocol, "baud": self._baud}
        if not heard:
            return SilenceError(
                _(
                    "{port} sent nothing for {seconds:g} s. Check that this is the board's port, "
                    "that it is switched on, and that its firmware speaks '{protocol}' at "
                    "{baud} baud."
                ).format(seconds=self._timeout, **facts)
            )
        if (spoken := _spoken_protocol(heard)) not in (None, self.protocol):
            return ProtocolError(
                _("{port} speaks '{spoken}', not '{protocol}'. Choose that protocol.").format(
                    spoken=spoken, **facts
                )
            )
        text = heard.decode("utf-8", "replace")
        if sum(" " <= letter <= "~" or letter.isspace() for letter in text) > 0.9 * len(text):
            return ProtocolError(
                _(
                    "{port} sends text that is not '{protocol}' samples: {text!r}. Choose another "
                    "protocol, or make the sketch print the same numbers on every line."
                ).format(text=text[-60:], **facts)
            )
        return BaudError(
            _(
                "{port} sends bytes that make no sense at {baud} baud. Set the baud rate to the "
                "one in the sketch's Serial.begin(); if it is right, choose another protocol "
                "than '{protocol}'."
            ).format(**facts)
        )


def _steady_part(samples: Floats) -> Floats:
    """From the start of the first steady run; without one, the unbroken run at the end."""
    start = 0
    for gap in np.flatnonzero(np.isnan(samples[:, 0])).tolist():
        if gap - start >= _STEADY:
            break
        start = gap + 1
    return samples[start:]


def _spoken_protocol(heard: bytes) -> str | None:
    decoders = [(name, make_decoder(name)) for name in PROTOCOLS]
    decoders += [("backyard", make_decoder("backyard", count)) for count in range(2, 7)]
    for name, decoder in decoders:
        if len(samples := decoder.feed(heard)) and len(_steady_part(samples)) >= _STEADY:
            return name
    return None
