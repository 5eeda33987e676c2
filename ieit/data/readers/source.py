"""A file that is being read: its bytes, what the user said of it, and what was understood."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import PurePosixPath
from typing import Any, Literal, TypeAlias

import numpy as np

from ieit._checks import check_option, check_positive
from ieit.data.readers import limits
from ieit.errors import FileError, ParameterError
from ieit.i18n import _

Column: TypeAlias = str | int
#: None leaves the choice to the reader; False says that there is no such column.
OptionalColumn: TypeAlias = Column | Literal[False] | None


class AmbiguousFileError(FileError):
    """The file can be read once the user settles something.

    Attributes
    ----------
    argument : str
        The argument of :func:`ieit.read` that settles it.
    choices : tuple
        Likely values for it; empty when there is nothing to suggest.
    line : int or None
        The line of the file at which the doubt arose.
    doubt : str
        The message without its advice, which is written for Python.
    """

    def __init__(
        self,
        doubt: str,
        argument: str = "",
        choices: Iterable[Any] = (),
        line: int | None = None,
        advice: str = "",
    ) -> None:
        super().__init__(f"{doubt} {advice}".strip())
        self.doubt = doubt
        self.argument, self.choices, self.line = argument, tuple(choices), line


@dataclass(frozen=True)
class Options:
    """The arguments of :func:`ieit.read`."""

    rate: float | None = None
    channels: Sequence[Column] | None = None
    labels: OptionalColumn = None
    trials: OptionalColumn = None
    time: OptionalColumn = None
    rows: str | None = None
    part: str | None = None
    naming: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    bad_cells: str = "refuse"

    def __post_init__(self) -> None:
        if self.rate is not None:
            check_positive("rate", self.rate)
        if self.channels is not None and (np.ndim(self.channels) != 1 or not len(self.channels)):
            raise ParameterError(
                _("channels must be a list of names or positions; got {value!r}.").format(
                    value=self.channels
                )
            )
        check_option("rows", self.rows, (None, "samples", "realizations", "channels"))
        check_option("delimiter", self.delimiter, (None, ",", ";", "\t", " ", "|"))
        check_option("decimal", self.decimal, (None, ".", ","))
        check_option("bad_cells", self.bad_cells, ("refuse", "gap"))


@dataclass
class Source:
    """Messages give ``name``, never a whole path: a visitor must not learn the server's folders."""

    name: str
    content: bytes
    options: Options
    #: The content of a file in the same folder, or None.
    sibling: Callable[[str], bytes | None] = lambda name: None
    format: str = ""
    columns: tuple[str, ...] = ()
    understood: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    missing_rate: AmbiguousFileError | None = None

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    def note(self, cause: str, line: int | None = None) -> None:
        self.notes.append(self._placed(cause, line))

    def error(self, cause: str, line: int | None = None) -> FileError:
        return FileError(self._placed(cause, line))

    def ask(
        self, argument: str, cause: str, choices: Iterable[Any] = (), line: int | None = None
    ) -> AmbiguousFileError:
        choices = tuple(choices)
        values = [f"{argument}={value!r}" for value in choices[:8]] or [f"{argument}=..."]
        advice = _("Settle it with {arguments}.").format(arguments=_(" or ").join(values))
        return AmbiguousFileError(self._placed(cause, line), argument, choices, line, advice)

    def rate(self, stated: float | None) -> float:
        """The user's rate, else the file's. With neither, 1 stands in, for a preview only."""
        known = self.options.rate or (stated if stated and 0 < stated < np.inf else None)
        self.understood["rate"] = known
        if known:
            self.missing_rate = None
        elif self.missing_rate is None:
            self.missing_rate = self.ask(
                "rate", _("The file does not say how many samples were taken per second.")
            )
        return known or 1.0

    def position(self, argument: str, column: Column) -> int:
        """Where a column that the user chose stands among :attr:`columns`."""
        count = len(self.columns)
        if isinstance(column, Integral) and column is not True and -count <= int(column) < count:
            return int(column) % count
        for spelling in (str, str.casefold):
            names = [spelling(name) for name in self.columns]
            if isinstance(column, str) and spelling(column) in names:
                return names.index(spelling(column))
        cause = _("There is no column {column!r}.").format(column=column)
        raise self.ask(argument, cause, self.columns)

    def signal_columns(self) -> set[int]:
        """The columns of a table that the user calls channels."""
        across = self.options.rows in (None, "samples")
        wanted = self.options.channels if across else None
        return {self.position("channels", column) for column in wanted or ()}

    def channels(self, found: Iterable[int]) -> list[int]:
        """The positions of the channels: those that the user chose, else those ``found``."""
        wanted = self.options.channels
        chosen = list(found) if wanted is None else [self.position("channels", c) for c in wanted]
        if not chosen:
            raise self.ask("channels", _("No column looks like a signal."))
        limits.check_channels(self.name, len(chosen))
        self.understood["channels"] = [self.columns[index] for index in chosen]
        return chosen

    def part(self, parts: Sequence[str], likely: Sequence[str]) -> str:
        """The sheet or variable to read: the user's, or the only likely one."""
        wanted = self.options.part
        if wanted is None and len(likely) == 1:
            wanted = likely[0]
        if not parts:
            raise self.error(_("The file holds no table of numbers."))
        if wanted is None:
            raise self.ask("part", _("The file holds several tables."), likely or parts)
        if wanted not in parts:
            raise self.ask("part", _("There is no table {name!r}.").format(name=wanted), parts)
        self.understood["part"] = wanted
        return wanted

    def _placed(self, cause: str, line: int | None) -> str:
        if line is None:
            return f"{self.name}: {cause}"
        return _("{name}, line {line}: {cause}").format(name=self.name, line=line, cause=cause)
