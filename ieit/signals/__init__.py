"""Filters, onsets, channel quality, windows and features."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.signals.descriptions import DESCRIPTIONS, describe
    from ieit.signals.features import FEATURE_SETS, FEATURES, column_names, extract
    from ieit.signals.filters import FILTER_FAMILIES, Envelope, Filter, wiener
    from ieit.signals.onsets import OnsetDetector, find_onsets
    from ieit.signals.quality import ChannelQuality, assess_channels
    from ieit.signals.windows import sliding_windows

__all__ = [
    "DESCRIPTIONS",
    "FEATURES",
    "FEATURE_SETS",
    "FILTER_FAMILIES",
    "ChannelQuality",
    "Envelope",
    "Filter",
    "OnsetDetector",
    "assess_channels",
    "column_names",
    "describe",
    "extract",
    "find_onsets",
    "sliding_windows",
    "wiener",
]
__getattr__ = lazy_exports(__name__)
