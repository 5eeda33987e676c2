"""Reports and the index, as HTML files that need no network."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from ieit.batch.results import Summary
from ieit.drawings.theme import style_sheet
from ieit.evaluation.sheets import Cell
from ieit.i18n import _, language


def report_page(
    notebook: Any, title: str, error: str, template: str | Path = "report.html", **values: Any
) -> bytes:
    """An executed notebook, with all its code but the exercises hidden until asked for."""
    style = HtmlFormatter(style="github-dark").get_style_defs(".highlight")
    body = _body(notebook)
    return render(template, title=title, error=error, body=body, code_style=style, **values)


def index_page(title: str, summary: Summary, charts: Any = None, error: str = "") -> bytes:
    """The batch's front page, with the outputs of the executed notebook ``charts``."""
    words = {
        "done": _("done"),
        "failed": _("failed"),
        "timed out": _("timed out"),
        "not run": _("not run"),
    }
    body = _body(charts, exclude_input=True, exclude_markdown=True) if charts else ""
    return render("index.html", title=title, error=error, body=body, words=words, **vars(summary))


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


def render(template: str | Path, **values: Any) -> bytes:
    """Fill one of this folder's templates, given its name, or a file that extends one."""
    if isinstance(template, Path):
        page = _templates().from_string(template.read_text(encoding="utf-8"))
    else:
        page = _templates().get_template(template)
    return page.render(_=_, language=language(), **values).encode("utf-8", errors="replace")


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(loader=jinja2.PackageLoader("ieit.batch"), autoescape=True)
    templates.globals["theme"] = style_sheet()
    templates.filters["cell"] = _cell
    return templates


def _cell(value: Cell) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"
    return "" if value is None else str(value)
