"""How long a crowd waits for ``explore``: ``python -m tests.benchmarks.visitors --help``."""

import asyncio
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import click
import numpy as np
import psutil

from ieit.server.kernels import allow_open_files
from tests.benchmarks import crowd
from tests.browser.driving import chromium, eventually, ieit_serve
from tests.tools import need_browser

HERE = Path(__file__).parents[2]
PAGE = "explore?tab=0"  # the tab Tune, which every release has
IMPORTS = "import numpy, numba, bokeh.plotting, ipykernel.kernelapp"
HEADER = """\
| Visitors | Server | Wait, s: median, last | CPU s each: server, visitor | MB each |
|---|---|---|---|---|"""


def family(pid):
    root = psutil.Process(pid)
    return {root, *root.children(recursive=True)}


def cpu_seconds(processes):
    spent = {}
    for process in processes:
        with suppress(psutil.Error):
            spent[process] = sum(process.cpu_times()[:2])
    return spent


def settle():
    """Wait until the server and the browser have finished what they were doing."""

    def is_quiet():
        before = sum(cpu_seconds(family(os.getpid()) - {psutil.Process()}).values())
        time.sleep(0.5)
        return sum(cpu_seconds(family(os.getpid()) - {psutil.Process()}).values()) - before < 0.1

    eventually(is_quiet, crowd.PATIENCE)


def seconds_to_import():
    def once():
        before = sum(psutil.Process().cpu_times()[2:4])
        subprocess.run([sys.executable, "-c", IMPORTS], check=True)
        return sum(psutil.Process().cpu_times()[2:4]) - before

    return min(once() for _ in range(3))


class Meter:
    """What the server and its visitors have spent since this was made."""

    def __init__(self, server):
        self._server, self._before = server, cpu_seconds(family(os.getpid()))

    def read(self):
        """CPU seconds of the server and of the visitors, and unshared MB, all for one visit."""
        now, servers = cpu_seconds(family(os.getpid())), family(self._server.process.pid)
        spent = {each: seconds - self._before.get(each, 0) for each, seconds in now.items()}
        serving = sum(seconds for each, seconds in spent.items() if each in servers)
        sizes = [kernel.memory_full_info().uss / 1e6 for kernel in self._server.kernels()]
        totals = np.array([serving, sum(spent.values()) - serving, sum(sizes)])
        return totals / (len(sizes) or np.nan)  # the server may have given up on them all


@contextmanager
def serving(checkout, places):
    folders = os.pathsep.join(str(checkout / part) for part in ("", "widgets", "hardware"))
    with (
        tempfile.TemporaryDirectory() as scratch,
        ieit_serve(scratch, "--public", f"--visitors={places}", PYTHONPATH=folders) as server,
    ):
        yield server


def by_browsers(browser, server, count):
    with crowd.tabs(browser, count) as tabs:
        settle()
        meter = Meter(server)
        waits = crowd.browse(tabs, f"{server.root}/{PAGE}")
        return waits, meter.read(), crowd.files_loaded(tabs[0])


def by_scripts(server, files, delays):
    visits = crowd.run_scripts(f"{server.root}/{PAGE}", files, delays, Meter(server).read)
    with ThreadPoolExecutor() as thread:  # Playwright has this thread's event loop
        return thread.submit(asyncio.run, visits).result()


def end_visits(server):
    """Kernels that take their time to leave would be a load on the next crowd."""
    for kernel in server.kernels():
        with suppress(psutil.Error):
            kernel.kill()
    eventually(lambda: not server.kernels())
    time.sleep(1)  # for the server to notice
    settle()


def measure(browser, checkout, together, spread, seconds):
    """Each crowd's waits and costs, by its title."""
    results = {}
    with serving(checkout, 2 * (together + spread) + 2) as server:
        *_warming, files = by_browsers(browser, server, 1)
        crowds = {
            "1 script": lambda: by_scripts(server, files, [0]),
            f"{together} scripts at once": lambda: by_scripts(server, files, [0] * together),
            f"{spread} scripts over {seconds} s": lambda: by_scripts(
                server, files, np.linspace(0, seconds, spread)
            ),
            "1 browser": lambda: by_browsers(browser, server, 1)[:2],
            f"{together} browsers at once": lambda: by_browsers(browser, server, together)[:2],
        }
        for title, arrive in crowds.items():
            end_visits(server)
            results[title] = arrive()
            click.echo(row(title, checkout.name, *results[title]), err=True)
    return results


def streaming(browser, seconds=8):
    """The share of a core and the MB that the server needs for one open page of ``live``."""
    with serving(HERE, 1) as server, crowd.tabs(browser, 1) as tabs:
        crowd.browse(tabs, f"{server.root}/live")
        tabs[0].locator('[data-name="hand"]').first.wait_for(timeout=1000 * crowd.PATIENCE)
        time.sleep(3)
        meter = Meter(server)
        time.sleep(seconds)
        spent, _browsers, size = meter.read()
        return spent / seconds, size


def row(title, name, waits, costs):
    last = f"{failed} never" if (failed := np.isinf(waits).sum()) else f"{max(waits):.1f}"
    return (
        f"| {title} | {name} | {statistics.median(waits):.1f}, {last} "
        f"| {costs[0]:.2f}, {costs[1]:.2f} | {costs[2]:.0f} |"
    )


@click.command(context_settings={"show_default": True})
@click.option(
    "--against",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    help="A checkout of an earlier release, to measure in the same run.",
)
@click.option("--together", default=30, help="Visitors who arrive at one moment.")
@click.option("--spread", default=100, help="Visitors who arrive at even intervals.")
@click.option("--seconds", default=60, help="The time over which those arrive.")
def main(against, **sizes):
    allow_open_files(10_000)  # each script has several connections
    print(f"Load before: {psutil.getloadavg()[0]:.1f}")
    checkouts = {"this": HERE} | ({"earlier": against} if against else {})
    imports = seconds_to_import()
    with chromium(need_browser()) as browser:
        results = {name: measure(browser, path, **sizes) for name, path in checkouts.items()}
        share, size = streaming(browser)

    print(f"\n{HEADER}")
    for title in results["this"]:
        for name in results:
            print(row(title, name, *results[name][title]))
    print(f"\nAn open page of `live` takes {share:.2f} of a core and {size:.0f} MB.")
    print(f"`{IMPORTS}` takes {imports:.2f} s of CPU.")
    for title, (waits, costs) in results["this"].items():
        print(f"{title}: the server's CPU for each is {costs[0] / imports:.2f} of that", end="")
        if against:
            share = statistics.median(waits) / statistics.median(results["earlier"][title][0])
            print(f"; the median wait is {share:.2f} of the earlier one", end="")
        print()


if __name__ == "__main__":
    main()
