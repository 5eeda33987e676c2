"""Opening people's own files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ieit._checks import check_option
from ieit._types import AnyPath, Progress
from ieit._warnings import warn
from ieit.data.readers import files
from ieit.data.readers.collection import read_collection
from ieit.data.readers.formats import read_source
from ieit.data.readers.source import AmbiguousFileError, Column, OptionalColumn, Options, Source
from ieit.data.recording import Recording
from ieit.errors import ParameterError
from ieit.i18n import _


@dataclass(frozen=True)
class Preview:
    """What was understood of a file, for the user to check and correct.

    Attributes
    ----------
    recording : Recording
        While ``missing_rate`` is set, its rate is 1 and means nothing.
    format : str
        Such as "text", "OpenBCI" or "EDF".
    columns : tuple of str
        What ``channels``, ``labels``, ``trials`` and ``time`` can name.
    arguments : dict
        The arguments of :func:`read` that apply to this file, as they were understood. Change
        one and pass them all back.
    notes : tuple of str
        What :func:`read` would warn of.
    missing_rate : AmbiguousFileError or None
        What :func:`read` would raise for want of a rate.
    """

    recording: Recording
    format: str
    columns: tuple[str, ...]
    arguments: Mapping[str, Any]
    notes: tuple[str, ...]
    missing_rate: AmbiguousFileError | None


def read(
    path: AnyPath | Iterable[AnyPath],
    rate: float | None = None,
    *,
    channels: Sequence[Column] | None = None,
    labels: OptionalColumn = None,
    trials: OptionalColumn = None,
    time: OptionalColumn = None,
    rows: str | None = None,
    part: str | None = None,
    naming: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    bad_cells: str = "refuse",
    progress: Progress | None = None,
) -> Recording:
    """Read a recording from a file, or a labeled one from a folder, a zip or a list of files.

    Whatever is not given is detected. What cannot be detected raises
    :class:`~ieit.data.AmbiguousFileError`, which names the argument that settles it.

    Parameters
    ----------
    rate : float, optional
        Samples per second. It wins over what the file says.
    channels : list of str or int, optional
        The signal columns, by name or by position from 0.
    labels, trials, time : str, int or False, optional
        The column or variable that holds each; False if there is none.
    rows : {"samples", "realizations", "channels"}, optional
        What one row of the table is.
    part : str, optional
        The sheet of a workbook, or the variable of a file of arrays.
    naming : str, optional
        What gives each of many files its gesture: "file", "folder", or a regular expression
        whose one group finds it in the file's path, less the suffix.
    encoding, delimiter, decimal : str, optional
        How the text is written. The delimiter " " stands for any run of blanks.
    bad_cells : {"refuse", "gap"}
        Whether a cell that is no number stops the reading, or becomes a lost sample.
    progress : callable, optional
        Called after each of many files with the share that is done.
    """
    seen = preview(
        path,
        rate,
        channels=channels,
        labels=labels,
        trials=trials,
        time=time,
        rows=rows,
        part=part,
        naming=naming,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        bad_cells=bad_cells,
        progress=progress,
    )
    if seen.missing_rate:
        raise seen.missing_rate
    for note in seen.notes:
        warn(note, stacklevel=2)
    return seen.recording


def preview(
    path: AnyPath | Iterable[AnyPath],
    rate: float | None = None,
    *,
    progress: Progress | None = None,
    **arguments: Any,
) -> Preview:
    """Read as :func:`read` does, and tell how. A missing rate is reported, not raised."""
    for name in arguments:
        check_option(_("An argument's name"), name, [field.name for field in fields(Options)])
    if arguments.get("channels") is not None and not isinstance(arguments["channels"], str | int):
        arguments["channels"] = list(arguments["channels"])
    source, recording = _read(_paths(path), Options(rate, **arguments), progress)
    return Preview(
        recording,
        source.format,
        source.columns,
        {**source.understood, "bad_cells": source.options.bad_cells},
        tuple(source.notes),
        source.missing_rate,
    )


def _paths(path: AnyPath | Iterable[AnyPath]) -> list[Path]:
    many = isinstance(path, Iterable) and not isinstance(path, str | bytes)
    given: list[Any] = list(path) if many else [path]  # type: ignore[arg-type]
    if not given or not all(isinstance(one, str | os.PathLike) and one for one in given):
        raise ParameterError(
            _("path must name a file or a folder, or be a list of files; got {value:.80}.").format(
                value=repr(path)
            )
        )
    return [Path(os.path.abspath(Path(one).expanduser())) for one in given]  # noqa: PTH100


def _read(
    paths: Sequence[Path], options: Options, progress: Progress | None
) -> tuple[Source, Recording]:
    path = paths[0]
    if len(paths) > 1:
        whole = Source(path.parent.name, b"", options)
        apart = len({one.parent for one in paths}) > 1
        listed = [files.on_disk(p, f"{p.parent.name}/{p.name}" if apart else None) for p in paths]
        return whole, read_collection(whole, listed, progress)

    whole = Source(path.name, b"", options)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return whole, read_collection(whole, files.in_folder(path), progress)
    if path.suffix.lower() == ".zip":
        with files.in_zip(path) as members:
            return whole, read_collection(whole, members, progress)
    if path.suffix.lower() == ".dat" and path.with_suffix(".hea").is_file():
        path = path.with_suffix(".hea")
    source = files.on_disk(path).open(options)
    return source, read_source(source)
