"""Parsing the rows of a text file whose layout is known.

NumPy parses a chunk at a time. A chunk that it refuses is cut smaller, and at last gone through
line by line, which is what finds comments, missing values, and the line of a bad cell.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count
from typing import Any

import numpy as np

from ieit._types import Floats, Ints
from ieit.data.readers import cells, limits
from ieit.data.readers.layout import Layout
from ieit.data.readers.source import Source
from ieit.data.readers.table import Table
from ieit.i18n import _

_CHUNK_BYTES, _FEW_LINES = 2**18, 16
# Decimal commas are read by swapping the two marks, and swapping them back in text cells.
_SWAP_BYTES, _SWAP = bytes.maketrans(b",.", b".,"), str.maketrans(",.", ".,")


def parse_rows(
    source: Source, text: bytes, layout: Layout, unused: Collection[int] = ()
) -> tuple[Table, list[tuple[int, str]]]:
    """The table, and the comments among its rows with their line numbers."""
    parser = _Parser(source, layout, unused)
    width = len(layout.numeric)
    most = text.count(b"\n") + 1
    limits.check_values(source.name, min(most * width, len(text)))
    blocks = [parser.parse(lines, first) for first, lines in _chunks(text, layout)]
    blocks.append((np.empty((0, width)), np.empty(0, dtype=np.int32)))
    values, lines = _stacked(blocks)
    values[:, list(unused)] = np.nan
    words = {column: list(map(parser.restore, codes)) for column, codes in parser.codes.items()}
    table = Table(values, layout.headings, words, lines)

    ended = text.endswith(b"\n")
    parser.settle(table, ended)
    if (
        not ended
        and len(table.values) > 1
        and table.line(-1) == most
        and _ends_in_half_a_word(table)
    ):
        source.note(_("The last line is cut short, and was left out."), most)
        table.drop_last_row()
    return table, parser.comments


def _stacked(blocks: list[tuple[Floats, Ints]]) -> tuple[Floats, Ints]:
    values, lines = zip(*blocks, strict=True)
    return np.concatenate(values), np.concatenate(lines)


def _chunks(text: bytes, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Runs of whole lines, each with the number of its first."""
    start, first = 0, layout.start + 1
    for _line in range(layout.start):
        start = text.find(b"\n", start) + 1 or len(text)
    while start < len(text):
        stop = text.find(b"\n", start + _CHUNK_BYTES) + 1 or len(text)
        chunk = text[start:stop].removesuffix(b"\n")
        lines = (chunk.translate(_SWAP_BYTES) if layout.decimal == "," else chunk).decode()
        yield first, lines.split("\n")
        start, first = stop, first + chunk.count(b"\n") + 1


def _ends_in_half_a_word(table: Table) -> bool:
    column = table.width - 1
    if column not in table.words:
        return False
    codes = table.values[:, column]
    before, last = (table.words[column][int(code)] for code in codes[-2:])
    return before.startswith(last) and codes[-1] not in codes[:-1]


class _Parser:
    def __init__(self, source: Source, layout: Layout, unused: Collection[int]) -> None:
        self.source, self.layout, self.unused = source, layout, set(unused)
        self.width = len(layout.numeric)
        self.delimiter = self.restore(layout.delimiter)
        #: Text is stored as numbers: each new word of a column gets the next code.
        self.codes: dict[int, defaultdict[str, int]] = {
            column: defaultdict(count().__next__)
            for column, numeric in enumerate(layout.numeric)
            if not numeric and column not in self.unused
        }
        self.converters = {column: codes.__getitem__ for column, codes in self.codes.items()}
        self.needed = 1 + max(
            (c for c, numeric in enumerate(layout.numeric) if numeric and c not in self.unused),
            default=0,
        )
        self.comments: list[tuple[int, str]] = []
        #: The line of each bad row, what is wrong, and whether it may be the file's ragged end.
        self.faults: list[tuple[int, str, bool]] = []

    def restore(self, text: str) -> str:
        return text.translate(_SWAP) if self.layout.decimal == "," else text

    def parse(self, lines: list[str], first: int) -> tuple[Floats, Ints]:
        numbers = np.arange(first, first + len(lines), dtype=np.int32)
        if "" in lines:
            numbers = numbers[[bool(line) for line in lines]]
            lines = list(filter(None, lines))
        return self._parse(lines, numbers)

    def _parse(self, lines: list[str], numbers: Ints) -> tuple[Floats, Ints]:
        values = self._all_at_once(lines)
        if values is not None:
            return values, numbers
        if len(lines) > _FEW_LINES:
            size = max(_FEW_LINES, len(lines) // 16)
            spans = (slice(start, start + size) for start in range(0, len(lines), size))
            return _stacked([self._parse(lines[span], numbers[span]) for span in spans])
        parsed = [self._row(line, int(n)) for line, n in zip(lines, numbers, strict=True)]
        rows = [row for row in parsed if row is not None]
        kept = np.array([row is not None for row in parsed], dtype=bool)
        return np.array(rows, dtype=np.float64).reshape(-1, self.width), numbers[kept]

    def _all_at_once(self, lines: list[str]) -> Floats | None:
        if not any(map(str.strip, lines)):
            return None
        converters: dict[Any, Any] = self.converters | dict.fromkeys(self.unused, len)
        try:
            values = np.loadtxt(
                lines,
                delimiter=None if self.delimiter == " " else self.delimiter,
                converters=converters,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        # An open quote swallows lines.
        return values if values.shape == (len(lines), self.width) else None

    def _row(self, line: str, number: int) -> list[float] | None:
        row = cells.split(line, self.delimiter)
        if not any(row):
            return None
        found = len(row)
        fits = self.needed <= found and not any(row[self.width :])
        row = (row + [""] * self.width)[: self.width]
        values = [
            0.0 if column in self.codes or column in self.unused else cells.number(cell)
            for column, cell in enumerate(row)
        ]
        if not fits or None in values:
            is_comment = row[0].startswith(
                cells.COMMENT_MARKS
            ) and not cells.SPREADSHEET_ERROR.fullmatch(row[0])
            if is_comment:
                self.comments.append((number, self.restore(line)))
            if is_comment or self._is_header(row):
                return None
            self._record_fault(number, row, found, values.index(None) if fits else None)
            values = [value if fits else None for value in values]
        for column, code in self.converters.items():
            values[column] = code(row[column] if fits else "")
        return [np.nan if value is None else value for value in values]

    def _is_header(self, row: list[str]) -> bool:
        """A program that appends to its log writes the header again."""
        names = [heading.name for heading in self.layout.headings or ()]
        return names == [cells.heading(self.restore(cell)).name for cell in row[: len(names) or 1]]

    def _record_fault(self, line: int, row: list[str], found: int, column: int | None) -> None:
        if column is None:
            cause = _("The other rows have {width} cells, but this one has {found}.").format(
                found=found, width=self.width
            )
        else:
            cause = _("{cell!r} in column {column} is not a number.").format(
                cell=self.restore(row[column])[:40], column=column + 1
            )
        wordy = self.width > 1 and not any(map(cells.is_number, row))
        self.faults.append((line, cause, found < self.width or wordy))

    def settle(self, table: Table, ended: bool) -> None:
        """Forgive a ragged end; refuse other bad rows, or leave them as gaps."""
        if (
            self.faults
            and self.faults[-1][0] == table.line(-1)
            and (self.faults[-1][2] or not ended)
        ):
            line = self.faults.pop()[0]
            self.source.note(_("The last line is cut short, and was left out."), line)
            table.drop_last_row()
        if self.faults and self.source.options.bad_cells == "refuse":
            line, cause, _ragged = self.faults[0]
            raise self.source.ask("bad_cells", cause, ["gap"], line)
