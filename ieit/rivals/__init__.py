"""The usual classifiers and the two networks, behind the recognizer's interface."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.rivals.classic import KNN, LDA, SVM, RandomForest
    from ieit.rivals.networks import MLP, RecurrentNetwork

__all__ = ["KNN", "LDA", "MLP", "SVM", "RandomForest", "RecurrentNetwork"]
__getattr__ = lazy_exports(__name__)
