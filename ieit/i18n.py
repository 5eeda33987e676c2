"""The interface language."""

import gettext
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = {"en": "English", "uk": "Українська"}
_chosen: ContextVar[str] = ContextVar("language", default="")
_CATALOGS = Path(__file__).with_name("locale")


def language() -> str:
    """The code that :func:`speaking` chose, else the one in ``IEIT_LANGUAGE``, else English."""
    code = _chosen.get() or os.environ.get("IEIT_LANGUAGE", "en")
    return code if code in LANGUAGES else "en"


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Use another language for a while: the server answers each request in its own."""
    token = _chosen.set(code)
    try:
        yield
    finally:
        _chosen.reset(token)


@cache
def _translations(code: str) -> gettext.NullTranslations:
    source = _CATALOGS / f"{code}.po"
    if not source.exists():
        return gettext.NullTranslations()
    from babel.messages import mofile, pofile

    # Compiled in memory, so that a checkout needs no build step.
    compiled = io.BytesIO()
    with source.open("rb") as file:
        mofile.write_mo(compiled, pofile.read_po(file))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


def _(message: str) -> str:
    """``message`` in the interface language."""
    return _translations(language()).gettext(message)
