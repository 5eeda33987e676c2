"""Bringing a source's channels and unit to those that a model learned from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ieit.data.dataset import Dataset
from ieit.data.recording import Recording
from ieit.estimators.inputs import InputMatch, match_input
from ieit.evaluation.trained import check_rate


def input_match(model: Any, channels: Sequence[str], unit: str) -> InputMatch:
    """A baseline knows only how many channels it takes."""
    if hasattr(model, "match"):
        return model.match(channels, unit)
    return match_input((), "", model.n_channels_, channels, unit)


def matched(model: Any, source: Recording | Dataset) -> tuple[Any, InputMatch]:
    """The source as the model takes it, and what was done for that."""
    check_rate(model, source.rate)
    match = input_match(model, source.channels, getattr(source, "unit", ""))
    if not match.notes:
        return source, match
    changes: dict[str, Any] = {"channels": [source.channels[at] for at in match.order]}
    if isinstance(source, Dataset):
        changes["windows"] = match(source.windows)
    else:
        changes["samples"] = match(source.samples)
    if match.scale != 1:
        changes["unit"] = model.unit_
    return replace(source, **changes), match
