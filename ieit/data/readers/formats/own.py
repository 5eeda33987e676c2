"""ieit's own recording format, also as a spreadsheet has saved it again in its own way."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ieit._compat import current
from ieit.data.readers import cells, limits
from ieit.data.readers.doubts import Reading
from ieit.data.readers.table import Column, Table
from ieit.data.readers.text.layout import Layout, head_lines
from ieit.data.readers.text.rows import parse_rows
from ieit.i18n import _

VERSION = 2


def is_own_format(lines: Sequence[str]) -> bool:
    return bool(lines) and lines[0].startswith(("# ieit recording:", '"# ieit recording:'))


def read_own_format(reading: Reading) -> Table:
    # Whole lines only: a line without its end may have lost digits.
    text = reading.content[: reading.content.rfind(b"\n") + 1]
    facts, layout, padding = _header(reading, text)
    table, comments = parse_rows(reading, text, layout)
    label, trial = table.columns[-2:]
    label.words = [*(word.removeprefix("'") for word in label.words or ()), ""]
    limits.check_label(reading.name, max(label.words, key=len))
    trial.values = np.nan_to_num(trial.values, posinf=0, neginf=0)

    lines = np.asarray(table.lines)
    changes: dict[str, dict[int, str]] = {"person": {}, "session": {}}
    for line, comment in comments:
        key, value = _fact(comment, layout.delimiter, padding)
        if key == "discard trial" and re.fullmatch(r"-?\d+", value):
            label.values[(trial.values == int(value)) & (lines < line)] = len(label.words) - 1
        elif key in changes:
            changes[key][line] = value
    for key, role in (("person", "people"), ("session", "sessions")):
        if changes[key]:
            words = [facts.pop(key, ""), *changes[key].values()]
            limits.check_label(reading.name, max(words, key=len))
            codes = np.searchsorted(list(changes[key]), lines)
            table.columns.append(Column(key, "", role, codes, words))

    stated: dict[str, Any] = {
        key: facts[key] for key in ("name", "person", "session") if key in facts
    }
    stated["simulated"] = facts.get("simulated") == "true"
    table.whole = facts.get("trials") == "realizations"
    if table.whole and facts.get("length", "").isdecimal():
        stated["length"] = int(facts["length"])
    table.rate = cells.number(facts.get("rate", "").replace(",", "."))
    table.rows, table.unit, table.facts = "samples", facts.get("unit", ""), stated
    table.verbatim = table.gaps_stated = True
    return table


def _header(reading: Reading, text: bytes) -> tuple[dict[str, str], Layout, str]:
    """The facts, the layout, and what a spreadsheet has filled the lines of facts with."""
    lines = head_lines(text)
    version = re.search(r"\d{1,9}", lines[0]) if lines else None
    if version and int(version[0]) > VERSION:
        raise reading.error(_("A newer version of ieit wrote this file. Update ieit to open it."))
    ends = (re.search(r'([,;\t])"?label"?\1"?trial"?$', line) for line in lines)
    found = ((n, end) for n, end in enumerate(ends) if end and not lines[n].startswith("# "))
    start, end = next(found, (0, None))
    if end is None:
        raise reading.error(_("The header, which ends in label and trial, is missing."))

    delimiter = end[1]
    padding = delimiter if lines[0].endswith(delimiter) else ""
    facts = dict(_fact(line, delimiter, padding) for line in lines[:start])
    names = [name.removeprefix("'") for name in cells.split(lines[start], delimiter)]
    roles = ["channels"] * (len(names) - 2) + ["labels", "trials"]
    columns = [Column(name, role=role) for name, role in zip(names, roles, strict=True)]
    decimal = "," if delimiter != "," and re.search(rb"[;\t\n]-?\d+,\d", text) else "."
    numeric = [role != "labels" for role in roles]
    return facts, Layout(delimiter, decimal, start + 1, numeric, columns), padding


def _fact(line: str, delimiter: str, padding: str) -> tuple[str, str]:
    """The key and the value of a comment such as ``# rate: 500``."""
    comment = cells.split(line, delimiter)[0] if line.startswith('"') else line
    key, _colon, value = comment.rstrip(padding).removeprefix("# ").partition(":")
    return current(key), re.sub(r"(?<=[,;])( ?)'(?=[=+\-@'])", r"\1", value.strip())
