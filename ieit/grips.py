"""Which finger positions each gesture stands for."""

import json
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from pathlib import Path
from typing import NamedTuple, Self

from ieit._checks import check_number
from ieit._files import atomic_write
from ieit._types import AnyPath
from ieit.errors import FileError, ParameterError
from ieit.i18n import _

_VERSION = 1


class Grip(NamedTuple):
    """How far each finger is bent, from 0 (straight) to 1 (closed)."""

    thumb: float
    pointer: float  # a tuple's "index" is taken
    middle: float
    ring: float
    little: float


def as_grip(bends: Iterable[float]) -> Grip:
    values = tuple(bends) if isinstance(bends, Iterable) else ()
    if len(values) != len(Grip._fields):
        raise ParameterError(
            _("A grip is five numbers, from the thumb to the little finger; got {value!r}.").format(
                value=bends
            )
        )
    return Grip(*(check_number(*named, 0, 1) for named in zip(Grip._fields, values, strict=True)))


RELAXED = Grip(0.2, 0.2, 0.2, 0.2, 0.2)
_USUAL = {
    RELAXED: ("rest", "neutral", "idle"),
    Grip(1, 1, 1, 1, 1): ("fist", "close", "rock"),
    Grip(0, 0, 0, 0, 0): ("open", "paper"),
    Grip(0.6, 0.6, 0, 0, 0): ("pinch", "tip", "ok"),
    Grip(1, 0, 1, 1, 1): ("point",),
    Grip(0, 0.7, 0.7, 0.7, 0.7): ("hook",),
    Grip(1, 0, 0, 1, 1): ("scissors",),
}


class Grips(MutableMapping[str, Grip]):
    """An editable mapping from gesture to :class:`Grip`; by default, for the usual names.

    On a gesture that has no grip the hand stays as it is.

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
        with atomic_write(path) as file:
            file.write(grips_file(self))

    @classmethod
    def load(cls, path: AnyPath) -> Self:
        try:
            content = Path(path).read_bytes()
        except OSError as error:
            raise _unreadable(path, error) from error
        return cls(parse_grips(content, path))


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
        raise _unreadable(name, error) from error


def _unreadable(path: AnyPath, error: Exception) -> FileError:
    reason = str(error).rstrip(".")
    return FileError(_("Cannot read {path}: {reason}.").format(path=path, reason=reason))
