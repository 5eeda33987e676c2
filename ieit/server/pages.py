"""The server's pages: home, a dashboard, and messages."""

from collections.abc import Sequence
from http import HTTPStatus
from typing import Any
from urllib.parse import urlencode

from jupyter_server.base.handlers import JupyterHandler
from tornado import web
from voila.tornado.handler import TornadoVoilaHandler

from ieit.i18n import LANGUAGES, _, language, speaking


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
        return {"language": code, "dark": bool(dark), "links": links, "switches": switches}

    def say(self, heading: str, text: str, *, listed: bool = False) -> None:
        template = self.settings["voila_jinja2_env"].get_template("page.html")
        self.set_header("Content-Type", "text/html; charset=utf-8")
        self.finish(template.render(page=self.frame(), heading=heading, text=text, listed=listed))

    def write_error(self, status_code: int, **_details: Any) -> None:
        with speaking(self._language()):
            if status_code == HTTPStatus.NOT_FOUND:
                self.say(_("There is no such page"), _("These are the dashboards."), listed=True)
            elif status_code == HTTPStatus.FORBIDDEN:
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
