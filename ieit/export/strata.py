"""Decision rules as the tables that the C reads. A flat model is a single stratum."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ieit._types import Ints
from ieit.core.rules import Rules
from ieit.errors import ParameterError
from ieit.i18n import _
from ieit.trees.routing import TreeRules

ABSENT = 2  # in a table of sides: the stratum says nothing about the class


def strata_of(rules: Rules | TreeRules) -> list[Rules]:
    if isinstance(rules, Rules):
        return [rules]
    strata = [stratum.training.rules for stratum in rules.strata]
    kinds = {(s.tolerances.levels, s.transform.axes is None, s.transform.quantizer) for s in strata}
    if len(kinds) > 1:  # add_class after set_params
        raise ParameterError(
            _("The tree's strata differ in levels, axes or quantizer. Fit it again to export it.")
        )
    return strata


def tables_of(stratum: Rules) -> dict[str, NDArray[Any]]:
    """The arrays of one stratum, named as in ``struct stratum``."""
    transform, tolerances = stratum.transform, stratum.tolerances
    levels = tolerances.levels
    tables: dict[str, NDArray[Any]] = {
        "mean": tolerances.mean,
        "width": tolerances.delta * tolerances.scale,
        "centers": _walls_passed(stratum).astype(np.min_scalar_type(levels)),
        "radii": stratum.containers.radii.astype(np.float64),
    }
    if levels > 1:
        tables["shares"] = (np.arange(levels) + 0.5) / levels
    if transform.tau != 1:
        tables["kept"] = transform.kept.astype(np.min_scalar_type(stratum.n_features))
    if transform.axes is not None:
        tables["axes"] = transform.axes.T
    return tables


def _walls_passed(stratum: Rules) -> Ints:
    """``(values, classes, sides)``: how many walls lie between the mean and each center.

    Nested walls are passed in order, so these counts hold all that the bits do, and the Hamming
    distance is the sum of their differences.
    """
    levels, count = stratum.tolerances.levels, len(stratum.tolerances.mean)
    passed = ~stratum.containers.centers.reshape(len(stratum.classes), -1, levels, count)
    passed[:, 0] = passed[:, 0, ::-1]  # the walls below the mean are listed from the outside in
    if (passed[:, :, 1:] > passed[:, :, :-1]).any():
        raise ParameterError(_("The model is damaged: a center skips one of its nested walls."))
    return passed.sum(axis=2).transpose(2, 0, 1)


def sides_of(rules: TreeRules) -> NDArray[np.uint8]:
    """``(classes, strata)``: the side, 0 or 1, that speaks for a class in each stratum."""
    sides = np.full((len(rules.classes), len(rules.strata)), ABSENT, dtype=np.uint8)
    for row, name, path in zip(sides, rules.classes.tolist(), rules.paths, strict=True):
        for index, side in path:
            stratum = rules.strata[index]
            if rules.routing != "all-strata" or name in stratum.left + stratum.right:
                row[index] = side
    return sides


def clear_of_ties(threshold: float, strata: Sequence[Rules]) -> float:
    """A threshold that accepts the same distances, but midway between two possible memberships.

    ``1 - 9 / 10`` is below 0.1 in double precision and above it in single.
    """
    possible = np.concatenate(
        [
            1 - np.arange(stratum.tolerances.n_bits + 1) / radius
            for stratum in strata
            for radius in stratum.containers.radii
        ]
    )
    refused, accepted = possible[possible < threshold], possible[possible >= threshold]
    highest = refused.max(initial=possible.min() - 1)
    return float(highest + accepted.min(initial=2.0)) / 2
