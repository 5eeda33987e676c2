"""Upside Down Labs Chords firmware."""

import re
import struct
from collections.abc import Iterator

from ieit_hardware.protocols.decoder import Frame, FrameDecoder, Piece

# The rate and the bits of each board, by the name with which it answers WHORU.
_BOARDS = {
    "UNO-R3": (250, 10),
    "UNO-CLONE": (250, 10),
    "GENUINO-UNO": (250, 10),
    "NANO-CLASSIC": (250, 10),
    "NANO-CLONE": (250, 10),
    "MEGA-2560-R3": (250, 10),
    "MEGA-2560-CLONE": (250, 10),
    "UNO-R4": (500, 14),
    "GIGA-R1": (500, 16),
    "RPI-PICO-RP2040": (500, 12),
    "NPG-LITE": (500, 12),
    "STM32F4-BLACK-PILL": (500, 12),
    "STM32G4-CORE-BOARD": (500, 12),
    "ESP32-S3": (500, 12),
}
_NAME = re.compile(rb"([A-Z][A-Z0-9]{2,15}(?:-[A-Z0-9]{1,15}){1,4})[\r\n]")
_LONGEST_NAME = 80
_OVERHEAD = 4
_LONGEST_FRAME = _OVERHEAD + 2 * 32


class ChordsDecoder(FrameDecoder):
    """The board's name on a line, then ``C7 7C``, counter, big-endian words, ``01``.

    Boards of one name differ in their channels, so the length of the first frames settles those.
    """

    bauds = (230_400, 115_200)
    farewell = b"STOP\n"
    rate = 500.0
    other_rates = (250.0, 500.0)
    patience = 2.5
    _sync = b"\xc7\x7c"

    def __init__(self) -> None:
        super().__init__()
        self._heard = b""
        self._ceiling = 2**16

    @property
    def request(self) -> bytes:
        return b"START\n" if self.board else b"WHORU\n"

    def _decode(self, data: bytes) -> Iterator[Piece]:
        if not self.board:
            heard = self._heard + data
            self._heard = heard[-_LONGEST_NAME:]
            if name := _NAME.search(heard):
                self._identify(name[1].decode())
        return super()._decode(data)

    def _identify(self, name: str) -> None:
        # A frame that was cut short may have left letters before the name, and a variant after it.
        self.board, self.patience = next((known for known in _BOARDS if known in name), name), 0
        if self.board in _BOARDS:
            rate, bits = _BOARDS[self.board]
            self.rate, self.limits = float(rate), (0, 2**bits - 1)
            # The NPG Lite stretches its readings to 12 bits, and can overshoot.
            self._ceiling = 2 ** (bits + (self.board == "NPG-LITE"))

    def _size_at(self, start: int) -> int:
        if self.channels:
            return _OVERHEAD + 2 * self.channels
        end = self._buffer.find(b"\x01" + self._sync, start + _OVERHEAD, start + _LONGEST_FRAME + 2)
        return end + 1 - start if end >= 0 else _LONGEST_FRAME + 3  # odd, so it is no frame

    def _parse(self, frame: bytes) -> Frame | None:
        if len(frame) % 2:
            return None
        counter, *values, end = struct.unpack(f">2xB{(len(frame) - _OVERHEAD) // 2}HB", frame)
        return Frame(counter, values) if end == 1 and max(values) < self._ceiling else None

    def _accept(self, frame: Frame, missed: int) -> Iterator[Piece]:
        self.channels = len(frame.values)
        return super()._accept(frame, missed)
