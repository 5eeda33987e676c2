"""The one detection step for all text: delimiter, decimal mark, header and kinds of column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ieit.data.readers import cells
from ieit.data.readers.cells import Heading
from ieit.data.readers.source import Source
from ieit.i18n import _

_DELIMITERS = (";", "\t", ",", "|", " ")  # the earlier one wins a tie
_HEAD_LINES, _HEAD_BYTES = 1000, 2**18
_SAMPLE_LINES = 100

Row = list[str]


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal: str
    #: How many lines stand above the first row.
    start: int
    #: For each column, whether it holds numbers.
    numeric: Sequence[bool]
    headings: Sequence[Heading] | None
    #: The lines above the first row.
    preamble: str = ""


def head_lines(text: bytes) -> list[str]:
    """The first lines: enough to get past any title, and at least three however long."""
    lines: list[str] = []
    start = 0
    while start < len(text) and len(lines) < _HEAD_LINES:
        stop = text.find(b"\n", start) + 1 or len(text)
        lines.append(text[start:stop].decode().removesuffix("\n"))
        start = stop
        if start > _HEAD_BYTES and len(lines) >= 3:
            break
    return lines


def detect(source: Source, text: bytes) -> Layout:
    lines = head_lines(text)
    # Titles are at the top, so the end of the head is the best sample of the rows.
    sample = [line for line in lines if re.search(r"\d", line) and not _is_comment(line)]
    sample = sample[-_SAMPLE_LINES:]
    delimiter = source.options.delimiter or _delimiter(source, sample, lines)
    rows = [cells.split(line, delimiter) for line in sample]
    rows = [row for row in rows if any(map(cells.is_number, row))]
    if not rows:
        raise source.error(_("The file holds no rows of numbers."))

    width = _usual_width(rows)
    rows = [row for row in rows if len(row) == width]
    rows = rows[len(rows) // 3 :]
    numeric = [_holds_numbers(column) for column in zip(*rows, strict=True)]
    filled = sum(any(column) for column in zip(*rows, strict=True))
    start, headings = _top(lines, delimiter, numeric, filled, rows[-1])
    preamble = "\n".join(lines[:start])
    decimal = source.options.decimal or _decimal(rows, delimiter, text, len(preamble.encode()))
    source.understood.update(delimiter=delimiter, decimal=decimal)
    return Layout(delimiter, decimal, start, numeric, headings, preamble)


def _is_comment(line: str) -> bool:
    start = line.lstrip(' "')
    return start.startswith(cells.COMMENT_MARKS) and not cells.SPREADSHEET_ERROR.match(start)


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or cells.clock(cell) is not None


def _usual_width(rows: Sequence[Row]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def _holds_numbers(column: Sequence[str]) -> bool:
    present = [cell for cell in column if not cells.is_missing(cell)]
    return 2 * sum(map(cells.is_number, present)) > len(present)


def _delimiter(source: Source, sample: Sequence[str], lines: Sequence[str]) -> str:
    """The one that yields the most values, and then the fewest scraps."""

    def merit(delimiter: str) -> tuple[int, int]:
        found = [cell for line in sample for cell in cells.split(line[:500], delimiter) if cell]
        values = sum(map(_is_value, found))
        return values, values - len(found)

    # These marks have no other use, whereas a label such as "grip 2" makes spaces look good.
    for mark in ";\t|":
        if 5 * sum(mark in line.strip() for line in sample) > 4 * len(sample) and merit(mark)[0]:
            return mark
    best = max(_DELIMITERS, key=merit)
    pairs = [line.strip() for line in sample if re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line)]
    if (
        best == ","
        and len(pairs) >= max(1, len(sample) - 2)
        and _is_one_column(source, pairs, lines)
    ):
        return ";"
    return best


def _is_one_column(source: Source, pairs: Sequence[str], lines: Sequence[str]) -> bool:
    """Whether lines like ``12,5`` are one number or two."""
    if source.options.decimal:
        return source.options.decimal == ","
    if any(re.search(r"^-0,|,0\d", pair) for pair in pairs):
        return True
    words = [line for line in lines if re.search(r"[^\W\d]", line) and not _is_comment(line)]
    if words and "," in words[-1] and not cells.heading(words[-1]).unit:
        return False
    if len(pairs) > 9 and len({pair.partition(",")[0] for pair in pairs}) <= 3:
        cause = _("{text!r} may be one number with a decimal comma, or two numbers.")
        line = [line.strip() for line in lines].index(pairs[0]) + 1
        raise source.ask("decimal", cause.format(text=pairs[0]), (",", "."), line)
    return False


def _decimal(rows: Sequence[Row], delimiter: str, text: bytes, body: int) -> str:
    numbers = "".join(cell for row in rows for cell in row[:200] if cells.is_number(cell))
    commas, points = numbers.count(","), numbers.count(".")
    if not commas and not points and delimiter != ",":
        commas, points = text.count(b",", body), text.count(b".", body)  # whole numbers so far
    return "," if commas > points else "."


def _top(
    lines: Sequence[str], delimiter: str, numeric: Sequence[bool], filled: int, usual: Row
) -> tuple[int, list[Heading] | None]:
    """Where the rows start, and the headings above them."""
    width = len(numeric)
    start: int | None = None
    headings: list[Heading] | None = None
    for index, line in enumerate(lines):
        row = cells.split(line, delimiter)
        if not any(row):
            continue
        values = [cell for cell, wanted in zip(row, numeric, strict=False) if wanted]
        numbers = sum(cells.is_number(cell) or cell.lower() == "nan" for cell in values)
        whole = all(cells.is_number(cell) or cells.is_missing(cell) for cell in values)
        if headings and start == index and all(cells.is_unit(cell) for cell in row if cell):
            units = [cell.strip("()[]") for cell in row] + [""] * width
            headings = [
                Heading(old.name, old.unit or unit)
                for old, unit in zip(headings, units, strict=False)
            ]
            start = index + 1
        elif not (headings and numbers) and (
            names := _names(line, delimiter, numeric, filled, usual)
        ):
            start, headings = index + 1, [cells.heading(name) for name in names]
        elif _is_comment(line):
            continue
        elif whole and 2 * numbers >= sum(numeric) and len(row) >= filled:
            return (start if start is not None else index), headings
        elif start is None and len(row) == width and 2 * numbers > sum(numeric):
            start = index  # a first row with a bad cell must not pass for a title
        elif headings and start == index and not numbers:
            start = index + 1
    return start or 0, headings


def _names(
    line: str, delimiter: str, numeric: Sequence[bool], filled: int, usual: Row
) -> Row | None:
    """The cells of the line, if it can be the header."""
    width = len(numeric)
    comment = _is_comment(line) and not line.startswith(f"#{delimiter.strip() or '#'}")
    if comment:
        line = line.lstrip("#%/` ")
    if delimiter == " ":
        line = re.sub(r"\s+(?=[(\[])", "", line)  # a unit belongs to the name before it
    row = [line.strip().strip('"')] if width == 1 else cells.split(line, delimiter)
    given = [cell for cell in row if cell]
    if not given or any(row[width:]) or len(given) + (not row[0]) < filled:
        return None
    if (comment or width == 1) and re.search("[:=]", line):
        return None
    if comment and (width == 1 or delimiter == " ") and not any(_role(cell) for cell in given):
        return None
    row = (row + [""] * width)[:width]
    numbers = [cell for cell in row if _is_value(cell)]
    if not numbers:
        return None if all(map(cells.is_missing, row)) or _are_gaps(row, numeric) else row
    # Programs name columns 0, 1, 2; rows of data hardly ever count so.
    counting = any(numbers == list(map(str, range(n, n + len(numbers)))) for n in (0, 1))
    named = any(_role(cell) in ("time", "labels", "trials") for cell in given)
    fractions = any(cells.is_number(cell) and not cell.lstrip("-").isdigit() for cell in usual)
    return (
        row
        if counting and (named or len(numbers) > 4 or fractions) and _unlike(row, usual)
        else None
    )


def _unlike(row: Row, usual: Row) -> bool:
    """A lone 0 or 1 is a sample, unless words stand where the rows have none or others."""
    return sum(map(cells.is_number, row)) > 1 or any(
        _role(cell) for cell in row if cell not in usual
    )


def _are_gaps(row: Row, numeric: Sequence[bool]) -> bool:
    return all(cells.is_missing(cell) for cell, wanted in zip(row, numeric, strict=True) if wanted)


def _role(cell: str) -> str | None:
    return cells.heading(cell).role
