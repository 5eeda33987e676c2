"""Class trees as a scikit-learn classifier."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ieit._progress import stages
from ieit._types import Floats, Progress
from ieit.core.matrix import TrainingMatrix
from ieit.core.settings import Options, Settings
from ieit.errors import DataError
from ieit.estimators.base import MatrixDecider, warn_about_working_areas
from ieit.i18n import _
from ieit.trees.growing import Nursery, check_covers
from ieit.trees.routing import Step, Stratum, TreeRules
from ieit.trees.tree import ClassTree


@dataclass(eq=False, repr=False)
class IEITreeClassifier(Options, MatrixDecider):
    """A tree of two-class problems (strata), each with tolerances of its own.

    Every option of :class:`ieit.IEIClassifier` is taken too, and applies to each stratum.

    Parameters
    ----------
    structure : {"decursive", "dichotomous", "agglomerative", "search"} or ClassTree
        ``"search"`` keeps the tree with the best mean criterion among the decursive and
        dichotomous ones from every start class, and the agglomerative one.
    routing : {"groups", "boundary", "all-strata"}
        ``"groups"`` walks down, each side being trained on all the classes below it.
        ``"boundary"`` walks down, each stratum being trained on its two head classes alone.
        ``"all-strata"`` trains as ``"boundary"`` does; a class's membership is its lowest over
        the strata that it heads.
    start_class : label, optional
        Where the variational series starts; by default at the first class.

    Attributes
    ----------
    tree_ : ClassTree
    strata_ : the trained strata, in the order of ``tree_.forks()``
    criteria_ : the normalized criterion of each stratum

    References
    ----------
    Dovbysh et al. (2024), doi 10.21272/jes.2024.11(2).e1; Piatachenko (2023), §3.3 and §3.4.

    Examples
    --------
    >>> X = np.repeat([[0.0], [5.0], [1.0]], 4, axis=0) * np.ones(8)
    >>> IEITreeClassifier().fit(X, np.repeat(["rest", "fist", "open"], 4)).tree_
    ClassTree(('open', 'fist'), 'rest')
    """

    structure: str | ClassTree = "decursive"
    routing: str = "groups"
    start_class: Any = field(default=None, kw_only=True)
    threshold: float = field(default=0.0, kw_only=True)

    def fit(self, X: ArrayLike, y: ArrayLike, *, progress: Progress | None = None) -> Self:
        """Learn from realizations in rows. ``progress`` may raise ``ieit.Canceled`` to stop."""
        with self._training_on(X, y) as matrix:
            nursery, tree = Nursery(matrix, Settings.of(self)), self.structure
            searching, training = stages(progress, [100 * (tree == "search"), 1])
            if not isinstance(tree, ClassTree):
                series = nursery.series(matrix.classes.tolist(), self.start_class)
                tree = nursery.build(tree, self.routing, series, searching)
            check_covers(tree, matrix)
            self.training_ = nursery.grow(tree, self.routing, training)
        warn_about_working_areas(self.rules_.without_working_area())
        return self

    def add_class(self, X: ArrayLike, y: ArrayLike, *, beside: Any = None) -> Self:
        """Take in a new class, retraining only the strata that it touches.

        ``X`` and ``y`` hold the rows of the old classes and of the new one. It goes ``beside`` a
        class or a branch; by default, beside the class whose mean is nearest.
        """
        self._check_fitted()
        matrix, tree = TrainingMatrix.of(self._rows(X), y), self.tree_
        new = [name for name in matrix.classes.tolist() if name not in tree.leaves]
        if len(new) != 1:
            raise DataError(
                _("The data must hold exactly one new class; it holds {count}.").format(
                    count=len(new)
                )
            )
        nursery = Nursery(matrix, Settings.of(self), self.strata_)
        if beside is None:
            beside = nursery.nearest(new[0], tree.leaves)
        self.training_ = nursery.grow(tree.add(new[0], beside), self.rules_.routing)
        warn_about_working_areas(self.rules_.without_working_area())
        return self

    def explain(self, X: ArrayLike) -> list[list[Step]]:
        """For each row, the path from the top stratum to the class that is named."""
        self._check_fitted()
        return [self.rules_.explain(row) for row in self._rows(X)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = self.levels == 1  # two features give only two bits
        return tags

    @property
    def rules_(self) -> TreeRules:
        return self.training_

    @property
    def tree_(self) -> ClassTree:
        return self.rules_.tree

    @property
    def strata_(self) -> tuple[Stratum, ...]:
        return self.rules_.strata

    @property
    def criteria_(self) -> Floats:
        return np.array([stratum.criterion for stratum in self.strata_])
