"""The worker that the command `run` starts before it has loaded its own libraries."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from bench.core.fingerprint import PROJECT_ROOT
from bench.workers.supervisor import Worker
from tests.support.runs import rows_of, suite_text

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture
def workers(monkeypatch):
    """Let `run` believe that it has yet to load, and give a list of the workers that it starts."""
    started = []

    def start():
        started.append(Worker())
        return started[-1]

    monkeypatch.setattr("bench.cli.commands.run.sys", SimpleNamespace(modules={}))
    monkeypatch.setattr("bench.cli.commands.run.visible_cores", lambda: 2)
    monkeypatch.setattr("bench.cli.commands.run.Worker", start)
    monkeypatch.setattr("bench.workers.pool.Worker", start)
    return started


def test_it_takes_the_place_of_one_of_the_jobs(cli, write, workers):
    suite = write("s.toml", suite_text('["first-fit"]'))
    assert cli("run", suite, "--out", "out", "--jobs", 1).code == 0
    assert [row["status"] for row in rows_of("out")] == ["feasible"]
    assert [worker.stopped for worker in workers] == [True]


def test_it_is_stopped_after_bad_input(cli, workers):
    assert cli("run", "missing.toml").code == 2
    assert [worker.stopped for worker in workers] == [True]


def test_nothing_before_it_needs_numpy():
    code = "import sys, bench.cli.commands.run; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=PROJECT_ROOT).returncode == 0
