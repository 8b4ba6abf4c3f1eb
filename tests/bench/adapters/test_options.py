"""Options of the user's own solvers, and grids of options."""

import json
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import bench
from bench.adapters.adapter import find_adapter, find_adapters
from bench.adapters.declaration import entry_points
from bench.adapters.options import label_with, split_options
from solvers import InputError
from tests.support.instances import CASES
from tests.support.runs import rows_of, suite_text

pytestmark = pytest.mark.usefixtures("no_figures")

# The function prints its options, which the column `output` keeps.
MINE = """
import functools, helper
with open("imports", "a") as log:
    print("once", file=log)

def solve(instance, problem, seed, p: float = 0, *, word=helper.WORD):
    print(repr(p), repr(word))
    return [dict(index=i, path=c.path, color=i) for i, c in enumerate(instance.calls)]

def needs(instance, problem, p, q): ...
def takes_any(graph, goal, **options): ...

@functools.cache
def decorated(instance, problem, depth=helper): ...
"""
PROGRAM = """#!/usr/bin/env python3
import json, sys
calls = json.load(open(sys.argv[1]))["calls"]
print(*sys.argv[2:])
print(json.dumps(dict(calls=[dict(index=i, path=c["path"], color=i) for i, c in enumerate(calls)])))
"""


@pytest.fixture(autouse=True)
def files(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("mine.py", MINE)
    write("helper.py", "WORD = 'plain'")
    write("program", PROGRAM).chmod(0o755)


def outputs(folder="out"):
    return {row["solver"]: row["output"] for row in rows_of(folder)}


def labels(entry):
    return [adapter.label for adapter in find_adapters(entry, Path())]


@pytest.mark.parametrize(
    "value",
    [0.2, 1, 1.0, -3, 1e-9, 2**70, True, None, "a b", "a/b=c", "", "1", "true", " a", "'a'", "nan"],
)
def test_a_label_holds_a_value_whole(value):
    name, options = split_options(label_with("mine", {"p": value, "a": 1}))
    assert (name, repr(options)) == ("mine", repr({"a": 1, "p": value}))


def test_solve_passes_options(cli):
    solver = "mine.py:solve[word=data/x, p=.2]"
    ran = cli("solve", CASES / "needs-3L.json", "--problem", "pcwpp", "--solver", solver, "--json")
    assert json.loads(ran.out)["solver"] == "mine.py:solve[p=0.2,word=data/x]"
    assert "0.2 'data/x'" in ran.err


def test_hunt_passes_options(cli):
    words = ("--problem", "pcwpp", "--time-limit", 0.1, "--jobs", 1, "-o", "worst.json")
    ran = cli("hunt", "--solver", "mine.py:solve[p=False]", *words)
    assert "False 'plain'" in ran.err
    assert "0 'plain'" not in ran.err


def test_a_grid_shares_one_import_and_is_resumed_and_replayed_by_point(cli, write):
    def run(values, *more):
        table = f'{{name = "m", function = "mine.py:solve[word=w]", options.p = {values}}}'
        suite = write("s.toml", suite_text(f"[{table}]"))
        return cli("run", suite, "--out", "out", "--jobs", 1, *more).err

    assert "2 to solve" in run([0.1, 2, 0.1])
    assert outputs() == {"m[p=0.1,word=w]": "0.1 'w'", "m[p=2,word=w]": "2 'w'"}
    assert len({row["seed"] for row in rows_of("out")}) == 1
    assert Path("imports").read_text() == "once\n" or sys.platform != "linux"

    assert "1 to solve, 2 reused" in run([0.1, 2, 3])
    assert "1 to solve, 2 reused" in run([0.1, 2, 3], "--again", "m[word=w, p=0.10]")
    shown = cli("replay", "out", rows_of("out")[0]["instance"], "pcwpp", "m[word=w,p=2]").out
    assert shown.count("2 'w'") == 2


def test_every_point_of_a_grid_notices_an_edit_to_a_module_from_elsewhere(cli, write, monkeypatch):
    Path("helper.py").unlink()
    monkeypatch.syspath_prepend(write("elsewhere/helper.py", "WORD = 'old'").parent)
    suite = write("s.toml", suite_text('[{name = "mine.py:solve", options.p = [1, 2]}]'))
    cli("run", suite, "--out", "out", "--jobs", 1)
    write("elsewhere/helper.py", "WORD = 'newer'")
    cli("run", suite, "--out", "out", "--jobs", 1)
    assert list(outputs().values()) == ["1 'newer'", "2 'newer'"]


def test_a_program_gets_options_in_their_places_or_as_flags(cli, write):
    command = '["./program", "{instance}", "-p{p}", "{fast}", "{other}"]'
    table = f'{{name = "x", command = {command}, options = {{p = ["{{seed}}"], fast = true}}}}'
    cli("run", write("s.toml", suite_text(f'[{table}, "./program[q=a/b,p=0.2]"]')), "--out", "out")
    assert outputs() == {
        "x[fast=True,p={seed}]": "'-p{seed} true {other}",
        "program[p=0.2,q=a/b]": "'--p=0.2 --q=a/b",
    }


def test_an_entry_point_takes_options(cli, write, tmp_path, monkeypatch, request):
    write("plugged-1.0.dist-info/METADATA", "Name: plugged\nVersion: 1.0")
    write("plugged-1.0.dist-info/entry_points.txt", "[ringbench.solvers]\nplug = mine:solve")
    monkeypatch.syspath_prepend(tmp_path)
    entry_points.cache_clear()
    request.addfinalizer(entry_points.cache_clear)
    cli("run", write("s.toml", suite_text('["plug[p=3]"]')), "--out", "out")
    assert outputs() == {"plug[p=3]": "3 'plain'"}
    assert "mine" not in sys.modules


def test_a_function_in_memory_takes_a_grid():
    def first(instance, problem, most, step):
        return [{"index": 0, "path": instance.calls[0].path}][: most * step]

    solver = {"function": partial(first, step=1), "options": {"most": np.arange(2)}}
    suite = {
        "problems": ["medp"],
        "solvers": [solver],
        "instances": [{"family": "random"}],
        "figures": [],
    }
    frame = bench.run(suite, jobs=1)
    assert frame.solver.tolist() == ["first[step=1,most=0]", "first[step=1,most=1]"]
    assert frame.objective.tolist() == [0, 1]
    with pytest.raises(InputError, match=r"first.*unknown option 'mots'; did you mean 'most'"):
        labels(solver | {"options": {"mots": 1}})
    with pytest.raises(InputError, match="step is set twice"):
        labels(solver | {"options": {"most": 1, "step": 2}})


def test_a_built_in_solvers_grid_shows_defaults_too_and_shares_their_results():
    table = {"name": "cut-one-link[tree=greedy]", "options": {"cut": "*"}, "problems": ["medp"]}
    fixed, random, _ = adapters = find_adapters(table, Path())
    assert [adapter.label for adapter in adapters] == [
        f"cut-one-link[cut={cut},tree=greedy]" for cut in ("fixed", "random", "least-loaded")
    ]
    assert (fixed.is_randomised, random.is_randomised, fixed.problems) == (False, True, ["medp"])
    plain = find_adapter("cut-one-link[tree=greedy]", Path())
    assert fixed.fingerprint() == plain.fingerprint() != random.fingerprint()


def test_a_built_in_solvers_grid_runs(cli, write):
    table = '{name = "local-search", options.patience = [1, 20, 20.0]}'
    assert cli("run", write("s.toml", suite_text(f"[{table}]")), "--out", "out").code == 0
    assert list(outputs()) == ["local-search[patience=1]", "local-search[patience=20]"]


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ('"mine.py:solve[wort=1]"', "unknown option 'wort'; did you mean 'word'"),
        ('"mine.py:solve[p]"', "write KEY=VALUE"),
        ('"mine.py:solve[p=1,p=2]"', "p is set twice"),
        ('"mine.py:solve[p=[1,2]]"', "for a grid"),
        ('"mine.py:solve[p=inf]"', "use a finite number"),
        ('"mine.py:solve[seed=1]"', "set seed or seeds"),
        ('"mine.py:needs[p=1]"', "missing a required argument: 'q'"),
        ('"mine.py:takes_any[graph=1]"', "graph: is no option"),
        ('"mine.py:takes_any[a b=1]"', "no name for an option"),
        ('{name = "mine.py:solve[p=1]", options.p = 2}', "p is set twice"),
        ('{name = "mine.py:solve", options.p = []}', "the list is empty"),
        ('{name = "mine.py:solve", options.p = [[1, 2]]}', "cannot stand in a solver's label"),
        ('{name = "mine.py:solve", options.p = "a,b"}', "without commas"),
        ('{name = "mine.py:solve", options.p = "*"}', "list them"),
        ('{name = "mine.py:solve", options = [1]}', "options: [1] has no keys"),
        ('{name = "mine.py:solve", option.p = 1}', "did you mean 'options'"),
        (f'{{name = "mine.py:solve", options.p = {list(range(1001))}}}', "1,001 points"),
        ('{name = "x", command = "./program {p}", options.q = 1}', "write {q} where"),
        ('"./program[time_limit=1]"', "set limits.time"),
        ('{name = "local-search", options.patients = 1}', "did you mean 'patience'"),
        ('{name = "local-search", options.patience = [1, 0]}', "0 is not allowed"),
        ('{name = "local-search[patience=2]", options.patience = 3}', "set twice"),
    ],
    ids=lambda text: text[:50],
)
def test_a_bad_option_is_refused_before_anything_runs(cli, write, solver, message):
    ran = cli("run", write("s.toml", suite_text(f"[{solver}]")), "--out", "out")
    assert (ran.code, message in ran.err) == (2, True), ran.err
    assert not Path("out").exists()
    assert not Path("imports").exists()


def test_a_function_with_kwargs_takes_any_option():
    assert labels("mine.py:takes_any[z=1]") == ["mine.py:takes_any[z=1]"]


def test_a_decorated_function_is_imported_to_check_its_options():
    with pytest.raises(InputError, match="unknown option 'p'; use one of depth"):
        labels("mine.py:decorated[p=1]")
