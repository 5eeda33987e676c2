"""The published ways of arranging classes in a tree."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_option, check_shapes
from ieit._types import Floats
from ieit.core.matrix import as_matrix
from ieit.errors import ParameterError
from ieit.i18n import _
from ieit.trees.tree import ClassTree, chain


def variational_series(classes: Sequence[Any], means: ArrayLike, start: Any = None) -> list[Any]:
    """From ``start`` (the first class), step each time to the nearest class mean that remains.

    >>> variational_series("abc", [[0], [5], [1]])
    ['a', 'c', 'b']
    """
    names, points = _checked(classes, means)
    if start is not None:
        check_option("start", start, names)
    order = [0 if start is None else names.index(start)]
    while len(order) < len(names):
        distances = np.linalg.norm(points - points[order[-1]], axis=1)
        distances[order] = np.inf
        order.append(int(distances.argmin()))
    return [names[index] for index in order]


def decursive(series: Sequence[Any]) -> ClassTree:
    """Cut the series in half; each class then passes down to meet its next neighbor.

    >>> decursive([1, 4, 6, 5, 7, 3, 2]).pairs
    ((5, 7), (5, 6), (6, 4), (4, 1), (7, 3), (3, 2))
    """
    names = _at_least_two(series)
    cut = (len(names) + 1) // 2
    return ClassTree(chain(reversed(names[:cut])), chain(names[cut:]))


def dichotomous(series: Sequence[Any]) -> ClassTree:
    """One class against all that remain, then drop it."""
    return chain(_at_least_two(series))


def agglomerative(
    classes: Sequence[Any], means: ArrayLike, sizes: ArrayLike | None = None
) -> ClassTree:
    """Merge the nearest two into a metaclass that owns the rows of both, and repeat."""
    sides, points = _checked(classes, means)
    weights = np.ones(len(sides)) if sizes is None else np.array(sizes, dtype=np.float64)
    check_shapes(sizes=(weights, (len(sides),)))
    while len(sides) > 1:
        distances = np.array([np.linalg.norm(points - point, axis=1) for point in points])
        np.fill_diagonal(distances, np.inf)
        pair = first, second = sorted(divmod(int(distances.argmin()), len(sides)))
        sides[first] = ClassTree(sides[first], sides.pop(second))
        points[first] = np.average(points[pair], axis=0, weights=weights[pair])
        weights[first] += weights[second]
        points, weights = np.delete(points, second, axis=0), np.delete(weights, second)
    return sides[0]


def _at_least_two(classes: Sequence[Any]) -> list[Any]:
    if len(classes) < 2:
        raise ParameterError(_("A tree needs at least two classes."))
    return list(classes)


def _checked(classes: Sequence[Any], means: ArrayLike) -> tuple[list[Any], Floats]:
    names, points = _at_least_two(classes), as_matrix(means).copy()
    check_shapes(means=(points, (len(names), None)))
    return names, points
