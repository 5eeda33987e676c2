"""Which columns of a table are the signal, the time, the gesture and the trial."""

from dataclasses import dataclass

import numpy as np

from ieit._types import Floats
from ieit.data.readers import cells, limits
from ieit.data.readers.source import Source
from ieit.data.readers.table import Table
from ieit.i18n import _

_GLANCE = 2000  # rows that are looked at before a whole column is


@dataclass
class Roles:
    #: What a row is: "samples", "realizations" or "channels".
    rows: str
    signal: list[int]
    times: list[int]
    labels: int | None
    trials: int | None


def assign(source: Source, table: Table) -> Roles:
    """The user's word comes first, then a column's name, and then its values."""
    options = source.options
    named = [table.heading(c).role if table.headings else None for c in range(table.width)]
    chosen = source.signal_columns()

    def columns_for(role: str) -> list[int]:
        given = getattr(options, role)
        if given is None:
            return [c for c, name in enumerate(named) if name == role and c not in chosen]
        return [] if given is False else [source.position(role, given)]

    times, labels, trials = map(columns_for, ("time", "labels", "trials"))
    taken = {*times, *labels, *trials}
    free = [c for c, name in enumerate(named) if name in (None, "channels") and c not in taken]
    texts = [column for column in free if column in table.words]
    if options.time is None:
        times += [column for column in texts if table.holds_clock(column)]
    wordy = [c for c in texts if c not in times and _holds_words(table, c)]
    if misnamed := [column for column in wordy if named[column] == "channels"]:
        source.note(_("{name!r} holds no numbers.").format(name=source.columns[misnamed[0]]))
    if options.labels is None and not labels:
        labels = [c for c in wordy if c not in misnamed and _names_gestures(table, c)]
    if len(labels) > 1:
        cause = _("Several columns may hold the gesture.")
        raise source.ask("labels", cause, [source.columns[column] for column in labels])

    signal = [c for c in free if c not in table.words or (c not in wordy and _filled(table, c))]
    signal = [column for column in signal if column not in times]
    rows = options.rows or _meaning_of_rows(source, table, signal, bool(times), labels)
    roles = Roles(rows, signal, times, next(iter(labels), None), next(iter(trials), None))
    unnamed = [c for c in signal if named[c] is None and c not in chosen]
    if rows == "samples":
        limits.check_channels(source.name, len(chosen or signal))
        _find_numbered_labels(source, table, roles, unnamed)
        _find_clocks(source, table, roles, unnamed)
    elif rows == "realizations":
        _find_row_marks(source, table, roles, unnamed)
    return roles


def _holds_words(table: Table, column: int) -> bool:
    return not all(map(cells.is_number, table.some_words(column)))


def _filled(table: Table, column: int) -> bool:
    return bool(table.some_words(column))


def _names_gestures(table: Table, column: int) -> bool:
    words = table.some_words(column)
    enough = len(words) > 1 or not table.headings
    return enough and len(words) < 1000 and not any(map(cells.is_date, words))


def _meaning_of_rows(
    source: Source, table: Table, signal: list[int], timed: bool, labels: list[int]
) -> str:
    height, width = len(table.values), len(signal)
    if timed or source.options.channels or width <= 32:
        return "samples"
    if labels:
        flickers = _changes(table.values[:, labels[0]]) > 0.2
        if width > limits.CHANNELS or height < 5 * width or flickers:
            return "realizations"
    return meaning_of_shape(source, height, width)


def meaning_of_shape(source: Source, height: int, width: int) -> str:
    """What the rows of a bare matrix are."""
    if width <= 32 or (height >= 5 * width and width <= limits.CHANNELS):
        return "samples"
    if height == 1:
        return "channels"
    if height > 16 and (width >= 2 * height or width > limits.CHANNELS):
        return "realizations"
    cause = _("There are {height} rows of {width} numbers, and it is unclear what a row is.")
    choices = ("channels", "realizations") if height <= 16 else ("realizations", "samples")
    raise source.ask("rows", cause.format(height=height, width=width), choices)


def _changes(values: Floats) -> float:
    """The share of rows that differ from the one before."""
    return float(np.mean(values[1:] != values[:-1])) if len(values) > 1 else 0.0


def _numbers_classes(values: Floats) -> bool:
    def small(part: Floats) -> bool:
        return bool(((part == np.round(part)) & (part >= -1) & (part < 100)).all())

    return small(values[:_GLANCE]) and small(values) and _changes(values) > 0


def _find_numbered_labels(source: Source, table: Table, roles: Roles, unnamed: list[int]) -> None:
    """Without a header, an outer column of small numbers in long runs is the gesture."""
    if table.headings or roles.labels is not None or source.options.labels is False:
        return
    if len(roles.signal) < 2:
        return
    for column in (c for c in (roles.signal[-1], roles.signal[0]) if c in unnamed):
        values = table.numbers(column)
        if not _numbers_classes(values):
            continue
        runs = np.diff(np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan)))
        seconds = column == 0 and len(runs) > 20 and (np.diff(values) >= 0).all()
        if np.median(runs) >= 10 and not seconds:
            _take_as_labels(source, roles, column)
            unnamed.remove(column)
            return


def _take_as_labels(source: Source, roles: Roles, column: int) -> None:
    roles.labels = column
    roles.signal.remove(column)
    source.note(
        _("Column {number} was taken for the gesture; labels=False makes it signal.").format(
            number=column + 1
        )
    )


def _find_row_marks(source: Source, table: Table, roles: Roles, unnamed: list[int]) -> None:
    """A realization may start with its number, and start or end with the number of its class."""
    if len(roles.signal) < 3:
        return
    first, inner, last = roles.signal[0], roles.signal[1:-1], roles.signal[-1]
    if first in unnamed and len(table.values) > 2 and (np.diff(table.numbers(first)) == 1).all():
        roles.signal.remove(first)
    middle = table.values[:, inner[len(inner) // 2]]
    if roles.labels is None and source.options.labels is None and not _numbers_classes(middle):
        for column in (c for c in (last, first) if c in roles.signal and c in unnamed):
            values = table.numbers(column)
            if _numbers_classes(values) and 2 * len(np.unique(values)) <= len(values):
                _take_as_labels(source, roles, column)
                return


def _find_clocks(source: Source, table: Table, roles: Roles, unnamed: list[int]) -> None:
    """Take the columns that only go up out of the signal, whatever they are called."""
    if source.options.time is False or len(roles.signal) < 2:
        return
    least = {column: 3 if column == 0 else 20 for column in unnamed}
    rising = [
        column
        for column in unnamed
        if len(table.values) >= least[column]
        and _rises(table.numbers(column)[:_GLANCE], glance=True)
        and _rises(table.numbers(column))
    ]
    if len(rising) == len(roles.signal):
        rising = rising[:1]
    roles.signal = [column for column in roles.signal if column not in rising]
    if not roles.times:
        roles.times = [column for column in rising if not _counts(table.numbers(column))][:1]


def _rises(values: Floats, glance: bool = False) -> bool:
    """Whether the values go up, and down only to start again."""
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    ups, downs = steps[steps > 0], steps < 0
    if glance:
        return 7 * int(downs.sum()) <= len(ups)
    if len(ups) < 2 or 7 * downs.sum() > len(ups):
        return False
    if len(ups) < 8:  # too few for chance to be ruled out, unless they are a ruler's marks
        even = np.allclose(ups, ups[0], rtol=0.01) and not downs.any()
        return bool(even and (len(ups) > 3 or 0 <= values[0] <= ups[0]))
    return bool((values[1:][downs] <= values.min() + 2 * ups.max()).all())


def _counts(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps[steps >= 0] == 1).all())
