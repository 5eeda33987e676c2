"""What all decoders share, and the search for frames that carry a counter."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ieit._types import Floats

#: Samples in order, or the number of samples that were lost at this point.
Piece: TypeAlias = Floats | Sequence[float] | int


class Decoder(ABC):
    """Bytes in, samples out. How the bytes are cut into chunks makes no difference."""

    baud: ClassVar[int]
    unit: ClassVar[str] = "counts"
    #: What to send before the port is closed.
    farewell: ClassVar[bytes] = b""
    #: After how many samples the counter repeats; 1 without a counter.
    period: ClassVar[int] = 1

    #: 0 until the stream has shown it.
    channels: int = 0
    names: tuple[str, ...] | None = None
    #: Samples per second, where the protocol states it.
    rate: float | None = None
    #: The converter's range, where the protocol states it.
    limits: tuple[float, float] | None = None

    def __init__(self) -> None:
        self.lost = 0
        self._buffer = b""

    @property
    def request(self) -> bytes:
        """What the board must be sent next if it is to start streaming."""
        return b""

    def feed(self, data: bytes) -> Floats:
        """The samples that ``data`` completes, as ``(n, channels)``. A lost one is a row of NaN."""
        blocks: list[ArrayLike] = []
        for piece in self._decode(bytes(data)):
            if isinstance(piece, int):
                self.lost += piece
                blocks.append(np.full((piece, self.channels), np.nan))
            else:
                blocks.append(piece)
        return np.vstack([np.empty((0, self.channels)), *blocks])

    @abstractmethod
    def _decode(self, data: bytes) -> Iterator[Piece]: ...


class Frame(NamedTuple):
    counter: int
    values: Sequence[float]


class FrameDecoder(Decoder):
    """Frames that start with fixed bytes and carry a counter."""

    period = 256
    _sync: ClassVar[bytes]
    _has_checksum: ClassVar[bool] = False
    _size: int

    def __init__(self) -> None:
        super().__init__()
        self._expected: int | None = None

    @abstractmethod
    def _parse(self, frame: bytes) -> Frame | None:
        """None unless ``frame``, which starts with the sync bytes, is well formed."""

    def _size_at(self, start: int) -> int:
        return self._size

    def _missed(self, counter: int, expected: int) -> int:
        return (counter - expected) % self.period

    def _decode(self, data: bytes) -> Iterator[Piece]:
        buffer = self._buffer = self._buffer + data
        position = 0
        while (start := buffer.find(self._sync, position)) >= 0:
            size = self._size_at(start)
            stop = start + size
            if stop > len(buffer):
                break
            frame = self._parse(buffer[start:stop])
            if frame and frame.counter != self._expected and not self._has_checksum:
                # Noise can look like one frame, so a surprise needs the next frame as a witness.
                if stop + size > len(buffer):
                    break
                if not self._follows(frame, buffer[stop : stop + size]):
                    frame = None
            if frame is None:
                position = start + 1
                continue
            if self._expected is not None and frame.counter != self._expected:
                yield self._missed(frame.counter, self._expected)
            yield frame.values
            self._expected = (frame.counter + 1) % self.period
            position = stop
        else:
            start = max(position, len(buffer) - len(self._sync) + 1)
        self._buffer = buffer[start:]

    def _follows(self, frame: Frame, data: bytes) -> bool:
        witness = self._parse(data) if data.startswith(self._sync) else None
        return witness is not None and witness.counter == (frame.counter + 1) % self.period
