"""The course's notebooks, run in this process."""

import os
from dataclasses import dataclass, field
from unittest import mock

import nbformat

from ieit._files import notebooks_folder
from ieit.batch.toolkit import METRICS_TYPE
from ieit_widgets.course.variants import DEALS

LABS = sorted((notebooks_folder() / "labs").glob("lab*.ipynb"))
TEACHER = notebooks_folder() / "teacher"
# One of each sitting, the last from beyond the first round of deals.
VARIANTS = range(1, DEALS + 1) if os.environ.get("IEIT_ALL_VARIANTS") else (1, 20, DEALS + 45)


def read(path):
    return nbformat.read(path, as_version=4)


def solutions(path):
    return read(TEACHER / f"{path.stem}-solutions.ipynb")


def solved(path):
    """The lab as a student who got everything right would hand it in."""
    notebook, key = read(path), {cell.id: cell for cell in solutions(path).cells}
    for cell in notebook.cells:
        if cell.id.startswith(("exercise", "question", "parameters")):
            cell.source += "\n" + key[cell.id].source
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
