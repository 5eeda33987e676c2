"""Checks of arguments. An error names the parameter, what it got and what is allowed."""

import importlib
import math
from collections.abc import Collection, Hashable
from numbers import Integral, Real
from types import ModuleType
from typing import Any

from ieit.errors import MissingExtraError, ParameterError
from ieit.i18n import _


def check_option(name: str, value: object, allowed: Collection[object]) -> None:
    if not isinstance(value, Hashable) or value not in allowed:
        raise ParameterError(
            _("{name} must be one of {allowed}; got {value!r}.").format(
                name=name, allowed=", ".join(map(repr, allowed)), value=value
            )
        )


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return ``value`` as a float if it is finite and within the closed interval."""
    if isinstance(value, Real) and math.isfinite(value) and low <= float(value) <= high:
        return float(value)
    raise ParameterError(
        _("{name} must be a number from {low:g} to {high:g}; got {value!r}.").format(
            name=name, low=low, high=high, value=value
        )
    )


def check_positive(name: str, value: object) -> float:
    if isinstance(value, Real) and 0 < float(value) < math.inf:
        return float(value)
    raise ParameterError(
        _("{name} must be a number above 0; got {value!r}.").format(name=name, value=value)
    )


def check_count(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, Integral) and int(value) >= least:
        return int(value)
    raise ParameterError(
        _("{name} must be a whole number, at least {least}; got {value!r}.").format(
            name=name, least=least, value=value
        )
    )


def check_shapes(**arrays: tuple[Any, tuple[int | None, ...]]) -> None:
    """Check ``name=(array, shape)`` pairs; None allows any length. Kernels trust these shapes."""
    for name, (array, shape) in arrays.items():
        if array.ndim != len(shape) or any(
            wanted not in (None, got) for wanted, got in zip(shape, array.shape, strict=True)
        ):
            raise ParameterError(
                _("{name} must have the shape {shape}; got {got}.").format(
                    name=name, shape=shape, got=array.shape
                )
            )


def missing_extra(package: str, extra: str) -> MissingExtraError:
    return MissingExtraError(
        _(
            "This needs the package {package}. In the folder of ieit's source, run: "
            'pip install ".[{extra}]" (or anywhere: pip install {package})'
        ).format(package=package, extra=extra)
    )


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_extra(module.partition(".")[0], extra) from error
