"""Examining a model that was trained elsewhere."""

from typing import Any

import numpy as np

from ieit._types import Bools, Floats
from ieit.core.exam import Exam
from ieit.data.dataset import Dataset
from ieit.errors import DataError
from ieit.i18n import _

_RATE_SCATTER = 0.05  # rates measured from one device's clock agree this well


def is_same_rate(rate: float, other: float) -> bool:
    return abs(rate / other - 1) <= _RATE_SCATTER


def check_rate(model: Any, rate: float) -> None:
    if not is_same_rate(rate, getattr(model, "rate", rate)):
        message = _("The model is for {rate:g} Hz, but the recording is at {got:g} Hz.")
        raise DataError(message.format(rate=model.rate, got=rate))


def rows_for(model: Any, data: Dataset) -> Floats:
    """The model's input: windows for a recognizer, flattened windows for a bare classifier."""
    return data.windows if hasattr(model, "window_size_") else data.windows.reshape(len(data), -1)


def is_taught(model: Any, data: Dataset) -> Bools:
    return np.isin(data.labels.astype(str), list(_known_as(model, data)))


def _known_as(model: Any, data: Dataset) -> dict[str, Any]:
    """The model's class for each of the data's gestures that it knows, in any letter case."""
    classes = model.classes_.tolist()
    spellings = {str(name).casefold(): name for name in classes}
    exact = {str(name): name for name in classes}
    found = {
        name: exact.get(name, spellings.get(name.casefold())) for name in map(str, data.classes)
    }
    return {name: known for name, known in found.items() if known is not None}


def examine(model: Any, data: Dataset) -> Exam:
    """The exam on the gestures that the model was taught."""
    classes, taught = _known_as(model, data), is_taught(model, data)
    if not taught.any():
        raise DataError(
            _("The model knows {known}, but the data holds only {found}.").format(
                known=", ".join(map(str, model.classes_)), found=", ".join(map(str, data.classes))
            )
        )
    truth = [classes[str(name)] for name in data.labels[taught]]
    return model.examine(rows_for(model, data[taught]), truth)
