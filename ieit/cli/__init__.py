"""The ``ieit`` command. Each subcommand is the function of that name in the module of that name."""

import importlib
import io
import pkgutil
import sys
from collections.abc import Callable
from functools import reduce
from typing import Any

import click

from ieit.errors import IEITError


class Commands(click.Group):
    """A group that reports a user's error in words, with no traceback."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):  # on Windows, a pipe may lack some letters
            sys.stdout.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except IEITError as error:
            raise click.ClickException(str(error)) from error


def together(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Several of click's decorators as one."""
    return lambda command: reduce(lambda inner, add: add(inner), reversed(options), command)


class _LazyCommands(Commands):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return getattr(importlib.import_module(f"{__name__}.{cmd_name}"), cmd_name)


@click.group(cls=_LazyCommands)
@click.version_option(package_name="ieit")
def main() -> None:
    """Recognize hand gestures from EMG by the information-extreme method."""
    # Jupyter's schema checker would spend two seconds on a grammar that no notebook needs.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
