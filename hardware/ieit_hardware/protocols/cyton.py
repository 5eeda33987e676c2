"""OpenBCI Cyton, with or without its Daisy, through the USB dongle."""

from collections.abc import Iterator

from ieit.i18n import _
from ieit_hardware.protocols.decoder import Frame, FrameDecoder, Piece

_FULL_SCALE = 4.5e6 / 24  # microvolts, at the gain that a reset sets
_END_OF_ANSWER = b"$$$"
_LONGEST_ANSWER = 256


class CytonDecoder(FrameDecoder):
    """``A0``, counter, eight big-endian 24-bit values, six more bytes, ``Cx``.

    Only the banner that follows a reset tells of a Daisy. With one, a frame with an odd counter
    holds the board's own channels, and the next frame the Daisy's.
    """

    bauds = (115_200,)
    unit = "µV"
    farewell = b"s"
    channels = 8
    rate = 250.0
    limits = (-_FULL_SCALE, _FULL_SCALE)
    patience = 2.5
    _sync = b"\xa0"
    _size = 33

    def __init__(self) -> None:
        super().__init__()
        self.doubt = _(
            "The Cyton did not answer a reset, so it is read as 8 channels. If it has a Daisy, "
            "switch it off and on, and connect again."
        )
        self._answer = b""
        self._first_half: Frame | None = None
        self._frames_since_sample: int | None = None

    @property
    def request(self) -> bytes:
        return b"b" if self.board else b"v"

    def _decode(self, data: bytes) -> Iterator[Piece]:
        *answers, rest = (self._answer + data).split(_END_OF_ANSWER)
        self._answer = rest[-_LONGEST_ANSWER:]
        for answer in answers:
            self._understand(answer[-_LONGEST_ANSWER:])
        return super()._decode(data)

    def _understand(self, answer: bytes) -> None:
        if b"Failure:" in answer:
            self.complaint = _(
                "The Cyton's dongle is there, but the board does not answer it. Set the board's "
                "switch to PC, check its battery, and keep it near the dongle."
            )
        elif not self.board and answer[-8:].isascii():  # samples too can spell $$$
            self.board, self.patience, self.doubt, self.complaint = "Cyton", 0, "", ""
            if b"On Daisy" in answer:
                self.board, self.channels, self.rate, self.period = "Cyton + Daisy", 16, 125.0, 128

    def _parse(self, frame: bytes) -> Frame | None:
        if frame[-1] >> 4 != 0xC:
            return None
        counts = (int.from_bytes(frame[at : at + 3], signed=True) for at in range(2, 26, 3))
        return Frame(frame[1], [count * _FULL_SCALE / (2**23 - 1) for count in counts])

    def _accept(self, frame: Frame, missed: int) -> Iterator[Piece]:
        if self.channels == len(frame.values):
            yield from super()._accept(frame, missed)
            return
        first, self._first_half = self._first_half, frame if frame.counter % 2 else None
        if self._frames_since_sample is not None:
            self._frames_since_sample += missed + 1
        if first and not missed:
            yield (self._frames_since_sample or 2) // 2 - 1
            yield [*first.values, *frame.values]
            self._frames_since_sample = 0
