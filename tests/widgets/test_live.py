import shutil

import ipywidgets
import pytest

import ieit
import ieit_hardware.ports
from ieit_hardware import Script, list_ports, open_device
from ieit_widgets.dashboards.live import Live
from ieit_widgets.live.step import Step
from tests.hardware.board import Board, eventually

QUICK = Script(["rest", "fist"], 1, hold=1, rest=0, countdown=0, settle=0.2)


@pytest.fixture
def live(tmp_path, monkeypatch):
    monkeypatch.setenv("IEIT_LIBRARY", str(tmp_path / "library"))
    page = Live()
    yield page
    page.close()


@pytest.fixture
def published(monkeypatch):
    monkeypatch.setenv("IEIT_PUBLIC", "1")


@pytest.fixture(scope="module")
def recording():
    return ieit.SimulatedArm().record(["rest", "fist", "open"], repetitions=3)


def widgets(parent):
    yield parent
    for child in getattr(parent, "children", ()):
        yield from widgets(child)


def shown(live):
    """Draw every tab, as a page would, and return all the words and values in it."""
    for index in range(len(live.tabs.children)):
        live.tabs.selected_index = index
    words = []
    for widget in widgets(live):
        if isinstance(widget, Step):
            words += [item.caption() + getattr(item, "html", "") for item in widget.board.draw()]
        words += [str(getattr(widget, name, "")) for name in ("description", "value", "options")]
    return " ".join(words)


def press(live, text):
    shown(live)
    buttons = [each for each in widgets(live) if isinstance(each, ipywidgets.Button)]
    (button,) = [each for each in buttons if each.description == text]
    assert not button.disabled
    button.click()


def test_a_replay_is_learned_from_its_own_labels(live, recording):
    live.replay("mine", recording)
    with pytest.raises(ieit.IEITError, match="cannot follow prompts"):
        live.session.record(QUICK)
    press(live, "Train")
    assert live.scope.device is live.session.device
    assert live.session.lesson.exam.accuracy > 0.9
    assert "flatters" in shown(live)
    eventually(lambda: live.session.cue == live.session.control.controller.gesture == "fist")
    (saved,) = ieit.Library().items("model")
    assert ieit.Library().load(saved.name).classes_.tolist() == ["fist", "open", "rest"]


def test_recalibration_adapts_a_copy_to_another_gain(live, recording):
    louder = ieit.SimulatedArm(seed=1).record(["rest", "fist", "open"], repetitions=3)
    louder = ieit.Recording(8 * louder.samples, louder.rate, labels=louder.labels)
    data = ieit.Dataset.from_recordings(louder)
    unseen = data[data.trials > 0]
    live.replay("monday", recording)
    press(live, "Train")
    old = live.session.model
    live.replay("tuesday", louder)
    press(live, "Recalibrate")
    assert old.score(unseen.windows, unseen.labels) < 0.7
    assert live.session.model.score(unseen.windows, unseen.labels) > 0.9


def test_a_stop_outlasts_a_new_model_and_a_new_source(live, recording):
    session = live.session
    press(live, "Stop the hand")
    session.connect(recording)
    session.train()
    session.connect("simulated")
    session.device.arm.gesture = "fist"
    eventually(lambda: session.control.decision and session.control.decision.gesture == "fist")
    assert session.hand.target == (0.2,) * 5
    press(live, "Resume")
    eventually(lambda: session.hand.target == (1,) * 5)


def test_a_model_that_does_not_fit_waits_for_its_source(live, recording):
    session = live.session
    session.connect(recording)
    session.train()
    model = session.model
    with pytest.raises(ieit.IEITError, match="takes features"):
        session.use(model.classifier_)
    session.connect("simulated", channels=2)
    assert session.control is None
    assert "trained on 4 channels" in shown(live)
    session.connect("simulated")
    assert session.model is model
    assert session.control


def test_a_cable_pulled_during_a_recording_loses_nothing(live, tmp_path):
    session = live.session
    with Board(tmp_path, ieit.SimulatedArm(2, 500), "ieit") as board:
        session.connect(board.port, protocol="ieit")
        session.record(Script(["rest"], 1, hold=20, countdown=0, settle=0))
        eventually(lambda: session.recorder.seconds > 0.5)
        with pytest.raises(ieit.IEITError, match="A recording is running"):
            session.connect("simulated")
        board.unplug()
        eventually(lambda: "Plug the cable back in" in shown(live))
        press(live, "Finish")
    assert len(session.recording()) == round(session.recorder.seconds * 500) > 250
    assert f"Replay: {session.recorder.path.stem}" in shown(live)


def test_a_motion_test_can_be_given_up(live, recording):
    session = live.session
    session.connect(recording)
    session.train()
    session.connect("simulated")
    press(live, "Start the test")
    with pytest.raises(ieit.IEITError, match="Motion Test is running"):
        session.record(QUICK)
    press(live, "End the test")
    session.record(QUICK)
    assert session.recorder.wait()


def test_a_port_is_freed_by_disconnecting_and_by_canceling(live, tmp_path):
    def cancel(_share):
        raise ieit.Canceled

    with Board(tmp_path, protocol="ieit") as board:
        with pytest.raises(ieit.Canceled):
            live.session.connect(board.port, cancel, protocol="ieit")
        assert live.session.device.simulated
        live.session.connect(board.port, protocol="ieit")
        live.session.connect(board.port, protocol="ieit", channels=2)
        press(live, "Disconnect")
        open_device(board.port, "ieit").close()
        press(live, "Reconnect")
        assert live.session.device.read().shape[1] == 2
        assert live.session.error is None


def test_a_published_page_reaches_no_port_and_names_no_path(published, live, tmp_path, monkeypatch):
    monkeypatch.setattr(ieit_hardware.ports, "comports", lambda: pytest.fail("ports were listed"))
    ieit.Library().save(ieit.SimulatedArm().record(repetitions=1), "the owner's")
    session = live.session
    assert list_ports() == []
    with Board(tmp_path, protocol="ieit") as board:
        for attempt in (session.connect, session.use_hand):
            with pytest.raises(ieit.IEITError, match="published server"):
                attempt(board.port)
    with pytest.raises(ieit.IEITError, match="ten minutes"):
        session.record(Script(repetitions=20, hold=20))

    session.record(QUICK)
    session.recorder.wait()
    press(live, "Train")
    assert session.control
    folder = session.shelf.library.root
    shutil.rmtree(folder)
    press(live, "Train")
    words = shown(live)
    assert "could not store or read" in words
    for secret in (folder.name, "the owner's", "serial port", "Drive servos"):
        assert secret not in words
