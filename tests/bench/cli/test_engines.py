"""A model goes to another engine, and its solution comes back, also into a run."""

import json
import sqlite3
import subprocess
from contextlib import closing
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from ortools.linear_solver.python import model_builder
from scipy.optimize._highspy._core import _Highs

import bench
from bench.store import reading
from bench.suites.file_names import content_digest
from generators import generate, write_instance
from solvers import Call, Instance, Network, solve
from solvers.exact.engines import cbc
from solvers.model.weights import number_text
from tests.support.instances import ring_links
from tests.support.runs import contents, rows_of

pytestmark = pytest.mark.usefixtures("no_figures")

TRIANGLE = Instance(Network(ring_links(3)), [Call(0, 1), Call(0, 1)], name="triangle")
# The two calls go opposite ways round the ring, in one colour.
VALUES = {"call0_color0": 1, "call1_color0": 1, "call1_color0_ring0_backward": 1, "color0_used": 1}
SUITE = """
problems = ["pc"]
solvers = %s
[[instances]]
files = "triangle.json"
"""


def lines(form, values=VALUES):
    rows = enumerate(values.items())
    return "".join(form.format(n=n, name=name, value=value) + "\n" for n, (name, value) in rows)


def by_cbc(model):
    if not cbc.starts(cbc.CBC_PATH):
        pytest.skip("CBC does not start here")
    subprocess.run([cbc.CBC_PATH, model, "solve", "solution", "model.sol"], check=True)
    return float(Path("model.sol").read_text().split("\n")[0].split()[-1])


def by_highs(model):
    engine = _Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0}.items():
        engine.setOptionValue(option, value)
    engine.readModel(model)
    engine.run()
    engine.writeSolution("model.sol", 0)
    return engine.getObjectiveValue()


def by_scip(model):
    """OR-Tools has SCIP without its files, so it reads the model, and this writes the values."""
    read = model_builder.Model()
    assert read.import_from_mps_file(model)
    engine = model_builder.Solver("scip")
    engine.solve(read)
    values = {variable.name: engine.value(variable) for variable in read.get_variables()}
    Path("model.sol").write_text("objective value: 0\n" + lines("{name} {value} (obj:0)", values))
    return engine.objective_value


@pytest.mark.parametrize(
    ("problem", "direction", "wavelengths"),
    [
        ("pp", "bidirected", 1),
        ("pc", "undirected", 1),
        ("pcwpp", "bidirected", 1),
        ("mwedp", "undirected", 1),
        ("mwedp", "bidirected", 2),
        ("medpwpp", "undirected", 1),
        ("owr", "", 1),
    ],
)
def test_an_engine_finds_the_optimum_of_the_model(cli, problem, direction, wavelengths):
    instance = generate("figure-2")
    if direction:
        drawn = generate("random", rings=2, calls=8, routes="random", direction=direction)
        calls = [
            Call(call.source, call.target, 1234.56789 + place / 8, call.path)
            for place, call in enumerate(drawn.calls)
        ]
        instance = Instance(drawn.network, calls, direction, wavelengths=wavelengths)
    write_instance(instance, "i.json")
    optimum = solve(instance, problem).objective
    for model in ("model.mps", "model.lp"):
        assert cli("export", "i.json", "--problem", problem, "-o", model).code == 0
    trials = [(by_scip, "model.mps"), *product([by_highs, by_cbc], ["model.mps", "model.lp"])]
    for engine, model in trials:
        assert abs(engine(model)) == pytest.approx(float(optimum), rel=1e-11)
        ran = cli("verify", "i.json", "model.sol", "--problem", problem)
        assert f"valid: {problem}, objective {number_text(Fraction(optimum))}," in ran.out


@pytest.fixture
def triangle(cli):
    write_instance(TRIANGLE, "triangle.json")


@pytest.mark.parametrize(
    "text",
    [
        "# Solution for model pc\n# Objective value = 1\n" + lines("{name} 9.9999999e-01"),
        json.dumps({"SolutionInfo": {}, "Vars": [{"VarName": name, "X": "1"} for name in VALUES]}),
        "solution status: optimal solution found\nobjective value: 1\n"
        + lines("{name}    {value} \t(obj:0)"),
        "Stopped on time - objective value 1.0\n0 row0 1 0\n" + lines("  {n} {name} {value} 0"),
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1\n# Columns -4\n"
        + lines("{name} {value} {n}"),
        '<?xml version = "1.0" encoding="UTF-8"?>\n<CPLEXSolution><variables>'
        + lines('<variable name="{name}" index="{n}" value="{value}"/>')
        + "</variables></CPLEXSolution>",
        lines("{name}\t{value}\r"),
    ],
    ids=["gurobi", "gurobi-json", "scip", "cbc", "highs-sparse", "cplex", "plain"],
)
def test_the_files_of_the_engines_are_read(cli, write, triangle, text):
    ran = cli("verify", "triangle.json", write("values.txt", text), "--problem", "pc")
    assert (ran.code, ran.out) == (0, "valid: pc, objective 1, load 1\n")


@pytest.mark.parametrize(
    ("text", "code", "complaint"),
    [
        ("call0_color0 0.5", 2, "line 1: call0_color0 has the fractional value 0.5"),
        ("call0_color0 2", 2, "call0_color0 is 2"),
        ("call0_color0 nan", 2, "no number"),
        ("call0_color0 1\ncall0_color0 0", 2, "has a value already"),
        ("call9_color0 1", 2, "no variable 'call9_color0'"),
        ("call1_color0 1\ncall1_color1 1", 2, "are both 1"),
        ("Infeasible - objective value 0", 2, "no solution"),
        ("Stopped on time (no integer solution - continuous used) - objective value 1", 2, "no so"),
        ("solution status: time limit reached\nno solution available", 2, "no solution"),
        ("Model status\nOptimal\n# Columns 3\ncall0_color0 1", 2, "cut short"),
        ("", 2, "model.sol"),
        ("call0_color0 1", 1, "call 1 is not served"),
        ("call0_color0 1\ncall1_color0 1", 1, "share a colour"),
    ],
)
def test_a_wrong_solution_is_refused(cli, write, triangle, text, code, complaint):
    ran = cli("verify", "triangle.json", write("model.sol", text), "--problem", "pc")
    assert (ran.code, complaint in ran.out + ran.err) == (code, True), ran


def test_bad_input_to_export_and_verify_is_named(cli, write, triangle):
    assert ".mps or .lp" in cli("export", "triangle.json", "--problem", "pc", "-o", "m.txt").err
    assert "has no path" in cli("export", "triangle.json", "--problem", "or", "-o", "m.lp").err
    assert "--problem" in cli("verify", "triangle.json", write("m.sol", lines("{name} 1"))).err
    write("own.sol", cli("solve", "triangle.json", "--problem", "pc", "--json").out)
    assert cli("verify", "triangle.json", "own.sol").code == 0
    assert "and not pp" in cli("verify", "triangle.json", "own.sol", "--problem", "pp").err


def run(cli, write, solvers='["cut-one-link"]', *flags):
    assert (
        cli("run", write("s.toml", SUITE % solvers), "--out", "out", "--jobs", 1, *flags).code < 2
    )
    return rows_of("out")[0]


def test_an_added_solution_narrows_the_ratio_and_stays(cli, write, triangle):
    assert run(cli, write)["ratio_low"] == "1.0"
    write("model.sol", lines("{name} {value}"))
    ran = cli("add", "out", "triangle", "pc", "--name", "an: engine", "model.sol")
    assert (ran.code, "solution from an: engine" in ran.out) == (0, True)

    def is_narrowed(rows):
        (row,) = rows
        return (row["ratio_low"], row["added"]) == ("2.0", "solution from an: engine")

    assert is_narrowed(rows_of("out"))
    assert cli("report", "out").code == 0
    assert is_narrowed(rows_of("out"))
    assert is_narrowed([run(cli, write)])
    assert is_narrowed([run(cli, write, '["cut-one-link"]', "--again")])
    assert list(bench.load("out").added) == ["solution from an: engine"]
    assert "Nothing was added" in cli("add", "out", "triangle", "pc", "model.sol").out
    assert "1 confirmed, 0 on trust" in cli("referee", "out", "-o", "paper").out
    assert "ratio 2" in cli("referee", "out", "triangle", "pc", "cut-one-link", "-o", "row").out


def test_only_a_checked_certificate_gives_a_bound(cli, write):
    write_instance(Instance(TRIANGLE.network, [Call(0, 1)] * 6, name="triangle"), "triangle.json")
    run(cli, write)
    solved = cli("solve", "triangle.json", "--problem", "pc", "--json", "--certificate", "c")
    solution = json.loads(solved.out)
    assert (solution["status"], solution["bound"]) == ("optimal", 3)

    before = contents("out")
    write("false", json.loads(Path("c").read_text()) | {"bound": [4, 1]})
    write("broken.json", solution | {"calls": solution["calls"][1:]})
    write("best.json", solution)
    for words, code in [
        (["pc", "best.json", "--certificate", "false"], 1),
        (["pc", "broken.json", "--certificate", "c"], 1),
        (["pp", "best.json"], 2),
        (["pc", "best.json", "--name", " "], 2),
        (["pc"], 2),
    ]:
        assert cli("add", "out", "triangle", *words).code == code
    assert cli("add", "nowhere", "triangle", "pc", "best.json").code == 2
    assert (contents("out"), Path("nowhere").exists()) == (before, False)

    assert "is not taken" in cli("add", "out", "triangle", "pc", "best.json").err
    (row,) = rows_of("out")
    assert (row["optimum_low"], row["optimum_high"], row["proof"]) == ("1", "3", "open")

    assert cli("add", "out", "triangle", "pc", "--certificate", "c", "--name", "week").code == 0
    for row in (rows_of("out")[0], run(cli, write)):
        assert (row["ratio_high"], row["proof"]) == ("2.0", "certified")
        assert row["optimum_source"] == "certificate added as week"
    assert Path("out/certificates/triangle.pc.certificate").read_text() == Path("c").read_text()
    assert "1 confirmed, 0 on trust" in cli("referee", "out", "-o", "paper").out


def test_a_solution_that_beats_a_solvers_bound_is_a_finding(cli, write, triangle):
    run(cli, write, '["exact"]\ncertify = 0')
    with closing(sqlite3.connect("out/store.sqlite")) as connection, connection:
        connection.execute("UPDATE results SET objective = '2', bound = '2'")
    ran = cli("add", "out", "triangle", "pc", write("m.sol", lines("{name} {value}")))
    assert (ran.code, "FINDING exact" in ran.out) == (1, True)
    assert rows_of("out")[0]["status"] == "feasible"


def test_a_run_of_the_first_release_takes_a_certificate(cli):
    Path("out").mkdir()
    with closing(sqlite3.connect("out/store.sqlite")) as connection:
        connection.executescript((Path(__file__).parent / "stores/ceb2761.sql").read_text("utf-8"))
    before = bench.load("out")
    row = before[before.proof == "proven"].iloc[0]
    write_instance(bench.instance_of(row), "i.json")
    assert cli("solve", "i.json", "--problem", row.problem, "--certificate", "c").code == 0
    assert cli("add", "out", row.instance, row.problem, "--certificate", "c").code == 0

    after = bench.load("out")
    assert (after.proof[row.name], after.added[row.name]) == ("certified", "certificate from c")
    assert after.objective.equals(before.objective)
    # Today's runs know the instance by the same digest, so resuming finds the certificate too.
    with reading(Path("out")) as store:
        digests = {record.name: record.content for record in store.instances(1)}
    assert digests[row.instance] == content_digest(bench.instance_of(row))
