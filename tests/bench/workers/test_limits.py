"""Solvers that hang, crash or take too much memory, in a command with real reapers."""

import shlex
import shutil
import sys
from pathlib import Path

import pytest

from tests.support.processes import leftovers, start_bench, start_python
from tests.support.runs import rows_of, suite_text

MISBEHAVING = """
import ctypes, os, subprocess, sys, tempfile, time

def hang(instance, problem):
    tempfile.mkstemp()
    subprocess.Popen(["sleep", "600"], start_new_session=True)
    ctypes.pythonapi.sleep(600)  # holds the interpreter's lock

def segfault(instance, problem):
    ctypes.string_at(0)

def hog(instance, problem):
    child = "import time; held = b'x' * 600_000_000; time.sleep(600)"
    subprocess.run([sys.executable, "-c", child])

def vanish(instance, problem):
    os._exit(3)

def leave(instance, problem):
    sys.exit(0)
"""


def test_misbehaving_solvers_cost_one_row_each_and_leave_nothing_behind(cli, write, tmp_path):
    write("bad.py", MISBEHAVING)
    others = [f"bad.py:{name}" for name in ("segfault", "hog", "vanish", "leave")] + ["cpsat"]
    text = suite_text(str(others), top="limits = {time = 100, memory = 500}")
    text += '[[instances]]\nfamily = "random"\nlimits.time = 0.1\n'
    text += 'solvers = ["bad.py:hang", "first-fit"]'
    with start_bench(tmp_path, "run", write("s.toml", text), "--out", "out") as process:
        out, err = process.communicate()
    statuses = [row["status"] for row in rows_of("out")]
    assert statuses == ["crash", "memory", "crash", "error", "optimal", "timeout", "feasible"]
    assert process.returncode == 1
    assert leftovers(tmp_path) == []
    assert "Segmentation fault" in out
    assert "\r" not in err
    assert "7 tasks: 7 to solve" in err

    printed = next(line for line in out.splitlines() if "replay" in line and "segfault" in line)
    replayed = cli(*shlex.split(printed.strip().removeprefix("python -m bench")))
    assert replayed.code == 1
    assert replayed.out.split().count("crash") == 2
    fine = rows_of("out")[4]
    assert cli("replay", "out", fine["instance"], "pcwpp", "cpsat").code == 0
    assert cli("replay", "out", fine["instance"], "pcwpp", "ilp").code == 2


SHARING = """
import os, time
from multiprocessing.shared_memory import SharedMemory

def sharing(instance, problem, writes=False):
    table = bytearray(b"x") * 100_000_000
    for _ in range(4):
        if os.fork() == 0:
            if writes:
                table[::4096] = bytes(len(table[::4096]))
            time.sleep(600)
    time.sleep(60 if writes else 0.4)
    return []

def leaking(instance, problem, ending):
    name = SharedMemory(create=True, size=4096).name
    assert os.path.exists(f"/dev/shm/{name}")
    open(f"{ending}.name", "w").write(name)
    if ending == "crash":
        os._exit(3)
    if ending == "memory":
        held = b"x" * 500_000_000
        time.sleep(600)
    return []
"""
only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork and /dev/shm")


def run_sharing(cli, write, solver):
    write("mine.py", SHARING)
    text = suite_text(f"[{solver}]", ["medp"], top="limits = {time = 100, memory = 500}")
    cli("run", write("s.toml", text), "--out", "out", "--jobs", 1)
    return rows_of("out")


@only_on_linux
@pytest.mark.usefixtures("no_figures")
def test_memory_counts_once_while_it_is_shared(cli, write):
    solver = '{name = "mine.py:sharing", options.writes = [false, true]}'
    shared, copied = run_sharing(cli, write, solver)
    assert (shared["status"], copied["status"]) == ("feasible", "memory")
    assert 100 < int(shared["peak_mb"]) < 500


@only_on_linux
@pytest.mark.usefixtures("no_figures")
def test_a_task_leaves_nothing_in_shared_memory(cli, write):
    solver = '{name = "mine.py:leaking", options.ending = ["feasible", "crash", "memory"]}'
    for row in run_sharing(cli, write, solver):
        name = Path(f"{row['status']}.name").read_text()
        assert not Path("/dev/shm", name).exists(), row["status"]


@only_on_linux
def test_the_clean_up_after_a_task_spares_the_workers_console(tmp_path):
    code = """
import subprocess
from bench.workers.descendants import end_descendants
console = subprocess.Popen(["./conhost.exe", "60"])
other = subprocess.Popen(["sleep", "60"])
end_descendants()
print(other.wait(), console.poll())
console.kill()
"""
    shutil.copy(shutil.which("sleep"), tmp_path / "conhost.exe")
    with start_python(tmp_path, code) as process:
        assert process.communicate()[0].split() == ["-9", "None"]
