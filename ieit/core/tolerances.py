"""Control tolerances: the corridor that turns features into bits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ieit._checks import check_count, check_shapes
from ieit._jit import kernel
from ieit._types import Bools, Floats


@dataclass(frozen=True, eq=False)
class Tolerances:
    """The corridor around each feature's mean, which turns values into bits.

    A value inside it, ``abs(value - mean) <= delta * scale``, becomes 1; outside, 0.

    With ``levels`` above 1, that many corridors nest evenly inside this one. Each upper or lower
    limit, a *wall*, then gives a bit, which is 1 unless the value lies beyond that wall. The bits
    of a feature form a thermometer code, so that Hamming distance follows real distance.

    Examples
    --------
    >>> Tolerances(mean=np.zeros(3), scale=np.ones(3), delta=np.full(3, 2.0)).encode(
    ...     np.array([[1.0, -2.0, 3.0]])
    ... )
    array([[ True,  True, False]])
    """

    mean: Floats
    scale: Floats
    delta: Floats
    levels: int = 1

    def __post_init__(self) -> None:
        check_count("levels", self.levels)
        width = (len(self.mean),)
        check_shapes(mean=(self.mean, width), scale=(self.scale, width), delta=(self.delta, width))

    @cached_property
    def reach(self) -> Floats:
        """``(walls, features)``: how far each wall stands from the mean when ``delta`` is 1."""
        if self.levels == 1:
            return self.scale[np.newaxis]
        shares = (np.arange(self.levels) + 0.5) / self.levels
        return np.concatenate([shares[::-1], shares])[:, np.newaxis] * self.scale

    @cached_property
    def sides(self) -> Floats:
        """Of each wall: -1 below the mean, 1 above it, 0 for the plain two-sided corridor."""
        return np.zeros(1) if self.levels == 1 else np.repeat([-1.0, 1.0], self.levels)

    @cached_property
    def widths(self) -> Floats:
        """``(walls, features)``: how far each wall stands from the mean."""
        return self.delta * self.reach

    @property
    def n_bits(self) -> int:
        return len(self.mean) * (1 if self.levels == 1 else 2 * self.levels)

    def encode(self, values: Floats) -> Bools:
        """The binary matrix. Bit ``wall * features + feature`` belongs to that wall and feature."""
        return encode(values, self.mean, self.widths, self.sides)


@kernel
def deviation(difference: float, side: float) -> float:
    """How far a value has gone from the mean toward a wall."""
    return abs(difference) if side == 0 else side * difference


@kernel
def encode(values: Floats, mean: Floats, widths: Floats, sides: Floats) -> Bools:
    walls, features = widths.shape
    bits = np.empty((len(values), walls, features), dtype=np.bool_)
    for row in range(len(values)):
        for wall in range(walls):
            side, value, width, bit = sides[wall], values[row], widths[wall], bits[row, wall]
            for j in range(features):
                bit[j] = deviation(value[j] - mean[j], side) <= width[j]
    return bits.reshape(len(values), walls * features)
