"""What every rival shares: raw windows in, a gesture or unknown out."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin

from ieit._checks import check_number
from ieit._types import Floats, Ints, Labels
from ieit.errors import DataError
from ieit.estimators.base import NotFittedError
from ieit.i18n import _
from ieit.signals.quality import warn_about_channels
from ieit.signals.windows import as_windows


class Rival(ClassifierMixin, BaseEstimator, ABC):
    """A classifier of ``(n, channels, samples)`` windows that may refuse to answer."""

    threshold: float
    classes_: Labels
    window_shape_: tuple[int, ...]

    @abstractmethod
    def _membership(self, windows: Floats) -> Floats: ...

    def membership(self, windows: ArrayLike) -> Floats:
        """Confidence in each of ``classes_``, of shape ``(n, classes)``."""
        return self._membership(self._like_training(windows))

    def predict(self, windows: ArrayLike) -> Labels:
        """The most likely gesture of each window."""
        best = self.membership(windows).argmax(axis=1)
        return self.classes_[best]

    def decide(self, windows: ArrayLike) -> Labels:
        """As :meth:`predict`, but None where the confidence is below ``threshold``."""
        membership = self.membership(windows)
        answers = self.classes_[membership.argmax(axis=1)].astype(object)
        answers[membership.max(axis=1) < check_number("threshold", self.threshold)] = None
        return answers

    def _like_training(self, windows: ArrayLike) -> Floats:
        if not hasattr(self, "classes_"):
            raise NotFittedError(
                _("This {name} is not fitted yet; call fit first.").format(name=type(self).__name__)
            )
        array = as_windows(windows)
        if array.shape[1:] != self.window_shape_:
            raise DataError(
                _(
                    "The model learned from windows of {expected} (channels, samples); got {found}."
                ).format(expected=self.window_shape_, found=array.shape[1:])
            )
        return array


def training_set(windows: ArrayLike, y: ArrayLike) -> tuple[Floats, Labels, Ints]:
    """The checked windows, the sorted classes, and the number of each window's class."""
    array = as_windows(windows)
    classes, targets = np.unique(labels_of(array, y), return_inverse=True)
    if len(classes) < 2:
        raise DataError(
            _("Learning takes at least two gestures; got only {name!r}.").format(
                name=classes.item()
            )
        )
    warn_about_channels(array)
    return array, classes, targets


def labels_of(windows: Floats, y: ArrayLike) -> Labels:
    labels = np.asarray(y)
    if labels.shape != (len(windows),):
        raise DataError(
            _("There are {count} windows, but the labels have the shape {shape}.").format(
                count=len(windows), shape=labels.shape
            )
        )
    return labels
