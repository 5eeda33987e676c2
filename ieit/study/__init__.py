"""What the widgets show, as frozen results: every figure has a held-out one beside it."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.core.settings import Settings
    from ieit.study.depth import PRESETS, go_deeper
    from ieit.study.papers import EXPERIMENTS, run_experiment
    from ieit.study.split import Study

__all__ = ["EXPERIMENTS", "PRESETS", "Settings", "Study", "go_deeper", "run_experiment"]
__getattr__ = lazy_exports(__name__)
