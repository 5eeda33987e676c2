"""The server's pages: home, a dashboard, and messages."""

import time
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any
from urllib.parse import urlencode

from jupyter_server.base.handlers import JupyterHandler
from tornado import web
from voila.tornado.handler import TornadoVoilaHandler

from ieit.i18n import LANGUAGES, _, language, speaking

_SECONDS_TO_RETRY = 20


def dashboards() -> dict[str, tuple[str, str]]:
    """The title and summary of each dashboard, by its name in the address."""
    return {
        "explore": (
            _("Explore"),
            _("Drag a tolerance, look inside the containers, and see why a gesture is recognized."),
        ),
        "trees": (
            _("Trees"),
            _("Arrange the gestures in a tree of two-class problems, and edit it by hand."),
        ),
        "compare": (
            _("Compare"),
            _("Run the method and its rivals on the same trials, and take away the table."),
        ),
        "live": (
            _("Live"),
            _("Connect electrodes or the simulated arm; record, train and move a hand."),
        ),
    }


class Page(JupyterHandler):
    """Answers in the language and theme that the address asks for."""

    def _asked(self, name: str, offered: Sequence[str]) -> str | None:
        value = self.request.query_arguments.get(name, [b""])[-1].decode("utf-8", "replace")
        return value if value in offered else None

    def _language(self) -> str:
        return self._asked("lang", list(LANGUAGES)) or language()

    def frame(self, current: str = "") -> dict[str, Any]:
        """What the bar at the top shows."""
        code, dark = self._language(), self._asked("theme", ["dark"])
        kept = {"lang": self._asked("lang", list(LANGUAGES)), "theme": dark}
        query = urlencode({name: value for name, value in kept.items() if value})
        with speaking(code):
            known = dashboards()
            theme = _("Light") if dark else _("Dark")
            ended = self._farewell()
        names = self.settings["dashboard_names"]
        entries = {"": ("ieit", "")} | {name: known.get(name, (name, "")) for name in names}
        links = [
            {
                "address": f"{self.base_url}{name}{query and '?'}{query}",
                "title": title,
                "summary": summary,
                "current": name == current,
            }
            for name, (title, summary) in entries.items()
        ]
        switches = [{"query": f"lang={c}", "title": n} for c, n in LANGUAGES.items() if c != code]
        switches.append({"query": f"theme={'light' if dark else 'dark'}", "title": theme})
        page = {"language": code, "dark": bool(dark), "links": links, "switches": switches}
        return page | {"visits": f"{self.base_url}visits/", "ended": ended}

    def _farewell(self) -> str:
        if caps := self.settings["caps"]:
            return _(
                "This visit has ended, to make room for others. A visit may be idle for "
                "{minutes:g} minutes and use {size:g} MB of memory. Reload the page to start anew."
            ).format(minutes=caps.idle_minutes, size=caps.memory_mb)
        return _("This page has lost its kernel. Reload it to start anew.")

    def say(self, heading: str, text: str, *, listed: bool = False) -> None:
        template = self.settings["voila_jinja2_env"].get_template("page.html")
        self.set_header("Content-Type", "text/html; charset=utf-8")
        self.finish(template.render(page=self.frame(), heading=heading, text=text, listed=listed))

    def write_error(self, status_code: int, **_details: Any) -> None:
        with speaking(self._language()):
            if status_code == HTTPStatus.NOT_FOUND:
                self.say(_("There is no such page"), _("These are the dashboards."), listed=True)
            elif status_code == HTTPStatus.SERVICE_UNAVAILABLE:
                self.set_header("Retry-After", _SECONDS_TO_RETRY)
                self.set_header("Refresh", _SECONDS_TO_RETRY)
                self.say(
                    _("Sorry, every place is taken"),
                    _("Keep this page open: it tries again by itself, and opens when one is free."),
                )
            elif status_code == HTTPStatus.FORBIDDEN and not self.settings["caps"]:
                self.say(
                    _("This page needs a token"),
                    _("Open the whole address that ieit serve printed, with its ?token= part."),
                )
            else:
                self.say(_("Something went wrong"), _("Please try again in a moment."))


class Home(Page):
    @web.authenticated
    def get(self) -> None:
        with speaking(self._language()):
            self.say(
                _("Hand gestures from muscle signals"),
                _(
                    "A workbench for information-extreme intelligent technology (IEI): it turns "
                    "EMG into bits, and keeps each gesture in a container that you can look into."
                ),
                listed=True,
            )


class Refusal(Page):
    def initialize(self, status: int) -> None:
        self._status = status

    def get(self) -> None:
        raise web.HTTPError(self._status)


class Presence(Page):
    """Tells a page whether its kernel lives, and hears whether the person has touched the page.

    The kernel's own traffic would not do: a live chart streams to an empty chair.
    """

    @web.authenticated
    def get(self, kernel_id: str) -> None:
        visit = self.settings["kernel_manager"].visits.get(kernel_id)
        if visit and visit.active_at and self._asked("touched", ["true"]):
            visit.active_at = time.monotonic()
        self.set_header("Cache-Control", "no-store")
        self.finish({"alive": visit is not None})


class Dashboard(Page, TornadoVoilaHandler):
    def get_argument(self, name: str, *arguments: Any, **options: Any) -> Any:
        if name == "theme":  # Voila would try to load a theme of any name
            return self._asked("theme", ["light", "dark"])
        return super().get_argument(name, *arguments, **options)


def before_launch(request: Dashboard, notebook: Any, cwd: str) -> None:
    # Reading the token sets its cookie, without which a closing tab cannot end its kernel.
    request.xsrf_token  # noqa: B018
    frame = request.frame(current=str(request.notebook_path).removesuffix(".ipynb"))
    notebook.metadata.ieit = frame
    notebook.metadata.title = next(f"{k['title']} · ieit" for k in frame["links"] if k["current"])
