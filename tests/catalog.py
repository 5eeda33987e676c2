"""Bring the catalogs in ieit/locale up to date with the sources: ``python -m tests.catalog``.

New messages are added empty, and unused ones are dropped. No places or dates are written, so a
catalog changes only when a message does.
"""

import ast
import io
from functools import cache
from pathlib import Path

import jinja2
from babel.messages import Catalog, Message, pofile

ROOT = Path(__file__).parent.parent
CATALOGS = sorted(ROOT.glob("ieit/locale/*.po"))


def _files(pattern):
    return sorted(
        path for name in ("ieit", "widgets", "hardware") for path in (ROOT / name).rglob(pattern)
    )


@cache
def modules():
    """The syntax tree of each module that uses ``ieit.i18n``."""
    texts = {path: path.read_text(encoding="utf-8") for path in _files("*.py")}
    return {path: ast.parse(text) for path, text in texts.items() if "i18n" in text}


def is_gettext(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) == "_"


@cache
def messages():
    """Every literal that the code or a page template passes to ``_()``, in alphabetical order."""
    calls = [node for tree in modules().values() for node in ast.walk(tree) if is_gettext(node)]
    found = {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    templates = jinja2.Environment(extensions=["jinja2.ext.i18n"])
    for path in _files("*.html"):
        extracted = templates.extract_translations(path.read_text(encoding="utf-8"))
        found |= {message for _line, _function, message in extracted}
    return sorted(found)


def read(path):
    with path.open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def update(path):
    """Rewrite a catalog under its own header, and return the messages that lack a translation."""
    old, new = read(path), Catalog()
    for text in messages():
        new[text] = old.get(text) or Message(text, "")
        new[text].flags &= {"fuzzy"}  # Babel takes "50% of" for a format
    entries = io.BytesIO()
    pofile.write_po(entries, new, width=None, omit_header=True)
    header = path.read_text(encoding="utf-8").partition("\n\n")[0]
    text = f"{header}\n\n{entries.getvalue().decode().strip()}\n"
    path.write_text(text, encoding="utf-8", newline="\n")
    return [entry.id for entry in new if entry.id and not entry.string]


if __name__ == "__main__":
    for catalog in CATALOGS:
        missing = update(catalog)
        print(f"{catalog.name}: {len(missing)} to translate", *missing, sep="\n")
