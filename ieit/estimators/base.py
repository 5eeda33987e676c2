"""What the three estimators share: how a verdict becomes an answer."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np
import sklearn.exceptions
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import column_or_1d, validate_data

from ieit._checks import check_number
from ieit._labels import check_labels
from ieit._types import Floats, Labels, Progress
from ieit._warnings import warn
from ieit.core.advice import no_working_area, options_to_try
from ieit.core.exam import Exam, examine
from ieit.core.matrix import TrainingMatrix, as_matrix
from ieit.core.rules import Rules, Verdict
from ieit.errors import DataError, DataTypeError, IEITError
from ieit.i18n import _
from ieit.trees.routing import TreeRules


class NotFittedError(IEITError, sklearn.exceptions.NotFittedError):
    """The model has not been trained."""


def check_fitted(model: Any) -> Any:
    """Return ``model`` if it has been trained."""
    if not hasattr(model, "classes_"):
        message = _("This {name} is not fitted yet; call fit first.")
        raise NotFittedError(message.format(name=type(model).__name__))
    return model


class Recognition(NamedTuple):
    """The answer to one window: a gesture, or None for unknown, and each class's membership."""

    gesture: Any
    membership: Floats


class Decider(ClassifierMixin, BaseEstimator, ABC):
    """A classifier that can also answer unknown."""

    @property
    @abstractmethod
    def rules_(self) -> Rules | TreeRules:
        """The decision rules that ``fit`` found."""

    @abstractmethod
    def _rows(self, X: ArrayLike) -> Floats:
        """Check the input of a fitted model, and turn it into what the rules take."""

    @property
    @abstractmethod
    def threshold_(self) -> float:
        """The least membership at which ``decide`` answers."""

    @property
    def classes_(self) -> Labels:
        """The labels, sorted. Every result by class is in this order."""
        return self.rules_.classes

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "rules_")

    def predict(self, X: ArrayLike) -> Labels:
        """Name a class for each row, however unfamiliar the row is.

        Parameters
        ----------
        X : array of shape (n, features) or (n, channels, samples)
            Rows like the training matrix's; for a recognizer, raw windows like those it learned
            from.

        Returns
        -------
        array of shape (n,)
            One of ``classes_`` for each row.
        """
        named = self._judge(X).named
        return self.classes_[named]

    def membership(self, X: ArrayLike) -> Floats:
        """How deep each row lies in each class's container.

        Parameters
        ----------
        X : array of shape (n, features) or (n, channels, samples)
            Rows like the training matrix's; for a recognizer, raw windows like those it learned
            from.

        Returns
        -------
        array of shape (n, classes)
            1 at a class's center, 0 on its container's wall, and less outside. A row's greatest
            membership says how familiar the row is.
        """
        return self._judge(X).memberships

    def decide(self, X: ArrayLike) -> Labels:
        """Name a class for each familiar row, and answer unknown to the others.

        Parameters
        ----------
        X : array of shape (n, features) or (n, channels, samples)
            Rows like the training matrix's; for a recognizer, raw windows like those it learned
            from.

        Returns
        -------
        object array of shape (n,)
            One of ``classes_``, or None where no membership meets ``threshold_``.
        """
        verdict = self._judge(X)
        answers = self.classes_.astype(object)[verdict.named]
        answers[~verdict.accepted(self.threshold_)] = None
        return answers

    def decide_group(self, X: ArrayLike) -> Any:
        """One answer for rows known to be of one class, by their mean membership.

        Parameters
        ----------
        X : array of shape (n, features) or (n, channels, samples)
            Rows like the training matrix's; for a recognizer, raw windows like those it learned
            from.

        Returns
        -------
        label or None
            None if no mean membership meets ``threshold_``.
        """
        means = self.membership(X).mean(axis=0)
        return self.classes_.tolist()[means.argmax()] if means.max() >= self.threshold_ else None

    def examine(self, X: ArrayLike, y: ArrayLike) -> Exam:
        """Compare the model's answers with the truth.

        Parameters
        ----------
        X : array of shape (n, features) or (n, channels, samples)
            Rows like the training matrix's; for a recognizer, raw windows like those it learned
            from.
        y : array of shape (n,)
            The true class of each row.

        Returns
        -------
        Exam
            The confusion matrix, with an unknown column, and the rates that follow from it.
        """
        verdict = self._judge(X)
        accepted = verdict.accepted(self.threshold_)
        return examine(self.classes_, y, self.classes_[verdict.named], accepted)

    def _judge(self, X: ArrayLike) -> Verdict:
        check_fitted(self)
        return self.rules_.judge(self._rows(X))


class MatrixDecider(Decider):
    """A decider whose input is a matrix of features."""

    threshold: float

    @abstractmethod
    def _learn(self, matrix: TrainingMatrix, progress: Progress | None = None) -> Self:
        """``fit``, for a matrix that has been checked."""

    @property
    def n_features_in_(self) -> int:
        """The columns of the training matrix."""
        return self.rules_.n_features

    @property
    def threshold_(self) -> float:
        """The least membership at which ``decide`` answers."""
        return check_number("threshold", self.threshold)

    def _rows(self, X: ArrayLike) -> Floats:
        with _as_data_errors():
            return as_matrix(validate_data(self, X, reset=False, ensure_all_finite=False))

    @contextmanager
    def _training_on(self, X: ArrayLike, y: ArrayLike) -> Iterator[TrainingMatrix]:
        """Check the training data. A fit that fails or is canceled leaves the model as it was."""
        check_number("threshold", self.threshold)
        if y is not None:  # scikit-learn has its own words for that
            check_labels(y)
        columns = _Columns()
        with _as_data_errors():
            rows, labels = validate_data(columns, X, y, ensure_all_finite=False)
            check_classification_targets(labels)
        yield TrainingMatrix.of(rows, labels)
        self.__dict__.pop("feature_names_in_", None)
        if hasattr(columns, "feature_names_in_"):
            self.feature_names_in_ = columns.feature_names_in_


class _Columns(ClassifierMixin, BaseEstimator):
    """Takes the notes that scikit-learn's validation writes on an estimator."""


@contextmanager
def _as_data_errors() -> Iterator[None]:
    try:
        yield
    except IEITError:
        raise
    except TypeError as error:
        raise DataTypeError(str(error)) from error
    except ValueError as error:
        raise DataError(str(error)) from error


def checked_labels(y: ArrayLike) -> Labels:
    """The labels in one row, if scikit-learn would take them for classes."""
    check_labels(y)
    with _as_data_errors():
        labels = column_or_1d(y, warn=True)
        check_classification_targets(labels)
    return np.asarray(labels)


def warn_about_working_areas(names: Sequence[Any]) -> None:
    if names:
        warn(f"{no_working_area(names)} {options_to_try()}", stacklevel=4)
