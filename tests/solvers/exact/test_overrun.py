"""The engines keep their limits. How closely they keep the time is a benchmark."""

import math
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from generators import generate
from solvers import solve
from solvers.core.contract import Request
from solvers.core.memory import LIMIT_VARIABLE, spare_bytes
from solvers.exact.engines import cbc, overrun, proving
from solvers.exact.engines.cbc import CBC
from solvers.exact.engines.cpsat import CPSAT, cpsat_engine
from solvers.exact.engines.highs import HIGHS
from solvers.exact.engines.overrun import KilledError, run_limited
from solvers.exact.engines.proving import DIED, KILLED, NOT_STARTED, prove, solve_with
from solvers.exact.engines.scip import SCIP
from solvers.exact.models.linear import Engine, LinearModel, Outcome, OutOfBudgetError
from solvers.exact.models.plain import PlainFormulation
from solvers.heuristics.warm_start import greedy_start
from solvers.model import Problem
from tests.support import unruly_work
from tests.support.processes import wait_until
from tests.support.runs import rows_of, suite_text

only_with_fork = pytest.mark.skipif(sys.platform != "linux", reason="the child must be a fork")


def hide_fork(monkeypatch):
    """Take away what Windows lacks."""
    for name in ("fork", "setsid", "killpg"):
        monkeypatch.delattr(os, name, raising=False)
    for name in ("fcntl", "resource"):
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.setattr(proving, "_LEAST_TERMS_TO_SPAWN", 0)


@pytest.fixture(params=["forked", "spawned"])
def either_child(request, monkeypatch):
    if request.param == "spawned":
        hide_fork(monkeypatch)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.usefixtures("either_child")
class TestTheChild:
    def test_its_values_arrive_and_its_printing_does_not(self, capfd):
        sent = []
        assert run_limited(unruly_work.printing, math.inf, sent.append) == "at the end"
        assert sent == ["on the way"]
        assert capfd.readouterr().out == ""

    def test_its_death_is_raised(self):
        with pytest.raises(ChildProcessError):
            run_limited(unruly_work.dying, math.inf, print)

    def test_it_is_killed_when_late(self, monkeypatch):
        monkeypatch.setattr(overrun, "GRACE_SECONDS", 0.01)
        with pytest.raises(KilledError):
            run_limited(unruly_work.hoarding, time.monotonic(), print)

    def test_ctrl_c_leaves_no_process_and_no_file(self):
        started = []

        def interrupt(value):
            started.extend(value)
            raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            run_limited(unruly_work.hanging_with_a_program_and_a_file, math.inf, interrupt)
        child, program, file = started
        assert not psutil.pid_exists(child)
        wait_until(lambda: has_ended(program))
        assert not Path(file).parent.exists()


def test_the_childs_error_is_raised():
    with pytest.raises(ZeroDivisionError):
        run_limited(unruly_work.failing, math.inf, print)


def test_a_child_is_killed_at_its_own_memory_limit():
    with pytest.raises(KilledError):
        run_limited(unruly_work.hoarding, math.inf, print, most_bytes=30_000_000)


def test_a_child_is_killed_at_the_tasks_memory_limit(monkeypatch):
    monkeypatch.setenv(LIMIT_VARIABLE, "10")
    assert spare_bytes() < 0
    with pytest.raises(KilledError):
        run_limited(unruly_work.hoarding, math.inf, print)


@pytest.fixture(scope="module")
def selection():
    """A request whose greedy start is not optimal, and its optimum."""
    instance = generate("random", 1, rings=4, calls=30)
    request = Request(instance, Problem.MWEDP)
    optimum = solve(instance, "mwedp", "exact").objective
    assert request.objective(greedy_start(request)) < optimum
    return request, optimum


@pytest.mark.parametrize("engine", [CBC, HIGHS, SCIP, CPSAT], ids=lambda engine: engine.name)
def test_an_engine_in_a_child_proves_the_optimum(engine, selection):
    request, optimum = selection
    found = solve_with(request, replace(engine, most_punctual_terms=0))
    assert request.objective(found) == optimum
    assert found.bound == (optimum, engine.name, None)
    assert found.notes == {}


def test_an_engine_in_a_spawned_child_proves_the_optimum(selection, monkeypatch):
    hide_fork(monkeypatch)
    test_an_engine_in_a_child_proves_the_optimum(CPSAT, selection)


@only_with_fork
def test_what_a_killed_engine_has_reported_is_kept(selection):
    def report_and_hoard(model, seed):
        model.report(Outcome(CPSAT.minimise(model, seed).values))
        unruly_work.hoarding(None)

    request, optimum = selection
    engine = Engine("greedy", report_and_hoard, 10**6, most_punctual_terms=0, most_bytes=50_000_000)
    found = solve_with(request, engine)
    assert request.objective(found) == optimum
    assert found.notes == {KILLED: 1}


@only_with_fork
def test_an_engine_that_is_killed_from_outside_costs_nothing_that_was_found(selection):
    def report_and_die(model, seed):
        model.report(CPSAT.minimise(model, seed))
        os.kill(os.getpid(), signal.SIGKILL)

    request, optimum = selection
    engine = Engine("doomed", report_and_die, 10**6, most_punctual_terms=0)
    found = prove(request, engine, greedy_start(request))
    assert (request.objective(found), found.bound_value) == (optimum, optimum)
    assert DIED in found.notes
    # An engine that is measured by itself has failed.
    with pytest.raises(ChildProcessError, match="doomed"):
        solve_with(request, engine)


@only_with_fork
def test_a_late_engine_leaves_the_start(selection, monkeypatch):
    monkeypatch.setattr(overrun, "GRACE_SECONDS", 0.01)
    request, _ = selection
    start = greedy_start(request)
    endless = Engine("endless", lambda model, seed: time.sleep(600), 10**6, most_punctual_terms=0)
    found = prove(replace(request, deadline=time.monotonic() + 0.1), endless, start)
    assert found.colors.tolist() == start.colors.tolist()
    assert found.bound == start.bound


def test_a_model_beyond_the_engines_memory_is_not_handed_over(selection):
    request, _ = selection
    assert solve_with(request, cpsat_engine(most_bytes=1000)).notes == {NOT_STARTED: 1}


@pytest.mark.parametrize(("seconds", "megabytes"), [(1, ""), (math.inf, "100")])
def test_a_model_that_cannot_be_loaded_is_refused_ahead(seconds, megabytes, monkeypatch):
    monkeypatch.setenv(LIMIT_VARIABLE, megabytes)
    model = LinearModel(time.monotonic() + seconds)
    model.expect(1000)
    with pytest.raises(OutOfBudgetError):
        model.expect(10_000_000)


def test_no_variable_of_a_model_that_is_too_large_is_made(monkeypatch):
    monkeypatch.delattr(LinearModel, "variables")
    instance = generate("random", 0, rings=1, ring_size=200, calls=2000, routes="random")
    request = Request(instance, Problem.PCWPP)
    with pytest.raises(OutOfBudgetError):
        PlainFormulation(request, greedy_start(request), request.weights.units)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for CBC is a shell script")
class TestACrashOfCbc:
    @pytest.fixture
    def crashing_on(self, tmp_path, monkeypatch):
        def replace_cbc(option):
            program = tmp_path / "cbc"
            crash = f'case "$*" in *{option}*) kill -KILL $$;; esac'
            program.write_text(f'#!/bin/sh\n{crash}\nexec "{cbc.CBC_PATH}" "$@"\n')
            program.chmod(0o755)
            monkeypatch.setattr(cbc, "CBC_PATH", str(program))

        return replace_cbc

    def test_is_overcome_if_the_start_causes_it(self, crashing_on, selection):
        request, optimum = selection
        crashing_on("-mipStart")
        assert solve_with(request, CBC).bound_value == optimum

    def test_is_raised_otherwise(self, crashing_on, selection):
        request, _ = selection
        crashing_on("-solve")
        with pytest.raises(subprocess.CalledProcessError):
            solve_with(request, replace(CBC, most_punctual_terms=0))


@pytest.mark.parametrize("content", [None, "built for another processor"])
@pytest.mark.usefixtures("no_figures")
def test_without_cbc_a_run_leaves_ilp_out_and_says_so(cli, write, monkeypatch, tmp_path, content):
    if content:
        write("cbc", content).chmod(0o755)
    monkeypatch.setattr(cbc, "CBC_PATH", str(tmp_path / "cbc"))
    suite = write("s.toml", suite_text('["ilp", "ilp[engine=highs]"]', top="certify = 0"))
    ran = cli("run", suite, "--out", "out", "--jobs", 1)
    assert (ran.code, ran.err.count("ilp is left out")) == (0, 1)
    assert [row["solver"] for row in rows_of("out")] == ["ilp[engine=highs]"]

    alone = cli("run", write("s.toml", suite_text('["ilp"]')), "--out", "alone")
    assert (alone.code, "use ilp[engine=highs]" in alone.err) == (2, True)
