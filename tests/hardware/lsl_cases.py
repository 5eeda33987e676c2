"""Lab Streaming Layer. test_lsl.py runs these in a network that has nothing but loopback."""

import threading
import time

import numpy as np
import pytest

import ieit
import ieit_hardware as hardware
from ieit_hardware import LiveRecognizer, LiveSetup, open_device
from ieit_hardware.sources.lsl import lsl_streams
from tests.hardware.board import eventually, read_to_the_end
from tests.hardware.isolation import is_isolated


@pytest.fixture(autouse=True)
def pylsl():
    if not is_isolated():
        pytest.skip("these are run by test_lsl.py")
    return pytest.importorskip("pylsl")


@pytest.fixture
def send(pylsl):
    def outlet(name, channels=4, rate=1000, kind="double64", source_id=""):
        stream = pylsl.StreamInfo(name, "EMG", channels, rate, kind, source_id)
        stream.set_channel_labels([f"muscle {number}" for number in range(channels)])
        stream.set_channel_units("microvolts")
        return pylsl.StreamOutlet(stream)

    return outlet


def test_a_recording_gives_the_same_decisions_and_its_losses_are_gaps(send, model):
    samples = np.array(ieit.SimulatedArm().record(["fist", "open"], repetitions=1).samples)
    samples[[500, *range(1200, 1230)]] = np.nan
    outlet = send("Ann's arm")
    with open_device("lsl:Ann's arm", timeout=30) as device:
        for number in np.flatnonzero(np.isfinite(samples[:, 0])):
            outlet.push_sample(samples[number], 100 + number / 1000)
        eventually(lambda: device.count == len(samples))
        heard = device.read()
    assert (device.rate, device.unit, device.channels[3]) == (1000, "µV", "muscle 3")
    np.testing.assert_array_equal(heard, samples)
    expected, got = ([d.gesture for d in LiveRecognizer(model).feed(s)] for s in (samples, heard))
    assert got == expected
    assert {"fist", "open"} <= set(got)


def test_a_stream_that_ends_is_a_pulled_cable(send):
    outlet = send("arm", kind="int16")
    with open_device("lsl:arm", channels=2, timeout=30) as device:
        outlet.push_chunk([[1, 2, 3, 4]] * 10)
        eventually(lambda: device.count == 10)
        del outlet
        assert read_to_the_end(device, hardware.DisconnectedError).tolist() == [[1, 2]] * 10
        outlet = send("arm", kind="int16")
        device.reconnect()
        outlet.push_sample([5, 6, 7, 8])
        eventually(lambda: device.count == device.lost + 11)
        *gap, last = device.read().tolist()
    assert (np.isnan(gap).all(), len(gap) >= 200, last) == (True, True, [5, 6])


def test_a_stream_that_is_slower_than_it_says(send):
    outlet, done = send("slow", channels=1), threading.Event()

    def push():
        start, sent = time.monotonic(), 0
        while not done.wait(0.01):
            for number in range(sent, sent := int((time.monotonic() - start) * 500)):
                outlet.push_sample([0], 100 + number / 500)

    threading.Thread(target=push, daemon=True).start()
    with open_device("lsl:slow") as device, open_device("lsl:slow", rate=500) as corrected:
        eventually(lambda: device.rate_is_off and corrected.measured_rate)
        assert (device.lost, corrected.rate, corrected.rate_is_off) == (0, 500, False)
    done.set()


def test_no_stream_is_chosen_by_a_guess(send):
    outlets = [send("twin", source_id=side) for side in ("left", "right")]
    outlets.append(send("notes", 1, 0, "string"))
    eventually(lambda: lsl_streams() == ["twin"])
    for name, words in {"twin": "left.*right", "notes": "text", "twins": "notes, twin"}.items():
        with pytest.raises(hardware.DeviceError, match=words):
            open_device(f"lsl:{name}", timeout=0.1)
    with open_device("lsl:right", timeout=30):
        assert [outlet.have_consumers() for outlet in outlets] == [False, True, False]


def listen(pylsl, name):
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=30)[0])
    inlet.open_stream(30)
    return inlet


def test_decisions_are_published_through_a_change_of_model(pylsl, model):
    with LiveSetup() as setup:
        setup.send_decisions("game")
        inlet, setup.device.arm.gesture = listen(pylsl, "game"), "fist"
        assert inlet.info().get_channel_labels() == ["gesture", "state", "decision"]
        setup.use(model)
        eventually(lambda: ["fist", "active", "fist"] in inlet.pull_chunk()[0])
        setup.device.release()
        eventually(lambda: inlet.pull_chunk()[0][-1:] == [["", "no signal", ""]])
