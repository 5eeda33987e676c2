"""Which finger positions each gesture stands for."""

import json
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from ieit._checks import check_number
from ieit._files import atomic_write, reading
from ieit._types import AnyPath, Floats
from ieit.errors import FileError, ParameterError
from ieit.i18n import _

_VERSION = 1


class Grip(NamedTuple):
    """How far each finger is bent.

    Attributes
    ----------
    thumb, pointer, middle, ring, little : float
        From 0 (straight) to 1 (closed).
    """

    thumb: float
    pointer: float  # a tuple's "index" is taken
    middle: float
    ring: float
    little: float


def as_grip(bends: Iterable[float]) -> Grip:
    values = tuple(bends) if isinstance(bends, Iterable) else ()
    if len(values) != len(Grip._fields):
        message = _("A grip is five numbers, from the thumb to the little finger; got {value!r}.")
        raise ParameterError(message.format(value=bends))
    return Grip(*(check_number(*named, 0, 1) for named in zip(Grip._fields, values, strict=True)))


def toward(start: Iterable[float], goal: Iterable[float], reach: float) -> Floats:
    """A step on the straight way from one posture to another; no finger goes over ``reach``."""
    here, there = np.array([*start]), np.array([*goal])
    farthest = np.abs(there - here).max()
    return there if farthest <= reach else here + (there - here) * reach / farthest


#: What a finger's whole way takes under proportional control, at full intensity.
FULL_SPEED_SECONDS = 1.5
REST_NAMES = ("rest", "neutral", "idle")
RELAXED = Grip(0.2, 0.2, 0.2, 0.2, 0.2)
_USUAL = {
    RELAXED: REST_NAMES,
    Grip(1, 1, 1, 1, 1): ("fist", "close", "rock"),
    Grip(0, 0, 0, 0, 0): ("open", "paper"),
    Grip(0.6, 0.6, 0, 0, 0): ("pinch", "tip", "ok"),
    Grip(1, 0, 1, 1, 1): ("point",),
    Grip(0, 0.7, 0.7, 0.7, 0.7): ("hook",),
    Grip(1, 0, 0, 1, 1): ("scissors",),
}


class Grips(MutableMapping[str, Grip]):
    """An editable mapping from gesture to :class:`Grip`.

    On a gesture that has no grip the hand stays as it is.

    Parameters
    ----------
    grips : mapping from str to five floats, optional
        By default, grips for the usual names, such as "rest", "fist", "open" and "pinch".

    Examples
    --------
    >>> grips = Grips()
    >>> grips["thumbs up"] = 0, 1, 1, 1, 1
    >>> del grips["rest"]  # keep hold of things while the arm relaxes
    """

    def __init__(self, grips: Mapping[str, Iterable[float]] | None = None) -> None:
        if grips is None:
            grips = {name: grip for grip, names in _USUAL.items() for name in names}
        self._grips: dict[str, Grip] = {}
        for gesture, bends in grips.items():
            self[gesture] = bends

    def __getitem__(self, gesture: str) -> Grip:
        return self._grips[gesture]

    def __setitem__(self, gesture: str, bends: Iterable[float]) -> None:
        try:
            self._grips[str(gesture)] = as_grip(bends)
        except ParameterError as error:
            raise ParameterError(f"{gesture!r}: {error}") from None

    def __delitem__(self, gesture: str) -> None:
        del self._grips[gesture]

    def __iter__(self) -> Iterator[str]:
        return iter(self._grips)

    def __len__(self) -> int:
        return len(self._grips)

    def __repr__(self) -> str:
        return f"Grips({self._grips})"

    def save(self, path: AnyPath) -> None:
        """Write the grips to a JSON file.

        Parameters
        ----------
        path : path
            A file that exists is replaced.
        """
        with atomic_write(path) as file:
            file.write(grips_file(self))

    @classmethod
    def load(cls, path: AnyPath) -> Self:
        """Read grips from a file.

        Parameters
        ----------
        path : path
            A file that :meth:`save` wrote.

        Returns
        -------
        Grips
            Only those in the file; the usual names are not added.
        """
        with reading(path):
            return cls(parse_grips(Path(path).read_bytes(), path))


def grips_file(grips: Grips) -> bytes:
    content = json.dumps({"ieit grips": _VERSION, "grips": dict(grips)}, ensure_ascii=False)
    return f"{content}\n".encode()


def parse_grips(content: bytes, name: AnyPath) -> Grips:
    try:
        match json.loads(content):
            case {"ieit grips": version, "grips": dict(grips)} if version == _VERSION:
                return Grips(grips)
        raise ValueError(_("it is not a file of grips that this version of ieit knows"))
    except (ValueError, RecursionError) as error:
        message = _("Cannot read {path}: {reason}.")
        raise FileError(message.format(path=name, reason=str(error).rstrip("."))) from error
