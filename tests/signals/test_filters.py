import numpy as np
import pytest
import scipy.signal
from hypothesis import given, strategies as st

from ieit import IEITError
from ieit.signals import FILTER_FAMILIES, Envelope, Filter, wiener


def noise(count=1000, channels=2):
    return np.random.default_rng(0).normal(size=(count, channels))


def gain(process, hertz, rate):
    tone = np.sin(2 * np.pi * hertz * np.arange(4 * rate) / rate)
    return process(tone)[2 * rate : 3 * rate].std() / tone.std()


@given(
    cuts=st.lists(st.integers(0, 200), max_size=8),
    lost=st.lists(st.tuples(st.integers(0, 199), st.sampled_from([0, 1, slice(None)]))),
    make=st.sampled_from(
        [lambda: Filter(500, mains=50), lambda: Filter(500, None, 30), lambda: Envelope(500)]
    ),
)
def test_chunked_equals_whole(cuts, lost, make):
    signal = 512 + noise(200)
    for cell in lost:
        signal[cell] = np.nan
    process = make()
    whole = process(signal)
    process.reset()
    chunked = np.vstack([process(chunk) for chunk in np.split(signal, sorted(cuts))])
    np.testing.assert_array_equal(chunked, whole)
    np.testing.assert_array_equal(np.isnan(whole), np.isnan(signal))


@pytest.mark.parametrize("family", FILTER_FAMILIES)
@pytest.mark.parametrize(("rate", "high"), [(200, 90), (250, 112.5), (1000, 450), (10_000, 450)])
def test_defaults_follow_the_rate(family, rate, high):
    assert (Filter(rate).low, Filter(rate).high) == (20, high)
    assert gain(Filter(rate, family=family), 70, rate) > 0.88
    assert gain(Filter(rate, family=family), 3, rate) < 0.01
    assert gain(Filter(rate, family=family), min(0.495 * rate, 3000), rate) < 0.01


@pytest.mark.parametrize("mains", [50, 60])
@pytest.mark.parametrize("rate", [200, 250, 1000])
def test_the_notch_takes_out_the_mains_alone(mains, rate):
    assert gain(Filter(rate, None, None, mains=mains, harmonics=5), mains, rate) < 0.01
    assert gain(Filter(rate, None, None, mains=mains, harmonics=5), mains + 10, rate) > 0.98


def test_harmonics_are_notched_when_asked_for():
    assert gain(Filter(1000, mains=50, harmonics=3), 150, 1000) < 0.01
    assert gain(Filter(1000, mains=50), 150, 1000) > 0.98


@pytest.mark.parametrize("family", FILTER_FAMILIES)
@pytest.mark.parametrize("low", [None, 20])
def test_it_is_scipys_filter_started_at_rest_on_the_first_sample(family, low):
    signal = 512 + noise(channels=1)[:, 0]
    band = Filter(1000, low, family=family, mains=60)
    start = scipy.signal.sosfilt_zi(band.sections) * signal[0]
    expected = scipy.signal.sosfilt(band.sections, signal, zi=start)[0]
    np.testing.assert_allclose(band(signal)[:, 0], expected, atol=1e-8)


@pytest.mark.parametrize("make", [Filter, Envelope])
def test_an_offset_leaves_no_trace_even_after_a_lost_start(make):
    signal = noise()
    signal[:5] = np.nan
    np.testing.assert_allclose(make(1000)(signal + 1e4), make(1000)(signal), atol=1e-9)


@pytest.mark.parametrize("lost", [np.nan, np.inf])
def test_the_filter_recovers_from_a_gap(lost):
    signal = 512 + noise()
    broken = signal.copy()
    broken[300:320] = lost
    filtered = Filter(1000)(broken)
    assert np.abs(filtered[320:]).max() < 5
    np.testing.assert_allclose(filtered[700:], Filter(1000)(signal)[700:], atol=1e-6)


def test_zero_phase_does_not_delay_and_keeps_gaps():
    pulse = 3 + np.exp(-(((np.arange(1000) - 500) / 20) ** 2))
    pulse[100:110] = np.nan
    smooth = Filter(1000, None, 20)
    filtered = smooth.zero_phase(pulse)[:, 0]
    assert np.nanargmax(filtered) == 500 < np.nanargmax(smooth(pulse))
    assert filtered[0] == pytest.approx(3)
    np.testing.assert_array_equal(np.isnan(filtered), np.isnan(pulse))


@pytest.mark.parametrize("count", [0, 1, 5])
def test_offline_filters_take_very_short_signals(count):
    for filtered in Filter(1000).zero_phase(noise(count)), wiener(noise(count), 1000):
        assert filtered.shape == (count, 2)
        assert np.isfinite(filtered).all()


def test_the_envelope_follows_the_strength():
    signal = 512 + noise(4000, 1)[:, 0] * np.repeat([1, 10], 2000)
    for envelope in Envelope(1000)(signal), Envelope(1000).zero_phase(signal):
        assert envelope.min() >= 0
        assert envelope[500:1800].mean() == pytest.approx(np.sqrt(2 / np.pi), rel=0.1)
        assert envelope[2500:].mean() == pytest.approx(10 * np.sqrt(2 / np.pi), rel=0.1)


def test_wiener_quiets_the_rest_and_keeps_the_burst():
    signal = 512 + noise(3000, 3) * np.repeat([1, 20, 1], 1000)[:, None] * [1, 0, np.nan]
    filtered = wiener(signal, 1000, noise=1.5)
    assert filtered[:900, 0].std() < 0.3
    np.testing.assert_allclose(filtered[1100:1900, 0], signal[1100:1900, 0], atol=1)
    np.testing.assert_array_equal(wiener(signal, 1000)[:, 1:], signal[:, 1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"high": 450}, "below 125 Hz, half the sampling rate"),
        ({"low": 100, "high": 50}, "low must be below high"),
        ({"low": "20"}, "low must be a number"),
        ({"family": "elliptic"}, "'bessel'"),
        ({"order": 0}, "order"),
        ({"mains": -50}, "mains"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises(IEITError, match=message):
        Filter(250, **options)


def test_a_chunk_with_other_channels_is_refused_and_the_state_kept():
    band = Filter(1000)
    band(noise()[:500])
    with pytest.raises(IEITError, match="had 2 channels, and now has 3"):
        band(noise(10, 3))
    np.testing.assert_array_equal(band(noise()[500:]), Filter(1000)(noise())[500:])
