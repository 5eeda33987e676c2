"""A catalog of named EMG features. Each is taken per channel, from a window without its mean."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ieit._checks import check_option, check_positive
from ieit._types import Floats
from ieit.errors import DataError, ParameterError
from ieit.i18n import _
from ieit.signals.windows import as_windows

_ORDER = 4  # of the autoregressive model
_FEWEST_SAMPLES = 8
_BLOCK_SAMPLES = 1 << 16  # worked on at a time, so that temporaries stay in the processor's cache


class Feature(NamedTuple):
    """``compute(signals, rate)`` gives ``width`` numbers for each row of centered signals."""

    compute: Callable[[Floats, float], Floats]
    width: int = 1


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, or 0 for a constant signal, which has no shape and no spectrum."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)


def _mean_power(signals: Floats) -> Floats:
    return np.square(signals).mean(axis=1)


def _sign_changes(signals: Floats) -> Floats:
    """How often the sign flips. A zero keeps the sign before it: 1, 0, -1 is one flip."""
    last_nonzero = np.maximum.accumulate((signals != 0) * np.arange(signals.shape[1]), axis=1)
    signs = np.take_along_axis(np.sign(signals), last_nonzero, axis=1)
    return (signs[:, 1:] * signs[:, :-1] < 0).sum(axis=1, dtype=np.float64)


def _standardized(signals: Floats) -> Floats:
    return _ratio(signals, np.sqrt(_mean_power(signals))[:, None])


def _skewness(signals: Floats, rate: float) -> Floats:
    scores = _standardized(signals)
    return (np.square(scores) * scores).mean(axis=1)


def _kurtosis(signals: Floats, rate: float) -> Floats:
    return _mean_power(np.square(_standardized(signals)))


def _periodogram(signals: Floats, rate: float) -> tuple[Floats, Floats]:
    count = signals.shape[1]
    power = np.square(np.abs(np.fft.rfft(signals)))
    power[:, 1 : (count + 1) // 2] *= 2  # these bins stand for their negative twins too
    return np.arange(power.shape[1]) * rate / count, power


def _mean_frequency(signals: Floats, rate: float) -> Floats:
    frequencies, power = _periodogram(signals, rate)
    return _ratio((power * frequencies).sum(axis=1), power.sum(axis=1))


def _median_frequency(signals: Floats, rate: float) -> Floats:
    frequencies, power = _periodogram(signals, rate)
    below = power.cumsum(axis=1)
    return frequencies[(below >= below[:, -1:] / 2).argmax(axis=1)]


def _autoregression(signals: Floats) -> Floats:
    """The Yule-Walker estimate of ``a`` in ``x[t] = a[0] x[t-1] + ... + a[3] x[t-4] + noise``."""
    count, lags = signals.shape[1], np.arange(_ORDER + 1)
    sums = np.stack([np.vecdot(signals[:, lag:], signals[:, : count - lag]) for lag in lags], 1)
    correlations = _ratio(sums, sums[:, :1])
    correlations[:, 0] = 1
    toeplitz = correlations[:, np.abs(lags[:-1, None] - lags[:-1])]
    return np.asarray(np.linalg.solve(toeplitz, correlations[:, 1:, None])[..., 0])


def _cepstrum(signals: Floats, rate: float) -> Floats:
    """The first cepstral coefficients of the autoregressive model."""
    model = _autoregression(signals)
    cepstrum = model.copy()
    for n in range(1, _ORDER):
        for k in range(n):
            cepstrum[:, n] += (k + 1) / (n + 1) * cepstrum[:, k] * model[:, n - k - 1]
    return cepstrum


def _box_dimension(signals: Floats, rate: float) -> Floats:
    """The slope of log boxes against log columns, for the graph scaled into a unit square."""
    steps = signals.shape[1] - 1
    heights = _ratio(signals, np.ptp(signals, axis=1, keepdims=True))
    tops = np.maximum(heights[:, 1:], heights[:, :-1])
    bottoms = np.minimum(heights[:, 1:], heights[:, :-1])
    grids = 2 ** np.arange(steps.bit_length())
    boxes = []
    for columns in grids:
        starts = np.arange(columns) * steps // columns
        spans = np.maximum.reduceat(tops, starts, 1) - np.minimum.reduceat(bottoms, starts, 1)
        boxes.append(np.maximum(spans * columns, 1).sum(axis=1))
    return np.polyfit(np.log(grids), np.log(boxes), 1)[0]


FEATURES: Mapping[str, Feature] = MappingProxyType(
    {
        "mav": Feature(lambda x, rate: np.abs(x).mean(axis=1)),
        "iemg": Feature(lambda x, rate: np.abs(x).sum(axis=1)),
        "rms": Feature(lambda x, rate: np.sqrt(_mean_power(x))),
        "power": Feature(lambda x, rate: _mean_power(x)),
        "range": Feature(lambda x, rate: np.ptp(x, axis=1)),
        "quartiles": Feature(lambda x, rate: np.percentile(x, [25, 50, 75], axis=1).T, 3),
        "waveform_length": Feature(lambda x, rate: np.abs(np.diff(x)).sum(axis=1)),
        "dasdv": Feature(lambda x, rate: np.sqrt(_mean_power(np.diff(x)))),
        "second_difference": Feature(lambda x, rate: np.abs(np.diff(x, 2)).mean(axis=1)),
        "zero_crossings": Feature(lambda x, rate: _sign_changes(x)),
        "slope_sign_changes": Feature(lambda x, rate: _sign_changes(np.diff(x))),
        "skewness": Feature(_skewness),
        "kurtosis": Feature(_kurtosis),
        "mean_frequency": Feature(_mean_frequency),
        "median_frequency": Feature(_median_frequency),
        "ar": Feature(lambda x, rate: _autoregression(x), _ORDER),
        "difference_ar": Feature(lambda x, rate: _autoregression(np.diff(x)), _ORDER),
        "cepstrum": Feature(_cepstrum, _ORDER),
        "box_dimension": Feature(_box_dimension),
    }
)

FEATURE_SETS: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {
        "amplitude": ("mav", "waveform_length"),
        "hudgins": ("mav", "waveform_length", "zero_crossings", "slope_sign_changes"),
        "network": (
            *("iemg", "power", "skewness", "kurtosis", "mean_frequency", "median_frequency"),
            *("zero_crossings", "range", "ar", "difference_ar", "cepstrum", "dasdv"),
            *("quartiles", "box_dimension", "second_difference"),
        ),
    }
)


def extract(windows: ArrayLike, names: str | Iterable[str], rate: float) -> Floats:
    """Describe windows by features from the catalog.

    Parameters
    ----------
    windows : array of shape (n, channels, samples)
        Raw signal, at least 8 samples long.
    names : str or list of str
        Keys of ``FEATURES`` or ``FEATURE_SETS``.
    rate : float
        Samples per second.

    Returns
    -------
    array of shape (n, features)
        Feature by feature, and within a feature channel by channel, as :func:`column_names` lists
        them.

    Examples
    --------
    >>> extract([[[5, 7] * 4, [1, 1] * 4]], "amplitude", rate=1000)
    array([[ 1.,  0., 14.,  0.]])
    """
    array, rate = as_windows(windows), check_positive("rate", rate)
    features = [FEATURES[name] for name in resolve_features(names)]
    count, channels, samples = array.shape
    if samples < _FEWEST_SAMPLES:
        message = _("Features need windows of at least {least} samples; got {samples}.")
        raise DataError(message.format(least=_FEWEST_SAMPLES, samples=samples))
    matrix = np.empty((count, channels * sum(feature.width for feature in features)))
    step = max(1, _BLOCK_SAMPLES // (channels * samples))
    for start in range(0, count, step):
        block = array[start : start + step]
        signals = (block - block[..., :1]).reshape(-1, samples)  # a constant becomes exactly 0
        signals -= signals.mean(axis=1, keepdims=True)
        matrix[start : start + step] = np.hstack(
            [feature.compute(signals, rate).reshape(len(block), -1) for feature in features]
        )
    return matrix


def column_names(names: str | Iterable[str], channels: Sequence[str]) -> list[str]:
    """The name of each column that :func:`extract` gives.

    Parameters
    ----------
    names : str or list of str
        Keys of ``FEATURES`` or ``FEATURE_SETS``.
    channels : list of str
        The name of each channel.

    Returns
    -------
    list of str

    Examples
    --------
    >>> column_names(["mav", "quartiles"], ["flexor"])
    ['mav flexor', 'quartiles[1] flexor', 'quartiles[2] flexor', 'quartiles[3] flexor']
    """
    return [
        f"{name}[{part + 1}] {channel}" if FEATURES[name].width > 1 else f"{name} {channel}"
        for name in resolve_features(names)
        for channel in channels
        for part in range(FEATURES[name].width)
    ]


def resolve_features(names: str | Iterable[str]) -> list[str]:
    """The features that ``names`` stands for, each once."""
    wanted = [names] if isinstance(names, str) else list(names)
    if not wanted:
        raise ParameterError(_("Name at least one feature."))
    for name in wanted:
        check_option("feature", name, [*FEATURE_SETS, *FEATURES])
    return list(dict.fromkeys(one for name in wanted for one in FEATURE_SETS.get(name, [name])))
