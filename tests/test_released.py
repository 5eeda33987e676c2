"""Programs that were written with the names of an earlier release."""

import pickle
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import ieit
from ieit.batch.plan import read_plan
from ieit.data import RecordingWriter
from ieit.evaluation import compare, split
from ieit_hardware import Control, MotionTest, cli, open_device
from ieit_widgets import ComparisonView, figures
from ieit_widgets.dashboards import Compare, Live


@pytest.fixture(scope="module")
def data():
    made = ieit.Dataset.from_recordings(ieit.SimulatedArm().record(["rest", "fist"], repetitions=4))
    return replace(made, sittings=np.where(made.trials < 2, "monday", "tuesday"))


def test_sitting_is_session(data, tmp_path):
    assert set(data.sittings) == set(data.sessions) == {"monday", "tuesday"}
    recording = ieit.Recording(np.zeros((4, 1)), 1, sitting="one")
    assert (recording.sitting, replace(recording, sitting="two").session) == ("one", "two")
    RecordingWriter(tmp_path / "a.csv", 1, ["x"], sitting="three").close()
    assert ieit.data.read_recording(tmp_path / "a.csv").session == "three"
    assert ieit.data.SAMPLE_SITTINGS is ieit.data.SAMPLE_SESSIONS


def test_a_recording_of_version_1_keeps_its_session(tmp_path):
    text = "# ieit recording: 1\n# rate: 5\n# sitting: monday\nx,label,trial\n1,,0\n"
    (tmp_path / "old.csv").write_text(text, encoding="utf-8")
    assert ieit.read(tmp_path / "old.csv").session == "monday"


def test_a_split_by_sitting(data, tmp_path, monkeypatch):
    assert list(split(data, by="sitting")) == ["monday", "tuesday"]
    comparison = compare(data, ["lda"], by="sitting")
    assert "sessions" in figures.method_table(comparison).caption()
    assert ComparisonView(data, by="sitting").by == "session"
    monkeypatch.setenv("QUERY_STRING", "data=simulated&by=sitting")
    assert Compare().view.by == "session"
    plan = 'notebook = "train"\n[parameters]\ndata = "simulated"\nby = "sitting"'
    (tmp_path / "plan.toml").write_text(plan, encoding="utf-8")
    assert len(read_plan(tmp_path / "plan.toml").runs) == 1


def test_the_flag_sitting(tmp_path):
    options = ["--port", "simulated", "--seconds", "0.1", "--sitting", "monday"]
    CliRunner().invoke(cli.main, ["record", str(tmp_path / "a.csv"), *options])
    assert ieit.read(tmp_path / "a.csv").session == "monday"


def test_a_pickled_rival_opens(data):
    from ieit.rivals import LDA

    model = LDA(data.rate).fit(data.windows, data.labels)
    old = pickle.dumps(model, 0).replace(b"ieit.baselines.classic", b"ieit.rivals.classic")
    assert b"ieit.rivals.classic" in old
    assert pickle.loads(old).score(data.windows, data.labels) == 1
    assert ieit.rivals.LDA is LDA


def test_start_test_and_live_session(data):
    model, test = ieit.train(data).model, MotionTest(["fist"])
    with open_device("simulated") as device, Control(device, model) as control:
        control.start_test(test=test)
        assert control.test is test
        control.end_test()
        assert control.task is None
    with closing(Live()) as page:
        assert page.session is page.setup
