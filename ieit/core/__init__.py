"""The method itself: functions from arrays to frozen results, over Numba kernels."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.core.criteria import kullback, shannon
    from ieit.core.diagnostics import disproportion, overlap, representative_size
    from ieit.core.exam import Exam, examine

__all__ = [
    "Exam",
    "disproportion",
    "examine",
    "kullback",
    "overlap",
    "representative_size",
    "shannon",
]
__getattr__ = lazy_exports(__name__)
