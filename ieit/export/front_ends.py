"""Which C describes a recognizer's windows, and what that needs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ieit.estimators.recognizer import FrontEnd
from ieit.export.source import unsigned
from ieit.signals.descriptions import DESCRIPTIONS, envelope_spans
from ieit.signals.features import FEATURE_SETS, _resolve

PORTED_FEATURES = (
    *("mav", "iemg", "rms", "power", "range", "waveform_length", "dasdv", "second_difference"),
    *("zero_crossings", "slope_sign_changes"),
)


@dataclass(frozen=True)
class Port:
    """A template that defines ``describe``, with its bytes of code and its variables, in reals."""

    template: str
    code: int
    variables: int
    tables: dict[str, NDArray[Any]]
    settings: dict[str, Any] = field(default_factory=dict)


def catalog_features(description: Any) -> list[str]:
    """The features of the catalog that a description stands for; none if it is of another kind."""
    if isinstance(description, str) and description in set(DESCRIPTIONS) - set(FEATURE_SETS):
        return []
    return _resolve(description)


def port_of(front_end: FrontEnd) -> Port | None:
    """None if the description has no C."""
    channels = len(front_end.gains)
    tables: dict[str, NDArray[Any]] = {"gains": np.asarray(front_end.gains, dtype=np.float64)}
    if names := catalog_features(front_end.description):
        if not set(names) <= set(PORTED_FEATURES):
            return None
        return Port("catalog", 400 + 150 * len(names), 2 * channels, tables, {"features": names})
    match front_end.description:
        case "recognizer":
            return Port("recognizer", 3400, 2 * channels + 2 * channels**2, tables)
        case "envelope":
            starts, span = envelope_spans(front_end.window_size, front_end.rate)
            tables["starts"] = unsigned(starts)
            return Port("envelope", 500, 2 * channels, tables, {"span": span})
        case "raw":
            return Port("raw", 400, 2 * channels, tables)
    return Port("unchanged", 150, 0, tables)
