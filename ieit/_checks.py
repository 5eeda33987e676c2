"""Checks of arguments. An error names the parameter, what it got and what is allowed."""

import importlib
import math
import sys
from collections.abc import Collection, Hashable
from numbers import Integral, Real
from types import ModuleType
from typing import Any

from ieit._caps import published
from ieit.errors import MissingExtraError, ParameterError
from ieit.i18n import _

_NUMBERS = (float, Real)  # asking the abstract class alone takes seven times as long


def check_option(name: str, value: object, allowed: Collection[object]) -> None:
    if not isinstance(value, Hashable) or value not in allowed:
        raise ParameterError(
            _("{name} must be one of {allowed}; got {value!r}.").format(
                name=name, allowed=", ".join(map(repr, allowed)), value=value
            )
        )


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return ``value`` as a float if it is finite and within the closed interval."""
    if isinstance(value, _NUMBERS) and math.isfinite(value) and low <= float(value) <= high:
        return float(value)
    message = _("{name} must be a number from {low:g} to {high:g}; got {value!r}.")
    raise ParameterError(message.format(name=name, low=low, high=high, value=value))


def check_positive(name: str, value: object) -> float:
    if isinstance(value, Real) and 0 < float(value) < math.inf:
        return float(value)
    message = _("{name} must be a number above 0; got {value!r}.")
    raise ParameterError(message.format(name=name, value=value))


def check_count(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, Integral) and int(value) >= least:
        return int(value)
    message = _("{name} must be a whole number, at least {least}; got {value!r}.")
    raise ParameterError(message.format(name=name, least=least, value=value))


def check_shapes(**arrays: tuple[Any, tuple[int | None, ...]]) -> None:
    """Check ``name=(array, shape)`` pairs; None allows any length. Kernels trust these shapes."""
    for name, (array, shape) in arrays.items():
        if array.ndim != len(shape) or any(
            wanted not in (None, got) for wanted, got in zip(shape, array.shape, strict=True)
        ):
            message = _("{name} must have the shape {shape}; got {got}.")
            raise ParameterError(message.format(name=name, shape=shape, got=array.shape))


def pip_command() -> str:
    """How to install into this very Python: start.py's is not the one that ``pip`` names."""
    if published():  # a visitor must not learn the server's folders
        return "pip install"
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"{python} -m pip install"


def missing_extra(package: str, extra: str) -> MissingExtraError:
    message = _(
        "This needs the package {package}. In the folder of ieit's source, run: "
        '{pip} ".[{extra}]" (or anywhere: {pip} {package})'
    )
    return MissingExtraError(message.format(package=package, extra=extra, pip=pip_command()))


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_extra(module.partition(".")[0], extra) from error
