"""A rate that is not the stated one is never silent, and a right one raises no alarm."""

import time

import numpy as np
import pytest

import ieit
from ieit_hardware import Source, open_device
from ieit_hardware.sources.rate import RateMeter
from tests.hardware.board import eventually

RANDOM = np.random.default_rng(0)
TIMES = np.arange(0, 60, 0.005)


def bursts(period):
    """Each burst is handed over in ten pieces."""
    ends = np.repeat(np.arange(period, 60, period), 10)
    pieces = np.tile(np.arange(10), len(ends) // 10)
    return ends + 0.004 * pieces, ends - period * (9 - pieces) / 10


def stall(start, seconds, is_lost):
    times = TIMES[(start > TIMES) | (start + seconds < TIMES)]
    return times, times - is_lost * seconds * (times > start)


def busy():
    """The reader runs at random moments, and notes the time up to 0.15 s after it has read."""
    delays = np.minimum(RANDOM.exponential(0.04, 2000), 0.15)
    noted = np.cumsum(delays + RANDOM.exponential(0.1, 2000))
    return noted, noted - delays


# When samples are noted, and how many seconds' worth have come by then.
LINKS = {
    "smooth": (TIMES, TIMES),
    "short bursts": bursts(0.12),
    "long bursts": bursts(0.5),
    "rare bursts": bursts(2.0),
    "a backlog at the start": (TIMES, np.minimum(50 * TIMES, TIMES + 2)),
    "an early stall": stall(0.6, 0.9, is_lost=True),
    "a stall with a backlog": stall(10, 3, is_lost=False),
    "a stall with losses": stall(10, 0.9, is_lost=True),
    "a busy computer": busy(),
}


def verdicts(link, rate):
    meter, found = RateMeter(1000), []
    for now, seconds in zip(*LINKS[link], strict=True):
        meter.note(now, int(seconds * rate))
        found.append(meter.is_off)
    return np.array(found)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("rate", [980, 1000, 1020])
def test_a_right_rate_never_raises_the_alarm(link, rate):
    assert not verdicts(link, rate).any()


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("rate", [500, 800, 1250, 2000])
def test_a_wrong_rate_raises_it_for_good(link, rate):
    found = verdicts(link, rate)
    assert found[found.argmax() :].all()
    assert LINKS[link][0][found.argmax()] < (1.3 if (link, rate) == ("smooth", 500) else 12)


class Paced(Source):
    speed = 500

    def open(self):
        self._due = time.monotonic()

    def take(self):
        time.sleep(0.01)
        count = int((time.monotonic() - self._due) * self.speed)
        self._due += count / self.speed
        return np.zeros((count, 1))


def test_any_source_warns_its_reader_once_and_stays_off_through_a_reconnection(recwarn):
    with open_device(Paced("paced", rate=2000)) as device:
        eventually(lambda: device.rate_is_off)
        device.read()
        device.reconnect()
        device.read()
        assert device.rate_is_off
    (warning,) = [found for found in recwarn if found.category is ieit.IEITWarning]
    assert ("not 2000" in str(warning.message), warning.filename) == (True, __file__)


def test_a_replay_that_is_read_in_haste_is_not_off():
    with open_device(ieit.Recording(np.zeros(99), 100), realtime=False, loop=True) as device:
        eventually(lambda: device.read() is not None and device.measured_rate)
        device._meter.is_off = True
        assert not device.rate_is_off
