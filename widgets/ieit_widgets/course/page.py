"""An executed lab as one HTML file, in the style of a batch's reports."""

from pathlib import Path

import jinja2
import nbformat
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from ieit.i18n import _, language


def report_page(executed: bytes, title: str, summary: str, error: str) -> bytes:
    """Of the code, only the exercises are shown until more is asked for."""
    exporter = HTMLExporter(
        template_name="basic",  # it asks no server for require.js or MathJax
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    notebook = nbformat.reads(executed.decode("utf-8"), as_version=4)
    templates = jinja2.Environment(loader=jinja2.PackageLoader("ieit.batch"), autoescape=True)
    page = templates.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
    text = page.render(
        _=_,
        language=language(),
        title=title,
        summary=summary,
        error=error,
        body=exporter.from_notebook_node(notebook)[0],
        code_style=HtmlFormatter(style="github-dark").get_style_defs(".highlight"),
    )
    return text.encode("utf-8", errors="replace")
