import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import ieit
from ieit.cli import _inputs, _results
from ieit.i18n import _

if TYPE_CHECKING:
    from ieit import Dataset, GestureRecognizer

# Those of ieit.evaluation.METHODS whose models can be saved; a test holds the two together.
SAVABLE = ("recognizer", "papers", "decursive", "dichotomous", "agglomerative")


def _parameters(_context: Any, _option: Any, pairs: tuple[str, ...]) -> dict[str, Any]:
    def value_of(text: str) -> Any:
        try:
            return json.loads({"True": "true", "False": "false", "None": "null"}.get(text, text))
        except ValueError:
            return [*map(value_of, _inputs.listed(text))] if "," in text else text

    if bad := [pair for pair in pairs if "=" not in pair]:
        raise click.BadParameter(_("Write NAME=VALUE; got {text!r}.").format(text=bad[0]))
    return {name: value_of(text) for name, text in (pair.split("=", 1) for pair in pairs)}


@click.command()
@click.option("--out", type=_results.FILE, help="Write the model here, as JSON.")
@_results.result_options
@click.option("--method", type=click.Choice(SAVABLE), default="recognizer", show_default=True)
@click.option("--description", help="Such as raw or envelope. An Arduino Uno needs amplitude.")
@click.option(
    "--set",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_parameters,
    help="A parameter of the method, such as rho=0.6, rho=search or delta=1,2,4. Repeatable.",
)
@click.option("--window", type=float, help="Seconds; by default 0.25, or whole realizations.")
@_inputs.input_options
def train(
    inputs: tuple[str, ...],
    out: Path | None,
    results: Path | None,
    overwrite: bool,
    method: str,
    description: str | None,
    parameters: dict[str, Any],
    gestures: str | None,
    **options: Any,
) -> None:
    """Train a model on INPUTS: files, a folder, a zip, or an example such as sample.

    The figures are those of a model that did not see every third trial. The model that is
    written has then learned from all of them.
    """
    from ieit.data import as_dataset

    _results.check_targets(inputs, results, overwrite, out)
    cutting = {name: options.pop(name) for name in ("window", "step", "skip")}
    with _inputs.plain_warnings() as warned:
        data = _inputs.open_inputs(inputs, options, cutting)
        if isinstance(data, ieit.Recording):
            data = as_dataset(data, **cutting | {"skip": cutting["skip"] or 0})
        data = data.select(_inputs.listed(gestures)) if gestures else data
        summary = _results.show_data(data)
        model = _untrained(data, method, description, parameters)
        known, held_out = data.split()
        exam = model.fit(known.windows, known.labels).examine(held_out.windows, held_out.labels)
        criterion = float(model.rules_.criterion)
        tables = _results.show_exam(exam)
        line = _("Held-out accuracy {accuracy:.1%} on {count} windows; criterion {criterion:.3f}")
        click.echo(line.format(accuracy=exam.accuracy, count=len(held_out), criterion=criterion))
        if out:
            ieit.save(model.fit(data.windows, data.labels), out)
            click.echo(_("Wrote {path}").format(path=out))
    if results:
        summary |= {"method": method, "description": str(model.description)}
        summary |= {"parameters": json.dumps(parameters, ensure_ascii=False)}
        summary |= {"held_out": len(held_out), "criterion": criterion}
        _results.write_results(results, summary | _results.exam_figures(exam), tables, warned)
    if not out:
        click.echo(_("The model was not kept; --out FILE.json keeps it."))


def _untrained(
    data: "Dataset", method: str, description: str | None, parameters: dict[str, Any]
) -> "GestureRecognizer":
    from ieit.evaluation import make_method

    if description:
        parameters = {"description": description} | parameters
    if parameters.get("base_class") is not None:  # gestures are text, even those named 1 and 2
        base = parameters["base_class"]
        parameters = parameters | {
            "base_class": [*map(str, base)] if isinstance(base, list) else str(base)
        }
    return make_method(method, data.rate, **parameters)
