"""The option ``--language``."""

import os

import click

from ieit.i18n import LANGUAGES


def _speak(_context: click.Context, _option: click.Parameter, code: str | None) -> None:
    if code:
        os.environ["IEIT_LANGUAGE"] = code  # which threads and kernels inherit


language_option = click.option(
    "--language",
    type=click.Choice(list(LANGUAGES)),
    callback=_speak,
    expose_value=False,
    help="By default that of IEIT_LANGUAGE, or English.",
)
