"""How strong each channel usually is in each gesture: the yardstick of the guard and of effort."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ieit._types import Floats
from ieit.grips import REST_NAMES
from ieit.signals.profile import strengths

_REST_SHARE = 0.4  # an unnamed rest is this much weaker than the middle one of the others
#: The effort of full intensity, in efforts of training.
FULL_EFFORT = 1.5


def rest_of(model: Any, named: str = "rest") -> str:
    """The class of the relaxed arm: ``named``, a usual name, or else by far the weakest."""
    names = [str(name) for name in getattr(model, "classes_", ())]
    by_name = [name for name in names if name == named] or [
        name for name in names if name.lower() in REST_NAMES
    ]
    if by_name or named != "rest" or not hasattr(model, "strengths_"):
        return by_name[0] if by_name else named
    levels = np.linalg.norm(model.strengths_, axis=1)
    weakest, *others = np.sort(levels)
    return names[levels.argmin()] if weakest < _REST_SHARE * np.median(others) else named


def strength_of(window: Floats) -> Floats:
    """For each channel, the mean absolute step between samples, as a model's ``strengths_``."""
    return strengths(np.ascontiguousarray(window)[np.newaxis])[0]


@dataclass(frozen=True, eq=False)
class Strengths:
    """``usual`` is the strength of each channel in each class, and ``rest`` a row of it or None.

    Only the channels in ``heard`` count. A model that keeps no strengths has zeros.
    """

    names: list[str]
    usual: Floats
    rest: int | None
    heard: Any

    @classmethod
    def of(cls, model: Any, rest: str) -> Self:
        names = [str(name) for name in model.classes_]
        usual = getattr(model, "strengths_", np.zeros((len(names), model.n_channels_)))
        heard = np.asarray(usual.any(axis=0) | (not usual.any()))
        heard[list(model.placement_.ignored if hasattr(model, "placement_") else ())] = False
        return cls(names, usual, names.index(rest) if rest in names else None, heard)

    @property
    def floor(self) -> Floats:
        """The strengths at no effort."""
        return np.zeros(self.usual.shape[1]) if self.rest is None else self.usual[self.rest]

    def weights(self) -> Floats:
        """For each class, what turns the strengths above the floor into its intensity."""
        rises = (self.usual - self.floor) * self.heard
        full = FULL_EFFORT * np.square(rises).sum(axis=1, keepdims=True)
        return np.divide(rises, full, out=np.zeros_like(rises), where=full > 0)
