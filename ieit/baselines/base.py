"""What every baseline shares: raw windows in, a gesture or unknown out."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin

from ieit._checks import check_number
from ieit._labels import check_labels
from ieit._types import Floats, Ints, Labels
from ieit.core.exam import Exam, examine
from ieit.errors import DataError
from ieit.estimators.base import Recognition, check_fitted
from ieit.i18n import _
from ieit.signals.profile import strengths
from ieit.signals.quality import warn_about_channels
from ieit.signals.windows import as_windows

_MOST_LDA_FEATURES = 10_000  # their covariance takes 800 MB


class Baseline(ClassifierMixin, BaseEstimator, ABC):
    """A classifier of ``(n, channels, samples)`` windows that may refuse to answer."""

    threshold: float
    classes_: Labels
    window_shape_: tuple[int, ...]

    @abstractmethod
    def _membership(self, windows: Floats) -> Floats: ...

    def membership(self, windows: ArrayLike) -> Floats:
        """The model's confidence in each gesture.

        Parameters
        ----------
        windows : array of shape (n, channels, samples)
            Raw signal, in the unit and at the rate of the training windows.

        Returns
        -------
        array of shape (n, classes)
            In the order of ``classes_``; greater is surer.
        """
        return self._membership(self._like_training(windows))

    def predict(self, windows: ArrayLike) -> Labels:
        """Name the most likely gesture of each window.

        Parameters
        ----------
        windows : array of shape (n, channels, samples)
            Raw signal, in the unit and at the rate of the training windows.

        Returns
        -------
        array of shape (n,)
            One of ``classes_`` for each window.
        """
        best = self.membership(windows).argmax(axis=1)
        return self.classes_[best]

    def decide(self, windows: ArrayLike) -> Labels:
        """Name a gesture for each window, or answer unknown.

        Parameters
        ----------
        windows : array of shape (n, channels, samples)
            Raw signal, in the unit and at the rate of the training windows.

        Returns
        -------
        object array of shape (n,)
            One of ``classes_``, or None where no membership meets ``threshold``.
        """
        membership = self.membership(windows)
        answers = self.classes_[membership.argmax(axis=1)].astype(object)
        answers[membership.max(axis=1) < self.threshold_] = None
        return answers

    def recognize(self, window: ArrayLike) -> Recognition:
        """Decide on one window, as live control does.

        Parameters
        ----------
        window : array of shape (channels, samples)
            Raw signal, like a training window.

        Returns
        -------
        Recognition
            The gesture, or None for unknown, and the memberships, of shape (classes,).
        """
        membership = self.membership(np.asarray(window)[np.newaxis])[0]
        known = membership.max() >= self.threshold_
        return Recognition(self.classes_.item(membership.argmax()) if known else None, membership)

    def examine(self, windows: ArrayLike, y: ArrayLike) -> Exam:
        """Score the model on labeled windows.

        Parameters
        ----------
        windows : array of shape (n, channels, samples)
            Raw signal, in the unit and at the rate of the training windows.
        y : array of shape (n,)
            The gesture of each window.

        Returns
        -------
        Exam
            The confusion matrix, with a column for unknown, and the rates that follow from it.
        """
        membership = self.membership(windows)
        accepted = membership.max(axis=1) >= self.threshold_
        return examine(self.classes_, y, self.classes_[membership.argmax(axis=1)], accepted)

    @property
    def threshold_(self) -> float:
        """The least membership at which ``decide`` answers."""
        return check_number("threshold", self.threshold)

    @property
    def n_channels_(self) -> int:
        """The channels in a window."""
        return self.window_shape_[0]

    @property
    def window_size_(self) -> int:
        """The samples in a window."""
        return self.window_shape_[1]

    def _remember(self, windows: Floats, classes: Labels, targets: Ints) -> None:
        """Keep what live control holds a signal against."""
        sizes = strengths(windows)
        self.strengths_ = np.array(
            [np.median(sizes[targets == at], 0) for at in range(len(classes))]
        )
        self.classes_, self.window_shape_ = classes, windows.shape[1:]

    def _like_training(self, windows: ArrayLike) -> Floats:
        check_fitted(self)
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
        message = _("Learning takes at least two gestures; got only {name!r}.")
        raise DataError(message.format(name=classes.item()))
    warn_about_channels(array)
    return array, classes, targets


def check_width(features: Floats) -> Floats:
    """The rows, unless their covariance would be too large."""
    if features.shape[1] > _MOST_LDA_FEATURES:
        message = _("{count} features are too many for LDA. Choose a shorter description.")
        raise DataError(message.format(count=features.shape[1]))
    return features


def labels_of(windows: Floats, y: ArrayLike) -> Labels:
    check_labels(y)
    labels = np.asarray(y)
    if labels.shape != (len(windows),):
        message = _("There are {count} windows, but the labels have the shape {shape}.")
        raise DataError(message.format(count=len(windows), shape=labels.shape))
    return labels
