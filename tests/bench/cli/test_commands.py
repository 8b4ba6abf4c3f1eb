import json
import subprocess
import sys

import pytest

from generators.registry import LOCATIONS, find_family
from solvers.core.registry import MODULES
from tests.support.instances import CASES, TRIANGLE


def with_call(**changes):
    return TRIANGLE | {"calls": [TRIANGLE["calls"][0] | changes]}


def with_links(*links):
    return TRIANGLE | {"links": TRIANGLE["links"] + [list(link) for link in links]}


def test_generate_solve_and_verify_fit_together(cli, write):
    assert cli("generate", "random", "--set", "rings=3", "calls=9", "-o", "i.json").code == 0
    solved = cli("solve", "i.json", "--problem", "pc", "--json")
    solution = json.loads(solved.out)
    assert (solved.code, solved.err, solution["status"], len(solution["calls"])) == (
        0,
        "",
        "optimal",
        9,
    )
    assert set(solution) == {
        "format", "problem", "solver", "status", "objective", "bound", "load", "seconds", "calls"
    }  # fmt: skip
    assert cli("verify", "i.json", write("s.json", solution)).code == 0
    solution["calls"].pop()
    rejected = cli("verify", "i.json", write("s.json", solution))
    assert (rejected.code, "call 8 is not served" in rejected.out) == (1, True)


def test_generate_prints_what_it_would_write(cli, tmp_path):
    cli("generate", "zoo", "--seed", 3, "-o", "new/zoo.json")
    assert cli("generate", "zoo", "--seed", 3).out == (tmp_path / "new/zoo.json").read_text("utf-8")


def test_solve_says_when_nothing_is_proven(cli):
    ran = cli("solve", CASES / "needs-3L.json", "--problem", "pcwpp", "--solver", "greedy-coloring")
    assert ran.code == 0
    assert "not proven optimal" in ran.out


def test_contradicting_known_is_a_finding(cli, write):
    file = write("i.json", TRIANGLE | {"known": {"pc": 2}})
    ran = cli("solve", file, "--problem", "pc")
    assert (ran.code, "known optimum 2" in ran.err) == (1, True)
    claim = {"problem": "medp", "status": "optimal", "calls": []}
    assert cli("verify", write("t.json", TRIANGLE), write("s.json", claim)).code == 1


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (with_links("ad", "dc"), "links: the nodes 'a', 'b', 'c', 'd' form a mesh"),
        (
            with_links("xy"),
            "links: the network is disconnected: no path leads from 'a' to 'x', 'y'",
        ),
        (with_links("ba"), "links[3]: ('b', 'a') repeats links[0]"),
        (with_links("aa"), "links[3]: joins 'a' to itself"),
        (with_links("abc"), "links[3]: ['a', 'b', 'c'] is not a link"),
        (with_links(["a", None]), "links[3]: None is not a node name"),
        (TRIANGLE | {"links": []}, "links: the network has no links"),
        (with_call(target="z"), "calls[0].target: unknown node 'z'"),
        (with_call(target="a", path=None), "calls[0]: goes from 'a' to itself"),
        (with_call(path=["a", "b"]), "calls[0].path: runs from 'a' to 'b'"),
        (with_call(path=["a", "b", "a", "c"]), "calls[0].path: visits 'a' more than once"),
        (with_call(path="abc"), "calls[0].path: 'abc' is not a path"),
        (with_call(path=None), "calls[0]: has no path"),
        (with_call(weight=0), "calls[0].weight: 0 is not a positive number"),
        (with_call(weight=-1.5), "calls[0].weight: -1.5 is not a positive number"),
        (with_call(weight="2"), "calls[0].weight: '2' is not a positive number"),
        (with_call(weight=True), "calls[0].weight: True is not a positive number"),
        (with_call(weight=float("nan")), "calls[0].weight: nan is not a positive number"),
        (with_call(color=-1), "calls[0].color: -1 is not allowed"),
        (with_call(wieght=1), "calls[0]: unknown key 'wieght'"),
        (TRIANGLE | {"direction": "directed"}, "direction: unknown direction"),
        (TRIANGLE | {"wavelengths": 0}, "wavelengths: 0 is not allowed"),
        (with_links("cd") | {"faults": [["a", "d"]]}, "faults[0]: ['a', 'd'] is not among"),
        (TRIANGLE | {"known": {"mdep": 1}}, "known.mdep: unknown problem"),
        (TRIANGLE | {"calls": {}}, "calls: {} is not a list"),
    ],
)
def test_a_bad_instance_gets_one_message_with_file_place_and_cure(cli, write, document, message):
    write("bad.json", document)
    ran = cli("solve", "bad.json", "--problem", "pcwpp")
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert ran.err.startswith(f"error: bad.json: {message}")
    assert "; " in ran.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve missing.json --problem pc", "missing.json: cannot be read"),
        ("solve . --problem pc", "cannot be read"),
        ("solve t.json --problem colour", "unknown problem"),
        ("solve t.json --problem pc --solver two-phase", "t.json: --solver: two-phase serves"),
        ("solve t.json --problem pc --time-limit 0", "use a positive number"),
        ("verify t.json t.json", "t.json: unknown key 'name'"),
        ("generate random --set rings", "KEY=VALUE"),
        ("generate random -o t.json/x.json", "t.json"),
        ("run nightmare", "neither a file nor a built-in suite"),
        ("run smoke --jobs 0", "use 1 to"),
        ("run smoke --out t.json", "is a file"),
    ],
)
def test_bad_arguments_exit_with_2(cli, write, words, message):
    write("t.json", TRIANGLE)
    ran = cli(*words.split())
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_list_explains_every_solver_family_and_parameter(cli):
    out = cli("list").out
    parameters = [f"{p.name}={p.default}:" for f in LOCATIONS for p in find_family(f).parameters]
    assert [name for name in [*MODULES, *LOCATIONS, *parameters, "smoke"] if name not in out] == []


def test_help_loads_no_solver_or_plotting_library():
    command = [sys.executable, "-X", "importtime", "-m", "bench", "--help"]
    ran = subprocess.run(command, cwd=CASES.parents[1], capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"numpy", "numba", "ortools", "pulp", "pandas", "matplotlib", "solvers"}
