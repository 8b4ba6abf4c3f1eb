import io
import logging
import threading
import time
from itertools import count
from types import SimpleNamespace

import pytest

from bench import progress
from bench.cli.commands import solve as solve_command
from tests.support.instances import CASES

SOLVE = ("solve", CASES / "needs-3L.json", "--problem", "pcwpp", "--solver")


def test_a_log_gets_ever_rarer_lines_after_the_first_minute(monkeypatch, caplog):
    seconds = count()
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(seconds)))
    with caplog.at_level(logging.INFO, "bench"):
        assert list(progress.with_progress(range(900), 900, "solving")) == list(range(900))
    assert caplog.messages == [
        f"solving: {done} of 900 after {done} s" for done in (60, 120, 240, 480, 780)
    ]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_quick_step_shows_nothing_and_leaves_no_thread(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr("sys.stderr", terminal)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt), progress.showing_time("solving"):
        raise KeyboardInterrupt
    assert (terminal.getvalue(), threading.active_count()) == ("", threads)


def test_a_terminal_shows_the_seconds_of_a_long_step_and_then_clears_them(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(progress, "_MOMENT_SECONDS", 0)
    with progress.showing_time("solving", 60):
        wait_for(lambda: "s of at most 60 s" in terminal.getvalue())
    *_, last_shown, after_it = terminal.getvalue().split("\r")
    assert (last_shown.strip(), after_it) == ("", "")


@pytest.mark.parametrize(("solver", "ending"), [("exact", " s of at most 60 s"), ("dsatur", " s")])
def test_a_long_solve_is_logged_with_the_limit_that_holds(cli, monkeypatch, caplog, solver, ending):
    def lines():
        return [line for line in caplog.messages if line.startswith(f"solving with {solver}: ")]

    def slow_solve(*arguments):
        wait_for(lines)
        return real_solve(*arguments)

    real_solve = solve_command.solve_interruptibly
    monkeypatch.setattr(solve_command, "solve_interruptibly", slow_solve)
    monkeypatch.setattr(progress, "_FIRST_LINE_SECONDS", 0)
    monkeypatch.setattr(progress._log, "handlers", [caplog.handler])
    assert cli(*SOLVE, solver).code == 0
    assert lines()[0].partition(": ")[2].lstrip("0123456789") == ending


def test_solve_warns_of_a_time_limit_that_the_solver_cannot_keep(cli):
    ran = cli(*SOLVE, "hybrid", "--time-limit", 5)
    assert (ran.code, "hybrid always runs to its end" in ran.err) == (0, True)
    assert cli(*SOLVE, "hybrid").err == ""
    assert cli(*SOLVE, "local-search", "--time-limit", 5).err == ""
