"""The course's notebooks, run in this process."""

import json
import os
from dataclasses import dataclass, field
from unittest import mock

import nbformat

from ieit._files import notebooks_folder
from ieit.batch.toolkit import METRICS_TYPE
from ieit.teaching.handouts import lab_paths, solutions_path
from ieit.teaching.translation import in_language
from ieit_widgets.course.variants import DEALS

LABS = lab_paths()
TEACHER = notebooks_folder() / "teacher"
# One of each session, the last from beyond the first round of deals.
VARIANTS = range(1, DEALS + 1) if os.environ.get("IEIT_ALL_VARIANTS") else (1, 20, DEALS + 45)


def read(path, language="en"):
    return nbformat.reads(json.dumps(in_language(path, language)), as_version=4)


def solutions(path, language="en"):
    return read(solutions_path(path), language)


def solved(path, language="en"):
    """The lab as a student who got everything right would hand it in."""
    notebook, key = read(path, language), {c.id: c for c in solutions(path, language).cells}
    for cell in notebook.cells:
        if cell.id.startswith(("exercise", "question", "parameters")):
            given, *reward = cell.source.partition("\nif lab.passed(")
            cell.source = f"{given}\n{key[cell.id].source}{''.join(reward)}"
    return notebook


@dataclass
class Ran:
    names: dict = field(default_factory=dict)
    outputs: list = field(default_factory=list)
    widgets: list = field(default_factory=list)

    @property
    def marks(self):
        return dict([each for each in self.outputs if METRICS_TYPE in each][-1][METRICS_TYPE])


def run(notebook, **parameters):
    ran = Ran()
    with (
        mock.patch("ieit_widgets.course.lab.publish_display_data", ran.outputs.append),
        mock.patch("ieit_widgets.course.lab.display", return_value=None),
        mock.patch("IPython.display.publish_display_data", ran.outputs.append),
        mock.patch("ieit_widgets.course.showing.display", lambda *all: ran.widgets.extend(all)),
    ):
        try:
            for cell in notebook.cells:
                if cell.cell_type == "code":
                    exec(compile(cell.source, cell.id, "exec"), ran.names)
                if cell.id == "parameters":
                    ran.names.update(parameters)
        finally:
            for widget in [*ran.widgets, *filter(None, [ran.names.get("live")])]:
                widget.close()
    return ran
