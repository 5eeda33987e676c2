"""ieit's own recording format: a UTF-8 CSV file that can grow while it is recorded."""

import csv
import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_positive
from ieit._types import AnyPath
from ieit.data.recording import Recording
from ieit.errors import DataError, FileError
from ieit.i18n import _

VERSION = 1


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
        header = format_header(empty)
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
        self._write(format_rows(block, label, trial))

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
            raise FileError(
                _("{path} exists already. Choose another name, or pass overwrite=True.").format(
                    path=self.path
                )
            ) from error
        except (OSError, ValueError) as error:  # ValueError: the file is closed
            reason = getattr(error, "strerror", None) or error
            raise FileError(
                _("Cannot write {path}: {reason}.").format(path=self.path, reason=reason)
            ) from error


def format_header(recording: Recording) -> bytes:
    facts = {
        "ieit recording": str(VERSION),
        "rate": repr(recording.rate).removesuffix(".0"),
        "name": recording.name,
        "unit": recording.unit,
        "person": recording.person,
        "sitting": recording.sitting,
        "simulated": "true" if recording.simulated else "",
    }
    lines = [f"# {key}: {' '.join(value.split())}" for key, value in facts.items() if value]
    lines.append(",".join([*map(_cell, recording.channels), "label", "trial"]))
    return "".join(f"{line}\n" for line in lines).encode()


def format_rows(samples: np.ndarray, label: str, trial: int) -> bytes:
    """Rows of one label and trial, with the shortest digits that read back exactly."""
    numbers = ("%r," * samples.shape[1] + "\n") * len(samples) % tuple(samples.ravel().tolist())
    return numbers.replace(".0,", ",").replace("\n", f"{_cell(label)},{int(trial)}\n").encode()


def _cell(text: str) -> str:
    """``text`` as a cell of one line that no spreadsheet takes for a formula."""
    text = " ".join(str(text).splitlines())
    if re.match(r"\s*[=+\-@']", text) and not re.fullmatch(r"-\d+", text):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[",;#\t]', text) else text


def read_recording(path: AnyPath) -> Recording:
    """Read a file in ieit's own format, even one whose last line was cut short."""
    try:
        content = Path(path).read_bytes()
        text = content[: content.rfind(b"\n") + 1].decode()
        facts = dict(re.findall(r"^# ([a-z ]+): (.*)$", text[:10_000], re.MULTILINE))
        if int(facts["ieit recording"]) > VERSION:
            raise ValueError("a newer version of ieit wrote it")
        header, _end, body = re.sub(r"\A(#.*\n)+", "", text).partition("\n")
        channels = [name.removeprefix("'") for name in next(csv.reader([header]))[:-2]]
        row = np.dtype([("samples", "f8", (len(channels),)), ("label", "O"), ("trial", "i8")])
        table = np.empty(0, row)
        for index, part in enumerate(re.split(r"(?m)^# discard trial: (-?\d+)\n", body)):
            if index % 2:
                table["label"][table["trial"] == int(part)] = ""
            elif part:
                rows = np.loadtxt(io.StringIO(part), row, None, ",", quotechar='"', ndmin=1)
                table = np.concatenate([table, rows])
        return Recording(
            np.ascontiguousarray(table["samples"]),
            float(facts["rate"]),
            channels,
            [label.removeprefix("'") for label in table["label"]],
            trials=table["trial"],
            name=facts.get("name", ""),
            unit=facts.get("unit", ""),
            person=facts.get("person", ""),
            sitting=facts.get("sitting", ""),
            simulated=facts.get("simulated") == "true",
        )
    except (OSError, ValueError, KeyError) as error:
        raise FileError(
            _("Cannot read {path}: {reason}.").format(path=path, reason=error)
        ) from error
