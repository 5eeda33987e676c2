"""Trees on a study, each with its held-out exam."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ieit._types import Progress
from ieit.core.exam import Exam
from ieit.core.rules import Verdict
from ieit.core.settings import Settings
from ieit.study.split import Study
from ieit.trees.growing import TreeTrainer
from ieit.trees.routing import TreeRules
from ieit.trees.tree import ClassTree

if TYPE_CHECKING:
    from ieit.estimators.recognizer import GestureRecognizer


@dataclass(frozen=True, eq=False)
class TreeOutcome:
    """A trained tree. ``study`` holds its classes alone; ``verdict`` is on the held-out rows."""

    study: Study
    settings: Settings
    rules: TreeRules
    verdict: Verdict
    exam: Exam
    threshold: float
    retrained: int

    def stratum(self, index: int) -> tuple[Study, dict[str, Any]]:
        """One stratum as a two-class study, and the options that give its rules."""
        stratum = self.rules.strata[index]
        study = self.study.regrouped([stratum.left, stratum.right])
        return study, stratum.training.choice.options(study.classes)

    def recognizer(self) -> "GestureRecognizer":
        """A fitted model with exactly this tree, which takes raw windows."""
        return self.study.recognizer(self.rules, **vars(self.settings), threshold=self.threshold)


class TreeExaminer(TreeTrainer):
    """Builds trees from the training trials and scores them on the held-out ones."""

    def __init__(self, study: Study, settings: Settings, threshold: float = 0.0) -> None:
        super().__init__(study.matrix, settings)
        self.study, self.threshold = study, threshold

    def outcome(
        self, tree: ClassTree, routing: str, progress: Progress | None = None
    ) -> TreeOutcome:
        before = len(self.strata)
        rules = self.grow(tree, routing, progress)
        study = self.study.regrouped([[name] for name in rules.classes.tolist()])
        verdict = rules.judge(study.test_rows)
        exam, retrained = study.exam(verdict, self.threshold), len(self.strata) - before
        return TreeOutcome(study, self.settings, rules, verdict, exam, self.threshold, retrained)
