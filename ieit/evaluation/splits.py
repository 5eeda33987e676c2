"""Splits that keep each trial whole, so that overlapping windows never sit on both sides."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ieit._checks import check_count, check_option
from ieit._types import Bools, Ints, Labels
from ieit.data.dataset import Dataset
from ieit.errors import DataError
from ieit.i18n import _

SPLITS = ("trial", "sitting", "person")


def split(
    data: Dataset, by: str = "trial", folds: int | None = None
) -> dict[str, tuple[Ints, Ints]]:
    """The training and test rows of each fold, by name. Every window is tested exactly once.

    The values can be given to scikit-learn as ``cv``.

    Parameters
    ----------
    by : {"trial", "sitting", "person"}
        What is held out. By trial and by sitting, each person has folds of their own, which
        train on that person alone.
    folds : int, optional
        Deal the trials, sittings or people into at most this many folds. By default, 3 for
        trials, and one for each sitting or person.

    Examples
    --------
    >>> data = Dataset(np.zeros((4, 1, 8)), ["fist", "open"] * 2, 200, people=[*"aabb"])
    >>> split(data, by="person")
    {'a': (array([2, 3]), array([0, 1])), 'b': (array([0, 1]), array([2, 3]))}
    """
    check_option("by", by, SPLITS)
    folds = None if folds is None else check_count("folds", folds, 2)
    everyone = {"": np.arange(len(data))}
    people = {name: np.flatnonzero(data.people == name) for name in np.unique(data.people).tolist()}
    result: dict[str, tuple[Ints, Ints]] = {}
    for person, rows in (everyone if by == "person" else people).items():
        for name, held_out in _held_out(data, rows, by, folds):
            title = f"{person}: {name}" if person else name
            train, test = rows[~held_out], rows[held_out]
            if untaught := np.setdiff1d(data.labels[test], data.labels[train]).tolist():
                raise DataError(
                    _(
                        "Holding out {fold!r} leaves no window of {gesture!r} to learn from. "
                        "Select the gestures that all have in common."
                    ).format(fold=title, gesture=untaught[0])
                )
            result[title] = train, test
    return result


def pool(datasets: Iterable[Dataset], name: str = "") -> Dataset:
    """Several data sets as one, so that a person or a sitting can be held out.

    >>> ann, bob = (Dataset(np.zeros((2, 1, 8)), ["fist", "open"], 200, people=p) for p in "ab")
    >>> list(split(pool([ann, bob]), by="person"))
    ['a', 'b']
    """
    parts = list(datasets)
    shapes = sorted({(*part.windows.shape[1:], part.rate) for part in parts})
    if len(shapes) != 1:
        raise DataError(
            _("To be pooled, data sets need windows of one shape and rate; got: {found}.").format(
                found=", ".join("{} x {}, {:g} Hz".format(*shape) for shape in shapes) or "–"
            )
        )
    columns: dict[str, Any] = {
        column: np.concatenate([getattr(part, column) for part in parts])
        for column in ("windows", "labels", "trials", "people", "sittings")
    }
    return replace(
        parts[0],
        **columns,
        name=name or ", ".join(part.name for part in parts),
        simulated=any(part.simulated for part in parts),
    )


def _held_out(data: Dataset, rows: Ints, by: str, folds: int | None) -> Iterator[tuple[str, Bools]]:
    if by == "trial":
        numbers = data[rows].trial_folds(folds or 3)
        for position, number in enumerate(np.unique(numbers), start=1):
            yield _("fold {number}").format(number=position), numbers == number
        return
    origins: Labels = (data.people if by == "person" else data.sittings)[rows]
    names = np.unique(origins).tolist()
    if len(names) < 2:
        raise DataError(
            _("A split by person takes at least two people. Split by trial instead.")
            if by == "person"
            else _("{name!r} has a single sitting, so none can be held out.").format(
                name=data.people[rows[0]].item() or data.name
            )
        )
    count = min(folds or len(names), len(names))
    for first in range(count):
        yield ", ".join(names[first::count]), np.isin(origins, names[first::count])
