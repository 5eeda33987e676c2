import subprocess
import sys
import warnings

import numpy as np
import pytest

from ieit import IEITWarning, SimulatedArm
from ieit.signals import assess_channels, sliding_windows
from ieit.signals.quality import warn_about_channels


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("rate", [200, 250, 1000])
@pytest.mark.parametrize("mains", [50, 60])
def test_hum_is_measured_and_named(rate, mains):
    time = np.arange(4 * rate) / rate
    hum = np.sqrt(2) * np.sin(2 * np.pi * (mains + 0.3) * time)
    [quality] = assess_channels(512 + 20 * np.sin(time) + noise(len(time)) + hum, rate)
    assert (quality.problem, quality.mains) == ("hum", mains)
    assert quality.hum == pytest.approx(0.5, abs=0.1)
    assert f"{mains} Hz" in quality.advice


def test_flat_lost_and_clipped_channels_are_told_from_sound_ones():
    signal = noise(2000)
    channels = [signal, 0 * signal + 0.1, np.nan * signal, signal.clip(None, 1.28)]
    samples = np.transpose(channels)
    samples[100:150] = np.nan
    qualities = assess_channels(samples, 1000)
    assert [quality.problem for quality in qualities] == [None, "flat", "flat", "clipped"]
    assert [bool(quality.advice) for quality in qualities] == [False, True, True, True]
    assert qualities[3].clipped == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize("count", [2, 10, 200, 2000])
def test_sound_signals_raise_no_alarm(count):
    assert not any(quality.problem for quality in assess_channels(noise(count, 30), 200))


def test_a_quiet_signal_from_a_coarse_converter_is_not_clipped():
    coarse = 512 + (0.4 * noise(1000, 20)).round()
    assert not any(quality.problem for quality in assess_channels(coarse, 1000))


def test_one_warning_names_every_bad_channel():
    windows = noise(40, 5, 100)
    windows[:, 1] = 0
    windows[30:, 2] = 512
    windows[:, 4] = windows[:, 4].clip(-1.645, 1.645)
    with pytest.warns(IEITWarning) as caught:
        warn_about_channels(windows)
    [warning] = caught
    text = str(warning.message)
    assert text.count("Channel") == 3
    assert "Channel 2 is constant in 100%" in text
    assert "Channel 3 is constant in 25%" in text
    assert "Channel 5 is clipped in 10%" in text


def test_sound_windows_give_no_warning():
    windows = sliding_windows(SimulatedArm().record(repetitions=1, seconds=0.5).samples, 250, 50)
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_about_channels(windows)
    assert not caught


def test_quality_and_features_import_nothing_heavy():
    code = (
        "import sys, ieit.signals.quality, ieit.signals.features;"
        "print({'scipy', 'sklearn', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
