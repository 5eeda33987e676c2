"""The interface language. A process speaks one, and each dashboard visitor has a process."""

import gettext
import io
import os
from functools import cache
from pathlib import Path

LANGUAGES = {"en": "English", "uk": "Українська"}
_CATALOGS = Path(__file__).with_name("locale")


def language() -> str:
    """The code in ``IEIT_LANGUAGE``, or English."""
    code = os.environ.get("IEIT_LANGUAGE", "en")
    return code if code in LANGUAGES else "en"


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
