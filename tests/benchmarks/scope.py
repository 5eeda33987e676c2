"""The scope's frame rate and lag in Voila: python -m tests.benchmarks.scope [MINUTES] [FOLDER]

Both sides are offered 30 frames a second of 8 channels x 2000 points, in a plot of the same size.
FOLDER holds the baseline, which is no dependency:

    pip install --no-deps --target FOLDER jupyter_bokeh

Without FOLDER, that command is run on a temporary one. Each frame carries the time at which the
kernel made it. It counts as drawn at the page's next paint, and its lag is its age by then.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil

from tests.browser.driving import Tab, chromium, serve_folder, write_notebook
from tests.tools import need_browser

SIDE_BY_SIDE_SECONDS, ROUNDS = 15, 2

DEVICE = """
import time
import numpy as np
from ieit_hardware import open_device

device = open_device("simulated", rate=2000, channels=8)
device.arm.gesture = "fist"
time.sleep(1.5)
"""
OURS = """
from dataclasses import replace
from ieit_widgets import EMGScope
from ieit_widgets.figures.chart import Layer

scope = EMGScope(device)
scope.span = 1
draw = scope.board.draw

def stamped():
    stamp = Layer("stamp", "line", {"x": [time.time()], "y": [0]}, moving=True)
    chart, *others = draw()
    return [replace(chart, layers=[*chart.layers, stamp]), *others]

scope.board.draw = stamped
scope
"""
THEIRS = """
import asyncio
from pathlib import Path
from bokeh.io import output_notebook
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure
from bokeh.resources import INLINE
from jupyter_bokeh import BokehModel

output_notebook(INLINE, hide_banner=True)

def columns():
    lanes = np.arange(8) + device.latest(1) / 5
    return {"t": np.arange(2000) / 2000, "x": np.full(2000, time.time())} | {
        f"y{channel}": lanes[:, channel].copy() for channel in range(8)
    }

source = ColumnDataSource(columns(), name="stamp")
plot = figure(width=1330, height=380, x_range=(0, 1), y_range=(-0.5, 7.5), toolbar_location=None)
for channel in range(8):
    plot.line("t", f"y{channel}", source=source, line_width=1)

async def stream():
    while not Path("loaded").exists():  # frames that came sooner would keep the page from loading
        await asyncio.sleep(0.1)
    while True:
        started = time.monotonic()
        source.data = columns()
        await asyncio.sleep(max(0.001, started + 1 / 30 - time.monotonic()))

task = asyncio.ensure_future(stream())
BokehModel(plot)
"""
FIND_STAMP = """() => {
    const Bokeh = globalThis.ieitBokeh?.Bokeh ?? globalThis.Bokeh;
    return globalThis.stamp = Bokeh?.documents?.at(-1)?.get_model_by_name("stamp");
}"""
WATCH = """(seconds) => new Promise((resolve) => {
    const lags = [], start = performance.now();
    let last = stamp.data.x[0];
    const look = () => {
        const made = stamp.data.x[0], elapsed = (performance.now() - start) / 1000;
        if (made !== last) lags.push(Date.now() / 1000 - (last = made));
        elapsed < seconds ? requestAnimationFrame(look) : resolve([lags.length / elapsed, lags]);
    };
    requestAnimationFrame(look);
})"""


def open_page(browser, server, name):
    tab = Tab(browser)
    tab.page.goto(server.address(name))
    tab.page.wait_for_function(f"() => Boolean(({FIND_STAMP})())", timeout=180_000)
    (server.log.parent / "loaded").touch()
    tab.page.evaluate(WATCH, 2)
    (server.log.parent / "loaded").unlink()
    tab.screenshot(f"scope-{name}")
    return tab


def close_page(tab, server):
    kernels = server.kernels()
    tab.context.close()
    for kernel in kernels:  # the baseline would stream on, and take the next round's CPU
        kernel.kill()


def side_by_side(browser, server):
    print("| Scope | Frames a second | Lag at the start, ms | Lag at the end, ms |")
    print("|---|---|---|---|")
    rates = {"EMGScope": [], "jupyter_bokeh": []}
    for name in [*rates] * ROUNDS:
        tab = open_page(browser, server, name)
        rate, lags = tab.page.evaluate(WATCH, SIDE_BY_SIDE_SECONDS)
        close_page(tab, server)
        rates[name].append(rate)
        start, end = (1000 * np.median(part) for part in (lags[:5], lags[-5:]))
        print(f"| {name} | {rate:.1f} | {start:.0f} | {end:.0f} |", flush=True)
    ours, theirs = map(np.mean, rates.values())
    print(f"\nEMGScope draws {ours / theirs:.1f} times as many frames.\n")


def endurance(browser, server, minutes):
    print("| Minute | Frames a second | Median lag, ms | Worst lag, ms | Kernel, MB | Load |")
    print("|---|---|---|---|---|---|")
    tab = open_page(browser, server, "EMGScope")
    for minute in range(1, minutes + 1):
        rate, lags = tab.page.evaluate(WATCH, 60)
        memory = max(kernel.memory_info().rss for kernel in server.kernels()) / 1e6
        print(
            f"| {minute} | {rate:.1f} | {1000 * np.median(lags):.0f} | {1000 * max(lags):.0f} "
            f"| {memory:.0f} | {psutil.getloadavg()[0]:.1f} |",
            flush=True,
        )
    close_page(tab, server)


def main(minutes=10, baseline=None):
    with tempfile.TemporaryDirectory() as name, chromium(need_browser()) as browser:
        folder = Path(name)
        if baseline is None:
            baseline = folder / "baseline"
            install = ["install", "--quiet", "--no-deps", "--target", baseline, "jupyter_bokeh"]
            subprocess.run([sys.executable, "-m", "pip", *install], check=True)
        write_notebook(folder / "EMGScope.ipynb", DEVICE, OURS)
        write_notebook(folder / "jupyter_bokeh.ipynb", DEVICE, THEIRS)
        baseline = Path(baseline).absolute()
        paths = {"PYTHONPATH": str(baseline), "JUPYTER_PATH": str(baseline / "share/jupyter")}
        print(f"Load before the run: {psutil.getloadavg()[0]:.1f}\n")
        with patch.dict(os.environ, paths), serve_folder(folder) as server:
            side_by_side(browser, server)
            if int(minutes):
                endurance(browser, server, int(minutes))


if __name__ == "__main__":
    main(*sys.argv[1:])
