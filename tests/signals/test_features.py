"""Each feature against its formula, written another way or taken from SciPy."""

import statistics
from itertools import groupby, pairwise

import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import scipy.stats

from ieit import IEITError
from ieit.signals import FEATURE_SETS, FEATURES, column_names, extract

RATE = 500


def flips(values):
    return len(list(groupby(value > 0 for value in values if value))) - 1


def yule_walker(x):
    sums = np.correlate(x, x, "full")[len(x) - 1 :]
    return scipy.linalg.solve_toeplitz(sums[:4], sums[1:5])


def cepstrum(x):
    response = 1 / np.fft.fft([1, *-yule_walker(x)], 4096)
    return 2 * np.fft.ifft(np.log(np.abs(response))).real[1:5]


def median_frequency(x):
    frequencies, power = scipy.signal.periodogram(x, RATE)
    return next(f for n, f in enumerate(frequencies) if power[: n + 1].sum() >= power.sum() / 2)


def box_dimension(x):
    grids = [2**n for n in range(20) if 2**n < len(x)]
    boxes = [
        sum(
            max(1, np.ptp(x[start : stop + 1]) / np.ptp(x) * grid)
            for start, stop in pairwise(n * (len(x) - 1) // grid for n in range(grid + 1))
        )
        for grid in grids
    ]
    return scipy.stats.linregress(np.log(grids), np.log(boxes)).slope


def mean_frequency(x):
    frequencies, power = scipy.signal.periodogram(x, RATE)
    return np.average(frequencies, weights=power)


FORMULAS = {
    "mav": lambda x: statistics.fmean(map(abs, x)),
    "iemg": lambda x: sum(map(abs, x)),
    "rms": statistics.pstdev,
    "power": statistics.pvariance,
    "range": lambda x: max(x) - min(x),
    "quartiles": lambda x: statistics.quantiles(x, method="inclusive"),
    "waveform_length": lambda x: sum(abs(b - a) for a, b in pairwise(x)),
    "dasdv": lambda x: statistics.fmean((b - a) ** 2 for a, b in pairwise(x)) ** 0.5,
    "second_difference": lambda x: np.abs(np.convolve(x, [1, -2, 1], "valid")).mean(),
    "zero_crossings": flips,
    "slope_sign_changes": lambda x: flips(b - a for a, b in pairwise(x)),
    "skewness": scipy.stats.skew,
    "kurtosis": lambda x: scipy.stats.kurtosis(x, fisher=False),
    "mean_frequency": mean_frequency,
    "median_frequency": median_frequency,
    "ar": yule_walker,
    "difference_ar": lambda x: yule_walker(x[1:] - x[:-1]),
    "cepstrum": cepstrum,
    "box_dimension": box_dimension,
}


@pytest.mark.parametrize("name", FEATURES)
@pytest.mark.parametrize("samples", [8, 51, 64])
def test_a_feature_matches_its_formula(name, samples):
    windows = 512 + np.random.default_rng(samples).gamma(4, 3, (3, 2, samples)).round()
    before = windows.copy()
    expected = [np.hstack([FORMULAS[name](x - x.mean()) for x in window]) for window in windows]
    np.testing.assert_allclose(extract(windows, name, RATE), expected, atol=1e-9)
    np.testing.assert_array_equal(windows, before)


def test_known_signals_give_known_values():
    time = np.arange(RATE) / RATE
    tone = np.sin(2 * np.pi * 40 * time + 0.1)
    names = ["mean_frequency", "median_frequency", "zero_crossings", "kurtosis"]
    np.testing.assert_allclose(extract([[tone]], names, RATE), [[40, 40, 79, 1.5]])
    np.testing.assert_allclose(extract([[tone]], "mean_frequency", 2 * RATE), [[80]])
    np.testing.assert_allclose(extract([[time]], "box_dimension", RATE), [[1]], atol=0.05)

    noise = np.random.default_rng(0).normal(size=50_000)
    process = scipy.signal.lfilter([1], [1, -0.6, 0.3], noise)
    np.testing.assert_allclose(extract([[process]], "ar", RATE), [[0.6, -0.3, 0, 0]], atol=0.02)


def test_dead_constant_and_clipped_channels_give_finite_features():
    square = np.sign(np.sin(np.arange(100) + 0.5))
    features = extract([[np.zeros(100), np.full(100, 0.1), square]], FEATURES, RATE)
    assert np.isfinite(features).all()
    channels = np.array([name[-1] for name in column_names(FEATURES, "abc")])
    np.testing.assert_allclose(features[0, channels == "a"], features[0, channels == "b"])


def test_a_window_is_described_alike_alone_and_among_many():
    windows = np.random.default_rng(0).normal(size=(150, 4, 250))
    alone = np.vstack([extract(window[None], "network", RATE) for window in windows[::37]])
    np.testing.assert_allclose(extract(windows, "network", RATE)[::37], alone, atol=1e-12)


def test_the_columns_are_named_in_order():
    windows = np.random.default_rng(0).normal(size=(2, 3, 40))
    names = column_names(["hudgins", "network"], "abc")
    features = extract(windows, ["hudgins", "network"], RATE)
    assert len(set(names)) == len(names) == features.shape[1]
    np.testing.assert_allclose(
        features[:, names.index("ar[3] b")], extract(windows[:, 1:2], "ar", RATE)[:, 2]
    )
    widths = {name: len(column_names(name, "a")) for name in FEATURE_SETS}
    assert widths == {"amplitude": 2, "hudgins": 4, "network": 26}


@pytest.mark.parametrize(
    ("windows", "names", "rate", "message"),
    [
        (np.ones((1, 1, 20)), "MAV", RATE, "one of .*'mav'"),
        (np.ones((1, 1, 20)), [], RATE, "at least one"),
        (np.ones((1, 1, 20)), "mav", 0, "rate"),
        (np.ones((1, 1, 3)), "mav", RATE, "at least 8 samples"),
        (np.ones((1, 20)), "mav", RATE, "shape"),
    ],
)
def test_bad_input_is_named(windows, names, rate, message):
    with pytest.raises(IEITError, match=message):
        extract(windows, names, rate)
