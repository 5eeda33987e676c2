from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ieit
from ieit_hardware import open_device
from ieit_widgets import EMGScope

RATE = 1000
TIME = np.arange(12 * RATE) / RATE


def scope_on(*signals):
    """A scope whose device has played the signals to their last sample."""
    device = open_device(ieit.Recording(np.transpose(signals), RATE), realtime=False)
    while device.count < len(TIME):
        device.read()
    return EMGScope(device)


def drawn(scope, chart="traces", layer="sound"):
    return {item.name: item for item in scope.board.draw()}[chart].layer(layer).data


def wave(hertz):
    """With a trace of noise: peaks that repeat exactly would pass for clipping."""
    return np.sin(2 * np.pi * hertz * TIME) + np.random.default_rng(0).normal(0, 1e-6, len(TIME))


def test_the_views_and_the_notch():
    scope = scope_on(512 + wave(50) + wave(130))
    assert scope.samples.mean() == pytest.approx(512)
    scope.view = "filtered"
    assert scope.samples.std() == pytest.approx(1, abs=0.01)
    scope.mains = 50
    assert scope.samples.std() == pytest.approx(0.5**0.5, abs=0.01)
    scope.view = "envelope"
    assert scope.samples == pytest.approx(2 / np.pi, abs=0.02)

    scope.spectrum = True
    spectrum = drawn(scope, "spectra", "troubled")  # the electrode still hums
    assert spectrum["x"][np.nanargmin(spectrum["y"])] == 130  # the axis points down


def test_gain_magnifies_within_the_lane():
    scope = scope_on(0.9 * wave(130), 0.09 * wave(130))

    def heights():
        return np.ptp(drawn(scope)["y"].reshape(2, -1)[:, :-1], axis=1)

    strong, weak = heights()
    assert strong == pytest.approx(10 * weak)
    scope.gain = 5
    assert heights() == pytest.approx([0.96, 5 * weak])


def test_a_long_span_hides_neither_a_spike_nor_a_gap():
    signal = np.zeros(len(TIME))
    signal[-3001], signal[-7001] = 1, np.nan
    scope = scope_on(signal + 1e-3 * wave(130))
    scope.span = 10
    line = drawn(scope)
    assert len(line["x"]) <= 2001
    assert line["x"][np.nanargmin(line["y"])] == pytest.approx(-3, abs=0.011)
    assert line["x"][:-1][np.isnan(line["y"][:-1])] == pytest.approx(-7, abs=0.011)


def test_a_pause_holds_the_picture_and_not_the_device():
    with open_device("simulated", realtime=False) as device:
        scope = EMGScope(device)
        assert np.isnan(drawn(scope)["y"]).all()  # nothing has come yet
        device.read()
        scope.paused, before = True, scope.samples
        device.read()
        np.testing.assert_array_equal(scope.samples, before)
        scope.paused = False
        np.testing.assert_array_equal(scope.samples[-40:], device.latest(0.04))
        scope.close()
        assert not device.closed


def test_a_flat_channel_is_set_apart():
    scope = scope_on(wave(130), 0 * TIME)
    assert [quality.problem for quality in scope.quality] == [None, "flat"]
    assert np.nanmean(drawn(scope, layer="troubled")["y"]) == 1


@pytest.mark.parametrize(
    ("name", "value"), [("view", "wiener"), ("mains", 55), ("gain", 0), ("span", 31)]
)
def test_a_bad_setting_is_refused(name, value):
    scope = EMGScope()
    with pytest.raises(ieit.IEITError, match=name):
        setattr(scope, name, value)
    scope.close()
    assert scope.device.closed


def test_scopes_on_several_threads_share_no_filter():
    scopes = [scope_on(wave(hertz)) for hertz in (80, 130)]
    for scope in scopes:
        scope.view, scope.paused = "filtered", True

    def wrong_reads(scope):
        return sum(not np.array_equal(scope.samples, right[scope]) for _ in range(300))

    right = {scope: scope.samples for scope in scopes}
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(wrong_reads, scopes)) == [0, 0]
