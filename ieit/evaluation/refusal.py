"""How well a method refuses a gesture that it was never taught."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ieit._types import Bools, Floats

_CURVE_POINTS = 201


class Probe(NamedTuple):
    """The answers to the test windows of a model that was trained without one gesture."""

    taught: Bools
    familiarity: Floats  # the greatest membership
    accepted: Bools
    right: Bools


@dataclass(frozen=True, eq=False)
class Refusal:
    """The trade between accepting taught gestures and refusing untaught ones.

    Attributes
    ----------
    auroc : float
        The chance that a taught window is more familiar than an untaught one; 0.5 is a guess.
    accepted, refused : float
        At the method's own threshold, the share of taught windows accepted, and of untaught ones
        refused.
    thresholds : array
        Rising memberships, from one that accepts all to one that refuses all.
    accepted_curve, refused_curve : array
        The same two shares at each of the thresholds.
    right_curve : array
        The share of taught windows that are both accepted and named rightly.
    """

    auroc: float
    accepted: float
    refused: float
    thresholds: Floats
    accepted_curve: Floats
    refused_curve: Floats
    right_curve: Floats


def summarize(probes: Sequence[Probe]) -> Refusal:
    """Combine probes: the curves pool all windows, and the AUROC is the mean over the models."""
    taught, familiarity, accepted, right = map(np.concatenate, zip(*probes, strict=True))
    levels = np.quantile(familiarity, np.linspace(0, 1, _CURVE_POINTS), method="lower")
    thresholds = np.append(np.unique(levels), np.nextafter(levels[-1], np.inf))

    def reaching(rows: Bools) -> Floats:
        return rows.sum() - np.searchsorted(np.sort(familiarity[rows]), thresholds).astype(float)

    return Refusal(
        auroc=float(np.mean([_auroc(probe) for probe in probes])),
        accepted=float(accepted[taught].mean()),
        refused=float(1 - accepted[~taught].mean()),
        thresholds=thresholds,
        accepted_curve=reaching(taught) / taught.sum(),
        refused_curve=1 - reaching(~taught) / np.sum(~taught),
        right_curve=reaching(taught & right) / taught.sum(),
    )


def _auroc(probe: Probe) -> float:
    from sklearn.metrics import roc_auc_score  # slow to import, and a chart does not need it

    return float(roc_auc_score(probe.taught, probe.familiarity))
