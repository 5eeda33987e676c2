"""What one cell of a table says: a number, a clock time, a label or a column's name."""

import csv
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)?|\.\d+|\d+\.)(?:[eE][-+]?\d+)?"
COMMENT_MARKS = ("#", "%", "//", "```")
SPREADSHEET_ERROR = re.compile(r"#[A-ZА-ЯІ/0]+[!?]")
SECONDS = {"min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

_MISSING = {"", "-", "nan", "-nan", "inf", "-inf", "na", "n/a", "#n/a", "null", "none"}
_NUMBER = re.compile(NUMBER)
_DATE = r"(?:\d{1,4}[-./]\d\d?[-./]\d{1,4}|\d\d?[- ]\w{3,9}[- ]\d{2,4}|\w{3,9}\.? \d\d?,? \d{4})"
_CLOCK = re.compile(
    rf"(?:{_DATE}[T ,]+)?(?:(\d+):)??(\d\d?):(\d\d)(?:(?:[.,]|:(?=\d{{3}}))(\d+))?"
    r" ?(?:[AP]M|Z|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_TIME_UNITS = {
    "min": "min|minutes|хв",
    "s": "s|secs?|seconds?|с|сек|секунди",
    "ms": "ms|msec|millis|milliseconds?|мс|мілісекунди",
    "us": "[uµμ]s|usec|micros|microseconds?|мкс|мікросекунди",
    "ns": "ns|nanoseconds?|нс",
}
_UNIT = "|".join([*_TIME_UNITS.values(), r"[mµμun]?v|(?:milli|micro)?volts?|(?:мк|м)?в|a\.u\.|adc"])
_WITH_UNIT = re.compile(rf"(.*?)\s*(?:[(\[]\s*({_UNIT})\s*[)\]]|[,/_ ]({_UNIT}))", re.IGNORECASE)
_ROLES = {
    "time": r"(.* )?(time ?(stamps?)?|times|час|часу|время)( .*)?|t|ts|date ?time|clock|elapsed|"
    + "|".join(_TIME_UNITS.values()).replace("|s|", "|").replace("|с|", "|"),
    "labels": r"(gesture |class )?labels?|(class|gesture|movement|motion)(e?s| id| name)?|target"
    r"|grasp|(re)?stimulus|(назва )?(жест|клас|рух)[иу]?|мітк[аи]|класс|метка",
    "trials": r"(trial|(re)?repetition|rep)(s| id| no| number)?"
    r"|(номер )?(спроб[аи]|повтор(ення)?|реалізаці[яї])",
    "other": r"(sample |row )?(index|idx|counter|number|no)|n?seq|id|№( з/п)?|#|frame|packet"
    r"|unnamed: 0|номер( .*)?|індекс|лічильник|date|дата|subject( id)?|participant|person|session"
    r"|учасник|notes?|comments?|примітка|коментар|marker|trigger|battery"
    r"|(.*[ :])?(acc|accel|accelerometer|gyro?|gyroscope|mag)([ .]?[xyz\d].*)?",
    "channels": r".*(emg|exg|емг).*|(ch|chan|channel|канал|sensor|датчик|a) ?\d*|value|signal",
}


class Heading(NamedTuple):
    name: str
    unit: str = ""

    @property
    def role(self) -> str | None:
        """The argument of ``read`` that a column of this name answers, or "other"."""
        plain = re.sub(r"[\s_-]+", " ", self.name.casefold())
        for role, pattern in _ROLES.items():
            if re.fullmatch(pattern, plain):
                return role
        return "time" if self.time_unit else None

    @property
    def time_unit(self) -> str | None:
        spelled = self.unit or self.name if self.unit or len(self.name) > 1 else ""
        for unit, pattern in _TIME_UNITS.items():
            if re.fullmatch(pattern, spelled, re.IGNORECASE):
                return unit
        return None


def heading(cell: str) -> Heading:
    """Split a column's unit from its name.

    >>> heading("Час, мс"), heading("EMG 1 [mV]").unit
    (Heading(name='Час', unit='мс'), 'mV')
    """
    cell = clean(cell)
    match = _WITH_UNIT.fullmatch(cell[:200])
    if not match or not match[1]:
        return Heading(cell)
    split = Heading(match[1].rstrip(","), match[2] or match[3])
    # In "flexor_s" or "lead V" the ending belongs to the name.
    doubtful = match[3] and len(match[3]) == 1 and "," not in cell
    return Heading(cell) if doubtful and Heading(split.name).role != "time" else split


def is_unit(cell: str) -> bool:
    return bool(re.fullmatch(rf"[(\[]?({_UNIT}|units?|-|{NUMBER} ?(hz|s))[)\]]?", cell, re.I))


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line. A space as the delimiter stands for any run of blanks."""
    if '"' in line:
        with suppress(csv.Error):
            spaced = line.replace("\t", " ").strip() if delimiter == " " else line
            cells = next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))
            return [cell.strip() for cell in cells]
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def clean(cell: str) -> str:
    """Text in the one form in which equal words compare equal."""
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace("−", "-")))


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell))


def number(cell: str) -> float | None:
    """The value of a cell with a decimal point: NaN if it is missing, None if it is no number."""
    try:
        return None if "_" in cell else float(cell.replace("−", "-"))
    except ValueError:
        return float("nan") if is_missing(cell) else None


def clock(cell: str) -> float | None:
    """Seconds since midnight, or None if the cell is no clock time.

    >>> clock("2025-03-01 00:01:02,5"), clock("01:02.5"), clock("fist")
    (62.5, 62.5, None)
    """
    if not (match := _CLOCK.fullmatch(cell)):
        return None
    hours, minutes, seconds, fraction = match.groups("0")
    return int(hours) * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}")
