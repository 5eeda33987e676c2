"""Visitors who all arrive at once: ``python -m tests.benchmarks.visitors [COUNT]``."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil

from tests.browser.driving import Tab, chromium, eventually, ieit_serve
from tests.tools import need_browser

PATIENCE = 600  # seconds
# The page keeps its own time, so that waiting for one tab does not count against the others.
NOTE_FIRST_CHART = """
const timer = setInterval(() => {
    const tiles = document.querySelectorAll(".ieit-board[data-frame] > figure");
    if (![...tiles].some((element) => element.tile?.plot)) return;
    window.firstChart = performance.now();
    clearInterval(timer);
}, 50);
"""


def visit(browser, server, count, scratch):
    tabs = [Tab(browser) for _ in range(count)]
    for tab in tabs:
        tab.page.add_init_script(NOTE_FIRST_CHART)
    start = "([address, moment]) => setTimeout(() => location.assign(address), moment - Date.now())"
    moment = 1000 * (time.time() + 1 + count / 10)
    for tab in tabs:
        tab.page.evaluate(start, [server.printed, moment])
    waiting = {"timeout": 1000 * PATIENCE, "polling": 500}
    seconds = [
        tab.page.wait_for_function("window.firstChart", **waiting).json_value() / 1000
        for tab in tabs
    ]
    kernels = server.kernels()
    work = statistics.mean(sum(kernel.cpu_times()[:2]) for kernel in kernels)
    memories = [kernel.memory_full_info() for kernel in kernels]
    assert len(memories) == count
    resident, own = (statistics.mean(getattr(m, key) for m in memories) for key in ("rss", "uss"))

    closed = time.monotonic()
    for tab in tabs:
        tab.context.close()
    eventually(lambda: not server.kernels() and not any(scratch.glob("ieit-visit-*")), PATIENCE)
    assert not any(tab.problems for tab in tabs)
    print(
        f"| {count} | {min(seconds):.1f}, {statistics.median(seconds):.1f}, {max(seconds):.1f} "
        f"| {work:.1f} | {resident / 1e6:.0f}, {own / 1e6:.0f} | {time.monotonic() - closed:.1f} |"
    )


def main(count=20):
    print(f"Load before: {psutil.getloadavg()[0]:.1f}\n")
    print(
        "| Visitors | First chart, s: first, median, last | CPU s per kernel "
        "| MB each: resident, unshared | Every kernel and folder gone after, s |\n"
        "|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as scratch, chromium(need_browser()) as browser:
        flags = ("explore", "--public", f"--visitors={count}")
        with ieit_serve(scratch, *flags, TMPDIR=scratch) as server:
            for crowd in sorted({1, count}):
                visit(browser, server, crowd, Path(scratch))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
