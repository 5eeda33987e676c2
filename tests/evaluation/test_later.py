"""Training on one day, and testing on later ones."""

from dataclasses import replace

import pytest
from click.testing import CliRunner

import ieit
from ieit import cli
from ieit.data import export
from ieit.evaluation import compare, pool, split
from ieit_widgets import ComparisonView


@pytest.fixture(scope="module")
def recordings():
    arm, days = ieit.SimulatedArm(6), []
    for arm.turn, day in ((0, "monday"), (2, "friday")):
        made = arm.record(["rest", "fist", "open", "pinch"], repetitions=3, seconds=3)
        days.append(replace(made, session=day))
    return days


@pytest.fixture(scope="module")
def days(recordings):
    return pool(map(ieit.Dataset.from_recordings, recordings))


def test_the_first_session_trains_and_the_later_rounds_are_tested_in_order(days):
    folds = split(days, "later")
    assert list(folds) == [f"friday, round {number}" for number in (1, 2, 3)]
    for number, (train, test) in enumerate(folds.values()):
        assert (set(days.sessions[train]), set(days.trials[test])) == ({"monday"}, {number})
    with pytest.raises(ieit.IEITError, match="single session"):
        split(days[days.sessions == "monday"], "later")
    with pytest.raises(ieit.IEITError, match="order in time"):
        compare(days, adapt=True)


def test_a_round_is_scored_before_it_is_adapted_to(days):
    view = ComparisonView(days, methods=["recognizer", "lda"], by="later", ring=True, refusal=False)
    result = view.run()
    assert [each.method for each in result] == ["recognizer", "lda", "recognizer+adapt"]
    plain, adapting = (
        [fold.exam.accuracy for fold in result[name].folds]
        for name in ("recognizer", "recognizer+adapt")
    )
    assert adapting[0] == plain[0]
    assert max(plain) < 0.6 < 0.8 < min(adapting[1:])
    (chart,) = [item for item in view._draw() if item.name == "over time"]
    assert chart.layer("line recognizer+adapt").data["y"] == [100 * share for share in adapting]


def test_the_command_line(recordings, tmp_path):
    ieit.save(ieit.train(recordings[0], layout="ring").model, model := tmp_path / "model.json")
    export(recordings[1], later := tmp_path / "friday.csv")
    options = ["--adapt", "--control", "--out", tmp_path / "adapted.json"]
    result = CliRunner().invoke(cli.main, [*map(str, ["exam", model, later, *options])])
    assert "turned by 2 electrodes" in result.output
    assert "friday, round 3" in result.output
    assert "All rounds" in result.output
    assert "Accepted and right" in result.output
    assert "False activations a minute" in result.output
    assert ieit.load(tmp_path / "adapted.json").placement_.turn
