"""Charts as plain HTML, which needs neither a kernel nor a network."""

import json
import os
import uuid
from html import escape
from importlib.resources import files

from ieit_widgets.assets import asset, styles
from ieit_widgets.figures.chart import Chart, Note
from ieit_widgets.figures.theme import INK

_library_sent = False


def show(*items: Chart | Note) -> None:
    """Display charts and notes in a notebook, laid out as in a dashboard, but with no widget.

    Each call stores BokehJS, 1.3 MB, in the notebook; under ``ieit batch``, only the first does.

    Parameters
    ----------
    *items : Chart or Note
        What to display, in reading order.
    """
    from IPython.display import publish_display_data

    global _library_sent
    identity = f"ieit-{uuid.uuid4().hex}"
    library = "" if _library_sent else _library()
    # Only a batch is sure to keep the output of every cell.
    _library_sent = "IEIT_BATCH" in os.environ
    html = (
        f"<style>{styles()}.ieit-panel {{ container-type: inline-size; }}</style>"
        f'<div class="ieit-panel" id="{identity}">'
        f'<div class="ieit-board">{"".join(map(_tile, items))}</div></div>'
        f"<script>{library}{asset('tips.js')};"
        f"({asset('printed.js')})(...{json.dumps([identity, INK])})</script>"
    )
    publish_display_data({"text/html": html, "text/plain": "; ".join(i.title for i in items)})


def _library() -> str:
    """BokehJS, put where a board would put it, and out of the way of any other version."""
    code = (files("bokeh") / "server/static/js/bokeh.min.js").read_text(encoding="utf-8")
    return (
        "if (!(globalThis.ieitBokeh ??= { asked: -Infinity }).Bokeh) {"
        "const other = globalThis.Bokeh; delete globalThis.Bokeh;"
        f"(function () {{\n{code}\n}}).call(globalThis);"
        "ieitBokeh.Bokeh = Bokeh; if (other) globalThis.Bokeh = other; };"
    )


def _tile(item: Chart | Note) -> str:
    from bokeh.embed import json_item

    if isinstance(item, Note):
        body = f'<div style="max-height:none">{item.html}</div>'
    else:
        figure = escape(json.dumps(json_item(item.figure(titled=False))))
        body = (
            f'<div role="img" aria-label="{escape(item.title)}" style="height:{item.height}px" '
            f'data-figure="{figure}"></div>'
        )
    return (
        f'<figure data-name="{escape(item.name)}" style="--span:{item.width}">'
        f"<figcaption>{item.caption()}</figcaption>{body}</figure>"
    )
