"""What a student wrote in a lab, read from the notebook without running it."""

import ast
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any, Self

from ieit.teaching.handouts import lab_paths, solutions_path
from ieit.teaching.translation import in_language

EXERCISES, QUESTIONS = range(1, 6), range(1, 4)
#: An answer has at least so many different words.
LEAST_WORDS = 5


@dataclass(frozen=True)
class Work:
    """``exercises`` holds code, and ``answers`` and ``predictions`` text, each by its number."""

    lab: int | None
    exercises: dict[int, str]
    answers: dict[int, str]
    predictions: dict[int, str]

    @classmethod
    def of(cls, notebook: Mapping[str, Any]) -> Self:
        code = ["".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == "code"]
        opened = re.search(r"open_lab\(\s*(\d+)", "\n".join(code))

        def cells(method: str) -> dict[int, str]:
            return {number: source for source in code for number in called(method, source)}

        return cls(
            int(opened[1]) if opened else None,
            cells("check"),
            {number: _written(source) for number, source in cells("answer").items()},
            {number: _written(source) for number, source in cells("predict").items()},
        )


@dataclass(frozen=True)
class Key:
    """A shipped lab in one language: as it is handed out, as it is solved, and its wording."""

    title: str
    blank: Work
    solved: Work
    questions: dict[int, str]


@cache
def key(lab: int | None, language: str) -> Key | None:
    """None for a lab that is not one of the course's."""
    if (path := dict(enumerate(lab_paths(), start=1)).get(lab or 0)) is None:
        return None
    handout, solved = in_language(path, language), in_language(solutions_path(path), language)
    sources = ["".join(cell["source"]) for cell in handout["cells"]]
    questions = {
        number: prose for prose, code in pairwise(sources) for number in called("answer", code)
    }
    return Key(
        sources[0].splitlines()[0].lstrip("# "), Work.of(handout), Work.of(solved), questions
    )


def called(method: str, source: str) -> Iterator[int]:
    """The numbers of the exercises, questions or predictions that a cell gives to ``lab``."""
    return map(int, re.findall(rf"^[^#\n]*\blab\.{method}\(\s*(\d+)", source, re.MULTILINE))


def words(text: str) -> list[str]:
    return re.findall(r"\w[\w'’.%]*\w|\d", text.casefold())


def is_answer(text: str) -> bool:
    """Whether there is enough text to be read as an answer. Whether it is right is not known."""
    return len(set(words(text))) >= LEAST_WORDS


def _written(source: str) -> str:
    """The text in a cell, even if a stray quote has made the cell invalid."""
    with suppress(SyntaxError, ValueError):
        constants = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant))
        source = " ".join(node.value for node in constants if isinstance(node.value, str))
    return " ".join(re.sub(r'^text\s*=|"""|lab\.\w+\(\d+, text\)', " ", source).split())
