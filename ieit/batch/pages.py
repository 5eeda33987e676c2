"""Reports and the index, as HTML files that need no network."""

from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from ieit.evaluation.sheets import Cell
from ieit.i18n import _, language

if TYPE_CHECKING:
    from ieit.batch.results import Summary


def report_page(notebook: Any, title: str, error: str) -> bytes:
    """An executed notebook, with its code hidden until asked for."""
    style = HtmlFormatter(style="github-dark").get_style_defs(".highlight")
    return _page("report.html", title=title, error=error, body=_body(notebook), code_style=style)


def index_page(title: str, summary: "Summary", charts: Any = None, error: str = "") -> bytes:
    """``charts`` is an executed notebook, of which only the outputs are shown."""
    words = {
        "done": _("done"),
        "failed": _("failed"),
        "timed out": _("timed out"),
        "not run": _("not run"),
    }
    body = _body(charts, exclude_input=True, exclude_markdown=True) if charts else ""
    return _page("index.html", title=title, error=error, body=body, words=words, **vars(summary))


def _body(notebook: Any, **options: Any) -> str:
    # Unlike nbconvert's other templates, this one asks no server for require.js or MathJax.
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
        **options,
    )
    return exporter.from_notebook_node(notebook)[0]


def _page(template: str, **values: Any) -> bytes:
    text = _templates().get_template(template).render(_=_, language=language(), **values)
    return text.encode("utf-8", errors="replace")


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(loader=jinja2.PackageLoader("ieit.batch"), autoescape=True)
    templates.filters["cell"] = _cell
    return templates


def _cell(value: Cell) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"
    return "" if value is None else str(value)
