"""Recordings for other programs: CSV and EDF."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from ieit._checks import check_option
from ieit._files import atomic_write
from ieit._types import AnyPath
from ieit.data.readers.signals import EDF_GAP, EDF_PADDING
from ieit.data.recording import Recording
from ieit.data.recording_file import already_exists, write_recording
from ieit.errors import DataError
from ieit.i18n import _


def export(recording: Recording, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write a recording as ``.csv`` or ``.edf``, whichever ``path`` ends in.

    CSV is ieit's own recording format and keeps every digit. EDF keeps 16 bits of each
    channel's range, and holds the gestures as annotations.
    """
    target = Path(path)
    check_option(_("The file's suffix"), target.suffix.lower(), WRITERS)
    if target.exists() and not overwrite:
        raise already_exists(target)
    with atomic_write(target) as file:
        WRITERS[target.suffix.lower()](recording, file)


def _write_edf(recording: Recording, file: BinaryIO) -> None:
    import edfio

    if not len(recording):
        raise DataError(_("An empty recording cannot be written as EDF."))
    # EDF holds whole records, and states their duration in eight characters.
    per_record = max(1, round(recording.rate))
    duration = float(f"{per_record / recording.rate:.7f}"[:8])
    rate = per_record / duration
    count = len(recording)
    padding = -count % per_record

    spans = [part for part in recording.segments() if part.label]
    marks = [*spans, *((*gap, EDF_GAP) for gap in recording.gaps)]
    if padding:
        marks.append((count, count + padding, EDF_PADDING))
    annotations = [
        edfio.EdfAnnotation(start / rate, (stop - start) / rate, " ".join(text.split()))
        for start, stop, text in marks
    ]
    unit = recording.unit.replace("µ", "u").replace("μ", "u").replace("мкВ", "uV")
    try:
        signals = [
            edfio.EdfSignal(
                _filled(column, padding),
                rate,
                label=_field(name, 16) or f"ch{number}",
                physical_dimension=_field(unit.replace("мВ", "mV"), 8),
            )
            for number, (name, column) in enumerate(
                zip(recording.channels, recording.samples.T, strict=True), 1
            )
        ]
        about = edfio.Recording(additional=["simulated"] if recording.simulated else [])
        edf = edfio.Edf(
            signals, recording=about, data_record_duration=duration, annotations=annotations
        )
    except ValueError as error:
        raise DataError(
            _("EDF cannot hold this recording ({reason}). Export it as CSV.").format(reason=error)
        ) from error
    file.write(edf.to_bytes())


def _filled(column: np.ndarray, padding: int) -> np.ndarray:
    """EDF has no NaN: gaps and padding get the channel's median, and an annotation."""
    known = np.isfinite(column)
    level = np.median(column[known]) if known.any() else 0.0
    return np.pad(np.where(known, column, level), (0, padding), constant_values=level)


def _field(text: str, length: int) -> str:
    """EDF headers are ASCII."""
    return text[:length] if text.isascii() and text.isprintable() else ""


WRITERS = {".csv": write_recording, ".edf": _write_edf}
