"""From a stream of samples to a stream of decisions."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_positive
from ieit._types import Floats
from ieit.errors import DataError, ParameterError
from ieit.i18n import _


class Recognizer(Protocol):
    """What the live path needs of a trained :class:`ieit.GestureRecognizer`."""

    rate: float
    classes_: Any
    n_channels_: int
    window_size_: int

    def recognize(self, window: Floats) -> tuple[Any, Floats]: ...


class Decision(NamedTuple):
    """The answer for one window, which ends ``time`` seconds into the stream.

    ``gesture`` is None if it is unknown. ``membership`` follows the model's ``classes_``, and is
    None if the window holds a gap.
    """

    time: float
    gesture: str | None
    membership: Floats | None


class LiveRecognizer:
    """Decide on a window every ``step`` seconds, counted from the first sample.

    However the samples are cut into chunks, the decisions are those of ``model.decide`` on the
    same windows of the whole recording.
    """

    def __init__(self, model: Recognizer, step: float = 0.05) -> None:
        if not hasattr(model, "recognize") or not hasattr(model, "window_size_"):
            raise ParameterError(
                _("Live control needs a trained GestureRecognizer; got {model!r}.").format(
                    model=model
                )
            )
        self.model = model
        self._stride = max(1, round(check_positive("step", step) * model.rate))
        self._recent: Floats = np.empty((0, model.n_channels_))
        self._count = 0
        self._next_end = model.window_size_

    def feed(self, samples: ArrayLike) -> list[Decision]:
        """The decisions that these ``(n, channels)`` samples complete."""
        new, size = np.asarray(samples, dtype=np.float64), self.model.window_size_
        if new.ndim != 2 or new.shape[1] != self.model.n_channels_:
            raise DataError(
                _("Samples must have the shape (n, {count}); got {shape}.").format(
                    count=self.model.n_channels_, shape=new.shape
                )
            )
        signal = np.concatenate([self._recent, new])
        self._recent, self._count = signal[-size:], self._count + len(new)
        first = self._count - len(signal)
        ends = range(self._next_end, self._count + 1, self._stride)
        self._next_end += len(ends) * self._stride
        return [self._decide(signal[end - first - size : end - first], end) for end in ends]

    def _decide(self, samples: Floats, end: int) -> Decision:
        time = end / self.model.rate
        if not np.isfinite(samples).all():
            return Decision(time, None, None)
        gesture, membership = self.model.recognize(np.ascontiguousarray(samples.T))
        return Decision(time, None if gesture is None else str(gesture), membership)
