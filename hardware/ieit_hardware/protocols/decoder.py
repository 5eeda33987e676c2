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

    #: The baud rates that such boards use, the most usual first.
    bauds: ClassVar[tuple[int, ...]]
    unit: ClassVar[str] = "counts"
    #: What to send before the port is closed.
    farewell: ClassVar[bytes] = b""
    #: Samples in a row that noise does not produce.
    convincing: ClassVar[int] = 8

    #: After how many samples the counter repeats; 1 without a counter.
    period: int = 1
    #: 0 until the stream has shown it.
    channels: int = 0
    names: tuple[str, ...] | None = None
    #: Samples per second, where the protocol states it.
    rate: float | None = None
    #: Rates that such a board may have in place of ``rate``. Only the clock can tell.
    other_rates: tuple[float, ...] = ()
    #: The converter's range, where the protocol states it.
    limits: tuple[float, float] | None = None
    #: What the board has called itself.
    board: str = ""
    #: For how many seconds a board that already streams may yet say what it is.
    patience: float = 0.0
    #: What has been assumed, because the board has not said.
    doubt: str = ""
    #: Why no samples can come, if the board has said so.
    complaint: str = ""

    def __init__(self) -> None:
        self.lost = 0
        self._buffer = b""

    @property
    def baud(self) -> int:
        """The most usual baud rate."""
        return self.bauds[0]

    @property
    def request(self) -> bytes:
        """What the board must be sent next if it is to start streaming."""
        return b""

    def feed(self, data: bytes) -> Floats:
        """The samples that ``data`` completes, as ``(n, channels)``. A lost one is a row of NaN."""
        blocks: list[ArrayLike] = []
        channels = self.channels
        for piece in self._decode(bytes(data)):
            if self.channels != channels:
                blocks, channels = [], self.channels
            if isinstance(piece, int):
                self.lost += piece
                blocks.append(np.full((piece, self.channels), np.nan))
            else:
                blocks.append(piece)
        kept = blocks if self.channels == channels else []
        return np.vstack([np.empty((0, self.channels)), *kept])

    @abstractmethod
    def _decode(self, data: bytes) -> Iterator[Piece]: ...


class Frame(NamedTuple):
    counter: int
    values: Sequence[float]


class FrameDecoder(Decoder):
    """Frames that start with fixed bytes and carry a counter."""

    period = 256
    _counts: ClassVar[int] = 256  # the values that a frame's counter takes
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
        return (counter - expected) % self._counts

    def _accept(self, frame: Frame, missed: int) -> Iterator[Piece]:
        if missed:
            yield missed
        yield frame.values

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
            expected = frame.counter if self._expected is None else self._expected
            missed = 0 if frame.counter == expected else self._missed(frame.counter, expected)
            yield from self._accept(frame, missed)
            self._expected = (frame.counter + 1) % self._counts
            position = stop
        else:
            start = max(position, len(buffer) - len(self._sync) + 1)
        self._buffer = buffer[start:]

    def _follows(self, frame: Frame, data: bytes) -> bool:
        witness = self._parse(data) if data.startswith(self._sync) else None
        return witness is not None and witness.counter == (frame.counter + 1) % self._counts
