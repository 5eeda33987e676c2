"""What ``train`` and ``exam`` take: files as ``ieit.read`` takes them, or an example's name."""

import io
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ieit.errors import FileError, IEITWarning
from ieit.i18n import _

if TYPE_CHECKING:
    from ieit import Dataset, Recording

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}
_COLUMN = "a name, a position from 0, or none."
_OPTIONS = (
    click.argument("inputs", nargs=-1, required=True),
    click.option("--gestures", help="Use only these, separated by commas."),
    click.option("--step", type=float, help="Seconds between windows; by default no overlap."),
    click.option("--skip", type=float, help="Seconds to drop at the start of each trial."),
    click.option("--rate", type=float, help="Samples per second; it wins over the file."),
    click.option("--features", is_flag=True, help="Each row holds ready-made features."),
    click.option("--channels", help="Names, or positions from 0, separated by commas."),
    click.option("--labels", help=f"The column of gestures: {_COLUMN}"),
    click.option("--trials", help=f"The column of trials: {_COLUMN}"),
    click.option("--time", help=f"The column of time: {_COLUMN}"),
    click.option("--rows", type=click.Choice(["samples", "realizations", "channels"])),
    click.option("--part", help="The sheet or the variable to read."),
    click.option("--naming", help="What names each file's gesture: file, folder or a pattern."),
    click.option("--encoding"),
    click.option("--delimiter", type=click.Choice(list(_DELIMITERS))),
    click.option("--decimal", type=click.Choice([".", ","])),
    click.option("--bad-cells", type=click.Choice(["refuse", "gap"])),
)


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def open_inputs(
    inputs: Sequence[str], options: Mapping[str, Any], cutting: Mapping[str, Any]
) -> "Recording | Dataset":
    """A file wins over an example of the same name. Examples come cut into windows."""
    import ieit
    from ieit.data import AmbiguousFileError
    from ieit.examples import EXAMPLES

    if len(inputs) == 1 and inputs[0] in EXAMPLES and not Path(inputs[0]).exists():
        if given := [name for name, value in {**options, **cutting}.items() if value]:
            message = _("{option} is for files; an example is read and cut already.")
            raise click.UsageError(message.format(option=_flag(given[0])))
        return ieit.example(inputs[0])
    try:
        return ieit.read(inputs, **_arguments(options))
    except AmbiguousFileError as error:
        raise FileError(f"{error.doubt} {_advice(error.argument, error.choices)}") from error


@contextmanager
def plain_warnings() -> Iterator[list[str]]:
    """Print each warning once, as a line of its own, and keep them in a list."""
    seen: list[str] = []
    if isinstance(sys.stdout, io.TextIOWrapper):  # on Windows, a pipe may lack a gesture's letters
        sys.stdout.reconfigure(errors="backslashreplace")

    def show(message: Warning | str, *_place: Any, **_details: Any) -> None:
        if str(message) not in seen:
            seen.append(str(message))
            click.echo(_("Warning: {message}").format(message=message), err=True)

    with warnings.catch_warnings(action="always", category=IEITWarning):
        warnings.showwarning = show
        yield seen


def _arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    from ieit.data.realizations import FEATURE_ROWS

    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() & {"labels", "trials", "time"}:
        given[name] = False if given[name].lower() == "none" else _column(given[name])
    if "channels" in given:
        given["channels"] = [_column(name) for name in listed(given["channels"])]
    if "delimiter" in given:
        given["delimiter"] = _DELIMITERS[given["delimiter"]]
    return given | FEATURE_ROWS if given.pop("features") else given


def _column(text: str) -> str | int:
    return int(text) if text.removeprefix("-").isdecimal() else text


def _flag(argument: str) -> str:
    return f"--{argument.replace('_', '-')}"


def _advice(argument: str, choices: Sequence[Any]) -> str:
    words: dict[Any, str] = {mark: word for word, mark in _DELIMITERS.items()}

    def typed(value: Any) -> str:
        text = "none" if value is False else str(value)
        text = words.get(text, text) if argument == "delimiter" else text
        return text if text.isalnum() else f'"{text}"'

    ways = [f"{_flag(argument)} {value}" for value in [*map(typed, choices[:8])] or ["..."]]
    advice = _("Settle it with {arguments}.").format(arguments=_(" or ").join(ways))
    if argument == "rate":
        advice += " " + _("If its rows are ready-made features, say --features.")
    return advice
