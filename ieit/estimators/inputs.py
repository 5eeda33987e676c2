"""Matching another source's channels and unit to those that a model learned from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ieit._types import Floats
from ieit._warnings import warn
from ieit.errors import DataError
from ieit.i18n import _

_PREFIXES = {"": 0, "m": -3, "milli": -3, "u": -6, "μ": -6, "micro": -6, "n": -9, "nano": -9}


@dataclass(frozen=True)
class InputMatch:
    """How a source's signal becomes a model's input. Call it on samples or on windows.

    Attributes
    ----------
    order : tuple of int
        For each of the model's channels, its index in the source.
    scale : float
        What turns the source's unit into the model's.
    n_channels : int
        Of the source.
    notes : tuple of str
        What the match does, in words; empty if the source fits as it is.
    doubts : tuple of str
        What differs and could not be settled, in words.
    """

    order: tuple[int, ...]
    scale: float
    n_channels: int
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    def __call__(self, signal: ArrayLike) -> Floats:
        """Reorder and convert a signal.

        Parameters
        ----------
        signal : array of shape (n, channels) or (n, channels, samples)
            The source's samples or windows.

        Returns
        -------
        array
            The same, with the model's channels and in its unit.
        """
        array = np.asarray(signal, dtype=np.float64)
        if array.ndim not in (2, 3) or array.shape[1] != self.n_channels:
            message = _("The second axis must hold {count} channels; got the shape {shape}.")
            raise DataError(message.format(count=self.n_channels, shape=array.shape))
        return array.take(self.order, axis=1) * self.scale


def match_input(
    wanted: Sequence[str], wanted_unit: str, count: int, channels: Sequence[str] | int, unit: str
) -> InputMatch:
    """Match a source to a model of ``count`` channels. No names, or no unit, means unknown."""
    given = [] if isinstance(channels, int | np.integer) else list(map(str, channels))
    size = int(channels) if isinstance(channels, int | np.integer) else len(given)
    notes: list[str] = []
    doubts: list[str] = []
    order = _order(wanted, count, given, size, notes, doubts)

    scale, ours, theirs = 1.0, _exponent(wanted_unit), _exponent(unit)
    units = {"unit": unit, "wanted": wanted_unit}
    if ours is not None and theirs is not None:
        scale = 10.0 ** (theirs - ours)
        if scale != 1:
            notes.append(_("The signal is converted from {unit} to {wanted}.").format(**units))
    elif unit and wanted_unit and _key(unit).rstrip("s") != _key(wanted_unit).rstrip("s"):
        message = _(
            "The model learned in {wanted}, but the signal is in {unit}, which cannot be "
            "converted. If they differ in size, adapt or recalibrate the model."
        )
        doubts.append(message.format(**units))
    for doubt in doubts:
        warn(doubt, stacklevel=3)
    return InputMatch(tuple(order), scale, size, tuple(notes), tuple(doubts))


def _order(
    wanted: Sequence[str],
    count: int,
    given: list[str],
    size: int,
    notes: list[str],
    doubts: list[str],
) -> list[int]:
    ours, theirs, plain = list(map(_key, wanted)), list(map(_key, given)), list(range(count))
    names = {"wanted": ", ".join(wanted), "given": ", ".join(given)}
    if ours == theirs and size == count:
        return plain
    # Mere numbering says where a column stands, not which electrode it is.
    is_certain = ours and len(set(ours)) == count and (size == count or not _is_numbering(ours))
    if is_certain and all(theirs.count(name) == 1 for name in ours):
        message = _("The channels are taken by name, as {wanted}, from {given}.")
        notes.append(message.format(**names))
        return [theirs.index(name) for name in ours]
    if size != count:
        message = _("The model takes {count} channels, but the signal has {size}.")
        message = message.format(count=count, size=size)
        if ours and theirs:
            message += " " + _("The model's are {wanted}; the signal's are {given}.").format(
                **names
            )
        raise DataError(message)
    if any(name in ours and ours[at] != name for at, name in enumerate(theirs)):
        message = _(
            "The model's channels are {wanted}, but the signal's are {given}: some have changed "
            "places, and others are missing. Rename them to match."
        )
        raise DataError(message.format(**names))
    if ours and theirs and not (_is_numbering(ours) and _is_numbering(theirs)):
        message = _(
            "The model's channels are {wanted}, but the signal's are {given}. They are taken in "
            "this order; check that it is right."
        )
        doubts.append(message.format(**names))
    return plain


def _key(name: str) -> str:
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", name)).casefold()


def _is_numbering(keys: list[str]) -> bool:
    """Whether the names are one word with a rising count, such as ch1, ch2 or A0, A1."""
    stem = re.sub(r"\d+$", "", keys[0])
    return any(keys == [f"{stem}{start + at}" for at in range(len(keys))] for start in (0, 1))


def _exponent(unit: str) -> int | None:
    """The power of ten of a unit of voltage."""
    found = re.fullmatch(r"(.*?)(?:v|volts?)", _key(unit))
    return _PREFIXES.get(found[1]) if found else None
