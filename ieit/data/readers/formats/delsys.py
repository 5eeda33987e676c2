"""Text exports of Delsys EMGworks and Trigno Discover.

Each column runs down from the top at its own rate, so a row is not one moment, and slow columns end
early. A channel's rate stands in its name, or in a row below it, or follows from the time column on
its left. Trigno Discover lists event markers to the right of the channels.
"""

import re
from collections.abc import Sequence

import numpy as np

from ieit.data.readers import cells
from ieit.data.readers.doubts import Reading
from ieit.data.readers.table import Column, Event, Table, unique_names
from ieit.data.readers.text.layout import Layout, Row, decimal_mark, head_lines
from ieit.data.readers.text.rows import parse_rows
from ieit.data.readers.timing import rate_from_times

_MARK = re.compile(r"Domain Unit:|^\W*Application:.*Trigno|X ?\[s\].*: EMG|EMG \d+ Time Series")
_TIME = re.compile(r"X ?\[s\].*|X|.*Time Series.*")
_EMG = re.compile(r"(?!.*Time Series)(.*: ?)?EMG\b.*")
_HERTZ = re.compile(rf"(?<![\w.,-])({cells.NUMBER}) ?Hz\b")
_MARKER_HEADINGS = ["Type", "Name", "Label", "Time (s)"]


def is_delsys(lines: Sequence[str]) -> bool:
    return any(_MARK.search(line[:2000]) for line in lines[:20]) and _header(lines) is not None


def _header(lines: Sequence[str]) -> tuple[int, int, str] | None:
    """The line of the names, the first line of numbers, and the delimiter."""
    start = next((n for n, line in enumerate(lines) if _starts_rows(line)), 0)
    for n in reversed(range(start)):
        delimiter = max(";\t,", key=lines[n].count)
        names = cells.split(lines[n], delimiter)
        if not lines[n].startswith("Label:") and any(map(_EMG.fullmatch, names)):
            return n, start, delimiter
    return None


def _starts_rows(line: str) -> bool:
    return bool(re.match(rf'[\s",;]*{cells.NUMBER}"?\s*([,;\t]|$)(?!\d* ?(Hz|s)\b)', line))


def read_delsys(reading: Reading) -> Table:
    lines = head_lines(reading.content)
    header, start, found = _header(lines) or (0, 0, ",")
    delimiter = reading.settle("delimiter", [found], "")
    headings = [cells.split(line, delimiter) for line in lines[header:start]]
    rows = [cells.split(line, delimiter) for line in lines[start:]]
    markers = next(filter(None, map(_marker_position, headings)), None)
    columns = [Column.headed(name) for name in headings[0][:markers]]
    for n, (column, name) in enumerate(zip(columns, headings[0], strict=False)):
        stated = _HERTZ.search(" ".join(row[n] for row in headings if n < len(row)))
        column.rate = float(stated[1].replace(",", ".")) if stated else None
        if _EMG.fullmatch(name):
            column.role = "channels"
        elif column.role not in ("labels", "trials"):
            column.role = "auxiliary"

    emg = [n for n, column in enumerate(columns) if column.role == "channels"]
    wanted = reading.mentioned(unique_names(columns), ["channels"]) or emg
    times = [n for n, name in enumerate(headings[0]) if _TIME.fullmatch(name)]
    clocks = {n: max(t for t in times if t < n) for n in wanted if times and times[0] < n}
    for position in clocks.values():
        columns[position].role = "time"
    decimal = decimal_mark(reading, [row[: len(columns)] for row in rows[:100]], delimiter)
    layout = Layout(delimiter, decimal, start, [True] * len(columns), columns, ragged=True)
    table, _comments = parse_rows(reading, reading.content, layout)
    for n in wanted:
        _trim(reading, table.columns[n], table.columns[clocks[n]] if n in clocks else None)
    for position in clocks.values():
        table.columns[position].role = "auxiliary"
    unit = re.search(r"EMG.*? Unit: (\S+)", "\n".join(lines[:header]))
    for n in emg:
        table.columns[n].unit = table.columns[n].unit or (unit[1] if unit else "")
    table.rows = "samples"
    return table.mark(_events(rows, markers) if markers else [])


def _trim(reading: Reading, column: Column, clock: Column | None) -> None:
    """Cut off what fills the column below its last sample, and find its rate."""
    filled = np.flatnonzero(np.isfinite(column.values))
    count = filled[-1] + 1 if len(filled) else 0
    if clock and np.isfinite(clock.values).any():
        count = min(count, np.nanargmax(clock.values) + 1)
        column.rate = column.rate or rate_from_times(reading, clock.values[:count], "s")
    column.values = column.values[:count]


def _marker_position(headings: Row) -> int | None:
    return next((n for n in range(len(headings)) if headings[n : n + 4] == _MARKER_HEADINGS), None)


def _events(rows: Sequence[Row], position: int) -> list[Event]:
    listed = (row[position : position + 4] for row in rows if len(row) >= position + 4)
    return [
        Event(float(time.replace(",", ".")), label or name)
        for _kind, name, label, time in listed
        if cells.is_plain_number(time)
    ]
