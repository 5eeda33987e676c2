"""A board, a task and an observer of the user's own."""

import time

import numpy as np
import pytest

import ieit
from ieit.data import RecordingWriter
from ieit_hardware import (
    Control,
    GuidedRecording,
    LiveSetup,
    Prompt,
    ProtocolError,
    Script,
    Source,
    Task,
    open_device,
    register_source,
)
from tests.hardware.board import Board, eventually


class Level(Source):
    def take(self):
        time.sleep(0.01)
        return np.full((10, 2), float(self.address))


def test_a_registered_source_opens_by_its_name(monkeypatch):
    monkeypatch.setattr("ieit_hardware.sources.opening._DRIVERS", {})
    register_source("level", Level)
    with open_device("level:7", rate=500, channels=2) as device:
        assert (device.rate, device.read(5)[0].tolist()) == (500, [7, 7])
    with open_device("level:7") as device, pytest.raises(ProtocolError, match=r"\(n, 1\)"):
        device.read(5)
    with pytest.raises(ieit.IEITError, match="cannot be the name"):
        register_source("C", Level)
    monkeypatch.setenv("IEIT_PUBLIC", "1")
    with pytest.raises(ieit.IEITError, match="published server"):
        open_device("level:7")


def test_an_installed_package_adds_a_source(tmp_path, monkeypatch):
    (about := tmp_path / "level-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: level\nVersion: 1\n")
    (about / "entry_points.txt").write_text(f"[ieit.sources]\nplugged = {__name__}:Level\n")
    monkeypatch.syspath_prepend(tmp_path)
    with open_device("plugged:3", channels=2) as device:
        assert device.read(5)[0].tolist() == [3, 3]


def test_control_runs_a_task_that_it_has_never_heard_of(model):
    class MakeAFist(Task):
        gestures, made = ("fist",), False
        prompt = property(lambda self: Prompt("done" if self.made else "hold", "fist", 1, 1, 1))

        def update(self, decision, controller):
            self.made = controller.gesture == "fist"

    with open_device("simulated", realtime=False) as device, Control(device, model) as control:
        control.start_task(task := MakeAFist())
        eventually(lambda: task.done and device.arm.gesture == "rest")


def test_a_guided_recording_is_such_a_task(model, tmp_path):
    script = Script(["rest", "pinch"], 1, hold=0.5)
    with (
        open_device("simulated", realtime=False) as device,
        RecordingWriter(tmp_path / "a.csv", device.rate, device.channels) as writer,
        Control(device, model) as control,
    ):
        control.start_task(task := GuidedRecording(script, device.rate, writer))
        eventually(lambda: task.done)
    assert ieit.read(tmp_path / "a.csv").classes == ("rest", "pinch")


def test_an_observer_hears_of_a_gesture_and_of_a_pulled_cable(model, tmp_path):
    heard = []
    with LiveSetup() as setup:
        setup.observe(lambda change: heard.append(change.new), "status")
        setup.use(model)
        setup.device.arm.gesture = "fist"
        eventually(lambda: any(status.gesture == "fist" for status in heard))
        with Board(tmp_path, protocol="ieit") as board:
            setup.connect(board.port, protocol="ieit", channels=1)
            board.unplug()
            eventually(lambda: "disconnected" in str(heard[-1].error))
