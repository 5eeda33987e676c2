import os
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

import ieit
from ieit.data.recording_file import RecordingWriter
from ieit_hardware import open_device
from ieit_hardware.cli import main
from ieit_hardware.sources.ports import Port
from tests.hardware.board import Board


def invoke(*arguments):
    return CliRunner().invoke(main, [str(word) for word in arguments], catch_exceptions=False)


@pytest.fixture
def model_file(model, tmp_path):
    ieit.save(model, tmp_path / "model.json")
    return tmp_path / "model.json"


@pytest.fixture
def no_waiting(monkeypatch):
    def hurried(port, **options):
        return open_device(port, realtime=False, **options)

    monkeypatch.setattr("ieit_hardware.cli.open_device", hurried)


@pytest.mark.parametrize(
    ("found", "words"), [([], "--port simulated"), ([Port("COM3", "Uno", True)], "COM3\tUno")]
)
def test_ports(found, words, monkeypatch):
    monkeypatch.setattr("ieit_hardware.cli.list_ports", lambda: found)
    assert words in invoke("ports").output


def test_a_guided_recording_opens_with_ieit_read(tmp_path, no_waiting):
    path = tmp_path / "arm.csv"
    result = invoke("record", path, "--port", "simulated", "--gestures", "rest, fist", "--hold", 1)
    recording = ieit.read(path)
    assert "simulated data" in result.output
    assert (recording.classes, recording.simulated) == (("rest", "fist"), True)
    assert len(ieit.Dataset.from_recordings(recording)) == 2 * 3 * 4


def test_a_wrong_rate_is_pointed_out(tmp_path):
    with Board(tmp_path) as board:
        options = "--port", board.port, "--rate", 50, "--seconds", 30
        result = invoke("record", tmp_path / "slow.csv", *options)
    assert "not 50 Hz" in result.output
    assert len(ieit.read(tmp_path / "slow.csv")) == 1500


def test_errors_are_words(tmp_path):
    result = invoke("record", tmp_path / "none.csv", "--port", tmp_path / "ttyNONE")
    assert result.exit_code == 1
    assert "There is no port" in result.output
    assert not (tmp_path / "none.csv").exists()


def test_enter_redoes_a_trial_and_ctrl_c_keeps_the_file(tmp_path):
    path, (keyboard, terminal) = tmp_path / "arm.csv", os.openpty()
    code = "import signal; signal.signal(2, signal.default_int_handler)\n"  # even in the background
    code += "from ieit_hardware.cli import main; main()"
    options = "--port", "simulated", "--gestures", "fist", "--hold", "600", "--countdown", "1"
    command = [sys.executable, "-c", code, "record", path, *options]
    with subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, text=True) as process:
        assert any("Hold fist" in line for line in process.stdout)
        os.write(keyboard, b"\n")
        assert any("Get ready" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        assert "Recorded" in process.stdout.read()
    os.close(keyboard)
    os.close(terminal)
    assert process.returncode == 0
    assert "# discard trial: 1" in path.read_text(encoding="utf-8")


def test_run_on_a_replayed_file_names_the_gestures(model_file, tmp_path):
    with RecordingWriter(tmp_path / "fist.csv", 1000, list("abcd")) as writer:
        writer.append(ieit.SimulatedArm(seed=1).record(["fist"], repetitions=1).samples)
    result = invoke("run", model_file, "--port", tmp_path / "fist.csv")
    assert result.exit_code == 0
    assert "fist" in result.output.splitlines()


def test_run_reports_a_motion_test(model_file, no_waiting):
    result = invoke("run", model_file, "--port", "simulated", "--motion-test", 2)
    assert "of 4 attempts" in result.output
    assert "Completion time: " in result.output
