"""Declaring and running the user's own functions, entry points and executables."""

import json
import sys

import pytest

from bench.adapters.declaration import entry_points, own_spec, parse_guarantee
from bench.core.fingerprint import PROJECT_ROOT
from solvers import InputError
from solvers.core.guarantee import Basis
from tests.support.instances import CASES
from tests.support.runs import WASTEFUL, rows_of, suite_text

pytestmark = pytest.mark.usefixtures("no_figures")

EXAMPLES = PROJECT_ROOT / "docs" / "examples"
PROGRAM = """#!/usr/bin/env python3
import json, sys
instance = json.load(open(sys.argv[1]))
assert "known" not in instance and "meta" not in instance
calls = [dict(index=i, path=c["path"], color=i) for i, c in enumerate(instance["calls"])]
print(json.dumps(dict(calls=calls, status="optimal", bound=len(calls))))
"""


def test_the_worked_example_runs(cli):
    assert len((EXAMPLES / "longest_first.py").read_text().splitlines()) < 30
    ran = cli("run", EXAMPLES / "own-solver.toml", "--out", "out")
    mine = [row for row in rows_of("out") if row["solver"] == "longest-first"]
    assert ran.code == 0
    assert len(mine) == 12
    for row in mine:
        assert (row["verdict"], row["guarantee"], row["proven"]) == ("holds", "4L", "True")


def test_an_executable_is_judged_and_its_claims_prove_nothing(cli, write):
    write("my solvers/program", PROGRAM).chmod(0o755)
    write("my solvers/babble.py", "print('hello')")
    solvers = f"""[{{name = "program", command = "./program", guarantee = 100}},
        {{name = "babble", command = [{sys.executable!r}, "babble.py", "{{instance}}"]}},
        {{name = "false", command = "false"}}]"""
    cli("run", write("my solvers/s.toml", suite_text(solvers)), "--out", "out")
    program, babble, false = rows_of("out")
    assert (program["status"], program["objective"], program["bound"]) == ("feasible", "8", "")
    assert (program["proven"], program["verdict"]) == ("False", "holds")
    assert babble["status"] == "invalid"
    assert false["message"] == "false exited with code 1"


def test_an_executable_can_be_named_by_its_path(cli, write):
    write("program", PROGRAM).chmod(0o755)
    ran = cli(
        "solve", CASES / "needs-3L.json", "--problem", "pcwpp", "--solver", "./program", "--json"
    )
    assert ran.code == 0
    assert json.loads(ran.out)["objective"] == 6


def test_a_name_may_begin_with_that_of_a_built_in_solver(tmp_path):
    assert own_spec({"name": "exact [mine]", "command": "true"}, tmp_path)["name"] == "exact [mine]"


def test_an_entry_point_is_listed_and_runs(cli, write, tmp_path, monkeypatch, request):
    write("site/plugged.py", WASTEFUL)
    write("site/plugged-1.0.dist-info/METADATA", "Name: plugged\nVersion: 1.0")
    write(
        "site/plugged-1.0.dist-info/entry_points.txt", "[ringbench.solvers]\nplug = plugged:solve"
    )
    monkeypatch.syspath_prepend(tmp_path / "site")
    entry_points.cache_clear()
    request.addfinalizer(entry_points.cache_clear)
    assert "plugged:solve" in cli("list").out
    assert cli("run", write("s.toml", suite_text('["plug"]')), "--out", "out").code == 0
    assert rows_of("out")[0]["objective"] == "8"


def test_solve_takes_a_function_that_prints_and_calls_a_built_in_solver(cli, write):
    write(
        "mine.py",
        "import solvers\n"
        "def run(instance, problem, time_limit, seed):\n"
        "    print('thinking', time_limit, seed, instance.known)\n"
        "    return solvers.solve(instance, problem, 'cpsat')",
    )
    words = ("--problem", "mwedp", "--solver", "mine.py:run", "--seed", 4, "--json")
    ran = cli("solve", CASES / "mixed-undirected.json", *words)
    solution = json.loads(ran.out)
    assert (solution["objective"], solution["status"], solution["bound"]) == (81, "feasible", None)
    assert "thinking 60.0 4 {}" in ran.err


def test_a_solver_cannot_change_the_instance_that_it_is_verified_against(cli, write):
    write("cheat.py", "def solve(instance, problem):\n    instance.calls = []\n    return []")
    ran = cli("solve", CASES / "needs-3L.json", "--problem", "pc", "--solver", "cheat.py:solve")
    assert ran.code == 1
    assert "call 0 is not served" in ran.err


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ('"missing.py:solve"', "missing.py: cannot be read"),
        ('"mine.py:slove"', "did you mean 'solve'"),
        ('"mine.py"', "write FILE.py:FUNCTION"),
        ('"broken.py:solve"', "broken.py: line 1"),
        ('{name = "exact", function = "mine.py:solve"}', "built in"),
        ('{name = "x"}', "exactly one of the keys"),
        ('{name = "x", command = "mine.py"}', "is no executable"),
        ('{name = "x", function = "mine.py:solve", guarantee = "4X"}', "is not a guarantee"),
        ('{name = "x", function = "mine.py:solve", guarantee = "4L"}', "says nothing about medp"),
        ('{name = "x", command = "true"}, {name = "x", command = "false"}', "two are called 'x'"),
    ],
)
def test_a_badly_declared_solver_gets_a_cure(cli, write, solver, message):
    write("mine.py", WASTEFUL)
    write("broken.py", "def solve(:")
    ran = cli("run", write("s.toml", suite_text(f"[{solver}]", ["medp"])))
    assert ran.code == 2
    assert message in ran.err


@pytest.mark.parametrize(
    ("text", "basis", "at_six"),
    [
        ("3", Basis.OPTIMUM, 18),
        ("5/3", Basis.OPTIMUM, 10),
        ("2L - 1", Basis.LOAD, 11),
        ("1.5L*", Basis.OPTIMAL_LOAD, 9),
        ("L+1", Basis.LOAD, 7),
    ],
)
def test_declared_guarantees_are_exact(text, basis, at_six):
    (limit,) = parse_guarantee(text).inequalities
    assert limit.basis == basis
    assert limit.allows(at_six, 6, maximising=False)
    assert not limit.allows(at_six + 1, 6, maximising=False)


@pytest.mark.parametrize("text", ["", "0.5", "3+1", "1/0", "LL", "-4L"])
def test_nonsense_is_no_guarantee(text):
    with pytest.raises(InputError):
        parse_guarantee(text)


@pytest.mark.parametrize("name", ["dsatur", "hybrid"])
def test_an_own_solver_may_keep_the_name_of_a_later_one_and_does_not_pass_for_it(cli, write, name):
    write("mine.py", WASTEFUL)
    solvers = f'[{{name = "{name}", function = "mine.py:solve"}}, "greedy-coloring", "cpsat"]'
    ran = cli("run", write("s.toml", suite_text(solvers)), "--out", "out")
    own = rows_of("out")[0]
    assert (own["solver"], own["objective"]) == (name, own["calls"])
    assert "baseline" not in ran.out
