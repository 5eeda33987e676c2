"""Deeper learning and better descriptions, each with its held-out accuracy."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ieit._progress import stages
from ieit._types import Floats, Progress
from ieit.core.learner import Learner
from ieit.core.search import Curve, Training, learn
from ieit.core.settings import RECOGNIZER_OPTIONS, RECOGNIZER_THRESHOLD, Settings
from ieit.study.split import Study

_NESTED = {"scaled": True, "levels": 4}
#: How each description is learned unless the user says otherwise.
PRESETS: dict[str, dict[str, Any]] = {
    "unchanged": {},
    "raw": {},
    "envelope": _NESTED,
    "amplitude": _NESTED,
    "hudgins": _NESTED,
    "network": _NESTED,
    "recognizer": RECOGNIZER_OPTIONS,
}
LADDER = ("raw", "envelope", "amplitude", "recognizer")


def preset_threshold(description: str) -> float:
    return RECOGNIZER_THRESHOLD if description == "recognizer" else 0.0


@dataclass(frozen=True, eq=False)
class Depth:
    """A search; ``accuracies`` has the held-out accuracy at each point of each of its curves."""

    study: Study
    settings: Settings
    training: Training
    accuracies: dict[str, Floats]
    accuracy: float


class Rung(NamedTuple):
    description: str
    criterion: float
    accuracy: float


def go_deeper(study: Study, settings: Settings, progress: Progress | None = None) -> Depth:
    """Search on the training trials, then examine every point of every curve on the others."""
    searching, examining = stages(progress, [3, 1])
    training = learn(study.matrix, settings, searching)
    curves = training.curves
    reports = stages(examining, [len(curve.choices) for curve in curves.values()])
    accuracies = {
        name: _along(curve, study, settings, report)
        for (name, curve), report in zip(curves.items(), reports, strict=True)
    }
    return Depth(study, settings, training, accuracies, study.accuracy(training.rules))


def _along(curve: Curve, study: Study, settings: Settings, progress: Progress) -> Floats:
    learner = Learner(study.matrix, settings, curve.choices[0].view)
    if curve.parameter == "delta":
        (swept,) = learner.sweeps(np.array([curve.choices[0].rho]), curve.values)
        named = learner.named_along(swept, curve.values, learner.transform(study.test_rows))
        return np.mean(named == study.test_codes[:, np.newaxis], axis=0)
    accuracies = []
    for done, choice in enumerate(curve.choices):
        progress(done / len(curve.choices))
        if choice.view != learner.view:
            learner = Learner(study.matrix, settings, choice.view)
        accuracies.append(study.accuracy(choice.rules(learner)))
    return np.array(accuracies)


def climb(study: Study, progress: Progress | None = None) -> list[Rung]:
    """Learn the study's gestures under each description of the :data:`LADDER`."""
    rungs = []
    for description, report in zip(LADDER, stages(progress, [1] * len(LADDER)), strict=True):
        described = study.described(description)
        rules = learn(described.matrix, Settings(**PRESETS[description]), report).rules
        rungs.append(Rung(description, rules.criterion, described.accuracy(rules)))
    return rungs
