"""The binary frames of Olimex, OpenBCI and Upside Down Labs boards. None has a checksum."""

import re
import struct
from collections.abc import Iterator

from ieit_hardware.protocols.decoder import Frame, FrameDecoder, Piece


class OlimexDecoder(FrameDecoder):
    """SHIELD-EKG-EMG: ``A5 5A 02``, counter, six big-endian words, switches."""

    baud = 57_600
    channels = 6
    rate = 250.0  # documented as 256, but the vendor's timer ticks every 4 ms
    limits = (0, 1023)
    _sync = b"\xa5\x5a\x02"
    _size = 17

    def _parse(self, frame: bytes) -> Frame | None:
        counter, *values = struct.unpack(">3xB6Hx", frame)
        return Frame(counter, values) if max(values) < 1024 else None


class CytonDecoder(FrameDecoder):
    """OpenBCI Cyton: ``A0``, counter, eight big-endian 24-bit values, six more bytes, ``Cx``."""

    _FULL_SCALE = 4.5e6 / 24  # microvolts, at the gain that a reset sets

    baud = 115_200
    unit = "µV"
    farewell = b"s"
    channels = 8
    rate = 250.0
    limits = (-_FULL_SCALE, _FULL_SCALE)
    _sync = b"\xa0"
    _size = 33

    def __init__(self) -> None:
        super().__init__()
        self._is_reset = False
        self._heard = b""

    @property
    def request(self) -> bytes:
        return b"b" if self._is_reset else b"v"

    def _decode(self, data: bytes) -> Iterator[Piece]:
        heard = self._heard + data
        self._is_reset |= b"$$$" in heard
        self._heard = heard[-2:]
        return super()._decode(data)

    def _parse(self, frame: bytes) -> Frame | None:
        if frame[-1] >> 4 != 0xC:
            return None
        counts = (int.from_bytes(frame[at : at + 3], signed=True) for at in range(2, 26, 3))
        return Frame(frame[1], [count * self._FULL_SCALE / (2**23 - 1) for count in counts])


# Rate, channels and bits of each board, by the name with which it answers WHORU.
_CHORDS_BOARDS = {
    b"UNO-R3": (250, 6, 10),
    b"UNO-CLONE": (250, 6, 10),
    b"NANO-CLASSIC": (250, 8, 10),
    b"NANO-CLONE": (250, 8, 10),
    b"UNO-R4": (500, 6, 14),
    b"RPI-PICO-RP2040": (500, 3, 12),
    b"NPG-LITE": (500, 3, 12),
}
_CHORDS_NAME = re.compile(b"(%s)[\r\n]" % b"|".join(_CHORDS_BOARDS))


class ChordsDecoder(FrameDecoder):
    """Chords: the board's name on a line, then ``C7 7C``, counter, big-endian words, ``01``."""

    baud = 230_400
    farewell = b"STOP\n"
    _sync = b"\xc7\x7c"

    @property
    def request(self) -> bytes:
        return b"START\n" if self.channels else b"WHORU\n"

    def _decode(self, data: bytes) -> Iterator[Piece]:
        if not self.channels:
            heard = self._buffer + data
            if not (name := _CHORDS_NAME.search(heard)):
                self._buffer = heard[-max(map(len, _CHORDS_BOARDS)) :]
                return
            self.rate, self.channels, self._bits = _CHORDS_BOARDS[name[1]]
            self.limits = (0, 2**self._bits - 1)
            self._size = 4 + 2 * self.channels
            self._buffer, data = b"", heard[name.end() :]
        yield from super()._decode(data)

    def _parse(self, frame: bytes) -> Frame | None:
        counter, *values, end = struct.unpack(f">2xB{self.channels}HB", frame)
        return Frame(counter, values) if end == 1 and max(values) < 2**self._bits else None
