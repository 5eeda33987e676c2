import numpy as np
import pytest
from hypothesis import given, strategies as st

from ieit import IEITError
from ieit.signals import OnsetDetector, find_onsets


def bursts(rate, strengths=(1, 10, 1, 10)):
    """A second at each strength on one channel, beside a resting and a dead one."""
    signal = np.random.default_rng(0).normal(size=(len(strengths) * rate, 3)) * [1, 1, 0]
    signal[:, 0] *= np.repeat(strengths, rate)
    return signal


@pytest.mark.parametrize("rate", [200, 250, 1000])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (1e-6, 0.14), (20, 512)])
def test_bursts_are_found_in_any_units(rate, gain, offset):
    seconds = np.array(find_onsets(bursts(rate) * gain + offset, rate)) / rate
    np.testing.assert_allclose(seconds[:, 0], [1, 3], atol=0.08)
    np.testing.assert_allclose(seconds[:, 1], [2, 4], atol=0.15)


@pytest.mark.parametrize("rate", [200, 1000])
def test_rest_has_no_onsets(rate):
    assert find_onsets(bursts(rate, [1] * 60), rate) == []
    assert find_onsets(np.zeros((rate, 2)), rate) == []


def test_a_silent_rest_still_ends_the_work():
    [(start, stop)] = find_onsets(bursts(1000, [0, 10, 0]), 1000)
    assert 1000 <= start < 1050
    assert 2000 <= stop < 2300


def test_a_signal_without_rest_is_judged_by_another():
    work = bursts(1000, [10, 10])
    assert find_onsets(work, 1000) == []
    [(start, stop)] = find_onsets(work, 1000, rest=bursts(1000, [1]))
    assert (start < 80, stop) == (True, 2000)


def test_a_twitch_is_too_short_and_a_gap_ends_nothing():
    signal = bursts(1000, [1, 10, 1, 1])
    signal[1400:1600] = np.nan
    signal[3000:3030] *= 10
    assert len(find_onsets(signal, 1000, hold=0.01)) == 2
    assert len(find_onsets(signal, 1000, hold=0.2)) == 1


@given(cuts=st.lists(st.integers(0, 800), max_size=30), lost=st.lists(st.integers(0, 799)))
def test_chunked_equals_whole(cuts, lost):
    signal = bursts(200)
    detector = OnsetDetector(200, signal, hold=0.3)
    signal[lost] = np.nan
    whole = detector(signal)
    detector.reset()
    chunked = np.concatenate([detector(chunk) for chunk in np.split(signal, sorted(cuts))])
    assert 0 < whole.mean() < 1
    np.testing.assert_array_equal(chunked, whole)


def test_bad_input_is_named():
    with pytest.raises(IEITError, match="level at rest"):
        find_onsets(np.ones(50), 1000)
    with pytest.raises(IEITError, match="had 3 channels"):
        OnsetDetector(200, bursts(200))(np.ones((5, 2)))
