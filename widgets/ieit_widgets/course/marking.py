"""Comparing a student's answer with the right one, and with the usual slips."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from ieit.i18n import _


class Blank(Exception):
    """The exercise has not been tried."""


class Wrong(Exception):
    """The answer is not right yet. The text is a hint, and never the answer."""


def is_blank(answer: object) -> bool:
    return answer is ... or (isinstance(answer, list | tuple) and any(map(is_blank, answer)))


def require(condition: object, hint: str) -> None:
    if not condition:
        raise Wrong(hint)


def number(answer: Any) -> float:
    given = _numbers(answer)
    require(given is not None and not given.ndim and np.isfinite(given), _("Give one number."))
    return float(given)


def expect(
    got: Any, right: Any, hint: str, slips: Mapping[str, Any] | None = None, within: float = 1e-6
) -> None:
    """Raise :class:`Wrong` unless the answer is right. ``slips`` maps hints to usual mistakes."""
    if _same(got, right, within):
        return
    for telling, slip in (slips or {}).items():
        require(not _same(got, slip, within), telling)
    if (wanted := _numbers(right)) is not None:
        given = _numbers(got)
        if given is None or given.shape != wanted.shape:
            message = _("The answer should be {wanted}, but it is {got}.")
            raise Wrong(message.format(wanted=_kind(right), got=_kind(got)))
        _name_the_form(given, wanted, within)
    raise Wrong(hint)


def _name_the_form(given: Any, wanted: Any, within: float) -> None:
    """The right figure in another form must not be blamed on the student's method."""
    if np.all(wanted == np.round(wanted)):
        return
    if np.all(np.abs(wanted) <= 1):
        is_percent = np.all(np.abs(given - 100 * wanted) <= 0.5)
        require(not is_percent, _("That is a percentage. Give a share, from 0 to 1."))
    is_rounded = any(_same(given, np.round(wanted, places), within / 100) for places in (1, 2, 3))
    require(not is_rounded, _("That is rounded too far. Keep more decimal places."))


def expect_function(
    function: Any,
    right: Callable[..., Any],
    cases: Iterable[tuple[Any, ...]],
    hint: str,
    slips: Mapping[str, Callable[..., Any]] | None = None,
    within: float = 1e-6,
) -> None:
    """Try a function on each case. The hint says on which one it went wrong."""
    for case in cases:
        got, wanted = call(function, *case), right(*case)
        require(got is not None or wanted is None, _("It gave None. Is a return missing?"))
        slipped = {text: slip(*case) for text, slip in (slips or {}).items()}
        try:
            expect(got, wanted, hint, slipped, within)
        except Wrong as wrong:
            message = _("{hint} Given {arguments}, your function returned {got}.")
            arguments = ", ".join(map(_brief, case))
            raise Wrong(message.format(hint=wrong, arguments=arguments, got=_brief(got))) from None


def call(function: Any, *arguments: Any) -> Any:
    """Call a student's function on copies, since it may change what it is given."""
    require(callable(function), _("Give the check the function itself, with no brackets after it."))
    try:
        got = function(*deepcopy(arguments))
    except Exception as error:
        message = _("Given {arguments}, your function stopped with {kind}: {reason}")
        if "ellipsis" in str(error):
            message = _("It uses something that is still three dots. Finish that first.")
        given = ", ".join(map(_brief, arguments))
        raise Wrong(
            message.format(arguments=given, kind=type(error).__name__, reason=error)
        ) from error
    if is_blank(got):
        raise Blank
    return got


def _numbers(value: Any) -> Any:
    try:
        array = np.asarray(value)
    except ValueError:  # rows of unequal length
        return None
    return array.astype(np.float64) if array.dtype.kind in "biuf" else None


def _same(got: Any, right: Any, within: float) -> bool:
    given, wanted = _numbers(got), _numbers(right)
    if wanted is None:
        return _plain(got) == _plain(right)
    if given is None or given.shape != wanted.shape:
        return False
    return bool(np.all(np.abs(given - wanted) <= within))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _kind(value: Any) -> str:
    if (numbers := _numbers(value)) is None:
        return _("of the type {name}").format(name=type(value).__name__)
    if numbers.ndim > 1:
        return _("an array of the shape {shape}").format(shape=numbers.shape)
    return (
        _("a list of length {count}").format(count=len(numbers)) if numbers.ndim else _("a number")
    )


def _brief(value: Any, most: int = 120) -> str:
    if callable(value):
        return _("a function")
    if isinstance(value, np.ndarray) and value.size > most:
        return _kind(value)
    text = f"{value:.4g}" if isinstance(value, float) else repr(_plain(value))
    return text if len(text) <= most else text[:most] + "…"
