"""Kernels that start warm, and the scripts of their pages. No browser is needed."""

import html
import json
import os
import re
import subprocess
import sys
from urllib.parse import urljoin

import psutil
import pytest
import requests

from ieit._caps import ONE_THREAD
from ieit.server.site import dashboards
from tests.browser.driving import eventually, serve_folder, write_notebook

PROBE = """
import json, os, random, tempfile, numpy, ieit
from ieit._caps import published
own = [os.getpid(), random.random(), numpy.random.random(), tempfile.gettempdir()]
own += [str(ieit.Library().root), os.environ["IEIT_WORKSPACE"], hasattr(ieit, "trace")]
ieit.trace = True
print("FOUND", json.dumps([*own, published().upload_mb, os.getppid()]), "END")
"""
# As on a crowded server, the output arrives seconds after the word that the cell has run.
LATE_OUTPUT = """
import sys, time
sys.stdout.flush_timeout = sys.stderr.flush_timeout = 0
get_ipython().kernel.iopub_thread.schedule(lambda: time.sleep(5))
display(f"LATE {6 * 7}")
"""
CAN_FORK = pytest.mark.skipif(sys.platform != "linux", reason="kernels are forked only on Linux")


def probing(folder, start_by):
    write_notebook(folder / "probe.ipynb", PROBE)
    arguments = f"page='probe', caps=Caps(visitors=2, upload_mb=3), start_by={start_by!r}"
    return serve_folder(folder, arguments, TMPDIR=str(folder))


def found(page):
    return json.loads(html.unescape(re.search("FOUND (.*?) END", page.text)[1]).replace('\\"', '"'))


def kernel_of(page):
    return re.search('"kernelId": "(.+?)"', page.text)[1]


@pytest.mark.parametrize("start_by", [pytest.param("fork", marks=CAN_FORK), "pool"])
def test_visitors_share_nothing_and_a_reload_keeps_its_place(tmp_path, start_by):
    with probing(tmp_path, start_by) as server, requests.Session() as ann:
        first, bobs = ann.get(server.printed), requests.get(server.printed, timeout=180)
        (*anns_own, trace, cap, parent), (*bobs_own, bobs_trace, _, _) = found(first), found(bobs)
        assert not {*anns_own} & {*bobs_own}
        assert (trace, bobs_trace, cap) == (False, False, 3)
        if sys.platform == "linux":
            assert (parent != server.process.pid) == (start_by == "fork")

        assert requests.get(server.printed, timeout=60).status_code == 503
        again = found(ann.get(server.printed))
        assert again[4:6] == anns_own[4:6]  # her library and workspace
        assert again[0] != anns_own[0]
        assert "server is full" in ann.get(f"{server.root}/visits/{kernel_of(first)}").json()["why"]
        assert ann.get(f"{server.root}/visits/{kernel_of(bobs)}").json()["alive"]

        family = psutil.Process(server.process.pid).children(recursive=True)
        check_scripts(first)
    eventually(lambda: not any(member.is_running() for member in family))
    if sys.platform != "win32":  # there, a server is killed with no chance to tidy up
        assert not any(tmp_path.glob("ieit-visit*"))


def check_scripts(page):
    addresses = re.findall(r'<script[^>]* src="(.+?)"', page.text)
    scripts = [requests.get(urljoin(page.url, each), timeout=60) for each in addresses]
    assert any("immutable" in script.headers["Cache-Control"] for script in scripts)
    for script in scripts:
        assert script.headers["Content-Type"].startswith("text/javascript")
        assert script.headers["Content-Encoding"] == "gzip"
        plain = requests.get(script.url, headers={"Accept-Encoding": ""}, timeout=60)
        assert "Content-Encoding" not in plain.headers
        assert plain.content == script.content
        since = {"If-Modified-Since": script.headers["Last-Modified"]}
        assert requests.get(script.url, headers=since, timeout=60).status_code == 304


def test_a_page_waits_for_late_output_and_gets_the_extensions_of_its_own_widgets(tmp_path):
    write_notebook(tmp_path / "late.ipynb", LATE_OUTPUT)
    with serve_folder(tmp_path, "page='late'") as server:
        page = requests.get(server.printed, timeout=180).text
    assert "LATE 42" in page
    assert '"name": "jupyterlab_pygments"' in page  # installed, but no dashboard needs it


@CAN_FORK
def test_every_dashboard_can_be_rehearsed_and_leaves_no_thread():
    """Otherwise visitors would still be served, but slowly."""
    code = (
        "from ieit.server.launcher import _is_single_threaded\n"
        "from ieit_widgets.dashboards.rehearsal import rehearse\n"
        f"for page in {[*dashboards()]}:\n"
        "    rehearse(page)\n"
        "    assert _is_single_threaded(), page"
    )
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | ONE_THREAD)
