"""Fisher's discriminant axes: directions along which the classes lie far apart."""

import numpy as np

from ieit._jit import kernel
from ieit._types import Floats
from ieit.core.matrix import TrainingMatrix

# The least and the most of the within-class covariance that is given up for its diagonal. With
# many features and few rows, the full covariance promises more than the next day keeps.
_SHRINKAGE = (0.02, 0.25)
# The share of a feature's total deviation added to its deviation within classes, which is zero
# when each class has a single row.
_DEVIATION_FLOOR = 0.02


def discriminant_axes(matrix: TrainingMatrix, count: int, spare: int = 0) -> Floats:
    """A ``(features, count + spare)`` projection on which a class spreads by about 1.

    The first ``count`` axes are the discriminants, turned by seeded rotations if there are more
    axes than discriminants: summed over many directions, Hamming distance approaches Euclidean.
    The ``spare`` axes point anywhere. They notice a row that is unlike every class.
    """
    deviation = np.hypot(matrix.within_deviation(), _DEVIATION_FLOOR * matrix.total_deviation())
    weights = np.divide(1, deviation, out=np.zeros_like(deviation), where=deviation > 0)
    residuals, means = matrix.residuals * weights, matrix.means() * weights
    means -= means.mean(axis=0)

    span = None
    if residuals.shape[1] > 4 * len(residuals):  # raw samples: work in the span of the rows
        span = np.linalg.qr(np.concatenate([means, residuals]).T)[0]
        residuals, means = residuals @ span, means @ span

    size = residuals.shape[1]
    within = residuals.T @ residuals / len(residuals)
    shrinkage = np.clip(2 * size / len(residuals), *_SHRINKAGE)
    within = (1 - shrinkage) * within + shrinkage * np.eye(size)
    whitening = np.linalg.inv(np.linalg.cholesky(within)).T
    scores, _strengths, directions = np.linalg.svd(means @ whitening, full_matrices=False)
    # The sign of a singular vector is arbitrary; rounding must not choose it.
    directions *= np.where(scores[0] < 0, -1, 1)[:, np.newaxis]
    discriminants = directions[: len(means) - 1].T

    random = np.random.default_rng(0)
    if count > discriminants.shape[1]:
        discriminants = discriminants @ _spread(discriminants.shape[1], count, random)
    axes = whitening @ np.hstack([discriminants[:, :count], _spread(size, spare, random)])
    return np.ascontiguousarray(weights[:, np.newaxis] * (axes if span is None else span @ axes))


def _spread(size: int, count: int, random: np.random.Generator) -> Floats:
    """``count`` unit columns in ``size`` dimensions, from as few orthogonal frames as possible."""
    frames = [
        np.linalg.qr(random.standard_normal((size, min(size, count - done))))[0]
        for done in range(0, count, size)
    ]
    return np.hstack([np.empty((size, 0)), *frames])


@kernel
def project(rows: Floats, axes: Floats) -> Floats:
    """``rows @ axes``; unlike BLAS, it rounds a row the same alone as in a batch."""
    projected, fours = np.zeros((len(rows), axes.shape[1])), len(axes) // 4 * 4
    for i in range(len(rows)):
        row, total = rows[i], projected[i]
        for j in range(0, fours, 4):  # in the plain order, but storing a quarter as often
            a, b, c, d = row[j], row[j + 1], row[j + 2], row[j + 3]
            p, q, r, s = axes[j], axes[j + 1], axes[j + 2], axes[j + 3]
            for k in range(len(total)):
                total[k] = total[k] + a * p[k] + b * q[k] + c * r[k] + d * s[k]
        for j in range(fours, len(axes)):
            for k in range(len(total)):
                total[k] += row[j] * axes[j, k]
    return projected
