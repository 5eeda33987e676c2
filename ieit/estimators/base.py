"""What the three estimators share: how a verdict becomes an answer."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import sklearn.exceptions
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data

from ieit._checks import check_number
from ieit._types import Floats, Labels
from ieit._warnings import warn
from ieit.core.advice import no_working_area
from ieit.core.exam import Exam, examine
from ieit.core.matrix import TrainingMatrix, as_matrix
from ieit.core.rules import Rules, Verdict
from ieit.errors import DataError, DataTypeError, IEITError
from ieit.i18n import _
from ieit.trees.routing import TreeRules


class NotFittedError(IEITError, sklearn.exceptions.NotFittedError):
    """The model has not been trained."""


class Decider(ClassifierMixin, BaseEstimator, ABC):
    """A classifier that can also answer unknown."""

    @property
    @abstractmethod
    def rules_(self) -> Rules | TreeRules:
        """The decision rules that ``fit`` found."""

    @abstractmethod
    def _rows(self, X: ArrayLike) -> Floats:
        """Check the input of a fitted model, and turn it into what the rules take."""

    @abstractmethod
    def _threshold(self) -> float: ...

    @property
    def classes_(self) -> Labels:
        return self.rules_.classes

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "rules_")

    def predict(self, X: ArrayLike) -> Labels:
        """Name a class for each row, however unfamiliar the row is."""
        named = self._judge(X).named
        return self.classes_[named]

    def membership(self, X: ArrayLike) -> Floats:
        """``(n, classes)``: 1 at a class's center, 0 on its container's wall, less outside.

        A row's greatest membership says how familiar the row is.
        """
        return self._judge(X).memberships

    def decide(self, X: ArrayLike) -> Labels:
        """Like :meth:`predict`, but None, for unknown, where no membership meets the threshold."""
        verdict = self._judge(X)
        answers = self.classes_.astype(object)[verdict.named]
        answers[~verdict.accepted(self._threshold())] = None
        return answers

    def decide_group(self, X: ArrayLike) -> Any:
        """One answer for rows known to be of one class, by their mean membership; or None."""
        means = self.membership(X).mean(axis=0)
        return self.classes_.tolist()[means.argmax()] if means.max() >= self._threshold() else None

    def examine(self, X: ArrayLike, y: ArrayLike) -> Exam:
        """The confusion matrix, with an unknown column, and the rates that follow from it."""
        verdict = self._judge(X)
        accepted = verdict.accepted(self._threshold())
        return examine(self.classes_, y, self.classes_[verdict.named], accepted)

    def _check_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(
                _("This {name} is not fitted yet; call fit first.").format(name=type(self).__name__)
            )

    def _judge(self, X: ArrayLike) -> Verdict:
        self._check_fitted()
        return self.rules_.judge(self._rows(X))


class MatrixDecider(Decider):
    """A decider whose input is a matrix of features."""

    threshold: float

    @property
    def n_features_in_(self) -> int:
        return self.rules_.n_features

    def _threshold(self) -> float:
        return check_number("threshold", self.threshold)

    def _rows(self, X: ArrayLike) -> Floats:
        with _as_data_errors():
            return as_matrix(validate_data(self, X, reset=False, ensure_all_finite=False))

    @contextmanager
    def _training_on(self, X: ArrayLike, y: ArrayLike) -> Iterator[TrainingMatrix]:
        """Check the training data. A fit that fails or is canceled leaves the model as it was."""
        self._threshold()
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


def warn_about_working_areas(names: Sequence[Any]) -> None:
    if names:
        warn(no_working_area(names), stacklevel=3)
