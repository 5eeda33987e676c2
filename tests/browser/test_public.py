"""``ieit serve --public``, as strangers meet it."""

import json
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import psutil
import requests
import websocket
from jupyter_client.session import Session
from jupyter_server.services.kernels.connection.base import (
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)
from playwright.sync_api import expect

from tests.browser.driving import (
    Tab,
    eventually,
    free_port,
    ieit_serve,
    serve_folder,
    write_notebook,
)
from tests.browser.test_own_data import keep, says, upload
from tests.data.students import student_file
from tests.tools import need_program

ROOT = Path(__file__).parents[2]
FAILING_BUTTON = """
import ipywidgets
button = ipywidgets.Button(description="Fail")

@button.on_click
def fail(_button):
    if button.description == "Pressed":
        button.hoard = b"x" * 500_000_000
    button.description = "Pressed"
    print("a private remark")
    raise ValueError("a private cause")

button
"""


@contextmanager
def nginx(folder, server):
    """The block that the manual shows, in front of ``server``."""
    program, port = need_program("nginx", "/usr/sbin/nginx"), free_port()
    manual = (ROOT / "docs/publishing.md").read_text(encoding="utf-8")
    block = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    site = f"listen 127.0.0.1:{port}; {block.replace('http://127.0.0.1:8866', server.root)}"
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {} "
        f"http {{ access_log off; {scratch} server {{ {site} }} }}",
        encoding="utf-8",
    )
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            eventually(psutil.Process(process.pid).net_connections)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


def test_visitors_behind_a_proxy(browser, tab, tmp_path):
    flags = ("--public", "--base-url=emg", "--visitors=2", "--upload-mb=5")
    with (
        ieit_serve(tmp_path, *flags, TMPDIR=str(tmp_path)) as server,
        nginx(tmp_path, server) as root,
    ):
        assert server.printed == f"{server.root}/emg/"
        tab.page.goto(f"{root}/emg/")
        tab.page.locator("main").get_by_role("link", name="Explore").click()
        tab.press("Open your data")
        (large := tmp_path / "large.csv").touch()
        with large.open("wb") as file:
            file.truncate(100_000_000)
        upload(tab, large)
        says(tab, "large.csv is too large: 100,000,000 bytes, and the limit is 5,000,000")
        upload(tab, student_file(tmp_path / "lab.csv"))
        expect(tab.tile("contents")).to_contain_text("кулак")
        tab.open_tab("Library")
        keep(tab, "The data set that is open", "mine")
        assert len(list(tmp_path.glob("ieit-visitor-*/library/items/mine*"))) == 1
        tab.press("Open your data")
        tab.choose("Description", "Amplitude features")
        tab.page.wait_for_url(re.compile("description=amplitude"))

        other, late = Tab(browser), Tab(browser)
        response = other.page.goto(tab.page.url + "&data=own/mine&theme=dark")
        says(other, "data=own/mine, which is not offered")
        expect(other.page.locator("option:checked", has_text="Amplitude")).to_be_attached()
        other.press("Open your data")
        other.open_tab("Library")
        expect(other.page.get_by_text("This library is yours alone")).to_be_visible()
        expect(other.page.locator(".ieit-items option")).to_have_count(0)
        other.screenshot("public-dark")

        assert late.page.goto(f"{root}/emg/live").status == 503
        expect(late.page.get_by_role("heading")).to_have_text("Sorry, every place is taken")
        late.screenshot("public-full")
        paths = ("x", "voila/static/x", "voila/templates/x", "api/kernels", "api/kernels/0-0-0-0-0")
        paths += ("voila/files/explore.ipynb", "voila/api/themes/x", "voila/labextensions/x")
        refusals = [late.page.request.get(f"{root}/emg/{path}") for path in paths]
        assert not any(each.ok for each in refusals)
        for text in (each.text() for each in (response, *refusals)):
            for secret in (sys.prefix, str(ROOT), str(tmp_path), "Traceback", "import Explore"):
                assert secret not in text

        for visitor in (tab, other):
            visitor.page.goto("about:blank")
        eventually(lambda: not server.kernels() and not any(tmp_path.glob("ieit-visit-*")))
        other.context.close()
        late.context.close()
        assert other.problems == []


def published_button(folder, caps):
    write_notebook(folder / "button.ipynb", FAILING_BUTTON)
    return serve_folder(folder, f"page='button', caps={caps}", TMPDIR=str(folder))


def test_only_widgets_messages_pass_and_memory_is_capped(tmp_path):
    with published_button(tmp_path, "Caps(memory_mb=450)") as server:
        page = requests.get(server.printed, timeout=180).text
        kernel, button = (
            re.search(f'"{key}": "(.+?)"', page)[1] for key in ("kernelId", "model_id")
        )
        address = f"{server.root.replace('http', 'ws')}/api/kernels/{kernel}/channels?session_id=1"
        protocol, session, heard = ["v1.kernel.websocket.jupyter.org"], Session(), []

        def ask(kind, content, **more):
            message = session.msg(kind, content, **more)
            socket.send_binary(serialize_msg_to_ws_v1(message, "shell", session.pack))

        with closing(websocket.create_connection(address, 60, subprotocols=protocol)) as socket:
            ask("execute_request", {"code": "open('ran', 'w')", "silent": False})
            opening = {"comm_id": "new", "target_name": "jupyter.widget", "data": {}}
            ask("comm_open", opening, metadata={"version": "2.1.0"})
            click = {"method": "custom", "content": {"event": "click"}}
            ask("comm_msg", {"comm_id": button, "data": click})
            eventually(lambda: "a private cause" in server.log.read_text(encoding="utf-8"))
            ask("comm_info_request", {})
            while not heard or json.loads(heard[-1][0])["msg_type"] != "comm_info_reply":
                heard.append(deserialize_msg_from_ws_v1(socket.recv())[1])
            assert len(server.kernels()) == 1
            ask("comm_msg", {"comm_id": button, "data": click})
            eventually(lambda: not server.kernels() and not any(tmp_path.glob("ieit-visit-*")))
        assert "450 MB" in requests.get(f"{server.root}/visits/{kernel}", timeout=60).json()["why"]
        assert not (tmp_path / "ran").exists()
        asked = {json.loads(parts[1]).get("msg_type") for parts in heard}
        assert not asked & {"execute_request", "comm_open"}
        everything = b"".join(part for parts in heard for part in parts)
        assert b"Pressed" in everything
        assert b"private" not in everything + page.encode()


def test_an_idle_visit_ends_and_says_so(tab, tmp_path):
    with published_button(tmp_path, "Caps(idle_minutes=0.1)") as server:
        tab.page.goto(server.printed)
        expect(tab.page.get_by_text("Fail", exact=True)).to_be_visible()
        expect(tab.page.get_by_role("status")).to_contain_text("nobody touched it for 0.1 minutes")
        tab.screenshot("public-ended")
        assert server.kernels() == list(tmp_path.glob("ieit-visit-*")) == []
    tab.problems.clear()  # Jupyter's own complaints of the lost kernel
