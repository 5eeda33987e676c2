"""Excel workbooks. A sheet becomes tab-separated text, so that it is understood as text is."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import Any

from ieit._checks import require
from ieit.data.readers import cells, limits
from ieit.data.readers.doubts import Reading
from ieit.data.readers.formats.plain_text import read_decoded
from ieit.data.readers.table import Table

Sheet = Callable[[], Iterable[Sequence[object]]]


def read_xlsx(reading: Reading) -> Table:
    from openpyxl import load_workbook

    content = reading.content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_archive(reading.name, archive)
    with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        rows = {
            sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets
        }
        return _read_sheet(reading, rows)


def read_xls(reading: Reading) -> Table:
    xlrd = require("xlrd", "formats")
    book = xlrd.open_workbook(file_contents=reading.content, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        whole = isinstance(cell.value, float) and cell.value.is_integer()
        return int(cell.value) if whole else cell.value

    def rows(sheet: Any) -> Iterator[list[object]]:
        return ([*map(value, row)] for row in sheet.get_rows())

    return _read_sheet(reading, {sheet.name: partial(rows, sheet) for sheet in book.sheets()})


def _read_sheet(reading: Reading, sheets: Mapping[str, Sheet]) -> Table:
    def has_numbers(sheet: Sheet) -> bool:
        texts = (map(_cell_text, row) for row in islice(sheet(), 500))
        return sum(any(map(cells.is_number, row)) for row in texts) > 2

    sheet = sheets[reading.part(list(sheets), [n for n in sheets if has_numbers(sheets[n])])]
    rows: list[tuple[str, int]] = []
    width = 0
    for row in sheet():
        width = max(width, len(row))
        limits.check_values(reading.name, width * (len(rows) + 1))
        rows.append(("\t".join(map(_cell_text, row)), max(1, len(row))))
    text = "".join(line + "\t" * (width - count) + "\n" for line, count in rows)
    written = replace(reading.arguments, delimiter="\t", decimal=".")
    as_text = replace(reading, content=text.encode(), arguments=written, understood={})
    table = read_decoded(as_text)
    reading.format = as_text.format
    return table


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, timedelta):
        return f"{value.total_seconds() // 60:.0f}:{value.total_seconds() % 60:09.6f}"
    if not isinstance(value, str):
        return str(value)
    text = " ".join(value.split())
    if cells.is_number(text) and (cells.is_plain_number(text) or cells.decimal_mark(text) == ","):
        return text.replace(".", "").replace(",", ".") if "," in text else text
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text
