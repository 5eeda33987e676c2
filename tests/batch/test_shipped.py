import json

import papermill
import pytest

import ieit
from ieit.batch import load_data
from ieit.batch.notebooks import shipped
from ieit.batch.toolkit import METRICS_TYPE


def under_papermill(name, folder, **parameters):
    """The metrics of a shipped notebook, which must have drawn charts and made no widget."""
    executed = papermill.execute_notebook(
        shipped()[name], None, parameters, cwd=folder, progress_bar=False
    )
    outputs = [out.get("data", {}) for cell in executed.cells for out in cell.get("outputs", [])]
    assert any("data-figure" in output.get("text/html", "") for output in outputs)
    assert "widget-view" not in json.dumps([list(output) for output in outputs])
    return dict(pair for output in outputs for pair in output.get(METRICS_TYPE, []))


def test_the_sweep_saves_the_model_that_it_examined(tmp_path):
    options = {"rho": [0.3, 0.45]}
    metrics = under_papermill("sweep", tmp_path, data="simulated", options=options, seed=2)
    test = load_data("simulated", seed=2).split()[1]
    model = ieit.load(tmp_path / "model.json")
    assert metrics["accuracy"] == pytest.approx(model.score(test.windows, test.labels))
    assert metrics["best_rho"] in options["rho"]


def test_the_comparison_leaves_its_tables_and_models(tmp_path):
    metrics = under_papermill("compare", tmp_path, data="simulated", methods=["recognizer", "lda"])
    assert min(metrics["recognizer_accuracy"], metrics["lda_accuracy"]) > 0.8
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"comparison.xlsx", "model-recognizer.json", "model-lda.pickle"}


@pytest.mark.parametrize("experiment", ["base", "decursive"])
def test_an_experiment_saves_the_model_that_it_examined(tmp_path, experiment):
    metrics = under_papermill("papers", tmp_path, data="simulated", experiment=experiment)
    model = ieit.load(tmp_path / "model.json")
    test = load_data("simulated", model.classes_).split()[1]
    assert metrics["accuracy"] == pytest.approx(model.score(test.windows, test.labels))
    assert metrics["criterion"] == pytest.approx(model.rules_.criterion)
