"""Voila, serving one folder of dashboards and nothing else."""

import ipaddress
import os
import re
import secrets
import socket
import webbrowser
from http import HTTPStatus
from pathlib import Path
from typing import Any

import jinja2
from jupyter_server.utils import url_path_join
from tornado import httpserver, netutil, web
from tornado.ioloop import IOLoop, PeriodicCallback
from traitlets.config import Config
from voila.app import Voila
from voila.exporter import VoilaExporter

from ieit._caps import Caps
from ieit._files import notebooks_folder
from ieit.errors import IEITError
from ieit.i18n import _
from ieit.server import assets, pages
from ieit.server.kernels import Kernels
from ieit.server.messages import QuickConnection, WidgetsOnly
from ieit.server.provisioning import USUAL_STARTER
from ieit.server.site import dashboards

DEFAULT_PORT = 8866
_LARGEST_REQUEST = 65536  # bytes; uploads go through the kernel's socket
# All that our dashboards need. Other notebooks get an empty list, which allows every extension.
_EXTENSIONS = [
    "anywidget",
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
]
_FILE_ROUTES = ("/voila/files/", "/voila/tree", "/voila/render/", "/voila/api/contents", "/login")


def _plain_error(_template_name: str) -> str:
    return "{{ status_code }} {{ status_message | e }}"


def _with_lasting_addresses(page_config: Any, base_url: str, **_request: Any) -> Any:
    return page_config | {
        "fullStaticUrl": base_url + assets.VOILA_FOLDER,
        "bokehUrl": f"{base_url}{assets.BOKEH_FOLDER}/bokeh.min.js",
    }


class Server(Voila):
    first_page = ""
    socket_path: Path | None = None

    @property
    def dashboard_names(self) -> list[str]:
        found = {path.stem for path in Path(self.root_dir).glob("*.ipynb")}
        known = [name for name in dashboards() if name in found]
        return known + sorted(found - set(known))

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        # Only this Python is sure to have ieit, whatever kernels the user has registered.
        self.kernel_spec_manager.kernel_dirs = []
        is_local = ipaddress.ip_address(self.ip).is_loopback and self.base_url == "/"
        caps = self.kernel_manager.caps
        VoilaExporter.extra_loaders = [assets.CompileOnce(self.connection_dir)]
        return settings | {
            "kernel_websocket_connection_class": WidgetsOnly if caps else QuickConnection,
            "caps": caps,
            # Jupyter's error pages, for scripts and styles, fail to render under Voila.
            "jinja2_env": jinja2.Environment(loader=jinja2.FunctionLoader(_plain_error)),
            "dashboard_names": self.dashboard_names,
            # A proxy or a network brings host names that are not this computer's own.
            "allow_remote_access": bool(caps) or not is_local,
            "default_handler_class": pages.ErrorPage,
            "default_handler_args": {"status": HTTPStatus.NOT_FOUND},
        }

    def init_handlers(self) -> list[Any]:
        shared = {
            "template_paths": self.template_paths,
            "config": self.config,
            "voila_configuration": self.voila_configuration,
        }
        ours: list[Any] = [
            (re.escape(self.server_url), pages.Home),
            (re.escape(self.server_url[:-1]), web.RedirectHandler, {"url": self.base_url}),
            *self._asset_routes(),
            (self._route("visits") + "/(.+)", pages.Presence),
            (self._route("login"), pages.ErrorPage, {"status": HTTPStatus.FORBIDDEN}),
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

    def _asset_routes(self) -> list[Any]:
        routes = {
            assets.VOILA_FOLDER: (assets.VoilaAsset, {"paths": self.static_paths}),
            assets.BOKEH_FOLDER: (assets.Asset, {"path": str(assets.bokeh_scripts())}),
            "voila/labextensions": (assets.ExtensionAsset, {"path": self.labextensions_path}),
            "voila/templates": (assets.TemplateAsset, {}),
        }
        return [(self._route(folder) + "/(.+)", *handler) for folder, handler in routes.items()]

    def listen(self) -> None:
        self.app.listen = self._bind
        PeriodicCallback(self.kernel_manager.sweep, 1000).start()
        IOLoop.current().add_callback(self._announce)
        try:
            super().listen()
        except OSError as error:
            message, place = _("Cannot listen on {ip}: {reason}."), self.socket_path or self.ip
            raise IEITError(message.format(ip=place, reason=error.strerror or error)) from error
        finally:
            self.kernel_manager.close()

    def _bind(self, port: int, ip: str) -> None:
        server = httpserver.HTTPServer(self.app, max_body_size=_LARGEST_REQUEST)
        if self.socket_path:
            server.add_socket(netutil.bind_unix_socket(str(self.socket_path)))  # for its owner only
        else:
            server.listen(port, ip)
        self.app.settings["port"] = port

    def launch_browser(self) -> None:
        """Do nothing: :meth:`_announce` opens the browser, with the page and the token."""

    def exit(self, exit_status: int | str | None = 0) -> None:
        message = _("Port {port} is in use or not allowed. Choose another with --port.")
        raise IEITError(message.format(port=self.port))

    def _route(self, name: str) -> str:
        return re.escape(url_path_join(self.server_url, name))

    def _announce(self) -> None:
        if self.socket_path:
            print(_("Listening on {path}.").format(path=self.socket_path), flush=True)
            return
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
    socket_path: Path | None = None,
    stripped: bool = False,
    start_by: str = USUAL_STARTER,
) -> None:
    """Serve the dashboards until interrupted: behind a token or, with ``caps``, to anyone.

    ``stripped`` says that a proxy takes ``base_url`` off each request. ``start_by`` is how kernels
    start: "fork", "pool" or "cold".
    """
    assets.correct_mime_types()
    templates = str(Path(__file__).with_name("jupyter"))
    os.environ["JUPYTER_PATH"] = os.pathsep.join(
        filter(None, [templates, os.getenv("JUPYTER_PATH")])
    )
    config = Config(
        Server={
            "root_dir": str(folder or notebooks_folder() / "dashboards"),
            "ip": ip,
            "base_url": base_url,
            "server_url": "/" if stripped else base_url,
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
            "extension_allowlist": [] if folder else _EXTENSIONS,
            "prelaunch_hook": pages.before_launch,
            "page_config_hook": _with_lasting_addresses,
            "multi_kernel_manager_class": Kernels,
        },
        Kernels={"caps": caps, "start_by": start_by, "first_page": page or "explore"},
        KernelManager={"autorestart": False},  # a new kernel would have no dashboard in it
        VoilaExecutor={
            "startup_timeout": 150,  # a class may arrive all at once
            "iopub_timeout": 150,  # by default, a page whose output is 4 s late is sent empty
            "cell_error_instruction": _("Please try again in a moment."),
        },
    )
    server = Server(config=config)
    server.first_page, server.socket_path = page, socket_path
    server.initialize([])
    server.start()
