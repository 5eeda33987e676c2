"""Delimited text, serial logs and spreadsheets."""

import io
import re
import zipfile
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import numpy as np

from ieit.data.readers import cells, limits
from ieit.data.readers.cells import NUMBER, Heading
from ieit.data.readers.encoding import as_utf8
from ieit.data.readers.layout import Layout, detect
from ieit.data.readers.rows import parse_rows
from ieit.data.readers.serial_log import as_rows
from ieit.data.readers.source import Source
from ieit.data.readers.table import Table, column_names
from ieit.data.readers.tabular import from_table
from ieit.data.readers.vendors import PLAIN, Vendor, vendor_of
from ieit.data.recording import Recording
from ieit.data.recording_file import is_own_format, parse_recording
from ieit.i18n import _


def read_text(source: Source) -> Recording:
    source.format = "text"
    return _read(source, as_utf8(source))


def _read(source: Source, text: bytes) -> Recording:
    if is_own_format(text):
        return parse_recording(source, text)
    text, names = as_rows(source, text)
    layout = detect(source, text)
    vendor = vendor_of(layout.preamble)
    if vendor.names and not layout.headings:
        names = vendor.names(layout.preamble)
    if names:
        width = len(layout.numeric)
        layout = replace(layout, headings=[*map(cells.heading, names + [""] * width)][:width])
    source.columns = column_names(layout.headings, len(layout.numeric))
    vendor = adopt(source, vendor)
    table, _comments = parse_rows(source, text, *_columns_to_parse(source, layout, vendor))
    return from_vendor(source, table, vendor, layout.preamble)


def adopt(source: Source, vendor: Vendor) -> Vendor:
    """Let the vendor answer what the user left open, if the columns are indeed the vendor's."""
    plain = [re.sub(r" \(\d+\)$", "", name) for name in source.columns]
    signal = [
        column
        for column, name in enumerate(plain)
        if re.fullmatch(vendor.channels, name) and name != f"column {column + 1}"
    ]
    if not signal:
        return PLAIN
    options = source.options
    source.format = vendor.name
    source.options = replace(
        options,
        channels=signal if options.channels is None else options.channels,
        labels=vendor.label_column if options.labels is None else options.labels,
    )
    return vendor


def from_vendor(source: Source, table: Table, vendor: Vendor, preamble: str) -> Recording:
    recording = from_table(source, table, vendor.rate(preamble), vendor.unit(preamble))
    if not vendor.gestures or recording.labels is None:
        return recording
    codes, rows = np.unique(recording.labels, return_inverse=True)
    names = np.array([vendor.gestures.get(code, code) for code in codes.tolist()])
    return replace(recording, labels=names[rows])


def _columns_to_parse(source: Source, layout: Layout, vendor: Vendor) -> tuple[Layout, list[int]]:
    """The layout with its label columns marked as text, and the columns that nothing needs."""
    options = source.options
    roles = [heading.role for heading in layout.headings or [Heading("")] * len(layout.numeric)]
    chosen = {
        role: source.position(role, column)
        for role in ("labels", "trials", "time")
        if (column := getattr(options, role)) is not None and column is not False
    }
    channels = source.signal_columns()
    numeric = list(layout.numeric)
    unused = []
    for column, role in enumerate(roles):
        if column in channels:
            numeric[column] = True
        elif column == chosen.get("labels") or role == "labels":
            numeric[column] = False
        elif column not in chosen.values() and role not in ("time", "trials"):
            # The first column may be a clock under any name.
            passed_over = channels and layout.headings and numeric[column] and column > 0
            if role == "other" or vendor is not PLAIN or passed_over:
                unused.append(column)
    return replace(layout, numeric=numeric), unused


def read_xlsx(source: Source) -> Recording:
    """A sheet becomes tab-separated text, so that it is understood as text is."""
    from openpyxl import load_workbook

    source.format = "xlsx"
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        limits.check_archive(source.name, archive)
    with closing(load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)) as book:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some programs state them wrongly
        likely = [
            name
            for name, sheet in sheets.items()
            if sum(any(map(_is_numeric, row)) for row in sheet.iter_rows(1, 500, values_only=True))
            > 2
        ]
        sheet = sheets[source.part(list(sheets), likely or list(sheets))]
        rows: list[tuple[str, int]] = []
        width = 0
        for row in sheet.iter_rows(values_only=True):
            width = max(width, len(row))
            limits.check_values(source.name, width * (len(rows) + 1))
            rows.append(("\t".join(map(_cell_text, row)), max(1, len(row))))
    if not rows:
        raise source.error(_("The file holds no rows of numbers."))
    text = "".join(line + "\t" * (width - count) + "\n" for line, count in rows)
    recording = _read(source, text.encode())
    for argument in ("delimiter", "decimal"):
        source.understood.pop(argument, None)
    return recording


def _is_numeric(value: object) -> bool:
    return cells.is_number(_cell_text(value))


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, timedelta):
        return f"{value.total_seconds() // 60:.0f}:{value.total_seconds() % 60:09.6f}"
    if not isinstance(value, str):
        return str(value)
    text = " ".join(value.split())
    if re.fullmatch(NUMBER, text):
        return text.replace(",", ".")
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text
