"""The kinds of text file, and how each is recognized by its first lines."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ieit.data.readers.doubts import Reading
from ieit.data.readers.formats import (
    acquisition,
    brainflow,
    delsys,
    labchart,
    own,
    printed,
    serial_log,
)
from ieit.data.readers.formats.containers import read_json
from ieit.data.readers.formats.delimited import read_delimited
from ieit.data.readers.table import Table
from ieit.data.readers.text.encoding import as_utf8
from ieit.data.readers.text.layout import head_lines
from ieit.i18n import _


class TextFormat(NamedTuple):
    name: str
    recognizes: Callable[[Sequence[str]], bool]
    #: Finds UTF-8 with plain line ends in ``reading.content``.
    read: Callable[[Reading], Table]


def _starts(pattern: str) -> Callable[[Sequence[str]], bool]:
    return lambda lines: bool(re.match(pattern, "\n".join(lines[:5]).lstrip()))


def _refuse_markup(reading: Reading) -> Table:
    raise reading.no_signal(_("XML and HTML are not read. Export the signal as CSV."))


TEXT_FORMATS = (
    TextFormat("ieit", own.is_own_format, own.read_own_format),
    TextFormat("JSON", _starts(r'(\[\s*)?\{\s*"|\[\s*\['), read_json),
    TextFormat("XML", _starts(r"<[?!]|<html"), _refuse_markup),
    TextFormat("LabChart", labchart.is_labchart, labchart.read_labchart),
    TextFormat("Delsys", delsys.is_delsys, delsys.read_delsys),
    TextFormat("Vicon", acquisition.is_vicon, acquisition.read_vicon),
    TextFormat("BIOPAC", acquisition.is_acqknowledge, acquisition.read_acqknowledge),
    TextFormat("text", printed.is_printed, printed.read_printed),
    TextFormat("BrainFlow", brainflow.is_brainflow, brainflow.read_brainflow),
    TextFormat("serial log", serial_log.is_serial_log, serial_log.read_serial_log),
)


def read_text(reading: Reading) -> Table:
    reading.content = as_utf8(reading)
    return read_decoded(reading)


def read_decoded(reading: Reading) -> Table:
    lines = head_lines(reading.content)
    for name, recognizes, read in TEXT_FORMATS:
        if recognizes(lines):
            reading.format = name
            return read(reading)
    return read_delimited(reading, reading.content)
