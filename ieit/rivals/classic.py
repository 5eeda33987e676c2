"""scikit-learn's classifiers on a standardized description of each window.

All take ``rate``, the samples per second; ``description``, what a window is turned into, as for
the recognizer; and ``threshold``, the least membership that ``decide`` accepts.
"""

from abc import abstractmethod
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from ieit._checks import check_count, check_number, check_positive
from ieit._types import Floats
from ieit.errors import DataError
from ieit.i18n import _
from ieit.rivals.base import Rival, training_set
from ieit.signals.descriptions import describe

_MOST_LDA_FEATURES = 10_000  # their covariance takes 800 MB


class _ClassicRival(Rival):
    rate: float
    description: str

    @abstractmethod
    def _build(self, features: Floats) -> Any:
        """The scikit-learn classifier for these training rows, not yet fitted."""

    def fit(self, windows: ArrayLike, y: ArrayLike) -> Self:
        """Learn from raw windows of shape ``(n, channels, samples)``."""
        array, classes, targets = training_set(windows, y)
        features = describe(array, self.description, self.rate)
        scaler = StandardScaler().fit(features)
        classifier = self._build(features)
        try:
            self.classifier_ = classifier.fit(scaler.transform(features), targets)
        except ValueError as error:
            raise DataError(
                _("{method} cannot learn from these windows: {reason}").format(
                    method=type(self).__name__, reason=error
                )
            ) from error
        self.scaler_, self.classes_, self.window_shape_ = scaler, classes, array.shape[1:]
        return self

    def _standardized(self, windows: Floats) -> Floats:
        features = describe(windows, self.description, self.rate)
        return (features - self.scaler_.mean_) / self.scaler_.scale_

    def _membership(self, windows: Floats) -> Floats:
        return self.classifier_.predict_proba(self._standardized(windows))


class LDA(_ClassicRival):
    """Linear discriminant analysis. Membership is the posterior probability.

    ``shrinkage`` pulls the covariance toward a diagonal: from 0 to 1, or "auto" (Ledoit-Wolf).

    >>> from ieit import Dataset, SimulatedArm
    >>> train, test = Dataset.from_recordings(SimulatedArm().record(["fist", "open"])).split()
    >>> LDA(train.rate).fit(train.windows, train.labels).decide(test.windows[:2])
    array(['fist', 'fist'], dtype=object)
    """

    def __init__(
        self,
        rate: float,
        description: str = "hudgins",
        *,
        shrinkage: float | str = "auto",
        threshold: float = 0.9,
    ) -> None:
        self.rate = rate
        self.description = description
        self.shrinkage = shrinkage
        self.threshold = threshold

    def _build(self, features: Floats) -> Any:
        if self.shrinkage != "auto":
            check_number("shrinkage", self.shrinkage, 0, 1)
        if features.shape[1] > _MOST_LDA_FEATURES:
            raise DataError(
                _("{count} features are too many for LDA. Choose a shorter description.").format(
                    count=features.shape[1]
                )
            )
        return LinearDiscriminantAnalysis(solver="lsqr", shrinkage=self.shrinkage)


class SVM(_ClassicRival):
    """A support vector machine with a radial kernel for each gesture against the rest.

    Membership is the margin, so by default a window that no machine claims is unknown. Two
    gestures share one machine, and then it takes a ``threshold`` above 0 to refuse anything.
    ``cost`` is the price of a training error, scikit-learn's ``C``.
    """

    def __init__(
        self,
        rate: float,
        description: str = "hudgins",
        *,
        cost: float = 10.0,
        threshold: float = 0.0,
    ) -> None:
        self.rate = rate
        self.description = description
        self.cost = cost
        self.threshold = threshold

    def _build(self, features: Floats) -> Any:
        return OneVsRestClassifier(SVC(C=check_positive("cost", self.cost)))

    def _membership(self, windows: Floats) -> Floats:
        margins = self.classifier_.decision_function(self._standardized(windows))
        return np.column_stack([-margins, margins]) if margins.ndim == 1 else margins


class KNN(_ClassicRival):
    """The nearest training windows vote. Membership is the share of their votes."""

    def __init__(
        self,
        rate: float,
        description: str = "hudgins",
        *,
        neighbors: int = 5,
        threshold: float = 0.7,
    ) -> None:
        self.rate = rate
        self.description = description
        self.neighbors = neighbors
        self.threshold = threshold

    def _build(self, features: Floats) -> Any:
        if check_count("neighbors", self.neighbors) > len(features):
            raise DataError(
                _("There are only {count} windows for {neighbors} neighbors.").format(
                    count=len(features), neighbors=self.neighbors
                )
            )
        return KNeighborsClassifier(self.neighbors)


class RandomForest(_ClassicRival):
    """A seeded random forest. Membership is the mean probability over its trees."""

    def __init__(
        self,
        rate: float,
        description: str = "hudgins",
        *,
        trees: int = 100,
        threshold: float = 0.5,
        seed: int = 0,
    ) -> None:
        self.rate = rate
        self.description = description
        self.trees = trees
        self.threshold = threshold
        self.seed = seed

    def _build(self, features: Floats) -> Any:
        return RandomForestClassifier(
            check_count("trees", self.trees), random_state=check_count("seed", self.seed, 0)
        )
