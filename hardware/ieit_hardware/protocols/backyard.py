"""Backyard Brains SpikerShields and SpikerBoxes."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ieit._checks import check_option
from ieit_hardware.protocols.decoder import Decoder, Piece

_OPEN, _CLOSE = b"\xff\xff\x01\x01\x80\xff", b"\xff\xff\x01\x01\x81\xff"
_LONGEST_MESSAGE = 128
_FRAME_START = re.compile(rb"(?<!\xff\x01\x01)[\x80-\xef]")  # a byte that no message holds
_MOST_CHANNELS = 6
_SHARED_RATE = 10_000.0  # of a shield, which divides it among its channels


class _Box(NamedTuple):
    """A board whose channels are not chosen by the computer."""

    rates: tuple[float, ...]
    bits: int
    waits_for_start: bool = False


# By their answer to "b:;". Where the vendor's guide and program differ, both rates are listed.
_PRO = _Box((10_000, 5000), 10, waits_for_start=True)
_BOXES = {
    "MSBPCDC": _PRO,
    "MUSCLESB": _PRO,
    "NSBPCDC": _PRO,
    "NEURONSB": _PRO,
    "NRNSBPRO": _Box((10_000, 20_000), 14),
    "HUMANSB": _Box((5000,), 14),
    "UNIBOX": _Box((42_661.5,), 14),
    "HBSBPRO": _Box((1000, 3000), 10),
    "EXTCLAW": _Box((896,), 10),
}


class BackyardDecoder(Decoder):
    """Two 7-bit bytes a channel; only a frame's first byte has its top bit set.

    ``channels`` is what a shield is asked for. A long run of frames of another length or depth
    overrules it. There is no counter, so losses are estimated from the bytes that belong to no
    frame.
    """

    bauds = (230_400, 222_222, 500_000)
    convincing = 128
    patience = 0.4

    def __init__(self, channels: int = 1) -> None:
        super().__init__()
        check_option("channels", channels, range(1, _MOST_CHANNELS + 1))
        self._asked_for = channels
        self._undecided = self._unframed = b""
        self._started = False
        self._stray = 0
        self._expect(channels, 10)

    @property
    def request(self) -> bytes:
        if box := _BOXES.get(self.board):
            return b"start:;\n" if box.waits_for_start else b""
        return b"b:;\nc:%d;\n" % self._asked_for

    def _expect(self, channels: int, bits: int) -> None:
        box = _BOXES.get(self.board)
        self.channels, self._bits = channels, max(bits, box.bits if box else 0)
        self.limits = (0, 2**self._bits - 1)
        # A box that does not say what it is still keeps its own rate.
        rates = box.rates if box else (_SHARED_RATE / channels, 10_000, 5000)
        self.rate, self.other_rates = float(rates[0]), rates[1:]
        top = 2 ** (self._bits - 7) - 1
        # A frame is known to be whole only when the next one starts right after it.
        self._frames = re.compile(
            rb"(?:[\x80-\x%02x][\x00-\x7f](?:[\x00-\x%02x][\x00-\x7f]){%d})+(?=[\x80-\xff])"
            % (0x80 + top, top, channels - 1)
        )

    def _decode(self, data: bytes) -> Iterator[Piece]:
        signal = self._without_messages(data)
        yield from self._split(signal)
        if layout := _layout(self._unframed, self.convincing):
            self._expect(*layout)
            unframed, self._unframed = self._unframed, b""
            self._buffer, self._stray, self._started = b"", 0, False
            yield from self._split(unframed)
        self._unframed = self._unframed[-2 * _MOST_CHANNELS * (self.convincing + 1) :]

    def _split(self, signal: bytes) -> Iterator[Piece]:
        buffer = self._buffer + signal
        size, position = 2 * self.channels, 0
        for run in self._frames.finditer(buffer):
            stray = self._stray + run.start() - position
            if stray and self._started:
                yield min(-(-stray // size), 2**16)
            halves = np.frombuffer(run[0], np.uint8).reshape(-1, self.channels, 2) & 0x7F
            yield halves @ np.array([128.0, 1.0])
            position, self._stray, self._started = run.end(), 0, True
        self._unframed = buffer[position:] if position else self._unframed + signal
        kept = max(position, len(buffer) - size)
        self._stray += kept - position
        self._buffer = buffer[kept:]

    def _without_messages(self, data: bytes) -> bytes:
        """Take out the board's messages, which may come even in the middle of a frame."""
        rest, signal = self._undecided + data, b""
        while (start := rest.find(_OPEN)) >= 0:
            reach = start + _LONGEST_MESSAGE
            close = rest.find(_CLOSE, start + len(_OPEN), reach)
            if close >= 0 and not _FRAME_START.search(rest, start + len(_OPEN), close):
                self._understand(rest[start:close])
                signal, rest = signal + rest[:start], rest[close + len(_CLOSE) :]
            elif len(rest) >= reach or _FRAME_START.search(rest, start + len(_OPEN)):  # noise
                signal, rest = signal + rest[: start + 1], rest[start + 1 :]
            else:
                break
        else:
            start = len(rest) - max(n for n in range(len(_OPEN)) if rest.endswith(_OPEN[:n]))
        self._undecided = rest[start:]
        return signal + rest[:start]

    def _understand(self, message: bytes) -> None:
        if name := re.search(rb"HWT: ?(\w+)", message):
            self.board = name[1].decode()
            if self.board in _BOXES:  # a shield may still be changing its channels
                self.patience = 0
            self._expect(self.channels, self._bits)


def _layout(signal: bytes, count: int) -> tuple[int, int] | None:
    """The channels and bits of the last ``count`` frames, if all have one length."""
    if len(signal) <= 2 * count:
        return None
    octets = np.frombuffer(signal, np.uint8)
    starts = np.flatnonzero(octets >= 0x80)[-count - 1 :]
    sizes = set(np.diff(starts).tolist())
    if len(starts) <= count or len(sizes) > 1:
        return None
    channels, odd = divmod(sizes.pop(), 2)
    if odd or channels > _MOST_CHANNELS:
        return None
    return channels, 14 if (octets[starts[0] : starts[-1] : 2] & 0x7F).max() > 7 else 10
