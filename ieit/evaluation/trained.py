"""Examining a model that was trained elsewhere."""

from typing import TYPE_CHECKING, Any

import numpy as np

import ieit
from ieit._types import Bools, Floats
from ieit.data.dataset import Dataset
from ieit.errors import DataError
from ieit.i18n import _

if TYPE_CHECKING:
    from ieit.core.exam import Exam

_RATE_SCATTER = 0.05  # rates measured from one device's clock agree this well


def check_rate(model: Any, rate: float) -> None:
    if abs(rate / getattr(model, "rate", rate) - 1) > _RATE_SCATTER:
        message = _("The model is for {rate:g} Hz, but the recording is at {got:g} Hz.")
        raise DataError(message.format(rate=model.rate, got=rate))


def rows_for(model: Any, data: Dataset) -> Floats:
    """A recognizer takes windows, and a bare classifier their numbers in a row."""
    windows = data.windows
    return windows if isinstance(model, ieit.GestureRecognizer) else windows.reshape(len(data), -1)


def is_taught(model: Any, data: Dataset) -> Bools:
    return np.isin(data.labels, model.classes_.astype(str))


def examine(model: Any, data: Dataset) -> "Exam":
    """The exam on the gestures that the model was taught."""
    classes, taught = {str(name): name for name in model.classes_.tolist()}, is_taught(model, data)
    if not taught.any():
        raise DataError(
            _("The model knows {known}, but the data holds only {found}.").format(
                known=", ".join(classes), found=", ".join(data.classes)
            )
        )
    truth = [classes[name] for name in data.labels[taught]]
    return model.examine(rows_for(model, data[taught]), truth)
