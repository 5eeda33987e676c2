"""A fitted recognizer from rules that were found outside ``fit``, as the widgets find them."""

from typing import Any

from sklearn.base import clone

from ieit._types import Floats
from ieit.core.matrix import TrainingMatrix
from ieit.core.search import Training
from ieit.estimators.adaptation import State
from ieit.estimators.flat import IEIClassifier
from ieit.estimators.front_end import FrontEnd
from ieit.estimators.memory import Memory
from ieit.estimators.recognizer import GestureRecognizer
from ieit.estimators.tree import IEITreeClassifier
from ieit.trees.routing import TreeRules


def assemble(
    learned: Training | TreeRules,
    options: dict[str, Any],
    matrix: TrainingMatrix,
    windows: Floats,
    rate: float,
    description: str,
) -> GestureRecognizer:
    """``learned`` came from ``matrix`` under ``options``, and each row of that from a window."""
    classifier: Any = (
        IEITreeClassifier(learned.tree, learned.routing, **options)
        if isinstance(learned, TreeRules)
        else IEIClassifier(**options)
    )
    model = GestureRecognizer(rate, description, clone(classifier))
    classifier.training_ = learned
    front_end = FrontEnd.of(windows, rate, description)
    memory = Memory.of(*front_end.measure(windows), matrix.classes[matrix.codes])
    return model._start(State(front_end, classifier, memory))
