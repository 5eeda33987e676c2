"""Comparing methods on windows that they have not seen."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.evaluation.comparison import compare
    from ieit.evaluation.methods import METHODS, make_method
    from ieit.evaluation.refusal import Refusal
    from ieit.evaluation.results import Comparison, Evaluation, Fold
    from ieit.evaluation.splits import SPLITS, pool, split

__all__ = [
    "METHODS",
    "SPLITS",
    "Comparison",
    "Evaluation",
    "Fold",
    "Refusal",
    "compare",
    "make_method",
    "pool",
    "split",
]
__getattr__ = lazy_exports(__name__)
