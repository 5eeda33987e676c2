"""``marks.csv``: the summary of a class, and the only home of the teacher's own marks."""

import csv
import hashlib
import io
import json
import math
from pathlib import Path

from ieit._files import reading
from ieit.errors import FileError
from ieit.evaluation.sheets import Cell
from ieit.i18n import _
from ieit.teaching.work import EXERCISES, QUESTIONS, Work

SHEET = "marks.csv"
#: The columns that the teacher fills in.
POINTS = tuple(f"question {number}" for number in QUESTIONS)
COLUMNS = (
    *("file", "student", "lab", "variant"),
    *(f"exercise {number}" for number in EXERCISES),
    *("score", "answered", *POINTS, "total", "matches", "notes", "answers read"),
)


def digest(work: Work) -> str:
    """It tells whether the answers are still those that the teacher read."""
    # The letter keeps a spreadsheet from taking it for a number.
    return "a" + hashlib.sha256(json.dumps(work.answers, sort_keys=True).encode()).hexdigest()[:8]


def read_marked(path: Path) -> dict[str, dict[str, Cell]]:
    """The rows to which the teacher has given points, by file. Excel may have saved them."""
    if not path.exists():
        return {}
    with reading(path):
        content = path.read_bytes()
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        message = _("{path} is not in UTF-8. In the spreadsheet, save it as CSV UTF-8.")
        raise FileError(message.format(path=path)) from error
    separator = max(",;\t", key=text.partition("\n")[0].count)
    lines = io.StringIO(text, newline="")
    table = csv.DictReader(lines, delimiter=separator, restval="", skipinitialspace=True)
    table.fieldnames = [name.strip().casefold() for name in table.fieldnames or ()]
    if missing := [name for name in ("file", *POINTS) if name not in table.fieldnames]:
        message = _("{path} has no column {name!r}. Put it back, or move the file away.")
        raise FileError(message.format(path=path, name=missing[0]))
    marked: dict[str, dict[str, Cell]] = {}
    for row in table:
        points = {name: _points(row[name], path, table.line_num) for name in POINTS}
        if any(value is not None for value in points.values()):
            file = row["file"].removeprefix("'")  # which kept it from being run as a formula
            marked[file] = {name: row.get(name, "") for name in COLUMNS} | points | {"file": file}
    return marked


def _points(text: str, path: Path, line: int) -> float | None:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if math.isfinite(value):
        return int(value) if value.is_integer() else value
    if text.strip():
        message = _("{path}, line {line}: a mark must be a number; got {text!r}.")
        raise FileError(message.format(path=path, line=line, text=text))
    return None
