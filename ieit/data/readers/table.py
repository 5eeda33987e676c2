"""A table of any origin: numbers, and text stored as codes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ieit._types import Floats, Ints, Labels
from ieit.data.readers import cells, limits
from ieit.data.readers.cells import Heading

_CLOCK_ROWS = 50_000  # enough to tell a rate


@dataclass
class Table:
    values: Floats
    headings: Sequence[Heading] | None = None
    #: For each text column, its words; ``values`` holds their positions.
    words: dict[int, list[str]] = field(default_factory=dict)
    #: The line of the file on which each row stands.
    lines: Ints | None = None

    @property
    def width(self) -> int:
        return self.values.shape[1]

    def heading(self, column: int) -> Heading:
        return self.headings[column] if self.headings else Heading("")

    def line(self, row: int) -> int | None:
        return None if self.lines is None else int(self.lines[row])

    def fill(self, column: int, values: Labels, file: str) -> None:
        if values.dtype.kind in "US":
            words, values = np.unique(values, return_inverse=True)
            self.words[column] = as_labels(words, file).tolist()
        self.values[:, column] = values

    def drop_last_row(self) -> None:
        self.values = self.values[:-1]
        self.lines = None if self.lines is None else self.lines[:-1]

    def codes(self, column: int) -> Ints:
        return self.values[:, column].astype(np.intp)

    def some_words(self, column: int) -> list[str]:
        """The distinct words of a text column, or a thousand of them."""
        used = np.flatnonzero(np.bincount(self.codes(column)))[:1000]
        words = dict.fromkeys(self.words[column][code].strip() for code in used)
        return [word for word in words if not cells.is_missing(word)]

    def holds_clock(self, column: int) -> bool:
        words = self.some_words(column) if column in self.words else []
        return 2 * sum(cells.clock(word) is not None for word in words) > len(words)

    def numbers(self, column: int) -> Floats:
        """A column as numbers, with NaN for words."""
        if column not in self.words:
            values = self.values[:, column]
            return np.where(np.isinf(values), np.nan, values)
        parsed = [cells.number(word.strip().replace(",", ".")) for word in self.words[column]]
        return np.array(parsed, dtype=np.float64)[self.codes(column)]

    def clock(self, column: int) -> Floats:
        """The start of a column of clock times, in seconds."""
        words = self.words[column]
        times = [cells.clock(words[code].strip()) for code in self.codes(column)[:_CLOCK_ROWS]]
        return np.array(times, dtype=np.float64)

    def labels(self, column: int, file: str) -> Labels:
        if column not in self.words:
            return as_labels(self.values[:, column], file)
        used, codes = np.unique(self.codes(column), return_inverse=True)
        return as_labels([self.words[column][code] for code in used], file)[codes]


def column_names(headings: Sequence[Heading] | None, width: int) -> tuple[str, ...]:
    """A different name for each column, by which the user can choose it."""
    seen: Counter[str] = Counter()
    names = []
    for column in range(width):
        name = (headings[column].name if headings else "") or f"column {column + 1}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(names)


def as_labels(values: ArrayLike, file: str) -> Labels:
    """Labels as tidy text, in which the class 2.0 is "2" and a missing one is empty."""
    if isinstance(values, list):
        limits.check_label(file, max(map(str, values), key=len, default=""))
    distinct, codes = np.unique(np.ravel(values), return_inverse=True)
    words = [_label(value) for value in distinct.tolist()]
    limits.check_label(file, max(words, key=len, default=""))
    return np.array(words, dtype=str)[codes]


def _label(value: object) -> str:
    word = cells.clean(value.decode(errors="replace") if isinstance(value, bytes) else str(value))
    if len(word) > 1 and word[0] == word[-1] == '"':
        word = word[1:-1]
    if cells.is_number(word) and not word.isdigit():
        number = cells.number(word.replace(",", ".")) or 0.0
        return str(int(number)) if number.is_integer() else word
    return "" if word.casefold() in ("nan", "#n/a") else word
