"""The parts of ``exam`` that follow a recording in time: adapting, and control."""

import copy
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from ieit.cli import _results
from ieit.evaluation.sheets import Table
from ieit.i18n import _

if TYPE_CHECKING:
    from ieit import Dataset


def adapted(model: Any, data: "Dataset", is_labeled: bool) -> Table:
    """Adapt ``model`` round by round. Each round is scored first, also by the model as it was."""
    from ieit.evaluation.splits import rounds
    from ieit.evaluation.trained import examine, is_taught

    if len(np.unique(data.people)) > 1:
        raise click.UsageError(_("--adapt follows one person. Give only that person's files."))
    trained, table, scored = copy.deepcopy(model), [], []
    for name, rows in rounds(data, np.arange(len(data))).items():
        part = data[rows]
        taught = is_taught(model, part).sum() if is_labeled else 0
        plain, adapting = (examine(m, part).accuracy if taught else None for m in (trained, model))
        found = str(model.adapt(part.windows).adaptation_)
        table.append({"round": name, "as_trained": plain, "adapting": adapting, "found": found})
        if taught:
            scored.append((plain, adapting, taught))
    shown = [[*row.values()][:3] for row in table]
    if len(scored) > 1:
        *accuracies, sizes = np.array(scored, dtype=float).T
        shown.append([_("All rounds"), *np.average(accuracies, axis=1, weights=sizes).tolist()])
    _results.show_table([_("Round"), _("As trained"), _("Adapting")], shown)
    for before, row in zip([{}, *table], table, strict=False):
        if row["found"] != before.get("found"):
            click.echo(f"{row['round']}: {row['found']}")
    return table


def controlled(model: Any, source: Any) -> dict[str, float | None]:
    from ieit.control import replay

    run = replay(model, source)
    lines = {
        _("False activations a minute"): f"{run.false_per_minute:.2f}",
        _("Missed gestures"): run.missed,
        _("Median delay, s"): f"{run.delay:.2f}",
        _("Held rightly"): run.held,
        _("Stopped by the guard"): run.guarded,
    }
    rows = [[name, value] for name, value in lines.items() if str(value) != "nan"]
    _results.show_table([_("Control"), ""], rows)
    return {name: None if np.isnan(value) else value for name, value in run.figures.items()}
