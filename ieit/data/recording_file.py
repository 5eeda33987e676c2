"""ieit's own recording format: a UTF-8 CSV file that can grow while it is recorded."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Self

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_positive
from ieit._types import AnyPath
from ieit.data.readers import cells, limits
from ieit.data.readers.encoding import as_utf8
from ieit.data.readers.layout import Layout, head_lines
from ieit.data.readers.rows import parse_rows
from ieit.data.readers.source import Options, Source
from ieit.data.realizations import Realizations
from ieit.data.recording import Recording
from ieit.errors import DataError, FileError
from ieit.i18n import _

VERSION = 1
_BLOCK = 10_000  # rows that are formatted at once


class RecordingWriter:
    """Write a recording as it arrives. What was flushed survives a crash.

    An existing file is kept unless ``overwrite`` is set.
    """

    def __init__(
        self,
        path: AnyPath,
        rate: float,
        channels: Sequence[str],
        *,
        name: str = "",
        unit: str = "",
        person: str = "",
        sitting: str = "",
        simulated: bool = False,
        overwrite: bool = False,
    ) -> None:
        self.path = Path(path)
        self._width = len(channels)
        empty = Recording(
            np.empty((0, self._width)),
            check_positive("rate", rate),
            channels,
            name=name,
            unit=unit,
            person=person,
            sitting=sitting,
            simulated=simulated,
        )
        header = _format_header(empty)
        with self._writing():
            self._file = self.path.open("wb" if overwrite else "xb")
        self._write(header)
        self.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def append(self, samples: ArrayLike, label: str = "", trial: int = 0) -> None:
        """Add samples of shape ``(n, channels)``; a lost sample is a row of NaN."""
        block = np.asarray(samples, dtype=np.float64)
        if block.ndim != 2 or block.shape[1] != self._width:
            raise DataError(
                _("Samples must have the shape (n, {count}); got {shape}.").format(
                    count=self._width, shape=block.shape
                )
            )
        limits.check_label(self.path.name, str(label))
        self._write(_format_rows(block, label, trial))

    def discard(self, trial: int) -> None:
        """Withdraw the labels written so far under this trial number. The samples stay."""
        self._write(f"# discard trial: {int(trial)}\n".encode())

    def flush(self) -> None:
        """Put all that was written on the disk."""
        with self._writing():
            self._file.flush()
            os.fsync(self._file.fileno())

    def close(self) -> None:
        if not self._file.closed:
            with self._writing(), self._file:
                self.flush()

    def _write(self, content: bytes) -> None:
        with self._writing():
            self._file.write(content)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except FileExistsError as error:
            raise already_exists(self.path) from error
        except (OSError, ValueError) as error:  # ValueError: the file is closed
            reason = getattr(error, "strerror", None) or error
            raise FileError(
                _("Cannot write {path}: {reason}.").format(path=self.path, reason=reason)
            ) from error


def already_exists(path: Path) -> FileError:
    return FileError(
        _("{path} exists already. Choose another name, or pass overwrite=True.").format(path=path)
    )


def write_recording(recording: Recording, file: BinaryIO) -> None:
    file.write(_format_header(recording))
    for start, stop, label in recording.segments():
        trial = 0 if recording.trials is None else recording.trials[start]
        for first in range(start, stop, _BLOCK):
            block = recording.samples[first : min(first + _BLOCK, stop)]
            file.write(_format_rows(block, label, trial))


def _format_header(recording: Recording) -> bytes:
    facts = {
        "ieit recording": str(VERSION),
        "rate": repr(recording.rate).removesuffix(".0"),
        "name": recording.name,
        "unit": recording.unit,
        "person": recording.person,
        "sitting": recording.sitting,
        "simulated": "true" if recording.simulated else "",
        "trials": "realizations" if isinstance(recording, Realizations) else "",
    }
    lines = [f"# {key}: {_fact(value)}" for key, value in facts.items() if value]
    lines.append(",".join([*map(text_cell, recording.channels), "label", "trial"]))
    return "".join(f"{line}\n" for line in lines).encode()


def _format_rows(samples: np.ndarray, label: str, trial: int) -> bytes:
    """Rows of one label and trial, with the shortest digits that read back exactly."""
    numbers = ("%r," * samples.shape[1] + "\n") * len(samples) % tuple(samples.ravel().tolist())
    return numbers.replace(".0,", ",").replace("\n", f"{text_cell(label)},{int(trial)}\n").encode()


def _fact(text: str) -> str:
    """``text`` for a comment line, which a spreadsheet also splits into cells."""
    return re.sub(r"(?<=[,;])( ?)(?=[=+\-@'])", r"\1'", " ".join(text.split()))


def text_cell(text: str) -> str:
    """``text`` as a cell of one line that no spreadsheet takes for a formula."""
    text = " ".join(str(text).splitlines())
    if re.match(r"\s*[=+\-@']", text) and not re.fullmatch(r"-\d+", text):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[",;#\t]', text) else text


def read_recording(path: AnyPath) -> Recording:
    """Read a file in ieit's own format, even one whose last line was cut short."""
    try:
        source = Source(Path(path).name, Path(path).read_bytes(), Options())
    except OSError as error:
        raise FileError(
            _("Cannot read {path}: {reason}.").format(path=path, reason=error.strerror)
        ) from error
    text = as_utf8(source)
    if not is_own_format(text):
        raise source.error(_("This is not a recording made by ieit; open it with ieit.read."))
    return parse_recording(source, text)


def is_own_format(text: bytes) -> bool:
    return text.startswith((b"# ieit recording:", b'"# ieit recording:'))


def parse_recording(source: Source, text: bytes) -> Recording:
    """Also takes a file that a spreadsheet has saved again in its own way."""
    source.format = "ieit"
    # Whole lines only: a line without its end may have lost digits.
    text = text[: text.rfind(b"\n") + 1]
    facts, layout = _parse_header(source, text)
    table, comments = parse_rows(source, text, layout)
    *channels, label_column, trial_column = range(table.width)
    source.columns = tuple(heading.name for heading in layout.headings or ())[:-2]
    channels = source.channels(channels)

    words = [word.removeprefix("'") for word in table.words[label_column]]
    limits.check_label(source.name, max(words, key=len, default=""))
    labels = np.array(words, dtype=str)[table.codes(label_column)]
    trials = np.nan_to_num(table.values[:, trial_column], posinf=0, neginf=0).astype(np.int64)
    for line, comment in comments:
        if match := re.search(r"# discard trial: (-?\d+)", comment):
            labels[(trials == int(match[1])) & (np.asarray(table.lines) < line)] = ""
    return (Realizations if facts.get("trials") == "realizations" else Recording)(
        table.values.take(channels, axis=1),
        source.rate(cells.number(facts.get("rate", "").replace(",", "."))),
        source.understood["channels"],
        None if source.options.labels is False else labels,
        trials=trials,
        name=facts.get("name", source.stem),
        unit=facts.get("unit", ""),
        person=facts.get("person", ""),
        sitting=facts.get("sitting", ""),
        simulated=facts.get("simulated") == "true",
    )


def _parse_header(source: Source, text: bytes) -> tuple[dict[str, str], Layout]:
    lines = head_lines(text)
    version = re.search(r"\d{1,9}", lines[0]) if lines else None
    if version and int(version[0]) > VERSION:
        raise source.error(_("A newer version of ieit wrote this file. Update ieit to open it."))
    ends = (re.search(r'([,;\t])"?label"?\1"?trial"?$', line) for line in lines)
    start, end = next(((n, end) for n, end in enumerate(ends) if end), (0, None))
    if end is None:
        raise source.error(_("The header, which ends in label and trial, is missing."))

    delimiter = end[1]
    padding = delimiter if lines[0].endswith(delimiter) else ""  # a spreadsheet's
    facts = {}
    for line in lines[:start]:
        comment = cells.split(line, delimiter)[0] if line.startswith('"') else line
        key, _colon, value = comment.rstrip(padding).removeprefix("# ").partition(": ")
        facts[key] = re.sub(r"(?<=[,;])( ?)'(?=[=+\-@'])", r"\1", value)
    names = [name.removeprefix("'") for name in cells.split(lines[start], delimiter)]
    commas = delimiter != "," and re.search(rb"[;\t\n]-?\d+,\d", text)
    numeric = [True] * (len(names) - 2) + [False, True]
    headings = [cells.Heading(name) for name in names]
    return facts, Layout(delimiter, "," if commas else ".", start + 1, numeric, headings)
