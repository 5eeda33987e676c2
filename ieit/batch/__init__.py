"""Running notebooks over a grid of parameters, and what such a notebook calls."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.batch.running import run_batch
    from ieit.batch.toolkit import load_data, log_metrics, save_model

__all__ = ["load_data", "log_metrics", "run_batch", "save_model"]
__getattr__ = lazy_exports(__name__)
