"""The slider and the first chart in Voila: ``python -m tests.benchmarks.pages DATA``."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from ieit import Dataset
from ieit._files import notebooks_folder
from ieit.cli._warm import warm_up
from ieit_widgets import ToleranceSlider, Workbench
from tests.benchmarks.sets import uci
from tests.browser.driving import Tab, chromium, eventually, serve_folder, write_notebook
from tests.tools import need_browser

MOVES, LOADS = 200, 7

LABEL_PAGE = """
import ipywidgets
slider, label = ipywidgets.FloatSlider(20, max=200, step=1), ipywidgets.Label("start")
slider.observe(lambda change: setattr(label, "value", str(change.new)), "value")
ipywidgets.VBox([slider, label.add_class("target")])
"""
SLIDER_PAGE = """
import sys
sys.path.append({root!r})
from tests.benchmarks.pages import big_slider
big_slider({folder!r})
"""
BARE_PAGE = """
import numpy, numba
from bokeh.embed import components
from bokeh.plotting import figure
from bokeh.resources import Resources
from IPython.display import HTML
plot = figure()
plot.line(numpy.arange(100), numpy.arange(100) ** 2)
script, div = components(plot)
HTML(Resources("inline", components=["bokeh"]).render_js() + div + script)
"""

# Each resolves with the milliseconds from the key press to the end of the frame that shows it.
WATCH_LABEL = """() => { window.moved = new Promise((resolve) => {
    let start;
    addEventListener("keydown", (e) => (start = e.timeStamp), {once: true, capture: true});
    const watcher = new MutationObserver(() => {
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    watcher.observe(document.querySelector(".target"), {childList: true, subtree: true});
}); }"""
WATCH_CHARTS = """() => {
    let start;
    addEventListener("keydown", (e) => (start = e.timeStamp), {once: true, capture: true});
    const plots = [...document.querySelectorAll("figure")].flatMap((f) => f.tile.plot ?? []);
    const painted = plots.map((plot) => new Promise((done) => {
        const once = () => { plot.repainted.disconnect(once); done(); };
        plot.repainted.connect(once);
    }));
    window.moved = Promise.all(painted).then(() =>
        new Promise((resolve) => setTimeout(() => resolve(performance.now() - start))));
}"""
CHARTS_DRAWN = """(count) => {
    const drawn = (window.ieitBokeh?.Bokeh ?? window.Bokeh)?.index?.roots ?? [];
    const shown = drawn.filter((plot) => plot.is_idle && plot.el.offsetWidth);
    return shown.length >= count;
}"""


def big_slider(folder):
    """180 training rows of 3000 raw samples, and 90 held out."""
    first, second = (uci("uci-trial", person, folder) for person in ("female_1", "female_2"))
    second = second[second.trials < 15]
    windows = np.concatenate([first.windows, second.windows])[:, :1]
    data = Dataset(windows, np.concatenate([first.labels, second.labels]), first.rate)
    slider = ToleranceSlider(Workbench(data, description="raw"))
    assert slider.workbench.outcome.study.matrix.rows.shape == (180, 3000)
    return slider


def in_the_kernel(folder):
    slider, times = big_slider(folder), []
    board = slider._board
    board._receive(board, {"kind": "hello"}, [])
    for delta in slider.workbench.outcome.tuning.curve.values:
        board._receive(board, {"kind": "drawn", "number": board._sent}, [])
        start = time.perf_counter()
        slider.controls["delta"].value = delta
        times.append(1e3 * (time.perf_counter() - start))
    return times


def moves(browser, server):
    """The two pages take turns, so that both meet the same machine."""
    tabs, times = {WATCH_CHARTS: Tab(browser), WATCH_LABEL: Tab(browser)}, []
    for tab, page, charts in zip(tabs.values(), ("slider", "label"), (3, 0), strict=True):
        tab.page.goto(server.address(page))
        tab.page.get_by_role("slider").first.focus()
        tab.page.wait_for_function(CHARTS_DRAWN, arg=charts)
        tab.page.wait_for_timeout(3000)
    for move in range(MOVES):
        for watch, tab in tabs.items():
            tab.page.evaluate(watch)
            tab.page.keyboard.press("ArrowRight" if move % 20 < 10 else "ArrowLeft")
            times.append(tab.page.evaluate("moved"))
            tab.page.wait_for_timeout(100 + move % 17)  # to fall all over the frame cycle
    leave(server, *tabs.values())
    return times[::2], times[1::2]


def first_chart(browser, server, page, charts):
    tab, start = Tab(browser), time.perf_counter()
    tab.page.goto(server.address(page), wait_until="commit")
    tab.page.wait_for_function(CHARTS_DRAWN, arg=charts, polling=20)
    seconds = time.perf_counter() - start
    leave(server, tab)
    return seconds


def leave(server, *tabs):
    for tab in tabs:
        tab.page.goto("about:blank")
        tab.context.close()
    eventually(lambda: not server.kernels())


def report(what, ours, baseline, unit):
    ours, baseline = np.median(ours), np.median(baseline)
    print(
        f"| {what} | {ours:.1f} {unit} | {baseline:.1f} {unit} | {ours / baseline:.2f}x |",
        flush=True,
    )


def main(folder):
    warm_up()
    kernel = np.percentile(in_the_kernel(folder), [50, 95])
    print("A move in the kernel: median {:.1f} ms, 95th percentile {:.1f} ms\n".format(*kernel))
    print("| Median | ieit | Baseline | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, chromium(need_browser()) as browser:
        places = {"root": str(Path(__file__).parents[2]), "folder": str(Path(folder).resolve())}
        pages = {"label": LABEL_PAGE, "slider": SLIDER_PAGE.format(**places), "bare": BARE_PAGE}
        for name, code in pages.items():
            write_notebook(Path(scratch) / f"{name}.ipynb", code)
        shutil.copy(notebooks_folder() / "dashboards/explore.ipynb", scratch)
        with serve_folder(scratch) as server:
            report("Slider move", *moves(browser, server), "ms")
            loads = [
                [first_chart(browser, server, page, 1) for page in ("explore", "bare")]
                for _ in range(LOADS)
            ]
            report("First chart", *np.transpose(loads), "s")


if __name__ == "__main__":
    main(sys.argv[1])
