"""Warnings that one thread can collect without touching those of the others.

``warnings.catch_warnings`` cannot: it changes the state of the whole process.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ieit.errors import IEITWarning

_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(message: str, stacklevel: int = 1) -> None:
    """Issue an :class:`IEITWarning`, unless it is being collected."""
    if (messages := _collected.get()) is None:
        warnings.warn(message, IEITWarning, stacklevel=stacklevel + 1)
    else:
        messages.append(message)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather what this thread passes to :func:`warn`, instead of showing it."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
