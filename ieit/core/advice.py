"""What to tell a user whose classes cannot be told apart."""

from collections.abc import Sequence
from typing import Any

from ieit.i18n import _


def no_working_area(names: Sequence[Any]) -> str:
    return _(
        "No working area for {names}: no radius holds most of the class and less than half of its "
        "neighbor, so its criterion is 0. Try another delta, base class or rho, or describe the "
        "signal by features instead of raw samples."
    ).format(names=", ".join(map(repr, names)))
