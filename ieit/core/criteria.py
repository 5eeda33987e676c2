"""The information criteria: how well a container tells its class from the neighbor.

Each is a function of the hit rate (the papers' D1: the share of the class's own rows inside the
container) and the false alarm rate (beta: the share of the neighbor's rows inside it).
"""

import math

from ieit._jit import kernel

CRITERIA = ("kullback", "shannon")

#: Criteria that differ by less than this are equal; the difference is rounding.
TIE = 1e-12


@kernel
def kullback(hit_rate: float, false_alarm_rate: float, epsilon: float = 0.1) -> float:
    """The modified Kullback criterion of a container.

    It is ``x * log2((1 + x + epsilon) / (1 - x + epsilon))``, with ``x = D1 - beta``.

    Parameters
    ----------
    hit_rate : float
        D1, the share of the class's own rows inside the container, from 0 to 1.
    false_alarm_rate : float
        Beta, the share of the neighbor's rows inside it, from 0 to 1.
    epsilon : float
        Keeps the criterion of a perfect container finite.

    Returns
    -------
    float
        In bits, not normalized; 0 when the two rates are equal.

    Examples
    --------
    >>> round(kullback(1.0, 0.0), 2)
    4.39
    """
    x = hit_rate - false_alarm_rate
    return x * math.log2((1 + x + epsilon) / (1 - x + epsilon))


@kernel
def _negative_entropy(first: float, second: float) -> float:
    if first <= 0 or second <= 0:
        return 0.0
    p = first / (first + second)
    return p * math.log2(p) + (1 - p) * math.log2(1 - p)


@kernel
def shannon(hit_rate: float, false_alarm_rate: float) -> float:
    """The Shannon criterion of a container.

    It is one bit, less the mean uncertainty left by the answers "inside" and "outside".

    Parameters
    ----------
    hit_rate : float
        D1, the share of the class's own rows inside the container, from 0 to 1.
    false_alarm_rate : float
        Beta, the share of the neighbor's rows inside it, from 0 to 1.

    Returns
    -------
    float
        In bits, from 0 to 1.

    Examples
    --------
    >>> round(shannon(0.9, 0.1), 3)
    0.531
    """
    inside = _negative_entropy(hit_rate, false_alarm_rate)
    outside = _negative_entropy(1 - hit_rate, 1 - false_alarm_rate)
    return 1 + (inside + outside) / 2


@kernel
def normalized(
    hit_rate: float, false_alarm_rate: float, use_shannon: bool, epsilon: float
) -> float:
    """Either criterion, scaled so that a perfect container scores 1."""
    if use_shannon:
        return shannon(hit_rate, false_alarm_rate)
    return kullback(hit_rate, false_alarm_rate, epsilon) / kullback(1.0, 0.0, epsilon)
