"""From a table to a recording."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ieit._types import Floats, Ints, Labels
from ieit.data.readers import limits
from ieit.data.readers.roles import Roles, assign
from ieit.data.readers.source import Source
from ieit.data.readers.table import Table, column_names
from ieit.data.readers.timing import rate_from_times
from ieit.data.realizations import Realizations
from ieit.data.recording import Recording
from ieit.i18n import _


def from_table(
    source: Source, table: Table, rate: float | None = None, unit: str = ""
) -> Recording:
    """``rate`` and ``unit`` are what the file states outside the table."""
    if not len(table.values):
        raise source.error(_("The file holds no rows of numbers."))
    source.columns = column_names(table.headings, table.width)
    roles = assign(source, table)
    source.understood["rows"] = roles.rows
    for argument in ("labels", "trials"):
        column = getattr(roles, argument)
        source.understood[argument] = False if column is None else source.columns[column]
    labels = None if roles.labels is None else table.labels(roles.labels, source.name)
    if labels is not None:
        labels = _checked_labels(source, labels)
    if roles.rows == "samples":
        return _from_samples(source, table, roles, labels, rate, unit)

    matrix = _signal(source, table, roles.signal)
    source.columns = tuple(source.columns[c] for c in _outer(table.width))
    if roles.rows == "channels":
        return from_channels(source, matrix.T, None, rate, unit)
    trials = None if roles.trials is None else _trial_numbers(source, table, roles.trials)
    return from_trials(source, matrix[:, :, np.newaxis], labels, rate, unit, trials)


def from_channels(
    source: Source,
    samples: NDArray[Any],
    names: Sequence[str] | None,
    rate: float | None,
    unit: str = "",
    found: Sequence[int] | None = None,
) -> Recording:
    """A recording from samples that are known to be signal; by default, all channels are kept."""
    limits.check_channels(source.name, samples.shape[1])
    if not samples.size:
        raise source.error(_("The file holds no samples."))
    source.columns = tuple(names or (f"ch{n}" for n in range(1, samples.shape[1] + 1)))
    chosen = source.channels(range(samples.shape[1]) if found is None else found)
    return Recording(
        samples.take(chosen, axis=1),
        source.rate(rate),
        source.understood["channels"],
        name=source.stem,
        unit=unit,
    )


def from_trials(
    source: Source,
    signal: NDArray[Any],
    labels: Labels | None,
    rate: float | None,
    unit: str = "",
    trials: Ints | None = None,
) -> Realizations:
    """Realizations from an array of shape ``(trials, samples, channels)``."""
    count, length, width = signal.shape
    columns = source.columns
    plain = from_channels(source, signal.reshape(count * length, width), None, rate, unit)
    if columns:  # the rows of a table: its columns are not channels to choose from
        source.columns = columns
        del source.understood["channels"]
    if trials is None or len(np.unique(trials)) < count:
        trials = np.arange(count)
    return Realizations(
        plain.samples,
        plain.rate,
        plain.channels,
        None if labels is None else np.repeat(labels, length),
        trials=np.repeat(trials, length),
        name=plain.name,
        unit=unit,
    )


def _outer(width: int) -> list[int]:
    """Where a row's label can stand: nobody chooses among thousands of samples."""
    return list(range(width)) if width <= 8 else [0, 1, 2, 3, *range(width - 4, width)]


def _from_samples(
    source: Source,
    table: Table,
    roles: Roles,
    labels: Labels | None,
    rate: float | None,
    unit: str,
) -> Recording:
    channels = source.channels(roles.signal)
    samples = _signal(source, table, channels)
    trials = None if roles.trials is None else _trial_numbers(source, table, roles.trials)
    clock = _clock_of(source, table, roles.times, channels)
    source.understood["time"] = False if clock is None else source.columns[clock]
    if clock is not None:
        is_clock = table.holds_clock(clock)
        times = table.clock(clock) if is_clock else table.numbers(clock)
        if not (rate or source.options.rate):
            time_unit = "s" if is_clock else table.heading(clock).time_unit
            rate = rate_from_times(source, times, time_unit)
        if trials is None and not is_clock:
            trials = _restarts(times)

    headings = [table.heading(column) for column in channels]
    units = {heading.unit for heading in headings if not heading.unit[:1].isdigit()}
    named = all(heading.name for heading in headings)
    return Recording(
        samples,
        source.rate(rate),
        source.understood["channels"] if named else None,
        labels,
        trials=trials,
        name=source.stem,
        unit=unit or (units.pop() if len(units) == 1 else ""),
    )


def _signal(source: Source, table: Table, columns: list[int]) -> Floats:
    if not columns:
        raise source.ask("channels", _("No column looks like a signal."))
    samples = table.values.take(columns, axis=1)
    for position, column in enumerate(columns):
        if column in table.words:
            samples[:, position] = table.numbers(column)
    lost = ~np.isfinite(samples)
    if lost.all():
        raise source.ask("channels", _("No column looks like a signal."))
    if lost.any():
        samples[lost] = np.nan
        rows = np.flatnonzero(lost.any(axis=1))
        cause = _("A value is missing, and was left as a gap. Rows with gaps: {count}.")
        source.note(cause.format(count=len(rows)), table.line(rows[0]))
    return samples


def _clock_of(source: Source, table: Table, times: list[int], channels: list[int]) -> int | None:
    """The channels' time column. Where each sensor has its own, it is the one on its left."""
    if not times:
        return None
    own = {max((t for t in times if t < channel), default=times[0]) for channel in channels}
    for pair in pairwise(sorted(own)):
        one, other = (table.numbers(column)[:100] for column in pair)
        if not np.allclose(one, other, rtol=1e-3, equal_nan=True):
            cause = _("The channels were sampled at different rates; choose some that share one.")
            raise source.ask("channels", cause)
    return min(own)


def _restarts(times: Floats) -> Ints | None:
    """Trial numbers, where the clock starts anew for each trial."""
    steps = np.diff(times, prepend=times[0])
    if not ((steps > 0).any() and (steps < 0).any()):
        return None
    anew = steps < -5 * np.median(steps[steps > 0])
    return np.cumsum(anew) if anew.any() else None


def _trial_numbers(source: Source, table: Table, column: int) -> Ints:
    numbers = table.numbers(column)
    if (np.abs(numbers) < 2**53).all() and (numbers == np.round(numbers)).all():
        return numbers.astype(np.int64)
    return np.unique(table.labels(column, source.name), return_inverse=True)[1]


def _checked_labels(source: Source, labels: Labels) -> Labels | None:
    """None for an empty column. Points out labels that look like one word typed in two ways."""
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    spellings: dict[str, str] = {}
    for label in filter(None, np.unique(labels[starts]).tolist()):
        other = spellings.setdefault(normalize("NFKC", label).casefold().rstrip("."), label)
        if other != label:
            cause = _("The labels {first!r} and {second!r} were kept as two gestures.")
            source.note(cause.format(first=other, second=label))
    return labels if spellings else None
