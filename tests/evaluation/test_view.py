import pytest

from ieit import IEITError, SimulatedArm
from ieit_widgets import ComparisonView, figures


@pytest.fixture
def view():
    recording = SimulatedArm(rate=200).record(["fist", "open", "rest"], seconds=1)
    return ComparisonView(recording, methods=["lda", "knn"], refusal=False)


def test_traits_and_controls_follow_each_other(view):
    boxes = {box.description: box for box in view.children[0].children}
    view.methods = ["svm", "lda"]
    assert [title for title, box in boxes.items() if box.value] == ["LDA", "SVM"]
    boxes["LDA"].value = False
    assert view.methods == ("svm",)
    for name, value in {"methods": ["qda"], "by": "day", "data": [1, 2]}.items():
        with pytest.raises(IEITError, match="must be"):
            setattr(view, name, value)


def test_a_failed_comparison_leaves_the_last_one(view):
    good = view.run()
    view.by = "person"
    view.start()
    assert "two people" in view.notice.text
    assert view.comparison is good


def test_charts_say_what_was_not_measured_and_what_is_simulated(view):
    comparison = view.run()
    assert "Not measured" in figures.refusal_curves(comparison).hint
    assert "simulated" in figures.method_table(comparison).title
    size = figures.method_costs(comparison)[-1].layer("bars").data["right"]
    assert size == pytest.approx([each.model_bytes / 1000 for each in comparison])
