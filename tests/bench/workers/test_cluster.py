"""Against a real scheduler and real workers, all on 127.0.0.1."""

import json
import logging
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from tests.support.processes import environment, leftovers, start_bench, wait_until
from tests.support.runs import WASTEFUL, rows_of, suite_text, timeless

pytestmark = pytest.mark.usefixtures("no_figures")

# The first call hangs, having noted which Dask worker it runs under.
STALLING = """
import os, pathlib, time
from helper import solve as colour

def solve(instance, problem):
    note = pathlib.Path({note!r})
    if "RINGBENCH_TEST_NODE" in os.environ:
        assert {home!r} != os.path.dirname(__file__), "the cluster read the user's own file"
        try:
            note.mkdir()
            (note / str(os.getppid())).touch()
            time.sleep(600)
        except FileExistsError:
            pass
    return colour(instance, problem)
"""


@pytest.fixture
def cluster(tmp_path):
    node = tmp_path / "node"
    node.mkdir()
    with ExitStack() as stack:

        def start(program, *words):
            local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
            command = [sys.executable, "-m", f"distributed.cli.{program}", *local, *words]
            variables = environment(node) | {"RINGBENCH_TEST_NODE": "1"}
            process = stack.enter_context(subprocess.Popen(command, cwd=node, env=variables))
            stack.callback(process.kill)
            return process

        file = node / "scheduler.json"
        scheduler = start("dask_scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = ("--nthreads", "2", "--no-nanny", "--local-directory", node / "dask")
        yield address, scheduler, partial(start, "dask_worker", address, *options)


def stalling_suite(write, tmp_path):
    write("helper.py", WASTEFUL)
    write("mine.py", STALLING.format(note=str(tmp_path / "note"), home=str(tmp_path)))
    solvers = '["mine.py:solve", "greedy-coloring", "cpsat"]'
    return write("s.toml", suite_text(solvers, top="repetitions = 5\nlimits.time = 500"))


def stalled_worker(tmp_path):
    wait_until(lambda: list(tmp_path.glob("note/*")))
    return int(next(tmp_path.glob("note/*")).name)


def test_a_cluster_survives_a_killed_worker_and_matches_a_local_run(cli, write, tmp_path, cluster):
    address, scheduler, start_worker = cluster
    workers = [start_worker(), start_worker()]
    suite = stalling_suite(write, tmp_path)
    with start_bench(tmp_path, "run", suite, "--out", "far", "--scheduler", address) as process:
        stalled = stalled_worker(tmp_path)
        next(worker for worker in workers if worker.pid == stalled).kill()
        errors = process.communicate()[1]
    assert process.returncode == 0, errors
    cli("run", suite, "--out", "near")
    assert timeless(rows_of("far")) == timeless(rows_of("near"))
    own = {scheduler.pid, *(worker.pid for worker in workers)}
    node = tmp_path / "node"
    wait_until(lambda: {getattr(left, "pid", None) for left in leftovers(node)} - {None} <= own)
    assert not list(node.glob("tmp/ringbench-*"))


def test_waiting_for_workers_is_reported_and_is_no_part_of_the_budget(
    cli, write, cluster, monkeypatch
):
    """The clock jumps past the budget at the first warning, and only then does a worker start."""
    address, _, start_worker = cluster
    workers, real_warning = [], logging.getLogger("bench.workers.cluster").warning

    def warn(*words):
        real_warning(*words)
        if not workers:
            workers.append(start_worker())

    def clock():
        return time.monotonic() + 1000 * len(workers)

    monkeypatch.setattr("bench.workers.cluster._log.warning", warn)
    monkeypatch.setattr("bench.workers.cluster.monotonic", clock)
    monkeypatch.setattr("bench.cli.commands.run.time", SimpleNamespace(monotonic=clock))
    suite = write("s.toml", suite_text('["greedy-coloring"]', top="budget = 500\nrepetitions = 12"))
    ran = cli("run", suite, "--out", "out", "--scheduler", address)
    assert (ran.code, len(rows_of("out"))) == (0, 12)
    assert "has no workers yet" in ran.err


def test_a_worker_that_is_terminated_leaves_nothing_and_is_missed(write, tmp_path, cluster):
    address, _, start_worker = cluster
    worker, suite = psutil.Process(start_worker().pid), stalling_suite(write, tmp_path)
    with start_bench(tmp_path, "run", suite, "--scheduler", address) as process:
        stalled_worker(tmp_path)
        for each in (worker, *worker.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                each.terminate()
        assert any("has lost all its workers" in line for line in process.stderr)
    node = tmp_path / "node"
    wait_until(lambda: not [*node.glob("tmp/ringbench-*"), *node.glob("dask/**/mine.py")])


def test_a_lost_scheduler_is_explained(write, tmp_path, cluster):
    address, scheduler, start_worker = cluster
    start_worker()
    suite = stalling_suite(write, tmp_path)
    with start_bench(tmp_path, "run", suite, "--scheduler", address) as process:
        stalled_worker(tmp_path)
        scheduler.kill()
        errors = process.communicate(timeout=120)[1]
    assert (process.returncode, "lost the connection" in errors) == (2, True)


def test_a_worker_with_other_code_gives_errors_and_no_results(cli, write, cluster, monkeypatch):
    address, _, start_worker = cluster
    start_worker()
    monkeypatch.setattr("bench.workers.cluster._project_code", lambda: "another version")
    ran = cli("run", write("s.toml", suite_text()), "--out", "out", "--scheduler", address)
    assert (ran.code, {row["status"] for row in rows_of("out")}) == (1, {"error"})
    assert "other code or library versions" in ran.out


def test_a_missing_scheduler_is_bad_input(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("bench.workers.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        ran = cli("run", "smoke", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (ran.code, "no Dask scheduler answers" in ran.err) == (2, True)
    assert not (tmp_path / "runs").exists()
