"""Run each lab in each language in a real kernel, as handed out and solved, and export its report.

``python -m tests.benchmarks.labs FOLDER [NUMBER ...]`` leaves the notebooks and reports in FOLDER.
"""

import sys
from itertools import product
from pathlib import Path

import nbformat

from ieit.i18n import LANGUAGES, speaking
from ieit_widgets.course import export_report
from tests.course.running import LABS, read, solved

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    labs = [LABS[int(number) - 1] for number in sys.argv[2:]] or LABS
    for lab, language, (make, earned) in product(
        labs, LANGUAGES, [(read, (0, 0)), (solved, (5, 3))]
    ):
        path = folder / f"{lab.stem}.{language}.{make.__name__}.ipynb"
        nbformat.write(make(lab, language), path)
        with speaking(language):
            marks = export_report(path)
        assert (marks["error"], marks["score"], marks["answered"]) == ("", *earned), (path, marks)
        print(f"{path.name}: {marks['score']} of 5", flush=True)
