"""Check the ways of installing: ``python -m tests.installs``.

They download packages and take minutes, so they are kept out of the test suite; CI runs them.
Each opens the story in a browser, and ends with the slider moving the real sample's charts.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.driving import Tab, chromium, eventually, free_port, running
from tests.tools import need_browser

ROOT = Path(__file__).parent.parent


def run(*command):
    subprocess.run(command, check=True)


def check_dashboard(what, browser, command, folder):
    started = time.monotonic()
    command = [*command, "--no-browser", f"--port={free_port()}"]
    with running(command, folder, seconds=1200, IEIT_CACHE=str(folder / "cache")) as server:
        print(f"{what}: serving after {time.monotonic() - started:.1f} s", flush=True)
        tab = Tab(browser)
        tab.page.goto(server.printed)
        expect(tab.page.locator("#overview")).to_contain_text("a real recording")
        tab.page.get_by_role("link", name="Explore").first.click()
        expect(tab.tile("verdict")).to_contain_text("recognized")
        before = tab.tile("verdict").inner_text()
        tab.press_slider("Tolerance δ", 0.9)
        eventually(lambda: tab.tile("verdict").inner_text() != before)
        tab.context.close()
        assert tab.problems == []


def main():
    with tempfile.TemporaryDirectory() as scratch, chromium(need_browser()) as browser:
        folder = Path(scratch)
        clone, venv = folder / "a clone, клон", folder / "venv"
        run("git", "clone", "--quiet", ROOT, clone)
        for attempt in ("first", "second"):
            start = [sys.executable, clone / "start.py"]
            check_dashboard(f"start.py, {attempt} time", browser, start, folder)

        run(sys.executable, "-m", "build", "--quiet", "--wheel", "--outdir", folder, clone)
        run(sys.executable, "-m", "venv", venv)
        scripts = venv / ("Scripts" if sys.platform == "win32" else "bin")
        (wheel,) = folder.glob("*.whl")
        # An older pip takes no URL without a host.
        repository = ROOT.resolve().as_uri().replace("file://", "git+file://localhost", 1)
        sources = {"wheel": wheel.as_uri(), "git URL": repository}
        for what, source in sources.items():
            run(scripts / "pip", "install", "--quiet", f"ieit[samples] @ {source}")
            check_dashboard(what, browser, [scripts / "ieit", "serve"], folder)
            run(scripts / "pip", "uninstall", "--quiet", "--yes", "ieit")


if __name__ == "__main__":
    main()
