"""What becomes of an answer that is late, and how a program is stopped."""

import sys
from pathlib import Path

import pytest

from bench.adapters.adapter import find_adapters
from bench.adapters.own_solvers import OutOfTimeError
from bench.workers.execution import failure_of
from solvers.model import Problem
from tests.support.instances import random_instance
from tests.support.processes import wait_until
from tests.support.runs import rows_of, suite_text

pytestmark = pytest.mark.usefixtures("no_figures")

FUNCTIONS = """
import time, solvers

def returns_late(instance, problem, time_limit):
    answer = solvers.solve(instance, problem, "first-fit")
    time.sleep(time_limit + 0.6)
    return answer

def reports_early_too(instance, problem, time_limit):
    yield [dict(index=i, path=c.path, color=i) for i, c in enumerate(instance.calls)]
    yield returns_late(instance, problem, time_limit)
    raise AssertionError("it was asked for more after a late answer")
"""
# Each solution that it prints names its moment by the colour of its only call.
PROGRAM = """
import json, os, signal, sys, time
path = json.load(open(sys.argv[1]))["calls"][0]["path"]
def text(color, **layout):
    return json.dumps(dict(calls=[dict(index=0, path=path, color=color)]), **layout) + "\\n"
def say(text):
    os.write(1, text.encode())
def on_sigterm(action):
    signal.signal(signal.SIGTERM, lambda *_: (action(), os._exit(143)))
"""
only_with_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM")


def test_a_late_answer_counts_and_is_marked_whether_or_not_another_came_in_time(cli, write):
    write("late.py", FUNCTIONS)
    solvers = '["late.py:returns_late", "late.py:reports_early_too", "first-fit"]'
    ran = cli("run", write("s.toml", suite_text(solvers, top="limits.time = 0.2")), "--out", "out")
    *late, in_time = rows_of("out")
    assert (ran.code, in_time["late_seconds"]) == (0, "")
    assert int(in_time["objective"]) < int(in_time["calls"])
    for row in late:
        assert row["objective"] == in_time["objective"]
        assert float(row["late_seconds"]) == pytest.approx(float(row["seconds"]) - 0.2)


@only_with_signals
def test_in_a_run_a_program_prints_on_sigterm_or_is_told_to_flush(cli, write):
    write(
        "p.py",
        PROGRAM + "if sys.argv[2] == 'True': on_sigterm(lambda: say(text(0)))\ntime.sleep(60)",
    )
    command = [sys.executable, "-S", "p.py", "{instance}", "{handles}"]
    solver = f'[{{name = "p", command = {command}, options.handles = ["True", "False"]}}]'
    suite = write("s.toml", suite_text(solver, ["medp"], top="limits.time = 0.01"))
    cli("run", suite, "--out", "out", "--jobs", 2)
    printing, silent = rows_of("out")
    assert (printing["objective"], printing["finding"]) == ("1", "")
    assert float(printing["late_seconds"]) >= 2
    assert (silent["status"], silent["late_seconds"]) == ("timeout", "")
    assert "flush" in silent["message"]


@pytest.fixture
def steps(write, monkeypatch):
    """Give a function that runs a program in this process, and yields its solutions."""

    def run(code, time_limit=60, stop_at=60, wrapper=()):
        monkeypatch.setattr("bench.adapters.programs.hard_limit", lambda seconds: stop_at)
        monkeypatch.setattr("bench.adapters.programs.SECONDS_TO_PRINT", 0.5)
        command = [*wrapper, sys.executable, "-S", str(write("p.py", PROGRAM + code))]
        (adapter,) = find_adapters({"name": "p", "command": command}, Path())
        instance = random_instance(0, "undirected")
        return (step.solution for step in adapter.solutions(instance, Problem.MEDP, time_limit, 0))

    return run


def colors(solutions):
    return [solution.calls[0].color for solution in solutions]


@only_with_signals
def test_a_late_line_counts_and_ends_the_program(steps):
    code = "on_sigterm(lambda: say(text(3))); say(text(1)); time.sleep(0.7); say(text(2)); "
    solutions = list(steps(code + "time.sleep(60)", time_limit=0.6))
    assert colors(solutions) in ([1, 2, 3], [1, 3])  # On a busy machine, the first is late too.
    assert 0.6 < solutions[-1].seconds < 30


@only_with_signals
def test_sigterm_reaches_a_solver_behind_a_script_and_any_layout_counts(steps):
    code = "on_sigterm(lambda: (time.sleep(0.05), say(text(4, indent=1)))); time.sleep(60)"
    wrapper = ["sh", "-c", '"$@"; true', "sh"]
    assert colors(steps(code, time_limit=0.1, stop_at=0.7, wrapper=wrapper)) == [4]


def test_a_line_that_is_cut_off_by_the_kill_spoils_nothing(steps):
    code = "signal.signal(signal.SIGTERM, signal.SIG_IGN); say(text(1) + text(2)[:20]); "
    assert colors(steps(code + "time.sleep(60)", stop_at=0.7)) == [1]


def test_half_a_solution_is_a_timeout(steps):
    with pytest.raises(OutOfTimeError, match="flush"):
        list(steps("say(text(1)[:20]); time.sleep(60)", stop_at=0.3))


def test_the_time_of_a_line_does_not_include_checking_the_one_before(steps, tmp_path):
    done = tmp_path / "done"
    code = f"say(text(1)); time.sleep(0.1); say(text(2)); time.sleep(0.7); open({str(done)!r}, 'w')"
    solutions = steps(code)
    first = next(solutions)
    wait_until(done.exists)
    assert next(solutions).seconds - first.seconds < 0.6


@pytest.mark.parametrize("layout", ["", "indent=1"])
@pytest.mark.parametrize("exit_code", [10, 30])
def test_a_solution_counts_with_the_exit_codes_for_success(steps, exit_code, layout):
    assert colors(steps(f"say(text(1, {layout})); sys.exit({exit_code})")) == [1]


@pytest.mark.parametrize(("code", "exit_code"), [("say(text(1))", 20), ("pass", 10)])
def test_any_other_exit_code_or_no_solution_is_an_error(steps, code, exit_code):
    with pytest.raises(Exception, match="exit status") as raised:
        list(steps(f"{code}; sys.exit({exit_code})"))
    result = failure_of(raised.value)
    assert (result.status, result.message.endswith(f"code {exit_code}")) == ("error", True)
