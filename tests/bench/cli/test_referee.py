"""The folder that `referee` writes lets the checker alone confirm a row's ratio."""

import json
import sqlite3
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import pytest

from bench.cli.commands import referee
from bench.workers.certifying import Certified
from generators import read_solution, write_instance
from solvers import Call, Instance, Network
from tests.support.instances import ring_links
from tests.support.runs import contents

pytestmark = pytest.mark.usefixtures("no_figures")

STORES = sorted((Path(__file__).parent / "stores").iterdir())
SUITE = """
problems = ["pc"]
solvers = ["cut-one-link", "exact"]
[[instances]]
files = "ring.json"
"""
ROW = ("out", "ring", "pc", "cut-one-link")


@pytest.fixture
def run_folder(cli, write):
    meta = {"caveats": {"parallel_links": [["0", "1"]]}}
    instance = Instance(Network(ring_links(4)), [Call(0, 2)] * 13, name="ring", meta=meta)
    write_instance(instance, "ring.json")
    assert cli("run", write("s.toml", SUITE), "--out", "out", "--jobs", "1").code == 0
    return Path("out")


def change_store(statement):
    with closing(sqlite3.connect("out/store.sqlite")) as connection, connection:
        connection.executescript(statement)


def test_the_folder_holds_all_that_is_needed_and_the_run_stays_as_it_is(cli, run_folder):
    before = contents(run_folder)
    ran = cli("referee", *ROW, "-o", "new/folder")
    assert (ran.code, "certifying" in ran.err) == (0, False)
    assert "algorithm.json: valid, value 13, ratio 13/7 (about 1.8571)" in ran.out
    assert "the optimum is 7" in ran.out
    assert contents(run_folder) == before

    readme = Path("new/folder/README.txt").read_text("utf-8")
    assert all(line in readme for line in ran.out.splitlines())
    assert "parallel fibres were merged" in readme
    others = {file.name for file in Path("new/folder").iterdir()} - {"README.txt"}
    (command,) = [line.split() for line in readme.splitlines() if "  python " in line]
    assert set(command[1:]) == others

    assert "exists already" in cli("referee", *ROW, "-o", "new").err
    for place in range(4):
        wrong_row = [*ROW[:place], "nothing", *ROW[place + 1 :]]
        assert cli("referee", *wrong_row, "-o", "other").code == 2
    other_problem = cli("referee", "out", "ring", "medp", "exact", "-o", "other")
    assert "has no row of medp; use one of pc\n" in other_problem.err
    assert "the highest is 0" in cli("referee", *ROW, "--repeat", 1, "-o", "other").err
    change_store("UPDATE results SET status = 'timeout', objective = NULL, solution = NULL")
    assert "status timeout" in cli("referee", *ROW, "-o", "other").err
    assert not Path("other").exists()


def test_the_solutions_claim_no_more_than_a_weak_certificate_shows(cli, run_folder, monkeypatch):
    # The bound 0 on a colouring needs no proof.
    text = json.dumps({"format": 1, "problem": "pc", "bound": [0, 1], "lemmas": [], "proof": []})
    weak = Certified(Fraction(0), text, better=None)
    monkeypatch.setattr(referee, "_strongest_certificate", lambda *arguments: weak)
    ran = cli("referee", *ROW, "-o", "folder")
    assert ran.code == 0
    assert "No solution reaches the bound" in ran.out
    best = read_solution("folder/best.json")
    assert (best.objective, best.status, best.bound) == (7, "feasible", None)


@pytest.mark.parametrize("store", STORES, ids=lambda file: file.stem)
def test_a_row_of_each_release(cli, store):
    Path("out").mkdir()
    change_store(store.read_text("utf-8"))
    with closing(sqlite3.connect("out/store.sqlite")) as connection:
        query = """SELECT instance, problem, solver, objective
            FROM tasks JOIN results USING (key) WHERE solver = 'first-fit'"""
        *row, value = connection.execute(query).fetchone()
    before = contents(Path("out"))

    ran = cli("referee", "out", *row, "-o", "folder")
    assert ran.code == 0
    assert f"algorithm.json: valid, value {value}, " in ran.out
    assert json.loads(Path("folder/algorithm.json").read_bytes())["solver"] == "first-fit"
    assert contents(Path("out")) == before
