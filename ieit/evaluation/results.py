"""What a comparison found, and its tables."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ieit._checks import check_option
from ieit._files import atomic_write
from ieit._types import AnyPath
from ieit.core.exam import Exam
from ieit.errors import FileError
from ieit.evaluation.refusal import Refusal
from ieit.evaluation.sheets import Cell, csv_bytes, xlsx_bytes
from ieit.i18n import _

Row = dict[str, Cell]
#: Ends the label of a method that adapted as it went.
ADAPTING = "+adapt"
_RATES = ("d1", "d2", "alpha", "beta", "pt")


@dataclass(frozen=True, eq=False)
class Fold:
    """One model, examined on the windows that were held out from it.

    Attributes
    ----------
    name : str
        What was held out.
    exam : Exam
        The answers to the held-out windows.
    fit_seconds : float
        How long training took.
    decision_seconds : float
        The median time to decide on one window.
    model_bytes : int
        The size of the parameters that a decision reads.
    """

    name: str
    exam: Exam
    fit_seconds: float
    decision_seconds: float  # the median, for one window at a time
    model_bytes: int  # of what a decision reads


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One method's results over all folds.

    Its costs are medians, so that a slow first call does not count.

    Attributes
    ----------
    method : str
        Its name in the comparison.
    folds : tuple of Fold
        The result of each fold.
    refusal : Refusal or None
        How well it refuses untaught gestures, if that was measured.
    warnings : tuple of str
        What it warned of on those folds.
    """

    method: str
    folds: tuple[Fold, ...]
    refusal: Refusal | None
    warnings: tuple[str, ...]

    @property
    def accuracy(self) -> float:
        """The mean over folds of the share named rightly, when unknown is not allowed."""
        return statistics.fmean(fold.exam.accuracy for fold in self.folds)

    @property
    def balanced_accuracy(self) -> float:
        """The same, with each gesture weighing as much as any other."""
        return statistics.fmean(fold.exam.balanced_accuracy for fold in self.folds)

    @property
    def chance(self) -> float:
        """The accuracy of always answering each fold's commonest gesture."""
        return statistics.fmean(fold.exam.chance for fold in self.folds)

    @property
    def spread(self) -> float:
        """The sample standard deviation of the accuracy over the folds."""
        shares = [fold.exam.accuracy for fold in self.folds]
        return statistics.stdev(shares) if len(shares) > 1 else 0.0

    @property
    def exam(self) -> Exam:
        """The answers of all folds together: confusion, D1, D2, alpha, beta and Pt."""
        first, *others = (fold.exam for fold in self.folds)
        return Exam(
            first.classes,
            sum((exam.confusion for exam in others), first.confusion),
            sum((exam.forced for exam in others), first.forced),
        )

    @property
    def fit_seconds(self) -> float:
        """The median time to train, in seconds."""
        return statistics.median_low(fold.fit_seconds for fold in self.folds)

    @property
    def decision_seconds(self) -> float:
        """The median time to decide on one window, in seconds."""
        return statistics.median_low(fold.decision_seconds for fold in self.folds)

    @property
    def model_bytes(self) -> int:
        """The median size of the parameters that a decision reads, in bytes."""
        return statistics.median_low(fold.model_bytes for fold in self.folds)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Methods evaluated on the same folds. Take one by its name: ``comparison["lda"]``.

    Attributes
    ----------
    data_name : str
        The name of the data set.
    simulated : bool
        Whether the data is simulated.
    by : {"trial", "session", "person"}
        What was held out.
    evaluations : tuple of Evaluation
        One for each method that ran. Iterating over the comparison gives them too.
    failures : tuple of (str, str)
        The name and the reason of each method that could not use the data.
    caveats : tuple of str
        Why every figure may be optimistic, as for :attr:`ieit.Dataset.caveats`.
    """

    data_name: str
    simulated: bool
    by: str
    evaluations: tuple[Evaluation, ...]
    failures: tuple[tuple[str, str], ...]
    caveats: tuple[str, ...] = ()

    def __getitem__(self, method: str) -> Evaluation:
        by_name = {evaluation.method: evaluation for evaluation in self.evaluations}
        check_option("method", method, by_name)
        return by_name[method]

    def __iter__(self) -> Iterator[Evaluation]:
        return iter(self.evaluations)

    def __repr__(self) -> str:
        kind = "simulated " if self.simulated else ""
        lines = [f"<Comparison on {kind}data {self.data_name!r}, split by {self.by}"]
        lines += [f"{one.method}: {one.accuracy:.1%} ± {one.spread:.1%}" for one in self]
        lines += [f"always the commonest gesture: {one.chance:.1%}" for one in self.evaluations[:1]]
        lines += [*(f"{method}: {reason}" for method, reason in self.failures), *self.caveats]
        return "\n  ".join(lines) + ">"

    def table(self, kind: str = "methods") -> list[Row]:
        """Get the results as a table.

        Parameters
        ----------
        kind : {"methods", "gestures", "folds", "confusion", "refusal"}
            What has a row: a method, or each method's gestures, folds, cells of the confusion
            matrix or thresholds.

        Returns
        -------
        list of dict
            Rows ready for ``pandas.DataFrame``. A figure that was not measured is None.
        """
        check_option("kind", kind, _TABLES)
        rows = [
            {"method": evaluation.method, **row}
            for evaluation in self
            for row in _TABLES[kind](evaluation)
        ]
        if kind != "methods":
            return rows
        blank = dict.fromkeys(rows[0])
        rows += [blank | {"method": method, "note": reason} for method, reason in self.failures]
        origin: Row = {"data": self.data_name, "simulated": self.simulated, "split": self.by}
        return [row | origin | {"caveats": " ".join(self.caveats)} for row in rows]

    def to_csv(self, kind: str = "methods") -> bytes:
        """Get one table as CSV.

        Parameters
        ----------
        kind : str
            As for :meth:`table`.

        Returns
        -------
        bytes
            The content of the file.
        """
        return csv_bytes(self.table(kind))

    def to_xlsx(self) -> bytes:
        """Get every table as an Excel workbook.

        Returns
        -------
        bytes
            The content of the file, with a sheet for each table.
        """
        return xlsx_bytes({kind: self.table(kind) for kind in _TABLES})

    def export(self, path: AnyPath, *, overwrite: bool = False) -> None:
        """Write the results to a file.

        Parameters
        ----------
        path : path
            A ``.csv`` file gets the table of methods, and an ``.xlsx`` file every table.
        overwrite : bool
            Replace a file that exists.
        """
        target = Path(path)
        suffix = target.suffix.lower()
        check_option("suffix", suffix, (".csv", ".xlsx"))
        if target.exists() and not overwrite:
            message = _("{path} exists. Choose another name, or pass overwrite=True.")
            raise FileError(message.format(path=path))
        with atomic_write(target) as file:
            file.write(self.to_csv() if suffix == ".csv" else self.to_xlsx())


def _method_rows(evaluation: Evaluation) -> Iterator[Row]:
    exam, refusal = evaluation.exam, evaluation.refusal
    yield {
        "accuracy": evaluation.accuracy,
        "spread": evaluation.spread,
        "balanced_accuracy": evaluation.balanced_accuracy,
        "chance": evaluation.chance,
        "accepted": exam.accepted,
        "accepted_and_right": exam.accepted_and_right,
        **{rate: float(getattr(exam, rate).mean()) for rate in _RATES},
        "refusal_auroc": refusal.auroc if refusal else None,
        "untaught_refused": refusal.refused if refusal else None,
        **_costs(evaluation),
        "note": " ".join(evaluation.warnings),
    }


def _gesture_rows(evaluation: Evaluation) -> Iterator[Row]:
    exam = evaluation.exam
    for row, gesture in enumerate(exam.classes.tolist()):
        rates = {rate: float(getattr(exam, rate)[row]) for rate in _RATES}
        yield {"gesture": gesture, "windows": int(exam.confusion[row].sum()), **rates}


def _fold_rows(evaluation: Evaluation) -> Iterator[Row]:
    for fold in evaluation.folds:
        windows = int(fold.exam.confusion.sum())
        yield {
            "fold": fold.name,
            "windows": windows,
            "accuracy": fold.exam.accuracy,
            "chance": fold.exam.chance,
            **_costs(fold),
        }


def _confusion_rows(evaluation: Evaluation) -> Iterator[Row]:
    """A row for each cell, so that a gesture may have any name. No answer means unknown."""
    exam = evaluation.exam
    gestures = exam.classes.tolist()
    for gesture, counts in zip(gestures, exam.confusion.tolist(), strict=True):
        for answer, count in zip([*gestures, None], counts, strict=True):
            yield {"gesture": gesture, "answer": answer, "windows": count}


def _refusal_rows(evaluation: Evaluation) -> Iterator[Row]:
    if refusal := evaluation.refusal:
        for point, threshold in enumerate(refusal.thresholds.tolist()):
            yield {
                "threshold": threshold,
                "accepted": float(refusal.accepted_curve[point]),
                "accepted_and_right": float(refusal.right_curve[point]),
                "untaught_refused": float(refusal.refused_curve[point]),
            }


def _costs(measured: Evaluation | Fold) -> Row:
    return {
        "fit_seconds": measured.fit_seconds,
        "decision_seconds": measured.decision_seconds,
        "model_bytes": measured.model_bytes,
    }


_TABLES = {
    "methods": _method_rows,
    "gestures": _gesture_rows,
    "folds": _fold_rows,
    "confusion": _confusion_rows,
    "refusal": _refusal_rows,
}
