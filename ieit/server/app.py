"""Voila, serving one folder of dashboards and nothing else."""

import os
import secrets
import time
import webbrowser
from http import HTTPStatus
from pathlib import Path
from typing import Any

from jupyter_core.utils import ensure_async
from jupyter_server.utils import url_path_join
from tornado.ioloop import IOLoop, PeriodicCallback
from traitlets.config import Config
from voila.app import Voila

from ieit._files import notebooks_folder
from ieit.errors import IEITError
from ieit.i18n import _
from ieit.server import pages

DEFAULT_PORT = 8866
# A kernel ends when no page has been connected to it for this long. A closing tab asks for that
# at once; this catches the tab that crashed, or was closed while it was loading.
_SECONDS_TO_RECONNECT = 10
_SECONDS_TO_LOAD = 180
_FILE_ROUTES = ("/voila/files/", "/voila/tree", "/voila/render/", "/voila/api/contents", "/login")


class Server(Voila):
    first_page = ""

    @property
    def dashboard_names(self) -> list[str]:
        found = {path.stem for path in Path(self.root_dir).glob("*.ipynb")}
        known = [name for name in pages.dashboards() if name in found]
        return known + sorted(found - set(known))

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        # Only this Python is sure to have ieit, whatever kernels the user has registered.
        self.kernel_spec_manager.kernel_dirs = []
        return settings | {
            "dashboard_names": self.dashboard_names,
            "allow_remote_access": False,
            "default_handler_class": pages.Refusal,
            "default_handler_args": {"status": HTTPStatus.NOT_FOUND},
        }

    def init_handlers(self) -> list[Any]:
        shared = {
            "template_paths": self.template_paths,
            "config": self.config,
            "voila_configuration": self.voila_configuration,
        }
        ours: list[Any] = [
            (self.server_url, pages.Home),
            (self._route("login"), pages.Refusal, {"status": HTTPStatus.FORBIDDEN}),
            *(
                (self._route(name), pages.Dashboard, shared | {"notebook_path": f"{name}.ipynb"})
                for name in self.dashboard_names
            ),
        ]
        return ours + [
            handler
            for handler in super().init_handlers()
            if not any(route in handler[0] for route in _FILE_ROUTES)
        ]

    def listen(self) -> None:
        self._deadlines: dict[str, float] = {}
        PeriodicCallback(self._end_abandoned_kernels, 1000).start()
        IOLoop.current().add_callback(self._announce)
        super().listen()

    def launch_browser(self) -> None:
        """Left to :meth:`_announce`, which knows the page and the token."""

    def exit(self, exit_status: int | str | None = 0) -> None:
        raise IEITError(
            _("Port {port} is in use or not allowed. Choose another with --port.").format(
                port=self.port
            )
        )

    def _route(self, name: str) -> str:
        return url_path_join(self.server_url, name)

    def _announce(self) -> None:
        address = f"{self.connection_url}{self.first_page}?token={self.token}"
        print(_("Open this address; Ctrl-C stops the server."), address, sep="\n", flush=True)
        if self.open_browser:
            IOLoop.current().run_in_executor(None, webbrowser.open, address)

    async def _end_abandoned_kernels(self) -> None:
        now, manager = time.monotonic(), self.kernel_manager
        self._deadlines = {
            kernel["id"]: now + _SECONDS_TO_RECONNECT
            if kernel["connections"]
            else self._deadlines.get(kernel["id"], now + _SECONDS_TO_LOAD)
            for kernel in manager.list_kernels()
        }
        for kernel_id, deadline in self._deadlines.items():
            if deadline < now and kernel_id in manager:
                await ensure_async(manager.shutdown_kernel(kernel_id))


def serve(
    page: str = "",
    *,
    port: int | None = None,
    open_browser: bool = True,
    folder: Path | None = None,
) -> None:
    """Serve the dashboards on loopback, behind a token, until interrupted."""
    templates = str(Path(__file__).with_name("jupyter"))
    os.environ["JUPYTER_PATH"] = os.pathsep.join(
        filter(None, [templates, os.getenv("JUPYTER_PATH")])
    )
    config = Config(
        Server={
            "root_dir": str(folder or notebooks_folder() / "dashboards"),
            "ip": "127.0.0.1",
            "port": port or DEFAULT_PORT,
            "port_retries": 0 if port else 50,
            "token": secrets.token_hex(24),
            "open_browser": open_browser,
            "log_level": "WARN",
            "mathjax_url": "",
        },
        VoilaConfiguration={
            "template": "ieit",
            "allow_template_override": "NO",
            "prelaunch_hook": pages.before_launch,
        },
    )
    server = Server(config=config)
    server.first_page = page
    server.initialize([])
    server.start()
