"""Text exports of Vicon Nexus and of BIOPAC AcqKnowledge."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ieit.data.readers import cells
from ieit.data.readers.doubts import Reading
from ieit.data.readers.names import says_emg
from ieit.data.readers.table import Column, Table
from ieit.data.readers.text.layout import Layout, decimal_mark, head_lines
from ieit.data.readers.text.rows import parse_rows
from ieit.i18n import _

_SECTION = re.compile(rb'^"?([A-Za-z][^\n,;\t"]*)\W*\n"?(\d+)\W*\n.*\n"?Frame\W+Sub Frame', re.M)
_INTERVAL = re.compile(rf"({cells.NUMBER}) (m?)sec/sample")


def is_vicon(lines: Sequence[str]) -> bool:
    return bool(_SECTION.search("\n".join(lines[:200]).encode()))


def read_vicon(reading: Reading) -> Table:
    """Each section has a title, a rate, and rows of devices, names and units. EMG is in volts."""
    text = reading.content
    found = list(_SECTION.finditer(text))
    titles = [section[1].decode() for section in found]
    number = titles.index(reading.part(titles, [title for title in titles if title == "Devices"]))
    start = found[number].start()
    stop = found[number + 1].start() if number + 1 < len(found) else len(text)
    lines = head_lines(text[start:stop])
    top = next(n for n, line in enumerate(lines) if "Sub Frame" in line)
    delimiter = reading.settle("delimiter", [max(",;\t", key=lines[top].count)], "")
    above, names, units = (cells.split(line, delimiter) for line in lines[top - 1 : top + 2])
    padding = [""] * len(names)
    devices = above + padding
    for n in range(1, len(names)):  # a device's name stands only above its first column
        devices[n] = devices[n] or devices[n - 1]
    columns = [
        Column(f"{device} {name}" if names.count(name) > 1 else name, unit)
        for device, name, unit in zip(devices, names, units + padding, strict=False)
    ]
    emg = [says_emg(f"{device} {name}") for device, name in zip(devices, names, strict=False)]
    for n, column in enumerate(columns):
        wanted = emg[n] if any(emg) else column.unit.endswith("V")
        column.role = "auxiliary" if n < 2 or not names[n] else "channels" if wanted else "other"
    skipped = text.count(b"\n", 0, start)
    table = _rows(reading, text[start:stop], top + 2, delimiter, columns, skipped)
    return replace(table, rate=float(found[number][2]))


def is_acqknowledge(lines: Sequence[str]) -> bool:
    return len(lines) > 5 and bool(
        _INTERVAL.match(lines[1]) and re.match(r"\d+ channels?", lines[2])
    )


def read_acqknowledge(reading: Reading) -> Table:
    """A name and a unit for each channel, a row of headings, and a row of the channels' lengths."""
    lines = head_lines(reading.content)
    step, milli = _INTERVAL.findall(lines[1])[0]
    count = int(re.findall(r"\d+", lines[2])[0])
    top = 3 + 2 * count
    if len(lines) <= top + 1:
        raise reading.no_signal(_("The file holds no rows of numbers."))
    delimiter = reading.settle("delimiter", [max("\t,; ", key=lines[top].count)], "")
    about = [line.strip(f'{delimiter} "') for line in lines[3:top]]
    pairs = zip(about[::2], about[1::2], strict=True)
    columns = [Column(name, unit, "channels") for name, unit in pairs]
    headings = list(filter(None, cells.split(lines[top], delimiter)))
    columns[:0] = [Column(name, role="auxiliary") for name in headings[:-count]]
    headed = any(re.fullmatch(r"CH\d+", heading) for heading in headings)
    table = _rows(reading, reading.content, top + 2 * headed, delimiter, columns)
    rate = (1000 if milli else 1) / float(step.replace(",", "."))
    return replace(table, rate=float(f"{rate:.7g}"))


def _rows(
    reading: Reading, text: bytes, start: int, delimiter: str, columns: list[Column], above: int = 0
) -> Table:
    rows = [cells.split(line, delimiter) for line in head_lines(text)[start : start + 100]]
    decimal = decimal_mark(reading, rows, delimiter)
    layout = Layout(delimiter, decimal, start, [True] * len(columns), columns, ragged=True)
    return replace(parse_rows(reading, text, layout, above)[0], rows="samples")
