from pathlib import Path

import click

from ieit.i18n import _


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def site(folder: Path) -> None:
    """Write the illustrated introduction into DIR, as static files that need no server."""
    from ieit.server.site import write_site

    first = write_site(folder)
    click.echo(_("Open {path}, or copy its folder to any web host.").format(path=first.resolve()))
