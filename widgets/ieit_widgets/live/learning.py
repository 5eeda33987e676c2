"""From a labeled recording to a recognizer."""

import copy
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import ieit
from ieit._progress import stages
from ieit._types import Progress
from ieit._warnings import collecting
from ieit.data.dataset import Dataset
from ieit.data.recording import Recording
from ieit.errors import DataError
from ieit.i18n import _

if TYPE_CHECKING:
    from ieit.core.exam import Exam

_STEP_SECONDS = 0.1


class Lesson(NamedTuple):
    """``exam`` is on held-out trials, where there are any; ``source`` is what was learned from."""

    model: "ieit.GestureRecognizer"
    exam: "Exam | None" = None
    source: Recording | None = None
    warnings: tuple[str, ...] = ()


def train(recording: Recording, progress: Progress | None = None) -> Lesson:
    """The model learns from every trial; its exam is that of a twin which missed every third."""
    data = Dataset.from_recordings(recording, step=_STEP_SECONDS)
    model, exam = ieit.GestureRecognizer(rate=data.rate), None
    examining, learning = stages(progress, [2, 3])
    with collecting() as caught:
        if all(len(np.unique(data.trials[data.labels == name])) > 1 for name in data.classes):
            known, held_out = data.split()
            model.fit(known.windows, known.labels, progress=examining)
            exam = model.examine(held_out.windows, held_out.labels)
            caught.clear()
        model.fit(data.windows, data.labels, progress=learning)
    return Lesson(model, exam, recording, tuple(dict.fromkeys(caught)))


def recalibrate(model: "ieit.GestureRecognizer", recording: Recording) -> Lesson:
    """A copy of ``model``, adapted to the recording's first trial of each gesture."""
    if abs(recording.rate / model.rate - 1) > 0.01:
        raise DataError(
            _("The model is for {rate:g} Hz, but the recording is at {got:g} Hz.").format(
                rate=model.rate, got=recording.rate
            )
        )
    window = model.window_size_ / recording.rate
    data = Dataset.from_recordings(recording, window=window, step=_STEP_SECONDS)
    first = data[data.trials == 0]
    return Lesson(copy.deepcopy(model).recalibrate(first.windows, first.labels))
