"""Which C describes a recognizer's windows, and what that needs."""

from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import NDArray

from ieit.estimators.front_end import FrontEnd
from ieit.export.source import unsigned
from ieit.signals import pattern
from ieit.signals.descriptions import DESCRIPTIONS, envelope_spans
from ieit.signals.features import FEATURE_SETS, resolve_features

PORTED_FEATURES = (
    *("mav", "iemg", "rms", "power", "range", "waveform_length", "dasdv", "second_difference"),
    *("zero_crossings", "slope_sign_changes"),
)


@dataclass(frozen=True)
class Routine:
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
    return resolve_features(description)


def routine_of(front_end: FrontEnd) -> Routine | None:
    """None if the description has no C."""
    routine = _describing(front_end)
    if routine is None or not front_end.mains:
        return routine
    return replace(
        routine,
        code=routine.code + 250,
        variables=routine.variables + len(front_end.gains) * front_end.window_size,
        tables=routine.tables | {"hum": front_end.waves},
    )


def _describing(front_end: FrontEnd) -> Routine | None:
    channels = len(front_end.gains)
    tables = {"sources": unsigned(front_end.order), "gains": front_end.factors}
    if names := catalog_features(front_end.description):
        if not set(names) <= set(PORTED_FEATURES):
            return None
        return Routine("catalog", 400 + 150 * len(names), 2 * channels, tables, {"features": names})
    match front_end.description:
        case "pattern":
            pairs = pattern.pairs_of(channels)
            near = channels if channels <= pattern.FEW else 2 * pattern.REACH + 1
            tables["lags"] = unsigned([pattern.LAGS, pattern.LAGS_D])
            tables |= {"pairs": unsigned(pairs)} if len(pairs) else {}
            settings = {
                "per_channel": len(pattern.CHANNEL_FEATURES),
                "lags": len(pattern.LAGS),
                "pairs": len(pairs),
                "near": near,
                "ridge": pattern.RIDGE,
                "damping": pattern.DAMPING,
            }
            return Routine("pattern", 3700, 3 * channels + near**2, tables, settings)
        case "recognizer":
            return Routine("recognizer", 3400, 2 * channels + 2 * channels**2, tables)
        case "envelope":
            starts, span = envelope_spans(front_end.window_size, front_end.rate)
            tables["starts"] = unsigned(starts)
            return Routine("envelope", 500, 2 * channels, tables, {"span": span})
        case "raw":
            return Routine("raw", 400, 2 * channels, tables)
    return Routine("unchanged", 150, 0, tables)
