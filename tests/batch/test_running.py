import json
import signal
import sys
from pathlib import Path

import pytest

import ieit
from ieit.batch import run_batch
from tests.batch.making import batch, is_gone, notebook, plan, started, summary
from tests.browser.driving import eventually
from tests.tools import need_package

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")

# Run 1 notes its kernel, the kernel's parent and a child. While the file "hold" exists, it then
# hangs in compiled code, where the kernel's own threads cannot end it.
HOLDING = """
import ctypes, os, subprocess, sys
from pathlib import Path
if n == 1 and Path(place, "hold").exists():
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    Path(place, "draft").write_text(f"{os.getpid()} {child.pid} {os.getppid()} {Path.cwd()}")
    Path(place, "draft").replace(Path(place, "held"))
    ctypes.PyDLL(None).sleep(300)
with Path(place, "log").open("a") as log:
    print(n, file=log)
"""


def holding_plan(folder, *cells, count=2, extra=""):
    notebook(folder / "hold.ipynb", "n = 0\nplace = ''", HOLDING, *cells)
    (folder / "hold").touch()
    grid = f"parameters.place = '{folder}'\ngrid.n = {list(range(count))}"
    return plan(folder, f'notebook = "hold.ipynb"\n{grid}\n{extra}')


def held(folder):
    """Wait for run 1 to hang; its kernel, the child, the parent, and its working folder."""
    eventually((folder / "held").exists, 180)
    *pids, work = (folder / "held").read_text().split(maxsplit=3)
    (folder / "held").unlink()
    return *map(int, pids), Path(work)


def test_a_folder_of_notebooks_ends_in_one_table(tmp_path):
    log = "from ieit.batch import log_metrics\n"
    works = {
        "Ганна": log + "import numpy, helper\n"
        "log_metrics({'status': '=1'}, score=numpy.float32(helper.MARK * n), lost=numpy.nan)\n"
        "open('answer.txt', 'w').write('42')\n"
        "import ipywidgets; ipywidgets.interact(lambda x: print(x), x=3)",
        "raises": log + "log_metrics(score=1)\nraise ValueError('<b>no</b>')",
        "dies": "import os; os._exit(1)",
    }
    for name, code in works.items():
        notebook(tmp_path / f"class/{name}.ipynb", "n = 1", code)
    (tmp_path / "class/damaged.ipynb").write_text("{")
    (tmp_path / "helper.py").write_text("MARK = 2.5")
    text = 'notebook = "**/*.ipynb"\nfiles = ["helper.py"]\nparameters.n = 2'
    out = tmp_path / "out"

    result = batch(plan(tmp_path, text), "--out", out)
    assert result.exit_code == 3
    assert "ValueError: <b>no</b>" in result.stderr
    assert "3 of 4" in result.stderr
    damaged, dies, raises, good = summary(out)
    assert "cannot be read" in damaged["error"]
    assert "kernel died" in dies["error"]
    assert (raises["status"], raises["score"]) == ("failed", "1")
    assert (good["status"], good["score"], good["lost"]) == ("done", "5.0", "")
    assert good["status (metric)"] == "'=1"
    for page in ("index.html", raises["report"]):
        html = (out / page).read_text(encoding="utf-8")
        assert "&lt;b&gt;no" in html
        assert "<b>no" not in html

    run = (out / good["report"]).parent
    names = {path.name for path in run.iterdir()}
    assert names == {"answer.txt", "notebook.ipynb", "report.html", "run.json"}
    assert "interactive(children=" in (run / "report.html").read_text(encoding="utf-8")
    record = json.loads((run / "run.json").read_bytes())
    assert (record["parameters"], list(record["data_hashes"])) == ({"n": 2}, ["helper.py"])
    assert record["versions"]["ieit"] == ieit.__version__

    def done():
        return batch(tmp_path / "plan.toml", "--out", out, "--dry-run").output.splitlines()[0]

    assert done() == "Runs: 4, of which done already: 1."  # the glob passes over the results
    (tmp_path / "helper.py").write_text("MARK = 3")
    assert done().endswith("0.")
    (tmp_path / "helper.py").write_text("MARK = 2.5")
    assert done().endswith("1.")
    (run / "answer.txt").unlink()
    assert done().endswith("0.")


@posix_only
def test_a_hung_run_is_stopped_at_the_time_limit(tmp_path):
    text = holding_plan(tmp_path, count=1, extra="time_limit = 3").read_text()
    (row,) = run_batch(plan(tmp_path, text.replace("[0]", "[1]")), tmp_path / "out")
    assert (row["status"], row["error"]) == ("timed out", "Stopped at the time limit of 3 s.")
    assert "time limit" in (tmp_path / "out" / row["report"]).read_text(encoding="utf-8")


@posix_only
def test_ctrl_c_and_a_kill_leave_no_kernel_and_lose_no_run(tmp_path):
    out = tmp_path / "out"
    arguments = (holding_plan(tmp_path), "--out", out, "--jobs=1")
    for number, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        # A shell's background job, such as these tests may be, ignores SIGINT.
        heeding = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
        with started("ieit", "batch", *arguments, **heeding) as process:
            kernel, child, _parent, work = held(tmp_path)
            eventually(lambda: list(out.glob("runs/*/run.json")))
            process.send_signal(number)
            assert process.wait(60) == status
        eventually(lambda: is_gone(kernel) and is_gone(child) and not work.exists())  # noqa: B023
        assert [row["status"] for row in summary(out)] == ["done", "not run"]

    (tmp_path / "hold").unlink()
    assert batch(*arguments).exit_code == 0
    assert (tmp_path / "log").read_text().split() == ["0", "1"]


@posix_only
def test_a_cluster_outlives_a_worker_and_agrees_with_one_machine(tmp_path):
    need_package("distributed")
    measure = """
import numpy as np
from ieit.batch import load_data, log_metrics
log_metrics(power=np.mean(load_data("simulated", seed=n).split()[1].windows ** 2))
Path("own.txt").write_text(str(n))
"""
    path, contact = holding_plan(tmp_path, measure, count=3), tmp_path / "scheduler.json"
    loopback = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
    shared = (*loopback, f"--scheduler-file={contact}")
    worker = ("dask", "worker", *shared, "--nthreads=1", "--no-nanny")
    with (
        started("dask", "scheduler", *shared, "--port=0"),
        started(*worker) as first,
        started(*worker) as second,
    ):
        eventually(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"), 120)
        address = json.loads(contact.read_text())["address"]
        command = ("ieit", "batch", path, "--out", tmp_path / "far", "--scheduler", address)
        with started(*command):
            kernel, *_others = held(tmp_path)
        eventually(lambda: is_gone(kernel))  # a killed client's runs are stopped

        with started(*command) as process:
            kernel, _child, parent, _work = held(tmp_path)
            (tmp_path / "hold").unlink()
            {first.pid: first, second.pid: second}[parent].kill()
            assert process.wait(240) == 0
        assert is_gone(kernel)

    far, near = summary(tmp_path / "far"), run_batch(path, tmp_path / "near")
    assert [float(row["power"]) for row in far] == [row["power"] for row in near]
    assert len({row["power"] for row in near}) == 3
    assert (tmp_path / "far/runs" / far[1]["run"] / "own.txt").read_text() == "1"
