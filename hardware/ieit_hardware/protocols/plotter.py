"""The text that the Arduino Serial Plotter draws: a line for each sample."""

import math
import re
from collections.abc import Iterator

from ieit_hardware.protocols.decoder import Decoder, Piece

_FIELD = re.compile(
    r"(?:(?P<label>[^\W\d][^,\t:]*|\w+): *)?"
    r"(?P<value>[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)"
    r"(?:[ ,\t]+|$)"
)
_LONGEST_LINE = 1024
_LINES_TO_AGREE = 3


def _fields(text: str) -> tuple[tuple[str, ...], list[float]]:
    """The labels and values on a line; none at all if any of it is something else."""
    labels, values, position = [], [], 0
    while position < len(text):
        field = _FIELD.match(text, position)
        if not field or not math.isfinite(value := float(field["value"])):
            return (), []
        labels.append((field["label"] or "").strip())
        values.append(value)
        position = field.end()
    return tuple(labels), values


class PlotterDecoder(Decoder):
    """Fields are ``value`` or ``label:value``, set apart by spaces, tabs or commas.

    The first line may be cut, so it is never a sample. The first three lines that agree settle
    the channels, and from then on any other line is a lost sample.

    >>> PlotterDecoder().feed(b"2\\n1,2\\n3,4\\n5,6\\n7,#\\n9,1")
    array([[ 1.,  2.],
           [ 3.,  4.],
           [ 5.,  6.],
           [nan, nan]])
    """

    bauds = (115_200,)
    unit = ""

    def __init__(self) -> None:
        super().__init__()
        self._at_first_line = True
        self._header: list[str] = []
        self._labels: tuple[str, ...] = ()
        self._agreeing: list[list[float]] = []

    def _decode(self, data: bytes) -> Iterator[Piece]:
        *lines, rest = (self._buffer + data).split(b"\n")
        self._buffer = rest[: _LONGEST_LINE + 1]
        for line in lines:
            text = line.decode("utf-8", "replace").strip() if len(line) <= _LONGEST_LINE else "?"
            may_be_cut, self._at_first_line = self._at_first_line, False
            if not text:
                continue
            labels, values = _fields(text)
            if self.channels:
                yield values if labels == self._labels else 1
            elif not values:
                self._header = re.split(r"\s*[,\t]\s*" if re.search("[,\t]", text) else " +", text)
                self._agreeing = []
            elif not may_be_cut:
                yield from self._settle(labels, values)

    def _settle(self, labels: tuple[str, ...], values: list[float]) -> list[list[float]]:
        if labels != self._labels:
            self._labels, self._agreeing = labels, []
        self._agreeing.append(values)
        if len(self._agreeing) < _LINES_TO_AGREE:
            return []
        self.channels = len(values)
        for names in (self._header, labels):
            readable = all(re.fullmatch(r"[^\W\d][\w ()-]*", name) for name in names)
            if readable and len(set(names)) == len(names) == self.channels:
                self.names = tuple(names)
        return self._agreeing
