"""Backyard Brains SpikerShield and Muscle SpikerBox."""

import re
from collections.abc import Iterator

import numpy as np

from ieit._checks import check_option
from ieit_hardware.protocols.decoder import Decoder, Piece

_OPEN, _CLOSE = b"\xff\xff\x01\x01\x80\xff", b"\xff\xff\x01\x01\x81\xff"
_LONGEST_MESSAGE = 128


class BackyardDecoder(Decoder):
    """Two 7-bit bytes a channel; only a frame's first byte has its top bit set.

    There is no counter, so losses are estimated from the bytes that belong to no frame.
    """

    baud = 230_400
    limits = (0, 1023)

    def __init__(self, channels: int = 1) -> None:
        super().__init__()
        check_option("channels", channels, range(1, 7))
        self.channels = channels
        self.rate = 10_000 / channels
        # A frame is known to be whole only when the next one starts right after it.
        self._frames = re.compile(
            rb"(?:[\x80-\x87][\x00-\x7f](?:[\x00-\x07][\x00-\x7f]){%d})+(?=[\x80-\xff])"
            % (channels - 1)
        )
        self._undecided = b""
        self._started = False
        self._stray = 0

    @property
    def request(self) -> bytes:
        return b"c:%d;\n" % self.channels

    def _decode(self, data: bytes) -> Iterator[Piece]:
        buffer = self._buffer + self._without_messages(data)
        size, position = 2 * self.channels, 0
        for run in self._frames.finditer(buffer):
            stray = self._stray + run.start() - position
            if stray and self._started:
                yield min(-(-stray // size), 2**16)
            halves = np.frombuffer(run[0], np.uint8).reshape(-1, self.channels, 2) & 0x7F
            yield halves @ np.array([128.0, 1.0])
            position, self._stray, self._started = run.end(), 0, True
        kept = max(position, len(buffer) - size)
        self._stray += kept - position
        self._buffer = buffer[kept:]

    def _without_messages(self, data: bytes) -> bytes:
        """Take out the board's messages, which may come even in the middle of a frame."""
        rest, signal = self._undecided + data, b""
        while (start := rest.find(_OPEN)) >= 0:
            reach = start + _LONGEST_MESSAGE
            close = rest.find(_CLOSE, start + len(_OPEN), reach)
            if close >= 0:
                signal, rest = signal + rest[:start], rest[close + len(_CLOSE) :]
            elif len(rest) >= reach:  # never closed, so it was noise
                signal, rest = signal + rest[: start + 1], rest[start + 1 :]
            else:
                break
        else:
            start = len(rest) - max(n for n in range(len(_OPEN)) if rest.endswith(_OPEN[:n]))
        self._undecided = rest[start:]
        return signal + rest[:start]
