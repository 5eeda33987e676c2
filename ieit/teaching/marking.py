"""Marking a class: run each notebook, compare them all, and write one sheet and one page."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from typing import Any

from nbconvert.filters import markdown2html

from ieit.batch.inputs import INDEX_PAGE, RUNS
from ieit.batch.pages import render
from ieit.batch.plan import Plan, Run
from ieit.batch.results import REPORT, Result, Results
from ieit.batch.running import run_missing
from ieit.evaluation.sheets import Cell, csv_bytes
from ieit.i18n import LANGUAGES, _, language
from ieit.teaching.likeness import Fingerprint
from ieit.teaching.sheet import COLUMNS, POINTS, SHEET, digest, read_marked
from ieit.teaching.submissions import Submission
from ieit.teaching.work import EXERCISES, QUESTIONS, is_answer, key

_TEMPLATES = Path(__file__).with_name("templates")


@dataclass
class Marked:
    """A submission, and all that is known of it. ``points`` are the teacher's, by column."""

    submission: Submission
    record: dict[str, Any]
    points: dict[str, Any] = field(default_factory=lambda: dict.fromkeys(POINTS))
    answers_read: str = ""
    matches: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def stated(self, name: str) -> str:
        """The student or the variant: as the lab was opened, or else as the notebook says."""
        return str((self.submission.stated | self.record.get("metrics", {})).get(name, "")).strip()

    @property
    def name(self) -> str:
        return self.stated("student") or self.submission.file

    @property
    def report(self) -> str:
        return f"{RUNS}/{self.submission.run.name}/{REPORT}" if self.record.get("files") else ""

    @property
    def row(self) -> dict[str, Cell]:
        work, metrics = self.submission.work, self.record.get("metrics", {})
        marks = {f"exercise {n}": metrics.get(f"exercise {n}", "not run") for n in EXERCISES}
        if self.record.get("cut_short"):  # so what seems blank may never have been reached
            marks = {name: "not run" if mark == "blank" else mark for name, mark in marks.items()}
        score = list(marks.values()).count("passed")
        cells = {
            "file": self.submission.file,
            "student": self.stated("student"),
            "lab": work.lab,
            "variant": self.stated("variant"),
            "score": score,
            "answered": sum(is_answer(work.answers.get(number, "")) for number in QUESTIONS),
            "total": round(score + sum(each or 0 for each in self.points.values()), 6),
            "matches": " ".join(self.matches),
            "notes": " ".join(self.notes),
            "answers read": self.answers_read or digest(work),
        }
        return {name: (cells | marks | self.points)[name] for name in COLUMNS}


def mark_class(
    submissions: Sequence[Submission],
    out: Path,
    time_limit: float,
    jobs: int | None = None,
    finished: Callable[[Run, Result], object] = lambda _run, _result: None,
) -> list[Marked]:
    """Run what has not been run, and write the sheet and the page into ``out``."""
    results, runs = Results(out), tuple(each.run for each in submissions)
    read_marked(out / SHEET)  # a fault in it is better named before the long run
    results.claim()
    run_missing(Plan(_("Marks"), time_limit, ("notebook",), runs), results, jobs, None, finished)
    return write_marks(submissions, results)


def write_marks(submissions: Sequence[Submission], results: Results) -> list[Marked]:
    """The points that the sheet holds are carried over, even those of a file that is gone."""
    earlier = read_marked(results.folder / SHEET)
    marked = [
        _marked(each, results.record(each.run) or {}, earlier.pop(each.file, {}))
        for each in submissions
    ]
    labs: dict[int | None, list[Marked]] = {}
    for each in sorted(marked, key=lambda each: (each.submission.work.lab or 0, each.name)):
        labs.setdefault(each.submission.work.lab, []).append(each)
    for number, group in labs.items():
        if number is not None:
            _compare(number, group)
    gone = [row | {"notes": _("The file is no longer in the folder.")} for row in earlier.values()]
    rows = [*(each.row for group in labs.values() for each in group), *gone]
    results.write(SHEET, csv_bytes(rows))
    results.write(INDEX_PAGE, _page(labs, rows))
    return marked


def _marked(submission: Submission, record: dict[str, Any], earlier: dict[str, Cell]) -> Marked:
    marked = Marked(submission, record, notes=list(submission.notes))
    if error := record.get("error") or submission.run.problem:
        marked.notes.append(error)
    if submission.stated and not marked.stated("student"):
        marked.notes.append(_("It has no name on it."))
    if earlier:
        marked.points = {name: earlier[name] for name in POINTS}
        marked.answers_read = str(earlier["answers read"])
        if marked.answers_read not in ("", digest(submission.work)):
            marked.notes.append(_("The answers have changed since you marked them."))
    return marked


def _compare(lab: int, group: Sequence[Marked]) -> None:
    """Note on each submission what it shares with the solutions, and with each of the others."""
    keys = [found for code in LANGUAGES if (found := key(lab, code))]
    blank = keys[0].blank if keys else None
    questions = [text for each in keys for text in each.questions.values()]
    solutions = [Fingerprint.of(each.solved, blank, questions) for each in keys]
    prints = [(each, Fingerprint.of(each.submission.work, blank, questions)) for each in group]
    for each, own in prints:
        if shared := max(map(own.shared_with, solutions), key=len, default=""):
            each.matches.append(_("The solutions: {shared}.").format(shared=shared))
    for (one, own), (other, others) in combinations(prints, 2):
        if shared := own.shared_with(others):
            one.matches.append(f"{other.name}: {shared}.")
            other.matches.append(f"{one.name}: {shared}.")
    for each in group:
        each.notes.extend(_clashes(each, [other for other in group if other is not each]))


def _clashes(one: Marked, others: Sequence[Marked]) -> Iterator[str]:
    if files := [each.submission.file for each in others if each.name == one.name]:
        yield _("The same name is on {files}.").format(files=", ".join(files))
    variant = one.stated("variant")
    names = {each.name for each in others if each.stated("variant") == variant} - {one.name}
    if variant and names:
        yield _("The same variant: {names}.").format(names=", ".join(sorted(names)))


def _page(labs: dict[int | None, list[Marked]], rows: list[dict[str, Cell]]) -> bytes:
    return render(
        _TEMPLATES / "marks.html",
        title=_("Marks"),
        labs=labs,
        keys={number: key(number, language()) for number in labs},
        sheet={"name": SHEET, "columns": COLUMNS, "points": POINTS, "rows": rows},
        script=(_TEMPLATES / "marks.js").read_text(encoding="utf-8"),
        exercises=EXERCISES,
        questions=QUESTIONS,
        digest=digest,
        is_answer=is_answer,
        markdown=markdown2html,
    )
