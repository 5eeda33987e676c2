"""The recognizer's features: each channel's strength, spectrum and shape, and its neighbors.

Their number grows in proportion to the channels, and few of them depend on polarity.
"""

import math
from functools import cache

import numpy as np

from ieit._jit import summing_kernel
from ieit._types import Floats, Ints
from ieit.signals import profile
from ieit.signals.profile import center, describe_channel, mean_product

LAGS = (5, 6, 8, 11)
LAGS_D = (2, 3, 4, 6)
#: What is measured on each channel; d is the signal's first difference.
CHANNEL_FEATURES = (
    *profile.CHANNEL_FEATURES,
    *(f"autocorrelation_{lag}" for lag in LAGS),
    *(f"autocorrelation_d_{lag}" for lag in LAGS_D),
    "log_peakedness_d",  # rms(d) / mean of |d|
    "log_peakedness_dd",
    "log_mobility_dd",  # rms of the third difference / rms(dd)
    "log_mobility_ddd",
    "log_shared",  # -log of the share of its power that the nearby channels cannot predict
    "log_shared_d",
)
#: Up to this many channels are all near each other. Of more, ``REACH`` on either side are.
FEW, REACH = 12, 2
#: Added to the diagonal of a correlation matrix, so that two equal channels have an inverse.
RIDGE = 1e-3
#: A correlation is multiplied by this before Fisher's z, which is infinite at 1.
DAMPING = 0.99
_BASIC, _PER_CHANNEL = len(profile.CHANNEL_FEATURES), len(CHANNEL_FEATURES)
_LAGGED = _BASIC + len(LAGS) + len(LAGS_D)


@cache
def pairs_of(channels: int) -> Ints:
    """``(pairs, 2)``: the channels whose correlation is measured. The last adjoins the first."""
    if channels <= FEW:
        return np.ascontiguousarray(np.transpose(np.triu_indices(channels, 1)))
    steps = range(1, 2 * REACH + 1)
    return np.array([(a, (a + step) % channels) for a in range(channels) for step in steps])


@summing_kernel
def _describe_differences(d: Floats, rms_d: float, floor: float, out: Floats) -> None:
    """Write the four features that follow the autocorrelations."""
    size = size_dd = power_dd = power_3 = power_4 = 0.0
    count = len(d)
    for t in range(count):
        size += abs(d[t])
    for t in range(count - 1):
        size_dd += abs(d[t + 1] - d[t])
        power_dd += (d[t + 1] - d[t]) ** 2
    for t in range(count - 2):
        power_3 += (d[t + 2] - 2 * d[t + 1] + d[t]) ** 2
    for t in range(count - 3):
        power_4 += (d[t + 3] - 3 * (d[t + 2] - d[t + 1]) - d[t]) ** 2
    rms_dd = math.sqrt(power_dd / (count - 1)) + floor
    rms_3 = math.sqrt(power_3 / (count - 2)) + floor
    out[0] = math.log(rms_d / (size / count + floor))
    out[1] = math.log(rms_dd / (size_dd / (count - 1) + floor))
    out[2] = math.log(rms_3 / rms_dd)
    out[3] = math.log((math.sqrt(power_4 / (count - 3)) + floor) / rms_3)


@summing_kernel
def _inverse_diagonal(matrix: Floats, out: Floats) -> None:
    """Gauss-Jordan elimination, in place, of a positive definite matrix."""
    size = len(matrix)
    for k in range(size):
        scale = 1 / max(matrix[k, k], RIDGE)
        matrix[k, k] = 1
        for j in range(size):
            matrix[k, j] *= scale
        for i in range(size):
            if i != k:
                factor, matrix[i, k] = matrix[i, k], 0.0
                for j in range(size):
                    matrix[i, j] -= factor * matrix[k, j]
    for k in range(size):
        out[k] = max(matrix[k, k] * (1 + RIDGE), 1.0)


@summing_kernel
def _share(correlations: Floats, channels: int, out: Floats) -> None:
    """Each channel's ``log_shared``, which goes to every ``_PER_CHANNEL``-th place of ``out``."""
    whole = channels <= FEW
    size = channels if whole else 2 * REACH + 1
    matrix, inverse = np.empty((size, size)), np.empty(size)
    for middle in range(1 if whole else channels):
        at = 0
        for a in range(size):
            if not whole:
                at = (middle - REACH + a) % channels * 2 * REACH
            matrix[a, a] = 1 + RIDGE
            for b in range(a + 1, size):
                matrix[a, b] = matrix[b, a] = correlations[at]
                at += 1
        _inverse_diagonal(matrix, inverse)
        for c in range(size if whole else 1):
            log = math.log(inverse[c if whole else REACH])
            # Rounding noise in a feature that should be constant would be taken for a signal.
            out[(middle + c) * _PER_CHANNEL] = log if log > 1e-8 else 0.0


@summing_kernel
def _fill_shared(rows: Floats, channels: int) -> None:
    """Compute the ``log_shared`` columns from the plain correlations in the same rows."""
    own = channels * _PER_CHANNEL
    pairs = (rows.shape[1] - own) // 2
    for i in range(len(rows)):
        for order in range(2):
            _share(rows[i, own + order * pairs :], channels, rows[i, _PER_CHANNEL - 2 + order :])


def refresh_shared(signed: Floats, channels: int) -> None:
    """Make the ``log_shared`` columns of signed rows agree with their correlations, in place."""
    own, plain = channels * _PER_CHANNEL, signed.copy()
    plain[:, own:] = np.tanh(signed[:, own:]) / DAMPING
    _fill_shared(plain, channels)
    signed[:, :own] = plain[:, :own]


@summing_kernel
def pattern(windows: Floats, pairs: Ints, signed: bool) -> Floats:
    """Describe checked ``(n, channels, samples)`` windows.

    A row holds ``CHANNEL_FEATURES`` for each channel, then the correlation of each of ``pairs``,
    then that of their differences, as Fisher's z. Unless ``signed``, these lose their signs.
    """
    count, channels, size = windows.shape
    own = channels * _PER_CHANNEL
    rows = np.empty((count, own + 2 * len(pairs)))
    x, d, scratch = np.empty((channels, size)), np.empty((channels, size - 1)), np.empty(size)
    rms, rms_d = np.empty(channels), np.empty(channels)
    for i in range(count):
        floor, row = center(windows[i], x, d), rows[i]
        for c in range(channels):
            out = row[c * _PER_CHANNEL :]
            rms[c], rms_d[c] = describe_channel(x[c], d[c], floor, scratch, out)
            for k, lag in enumerate(LAGS):
                out[_BASIC + k] = mean_product(x[c, lag:], x[c]) / rms[c] ** 2
            for k, lag in enumerate(LAGS_D):
                out[_BASIC + len(LAGS) + k] = mean_product(d[c, lag:], d[c]) / rms_d[c] ** 2
            _describe_differences(d[c], rms_d[c], floor, out[_LAGGED:])
        for k in range(len(pairs)):
            a, b = pairs[k, 0], pairs[k, 1]
            row[own + k] = mean_product(x[a], x[b]) / (rms[a] * rms[b])
            row[own + len(pairs) + k] = mean_product(d[a], d[b]) / (rms_d[a] * rms_d[b])
    _fill_shared(rows, channels)
    for i in range(count):
        for j in range(own, rows.shape[1]):
            damped = DAMPING * abs(rows[i, j])
            z = math.log((1 + damped) / (1 - damped)) / 2
            rows[i, j] = math.copysign(z, rows[i, j]) if signed else z
    return rows
