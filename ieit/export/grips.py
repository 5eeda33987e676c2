"""Finger positions for a sketch, as ``ieit_hardware.Grips`` has and saves them."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from ieit._checks import check_number
from ieit._types import AnyPath
from ieit.errors import FileError, ParameterError
from ieit.i18n import _

USUAL_GRIPS: Mapping[str, Iterable[float]] = {
    **dict.fromkeys(("rest", "neutral", "idle"), (0.2, 0.2, 0.2, 0.2, 0.2)),
    **dict.fromkeys(("fist", "close", "rock"), (1, 1, 1, 1, 1)),
    **dict.fromkeys(("open", "paper"), (0, 0, 0, 0, 0)),
    **dict.fromkeys(("pinch", "tip", "ok"), (0.6, 0.6, 0, 0, 0)),
    "point": (1, 0, 1, 1, 1),
    "hook": (0, 0.7, 0.7, 0.7, 0.7),
    "scissors": (1, 0, 0, 1, 1),
}


def read_grips(path: AnyPath) -> Mapping[str, Iterable[float]]:
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise FileError(
            _("Cannot read {path}: {reason}.").format(path=path, reason=error.strerror)
        ) from error
    except ValueError:
        document = None
    match document:
        case {"ieit grips": 1, "grips": dict(grips)}:
            return grips
    raise FileError(_("{path} is not a file of grips.").format(path=path))


def positions(gesture: str, bends: Iterable[float]) -> list[int]:
    """The five fingers of a grip, from 0 (open) to 255."""
    values = list(bends) if isinstance(bends, Iterable) else []
    name = _("The grip of {gesture!r}").format(gesture=gesture)
    if len(values) != 5:
        raise ParameterError(
            _("{name} must be five numbers; got {value!r}.").format(name=name, value=bends)
        )
    return [round(255 * check_number(name, value, 0, 1)) for value in values]
