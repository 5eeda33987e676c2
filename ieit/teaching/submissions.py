"""A folder of handed-in notebooks, as runs of a batch."""

import ast
import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import ieit
from ieit.batch.inputs import Inputs
from ieit.batch.names import PlanError
from ieit.batch.notebooks import Notebook, bare_notebook
from ieit.batch.plan import Run, run_name
from ieit.i18n import LANGUAGES, _
from ieit.teaching.work import Work, key

_NOTHING = Work(None, {}, {}, {})
_SIGNATURE = re.compile(r"^\s*(student|variant)\s*=([^#\n]*)", re.MULTILINE)


@dataclass(frozen=True)
class Submission:
    """``file`` is relative to the class's folder. ``stated`` holds the student and the variant."""

    file: str
    run: Run
    work: Work
    stated: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def read_submissions(folder: Path) -> list[Submission]:
    """Every notebook in ``folder`` and below it. One that is damaged is there too, and says so."""
    inputs = Inputs(folder.absolute(), download=False)
    return [_submission(file, inputs) for file in inputs.find("**/*.ipynb")]


def attached_files(path: Path, notebook: Notebook) -> Iterator[Path]:
    """The files beside a notebook that its parameters name, such as the student's recording."""
    named = {str(value) for value in (notebook.defaults or {}).values()}
    return (file for file in sorted(path.parent.iterdir()) if file.name in named and file.is_file())


def _submission(file: str, inputs: Inputs) -> Submission:
    path, settings, work = inputs.path(file), {"notebook": file}, _NOTHING
    try:
        content = bare_notebook(path)
        if (work := Work.of(content)).lab is None:
            raise PlanError(_("It opens no lab, so it was not run."))
        notes = list(_mend_signature(content))
        notebook = Notebook.of(content, path.name)
        if _is_untouched(work) and not (notebook.defaults or {}).get("student"):
            work = _NOTHING
            raise PlanError(_("It is as it was handed out, so it was not run."))
        files = {each.name: each for each in attached_files(path, notebook)}
        hashes = {name: inputs.hash(str(each)) for name, each in files.items()}
    except PlanError as error:
        return Submission(file, Run(run_name(settings), settings, problem=str(error)), work)
    if re.search(
        r"\blab\.(marks|exercises|_)|\blab\.check\s*=",
        "\n".join(cell["source"] for cell in content["cells"]),
    ):
        notes.append(_("Its code reaches into the checks. Read it."))
    recipe = {
        "ieit": ieit.__version__,
        "notebook": file,
        "notebook_hash": hashlib.sha256(notebook.text.encode()).hexdigest(),
        "data_hashes": hashes,
    }
    run = Run(run_name(settings), settings, notebook.text, {}, files, recipe)
    return Submission(file, run, work, notebook.defaults or {}, tuple(notes))


def _is_untouched(work: Work) -> bool:
    """Students often hand in their whole folder, with the labs that are still to come."""
    return any(found.blank == work for code in LANGUAGES if (found := key(work.lab, code)))


def _mend_signature(content: dict[str, Any]) -> Iterator[str]:
    """A name without its quotes would stop every cell, and students often type the name last."""

    def mended(line: re.Match[str]) -> str:
        name, value = line[1], line[2].strip()
        with suppress(SyntaxError, ValueError):
            if isinstance(ast.literal_eval(value), str if name == "student" else int):
                return line[0]
        value = value.strip("\"'«»“” ")
        if name == "variant" and not value.isdecimal():
            return line[0]
        return f"{name} = {value if name == 'student' else int(value)!r}  "

    for cell in content["cells"]:
        if "parameters" in cell["metadata"]["tags"]:
            before, cell["source"] = cell["source"], _SIGNATURE.sub(mended, cell["source"])
            if cell["source"] != before:
                yield _("The name or the variant was mistyped. It was read as shown here.")
