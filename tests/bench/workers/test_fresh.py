"""A task's result and its times do not depend on the tasks before it."""

import random
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.runs import rows_of, suite_text

pytestmark = pytest.mark.usefixtures("no_figures")

# A function of these tests prints what it sees, which the column `output` keeps.
MODULE = """
import os, random, subprocess, sys, threading, time
import numpy as np
with open("imports", "a") as log:
    print("once", file=log)

def burn(seconds):
    started = time.thread_time()
    while time.thread_time() - started < seconds:
        pass

{top}

def solve(instance, problem, seed):
    {body}
    return [dict(index=i, path=call.path, color=i) for i, call in enumerate(instance.calls)]
"""
BURNING = "import time\nwhile time.process_time() < 0.2: pass\nprint(flush=True)\n"


@pytest.fixture
def run(cli, write):
    """Give a function that runs a solver on a few instances in one worker, and returns its rows."""

    def rows(body, top="", tasks=3):
        write("mine.py", MODULE.format(top=top, body=body))
        suite = write("s.toml", suite_text('["mine.py:solve"]', top=f"repetitions = {tasks}"))
        ran = cli("run", suite, "--out", "out", "--jobs", 1)
        assert ran.code == 0, ran.out
        return rows_of("out")

    return rows


def outputs(rows):
    return [row["output"] for row in rows]


def import_count():
    return len(Path("imports").read_text().split())


def test_nothing_passes_to_the_next_task_and_the_module_is_imported_once(run, write):
    write("data", "first\nsecond\nthird\n")
    top = "seen = []; data = open('data'); own = random.Random(3)"
    body = (
        "print(len(seen), next(data).strip(), own.random(), os.getenv('X'), hasattr(np, 'x')); "
        "seen.append(1); os.environ['X'] = np.x = 'changed'"
    )
    assert outputs(run(body, top)) == [f"0 first {random.Random(3).random()} None False"] * 3
    assert import_count() == 1 or sys.platform != "linux"


@pytest.mark.parametrize("top", ["", "random.random(); np.random.rand()"])
def test_the_global_generators_start_from_the_tasks_seed(run, top):
    for row in run("print(random.random(), np.random.rand())", top):
        seed = int(row["seed"])
        expected = random.Random(seed).random(), np.random.RandomState(seed % 2**32).rand()
        assert row["output"] == "{} {}".format(*expected)


def test_a_generator_that_the_module_seeds_keeps_that_seed(run):
    rows = run("print(random.random(), np.random.rand())", "random.seed(7); np.random.seed(8)")
    assert set(outputs(rows)) == {f"{random.Random(7).random()} {np.random.RandomState(8).rand()}"}


def test_a_module_that_starts_a_thread_gets_a_new_worker_for_each_task(run):
    top = "from concurrent.futures import ThreadPoolExecutor as Pool\n"
    top += "pool = Pool(1); pool.submit(int).result(); seen = []"
    rows = run("print(pool.submit(len, seen).result()); seen.append(1)", top, tasks=2)
    assert outputs(rows) == ["0", "0"]
    assert import_count() == 2


def test_a_library_imported_inside_the_function_is_off_the_clock(run, write, monkeypatch):
    library = write("site-packages/slow.py", "import time; time.sleep(0.5); print('loading')")
    monkeypatch.syspath_prepend(library.parent)
    rows = run("import slow")
    assert max(float(row["seconds"]) for row in rows) < 0.5
    assert outputs(rows)[1:] == ["", ""] or sys.platform != "linux"


@pytest.mark.parametrize(
    "body",
    [
        "thread = threading.Thread(target=burn, args=[0.2]); thread.start(); thread.join()",
        pytest.param(
            f"subprocess.run([sys.executable, '-c', {BURNING!r}])",
            marks=pytest.mark.skipif(
                sys.platform != "linux", reason="only samples may show a child that has ended"
            ),
        ),
        f"subprocess.Popen([sys.executable, '-c', {BURNING + 'time.sleep(60)'!r}], stdout=-1)"
        ".stdout.readline()",
    ],
    ids=["thread", "child", "child that goes on"],
)
def test_cpu_seconds_include_threads_and_children(run, body):
    (row,) = run(body, tasks=1)
    assert 0.17 < float(row["cpu_seconds"]) < 0.35


def test_cpu_seconds_leave_out_waiting_and_the_checks_between_solutions(run):
    top = "import bench.workers.execution as worker; verify = worker.verify\n"
    top += "worker.verify = lambda *given: burn(0.1) or verify(*given)"
    served = "[dict(index=i, path=c.path, color=i) for i, c in enumerate(instance.calls)]"
    (row,) = run(f"time.sleep(0.1); yield {served}; yield {served}", top, tasks=1)
    assert float(row["cpu_seconds"]) < 0.05 < float(row["seconds"])


def test_libraries_get_one_thread_unless_the_user_says_otherwise(run, monkeypatch):
    monkeypatch.setenv("MKL_NUM_THREADS", "3")
    for name in ("NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    names = ["MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
    assert outputs(run(f"print(*map(os.getenv, {names}))", tasks=1)) == ["3 1 1"]


def test_an_error_ends_the_output_with_the_users_traceback(cli, write):
    write("mine.py", "def solve(instance, problem):\n    print('before')\n    return 1 / 0")
    ran = cli("run", write("s.toml", suite_text('["mine.py:solve"]')), "--out", "out")
    lines = rows_of("out")[0]["output"].splitlines()
    assert lines[:2] == ["before", "Traceback (most recent call last):"]
    assert 'mine.py", line 3' in lines[2]
    assert "Traceback" not in ran.err


def test_the_seed_suits_any_library_and_a_built_in_solver_keeps_its_own(cli, write):
    write("mine.py", MODULE.format(top="", body="print(seed)"))
    text = suite_text('["mine.py:solve", "local-search[patience=1]"]', top="seeds = 3")
    cli("run", write("s.toml", text), "--out", "out", "--jobs", 1)
    rows = rows_of("out")
    own, built_in = rows[:3], rows[3:]
    assert min(int(row["seed"]) for row in built_in) > 2**32
    assert [int(row["seed"]) for row in own] == [int(row["seed"]) % 2**31 for row in built_in]
    assert outputs(own) == [row["seed"] for row in own]


def test_an_import_is_on_no_clock_whatever_the_library_does(run, write, monkeypatch):
    library = write(
        "site-packages/busy.py",
        "import threading, time\n"
        "def burn():\n"
        "    while time.thread_time() < 0.3: pass\n"
        "thread = threading.Thread(target=burn); thread.start(); thread.join(); time.sleep(0.4)",
    )
    monkeypatch.syspath_prepend(library.parent)
    monkeypatch.setattr("bench.workers.watch.hard_limit", lambda seconds: 0.5)
    (row,) = run("import busy", tasks=1)
    assert float(row["seconds"]) < 0.3
    assert float(row["cpu_seconds"]) < 0.05


def test_numbas_compiling_is_off_the_clock_and_what_follows_is_on_it(run):
    top = "import numba\nfast = numba.njit(lambda x: x + 1)"
    body = "began = time.time(); fast(1); print(time.time() - began); burn(0.05)"
    (row,) = run(body, top, tasks=1)
    assert 0.05 <= float(row["cpu_seconds"]) < 0.1
    assert 0.05 <= float(row["seconds"]) < 0.05 + 0.8 * float(row["output"])


def test_a_task_does_not_inherit_dasks_allocator_setting(run, monkeypatch):
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    assert outputs(run("print(os.getenv('MALLOC_TRIM_THRESHOLD_'))", tasks=1)) == ["None"]


@pytest.mark.parametrize(
    "thread", ["", "threading.Thread(target=time.sleep, args=[60], daemon=True).start()"]
)
def test_what_a_task_wrote_to_an_open_file_is_there_once(run, thread):
    top = f"log = open('log', 'a'); log.write('import '); kept = []; {thread}"
    body = "log.write('task '); kept.append(open('other', 'ab')); kept[0].write(b'x')"
    run(body, top, tasks=2)
    words = Path("log").read_text().split()
    assert (words.count("import"), words.count("task")) == (import_count(), 2)
    assert Path("other").read_text() == "xx"


@pytest.mark.parametrize(
    ("error", "text"),
    [
        (r"ValueError('Z\udcfcrich\0\r.dat')", r"Z\udcfcrich\x00\r.dat"),
        ("type('Odd', (Exception,), {'__str__': lambda self: 1 / 0})()", "cannot be shown"),
    ],
)
def test_any_error_is_one_row_also_on_resuming(cli, write, error, text):
    write("mine.py", f"def solve(instance, problem):\n    raise {error}")
    suite = write("s.toml", suite_text('["mine.py:solve", "first-fit"]'))
    for _ in range(2):
        assert cli("run", suite, "--out", "out", "--jobs", 1).code == 1
        failed, other = rows_of("out")
        assert (failed["status"], other["status"]) == ("error", "feasible")
        assert text in failed["message"]
