"""A notebook of the course in another language. Only its words change, never what its code does.

The words are the paragraphs of its prose, and in its code the comments and the strings that are
shown. ``notebooks/locale`` has a gettext catalog of them for each language.
"""

import ast
import io
import json
import re
import tokenize
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ieit._files import notebooks_folder
from ieit.i18n import read_catalog

_WORD = re.compile("[A-Za-z][a-z]")


def in_language(path: Path, code: str) -> dict[str, Any]:
    """The notebook at ``path``, as JSON. What the catalog lacks stays in English."""
    catalog = read_catalog(notebooks_folder() / "locale" / f"{code}.po")
    notebook: dict[str, Any] = json.loads(path.read_bytes())
    for cell in notebook["cells"]:
        source = reworded(cell, lambda text: catalog.get(text, text))
        cell["source"] = source.replace('language="en"', f'language="{code}"').splitlines(True)
    return notebook


def reworded(cell: dict[str, Any], reword: Callable[[str], str]) -> str:
    """A cell's source, with each of its messages passed through ``reword``."""
    source = "".join(cell["source"])
    if cell["cell_type"] != "code":
        return reworded_prose(source, reword)
    parts, done = [], 0
    for start, stop in sorted(_worded_spans(source)):
        parts += [source[done:start], reword(source[start:stop])]
        done = stop
    return "".join(parts) + source[done:]


def reworded_prose(markdown: str, reword: Callable[[str], str]) -> str:
    parts = markdown.split("\n\n")
    return "\n\n".join(reword(part) if _WORD.search(part) else part for part in parts)


def _worded_spans(source: str) -> Iterator[tuple[int, int]]:
    """Where the comments and the shown strings lie, less the # and the quotes."""
    lines = source.splitlines(keepends=True)

    def offset(line: int, column: int) -> int:
        return sum(map(len, lines[: line - 1])) + column

    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.COMMENT:
            yield offset(*token.start) + len("# "), offset(*token.end)
    for node in _strings(ast.parse(source)):
        before = lines[node.lineno - 1].encode()[: node.col_offset].decode()  # ast counts bytes
        literal, start = (
            ast.get_source_segment(source, node) or "",
            offset(node.lineno, len(before)),
        )
        inside = re.fullmatch(r'f?"+\s*(.+?)\s*"+', literal, re.DOTALL)
        if inside and _is_shown(inside[1]):
            yield start + inside.start(1), start + inside.end(1)


def _is_shown(text: str) -> bool:
    """A key or a name, such as "rest" or "ch1", has neither a space nor a capital at its start."""
    return bool(_WORD.search(re.sub(r"{.*?}", "", text))) and (" " in text or text[0].isupper())


def _strings(node: ast.AST) -> Iterator[ast.expr]:
    match node:
        case ast.JoinedStr() | ast.Constant(value=str()):
            yield node
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _strings(child)
