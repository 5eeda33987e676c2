"""Measures of the training data itself, from chapter 2 of Piatachenko (2023)."""

from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_number
from ieit._types import Floats, Ints
from ieit.core.containers import Containers
from ieit.core.matrix import as_matrix


class SampleSize(NamedTuple):
    """The result of :func:`representative_size`."""

    size: int | None
    per_feature: Ints


def representative_size(
    bits: ArrayLike, *, band: float = 0.4, significance: float = 0.05
) -> SampleSize:
    """The smallest representative sample of one class's binary matrix (eq. 2.15 to 2.17).

    A feature settles at the first ``n`` for which ``0.5 +- band`` covers the confidence interval
    of its share of ones among the first ``n`` rows. One that is nearly always 0 or 1 never does.

    Parameters
    ----------
    bits : array of shape (n, features)
        The zeros and ones of one class, a row for each realization.
    band : float
        Half the width of the band around 0.5, from 0 to 0.5.
    significance : float
        The confidence interval's significance level.

    Returns
    -------
    size : int or None
        The rows it takes for every feature to settle; None if one never does.
    per_feature : array of shape (features,)
        The rows that each feature takes; 0 if it never settles.

    Examples
    --------
    >>> representative_size([[0], [1]] * 10).size
    8
    """
    matrix = as_matrix(bits)
    check_number("band", band, 0, 0.5)
    z = NormalDist().inv_cdf(1 - check_number("significance", significance, 1e-9, 1) / 2)
    counts = np.arange(1, len(matrix) + 1)[:, np.newaxis]
    covered = np.abs(matrix.cumsum(axis=0) / counts - 0.5) + z / (2 * np.sqrt(counts)) <= band
    sizes = np.where(covered.any(axis=0), covered.argmax(axis=0) + 1, 0)
    return SampleSize(int(sizes.max()) if sizes.all() else None, sizes)


def overlap(containers: Containers) -> float:
    """How much the classes' containers overlap (eq. 2.13).

    Parameters
    ----------
    containers : Containers
        Those of a fitted :class:`ieit.IEIClassifier`: ``model.rules_.containers``.

    Returns
    -------
    float
        ``(alpha + beta) / (D1 + D2)``, each a mean over the classes; 0 is no overlap.
    """
    errors = np.mean(1 - containers.hit_rates + containers.false_alarm_rates)
    return float(errors / (2 - errors)) if errors < 2 else np.inf


def disproportion(y: ArrayLike, t: ArrayLike) -> Floats:
    """The disproportion function of one signal with respect to another (eq. 2.3).

    Parameters
    ----------
    y : array of shape (n,)
        The signal, of two samples or more.
    t : array of shape (n,)
        Time, or a second signal.

    Returns
    -------
    array of shape (n,)
        ``1 - (t / y) dy/dt``: 0 where ``y`` is proportional to ``t``, and NaN where ``y`` is 0 or
        ``t`` does not change.

    Examples
    --------
    >>> disproportion([3.0, 6.0, 12.0], [1.0, 2.0, 4.0])
    array([0., 0., 0.])
    """
    pair: Any = [y, t]
    signal, reference = as_matrix(pair)
    check_number("len(y)", len(signal), 2)
    below = signal * np.gradient(reference)
    above = reference * np.gradient(signal)
    return 1 - np.divide(above, below, out=np.full(len(signal), np.nan), where=below != 0)
