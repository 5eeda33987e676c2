"""BrainFlow, on its synthetic and playback boards only."""

import gc

import numpy as np
import pytest

import ieit
import ieit_hardware as hardware
from ieit_hardware import LiveRecognizer, open_device
from ieit_hardware.sources.losses import PacketCounter, StampClock
from tests.hardware.board import eventually, read_to_the_end
from tests.tools import need_package


@pytest.fixture
def brainflow():
    need_package("brainflow")


def playback(samples, path, kept=slice(None)):
    """The port that plays ``samples`` as the synthetic board's, at ten times its 250 Hz."""
    numbers, table = np.arange(len(samples)), np.zeros((len(samples), 32))
    table[:, 0], table[:, 30] = numbers % 256, 1e9 + numbers / 2500
    table[:, 1 : 1 + samples.shape[1]] = samples
    np.savetxt(path, table[kept], delimiter="\t")
    return f"brainflow:playback?file={path}&master_board=synthetic"


def test_the_synthetic_board_streams_and_reconnects(brainflow):
    with open_device("brainflow:synthetic") as device, open_device("brainflow:-1") as other:
        assert (len(device.channels), device.rate, device.unit) == (16, 250, "µV")
        assert device.simulated
        assert device.read(30).std() > 0
        device.release()
        read_to_the_end(device, hardware.DeviceError)
        device.reconnect()
        gc.collect()  # BrainFlow's old object must not take the new session with it
        count, gap = device.count, device.lost
        eventually(lambda: device.count > count + 30)
        assert np.isnan(device.read()[:, 0]).sum() == gap == device.lost > 0
        assert (device.error, other.error, other.lost) == (None, None, 0)


def test_a_recording_gives_the_same_decisions_and_its_losses_are_gaps(brainflow, tmp_path):
    arm = ieit.SimulatedArm(rate=250, seed=1)
    model = ieit.train(arm.record(["rest", "fist", "open"])).model
    samples = np.array(arm.record(["fist", "open"], repetitions=1, seconds=2).samples)
    samples[[100, *range(250, 262)]] = np.nan  # the second gap spans the counter's turn
    port = playback(samples, tmp_path / "arm.tsv", np.isfinite(samples[:, 0]))
    with open_device(port, channels=4) as device:
        played = read_to_the_end(device, hardware.EndOfRecording)
    np.testing.assert_array_equal(played, samples)
    expected, got = ([d.gesture for d in LiveRecognizer(model).feed(s)] for s in (samples, played))
    assert got == expected
    assert {"fist", "open"} <= set(got)


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("synthetik", "one of these: synthetic"),
        ("synthetic?port=1", "'serial_port'"),
        ("synthetic?timeout=long", "whole number"),
        ("playback?file={file}", "needs master_board="),
        ("playback?master_board=synthetic", "needs file="),
        ("playback?file={file}.old&master_board=synthetic", "Cannot read"),
        ("playback?file={file}&master_board=ganglion", "plays nothing"),
    ],
)
def test_a_wrong_address_is_explained(address, words, brainflow, tmp_path):
    playback(np.zeros((9, 1)), file := tmp_path / "arm.tsv")
    with pytest.raises(ieit.IEITError, match=words):
        open_device("brainflow:" + address.format(file=file), timeout=0.2)


@pytest.mark.parametrize("port", ["brainflow:synthetic", "lsl:arm"])
def test_a_published_server_opens_neither_and_a_missing_extra_is_named(port, monkeypatch):
    def absent(name):
        raise ImportError(name)

    hardware.sources.brainflow._library.cache_clear()
    monkeypatch.setattr("ieit._checks.importlib.import_module", absent)
    with pytest.raises(ieit.IEITError, match=r"\[boards\]"):
        open_device(port)
    monkeypatch.setenv("IEIT_PUBLIC", "1")
    with pytest.raises(ieit.IEITError, match="published server"):
        open_device(port)


def test_a_published_server_sends_no_decisions(monkeypatch):
    monkeypatch.setenv("IEIT_PUBLIC", "1")
    monkeypatch.setattr("ieit_hardware.sources.lsl.require", None)  # it must not be reached
    with pytest.raises(ieit.IEITError, match="published server"):
        hardware.DecisionOutlet()


@pytest.mark.parametrize(
    "turn",
    [np.arange(256), np.arange(0, 256, 2), np.repeat(np.arange(101, 201), 2), np.arange(1000)],
    ids=["each sample", "every other", "two in a packet", "no byte"],
)
def test_a_counter_s_habits_are_learned(turn):
    numbers, start = np.tile(turn, 4)[20:], 3 * len(turn) - 24
    for lost in (slice(0, 0), slice(50, 56), slice(start, start + 8)):
        missed = PacketCounter().missed(np.delete(numbers, lost).astype(float))
        assert missed.sum() == missed[lost.start] == lost.stop - lost.start


@pytest.mark.parametrize("start", [0, 1, 77, 200])
def test_the_jump_that_a_ganglion_makes_in_each_turn_is_no_loss(start):
    turn = np.r_[0.0, np.repeat(np.arange(101, 201), 2)]
    assert not PacketCounter().missed(np.tile(turn, 4)[start:]).any()


def test_stamps_that_jitter_show_only_long_losses():
    clock, noise = StampClock(), np.random.default_rng(0)
    chunks = [np.arange(n, n + 20) / 1000 + noise.uniform(0, 0.05) for n in range(0, 4000, 20)]
    del chunks[100:125]
    missed = np.concatenate([clock.missed(chunk, 1000) for chunk in chunks])
    assert np.flatnonzero(missed).tolist() == [2000]
    assert missed.sum() == pytest.approx(500, abs=50)
