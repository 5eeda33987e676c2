"""The protocol of ieit's own firmware, in both directions. docs/hardware.md gives the layout."""

import binascii
import struct
from collections.abc import Sequence

from ieit_hardware.protocols.decoder import Frame, FrameDecoder

_SAMPLE_SYNC = b"\xe1\x17"
_COMMAND_SYNC = b"\xe1\x18"
_HEADER = struct.Struct("<BHH")  # channels, rate, counter
_OVERHEAD = 2 + _HEADER.size + 2
_MOST_CHANNELS = 64


def _crc(body: bytes) -> bytes:
    return binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "little")


def sample_frame(values: Sequence[int], rate: int, counter: int) -> bytes:
    """One sample as a board sends it."""
    body = _HEADER.pack(len(values), rate, counter % 2**16)
    body += struct.pack(f"<{len(values)}h", *values)
    return _SAMPLE_SYNC + body + _crc(body)


def command_frame(grip: Sequence[float] | None) -> bytes:
    """Move five fingers to ``grip``, each from 0 (open) to 1 (closed); None holds them still."""
    body = b"H" + bytes(5) if grip is None else b"M" + bytes(round(255 * bend) for bend in grip)
    return _COMMAND_SYNC + body + _crc(body)


class FramedDecoder(FrameDecoder):
    """Frames that state their channel count and rate, with a 16-bit counter and a CRC."""

    bauds = (500_000,)
    limits = (0, 1023)
    period = _counts = 2**16
    _sync = _SAMPLE_SYNC
    _has_checksum = True

    def _size_at(self, start: int) -> int:
        stated = int.from_bytes(self._buffer[start + 2 : start + 3])
        return _OVERHEAD + 2 * (self.channels or min(stated, _MOST_CHANNELS))

    def _parse(self, frame: bytes) -> Frame | None:
        body = frame[2:-2]
        channels, rate, counter = _HEADER.unpack_from(body)
        whole = _crc(body) == frame[-2:] and len(frame) == _OVERHEAD + 2 * channels
        if not (whole and channels and rate) or self.rate not in (None, rate):
            return None
        self.channels, self.rate = channels, float(rate)
        return Frame(counter, struct.unpack_from(f"<{channels}h", body, _HEADER.size))

    def _missed(self, counter: int, expected: int) -> int:
        missed = super()._missed(counter, expected)
        restarted = counter == 0 or missed > self.period // 2
        return 1 if restarted else missed  # a restart leaves a gap of unknown length
