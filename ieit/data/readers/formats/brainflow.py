"""BrainFlow's files: no header, and in each row a packet counter, the channels and a Unix time."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ieit.data.readers import cells
from ieit.data.readers.doubts import Reading
from ieit.data.readers.formats.delimited import read_delimited
from ieit.data.readers.table import Event, Table
from ieit.data.readers.text.layout import head_lines
from ieit.data.readers.timing import rate_from_times

#: By the position of the time column, which is the last or is followed by the markers: the number
#: of channels, and the rates of the boards that write such rows. From BrainFlow's own descriptions.
_BOARDS = {
    2: (1, [1000]),  # Callibri
    3: (2, [500]),  # gForce Dual
    9: (8, [500]),  # gForce Pro
    13: (4, [200]),  # Ganglion
    19: (4, [250]),  # Galea
    22: (8, [250, 1000]),  # Cyton
    23: (4, [1600]),  # Ganglion with WiFi
    30: (16, [125, 250, 1000]),  # Cyton with Daisy, and the synthetic board
    33: (32, [512]),  # FreeEEG32
}
_SCATTER = 0.1  # the host stamps the packets as they arrive


def is_brainflow(lines: Sequence[str]) -> bool:
    return _time_column(lines) is not None


def _time_column(lines: Sequence[str]) -> int | None:
    last = [line for line in lines[-20:] if len(line) < 2000 and re.search(r"\d", line)]
    delimiter = next((mark for mark in "\t;" if mark in "".join(last)), ",")
    rows = [cells.split(line, delimiter) for line in last]
    rows = [row for row in rows if row[:4] != [*"0123"]]  # pandas numbers the columns
    if len(rows) < 2 or len({len(row) for row in rows}) > 1:
        return None
    if delimiter != "," and cells.decimal_mark(rows[0][0]) == ",":
        rows = [[cell.replace(",", ".") for cell in row] for row in rows]
    values = np.array([[cells.number(cell) for cell in row] for row in rows], dtype=np.float64)
    counter, width = values[:, 0], values.shape[1]
    counts = (counter == counter.round()).all() and np.median(np.diff(counter)) in (0, 0.5, 1)
    # Narrow rows could be anyone's, unless they have BrainFlow's six decimals.
    if not counts or (width < 14 and not rows[0][0].endswith(".000000")):
        return None
    unix = [n for n in range(width - 3, width) if n in _BOARDS and 1e9 < values[0, n] < 4e9]
    return next(iter(unix), None)


def read_brainflow(reading: Reading) -> Table:
    clock = _time_column(head_lines(reading.content)) or 0
    count, rates = _BOARDS[clock]
    channels = [f"ch{number}" for number in range(1, count + 1)]
    table = read_delimited(reading, reading.content)
    for position, column in enumerate(table.columns):
        if position <= clock + 1:  # what follows the markers is the user's, such as a label
            column.role = "channels" if 1 <= position <= count else "auxiliary"
    for column, name in zip(table.columns, ["counter", *channels], strict=False):
        column.name = name
    table.columns[clock].name = "timestamp"

    # The board's own rate is exact; the timestamps tell which board it was.
    quiet = Reading(reading.name)
    measured = rate_from_times(quiet, table.columns[clock].numbers(), "s")
    near = [rate for rate in rates if not measured or abs(measured / rate - 1) < _SCATTER]
    rate = float(near[0]) if len(near) == 1 else measured
    if not near and not reading.arguments.rate:
        reading.notes += quiet.notes
    events = []
    if rate and clock + 1 < len(table.columns):
        markers = np.nan_to_num(table.columns.pop(clock + 1).numbers())
        events = [Event(row / rate, f"{markers[row]:g}") for row in np.flatnonzero(markers)]
    return replace(table, rows="samples", rate=rate, unit="µV").mark(events)
