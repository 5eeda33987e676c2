from pathlib import Path
from typing import Any

import click

from ieit._files import atomic_write, notebooks_folder
from ieit.errors import FileError, IEITError
from ieit.i18n import _

_ANNOUNCEMENTS = "@jupyterlab/apputils-extension:announcements"


@click.command()
@click.argument("folder", default="ieit-labs", type=click.Path(file_okay=False, path_type=Path))
@click.option("--port", type=click.IntRange(1, 65535), help="By default 8888, or a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def lab(folder: Path, port: int | None, no_browser: bool) -> None:
    """Copy the labs into FOLDER (by default ieit-labs), and open JupyterLab there.

    A file that is there already is never replaced. Rename a lab to get a fresh copy of it.
    """
    from ieit._warm import warm_up

    warm_up()
    copied, kept = copy_labs(folder)
    message = _("The labs are in {folder}. Copied: {copied}; left as they were: {kept}.")
    click.echo(message.format(folder=folder.resolve(), copied=copied, kept=kept))
    _open_jupyter(folder.resolve(), port, open_browser=not no_browser)


def copy_labs(folder: Path) -> tuple[int, int]:
    """Copy the labs that ``folder`` lacks. Returns how many were copied, and how many not."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = {path.name.casefold() for path in folder.iterdir()}
    except OSError as error:
        message = _("Cannot write {path}: {reason}.")
        raise FileError(message.format(path=folder, reason=error.strerror)) from error
    labs = sorted((notebooks_folder() / "labs").glob("*.ipynb"))
    missing = [source for source in labs if source.name.casefold() not in present]
    for source in missing:
        with atomic_write(folder / source.name) as file:
            file.write(source.read_bytes())
    return len(missing), len(labs) - len(missing)


def _open_jupyter(folder: Path, port: int | None, *, open_browser: bool) -> None:
    from jupyterlab.labapp import LabApp

    options = {
        "ServerApp.root_dir": folder,
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.open_browser": open_browser,
        "LabApp.open_browser": open_browser,
        "LabApp.log_level": "WARN",
        "ServerApp.allow_root": True,  # as in a container; the token still guards it
        "ServerApp.log_level": "WARN",
        "LabApp.news_url": None,
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "LabApp.extension_manager": "readonly",  # the usual one asks PyPI
        **({"ServerApp.port": port, "ServerApp.port_retries": 0} if port else {}),
    }
    try:
        server = LabApp.initialize_server([f"--{key}={value}" for key, value in options.items()])
    except SystemExit as error:
        message = _("Port {port} is in use or not allowed. Choose another with --port.")
        raise IEITError(message.format(port=port or 8888)) from error
    # Only this Python is sure to have ieit, whatever kernels the user has registered.
    server.kernel_spec_manager.kernel_dirs = []
    server.web_app.settings["page_config_hook"] = _without_announcements
    click.echo(_("Open this address; Ctrl-C stops the server."))
    click.echo(server.local_url)
    server.start()


def _without_announcements(_handler: Any, page: dict[str, Any]) -> dict[str, Any]:
    """Else each student is asked whether to fetch Jupyter's news."""
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), _ANNOUNCEMENTS]}
