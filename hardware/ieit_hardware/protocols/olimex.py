"""Olimex SHIELD-EKG-EMG."""

import struct

from ieit_hardware.protocols.decoder import Frame, FrameDecoder


class OlimexDecoder(FrameDecoder):
    """``A5 5A 02``, counter, six big-endian words, switches."""

    bauds = (57_600,)
    channels = 6
    rate = 250.0  # documented as 256, but the vendor's timer ticks every 4 ms
    limits = (0, 1023)
    _sync = b"\xa5\x5a\x02"
    _size = 17

    def _parse(self, frame: bytes) -> Frame | None:
        counter, *values = struct.unpack(">3xB6Hx", frame)
        return Frame(counter, values) if max(values) < 1024 else None
