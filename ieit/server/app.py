"""Voila, serving one folder of dashboards and nothing else."""

import ipaddress
import os
import re
import secrets
import socket
import webbrowser
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any

import jinja2
from jupyter_server.utils import url_path_join
from tornado import web
from tornado.ioloop import IOLoop, PeriodicCallback
from traitlets.config import Config
from voila.app import Voila

from ieit._caps import Caps
from ieit._files import notebooks_folder
from ieit.errors import IEITError
from ieit.i18n import _
from ieit.server import pages
from ieit.server.kernels import Kernels
from ieit.server.messages import Prompt, WidgetsOnly

DEFAULT_PORT = 8866
_LARGEST_REQUEST = 65536  # bytes; uploads go through the kernel's socket
_FILE_ROUTES = ("/voila/files/", "/voila/tree", "/voila/render/", "/voila/api/contents", "/login")


def _plain_error(_template_name: str) -> str:
    return "{{ status_code }} {{ status_message | e }}"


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
        is_local = ipaddress.ip_address(self.ip).is_loopback and self.base_url == "/"
        caps = self.kernel_manager.caps
        return settings | {
            "kernel_websocket_connection_class": WidgetsOnly if caps else Prompt,
            "caps": caps,
            # Jupyter's error pages, for scripts and styles, fail to render under Voila.
            "jinja2_env": jinja2.Environment(loader=jinja2.FunctionLoader(_plain_error)),
            "dashboard_names": self.dashboard_names,
            # A proxy or a network brings host names that are not this computer's own.
            "allow_remote_access": bool(caps) or not is_local,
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
            (re.escape(self.base_url), pages.Home),
            (re.escape(self.base_url[:-1]), web.RedirectHandler, {"url": self.base_url}),
            (self._route("visits") + "/(.+)", pages.Presence),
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
        self.app.listen = partial(self.app.listen, max_body_size=_LARGEST_REQUEST)
        PeriodicCallback(self.kernel_manager.sweep, 1000).start()
        IOLoop.current().add_callback(self._announce)
        try:
            super().listen()
        except OSError as error:
            message = _("Cannot listen on {ip}: {reason}.")
            raise IEITError(message.format(ip=self.ip, reason=error.strerror)) from error

    def launch_browser(self) -> None:
        """Left to :meth:`_announce`, which knows the page and the token."""

    def exit(self, exit_status: int | str | None = 0) -> None:
        raise IEITError(
            _("Port {port} is in use or not allowed. Choose another with --port.").format(
                port=self.port
            )
        )

    def _route(self, name: str) -> str:
        return re.escape(url_path_join(self.base_url, name))

    def _announce(self) -> None:
        ip = ipaddress.ip_address(self.ip)
        host = socket.gethostname() if ip.is_unspecified else f"[{ip}]" if ip.version == 6 else ip
        address = f"http://{host}:{self.port}{self.base_url}{self.first_page}"
        address += self.token and f"?token={self.token}"
        print(_("Open this address; Ctrl-C stops the server."), address, sep="\n", flush=True)
        if self.open_browser:
            IOLoop.current().run_in_executor(None, webbrowser.open, address)


def serve(
    page: str = "",
    *,
    port: int | None = None,
    open_browser: bool = True,
    folder: Path | None = None,
    ip: str = "127.0.0.1",
    base_url: str = "/",
    caps: Caps | None = None,
) -> None:
    """Serve the dashboards until interrupted: behind a token or, with ``caps``, to anyone."""
    templates = str(Path(__file__).with_name("jupyter"))
    os.environ["JUPYTER_PATH"] = os.pathsep.join(
        filter(None, [templates, os.getenv("JUPYTER_PATH")])
    )
    config = Config(
        Server={
            "root_dir": str(folder or notebooks_folder() / "dashboards"),
            "ip": ip,
            "base_url": base_url,
            "port": port or DEFAULT_PORT,
            "port_retries": 0 if port else 50,
            "token": "" if caps else secrets.token_hex(24),
            "open_browser": open_browser,
            "log_level": "WARN",
            "mathjax_url": "",
        },
        VoilaConfiguration={
            "template": "ieit",
            "allow_template_override": "NO",
            "prelaunch_hook": pages.before_launch,
            "multi_kernel_manager_class": Kernels,
        },
        Kernels={"caps": caps},
        KernelManager={"autorestart": False},  # a new kernel would have no dashboard in it
        VoilaExecutor={
            "startup_timeout": 150,  # a class may arrive all at once
            "cell_error_instruction": _("Please try again in a moment."),
        },
    )
    server = Server(config=config)
    server.first_page = page
    server.initialize([])
    server.start()
