"""From a planner's files to a plan, and back."""

import io
import json
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from openpyxl import load_workbook

from bench.cli import main
from tests.support.network_files import CSV, NETWORKS, SNDLIB

NAMES = ["=1+1", "'=1+1", "007", "# 5", "Zürich, HB", "Total", "-x", "#N/A", 'a "b"', "1e3"]


def test_counts_of_lightpaths_need_their_colours(cli, write):
    write("n.csv", CSV)
    write("c.csv", ",Ost,West\nOst,0,6\nWest,6,0")
    cli("import", "n.csv", "--calls", "c.csv", "-o", "weights.json")
    ran = cli("import", "n.csv", "--calls", "c.csv", "--per-call", 1, "-o", "counts.json")
    assert ran.err.endswith("4 nodes, 4 links, 1 rings, 1 bridges, 6 calls, total demand 6\n")
    ran = cli("solve", "counts.json", "--problem", "pc", "--json")
    assert (json.loads(ran.out)["objective"], ran.err) == (3, "")
    for problem, is_warned in (("pc", True), ("medp", True), ("mwedp", False)):
        ran = cli("solve", "weights.json", "--problem", problem, "--solver", "first-fit")
        assert ("--per-call" in ran.out, "--per-call" in ran.err) == (is_warned, is_warned)


@pytest.mark.parametrize(
    ("problem", "meaning"),
    [("pc", "an upper bound on the colours"), ("medp", "a lower bound on what the mesh can carry")],
)
def test_a_result_for_a_cut_down_mesh_says_so(cli, write, problem, meaning):
    cli("import", write("n.csv", CSV + "Süd,Ost"), "--extract", "--set", "calls=3", "-o", "i.json")
    ran = cli("solve", "i.json", "--problem", problem, "--solver", "first-fit")
    assert ("cut down from a mesh" in ran.out, meaning in ran.err) == (True, True)


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("names", [NAMES, [*NAMES, "a > b"]], ids=["plain", "arrow"])
def test_a_plan_keeps_names_and_reads_back(cli, write, plan, names):
    links = list(pairwise([*names, names[0]]))
    calls = [{"source": a, "target": b, "weight": 1.234} for a, b in links + links[:1] * 2]
    write("i.json", {"direction": "undirected", "wavelengths": 1, "links": links, "calls": calls})
    ran = cli(
        "solve", "i.json", "--problem", "mwedp", "--solver", "first-fit", "--json", "--plan", plan
    )
    served = {call.pop("index"): call for call in json.loads(ran.out)["calls"]}
    back = cli("import", "i.json", "--calls", plan)
    assert json.loads(back.out)["calls"] == [c | served.get(i, {}) for i, c in enumerate(calls)]
    assert ("kept the 2 rejected calls" in back.err, "columns" in back.err) == (True, False)
    if plan == "plan.csv":
        lines = Path(plan).read_text("utf-8-sig").splitlines()
        assert lines[0] == "call,source,target,weight,route,wavelength,status"
        assert lines[-1].endswith(",'=1+1,''=1+1,1.234,,,rejected")
    else:
        sources = load_workbook(plan).active["B"][1 : len(names) + 1]
        assert [(cell.value, cell.data_type) for cell in sources] == [(n, "s") for n in names]


@pytest.mark.parametrize(
    ("plan", "message"),
    [("i.txt", "also the input"), ("p.xls", ".csv or .xlsx"), ("i.txt/p.csv", "cannot be written")],
)
def test_a_plan_that_cannot_be_written_is_refused_before_solving(cli, write, plan, message):
    cli("import", write("n.txt", SNDLIB), "-o", "i.txt")
    before = Path("i.txt").read_bytes()
    ran = cli("solve", "i.txt", "--problem", "pc", "--plan", plan)
    assert (ran.code, ran.out, message in ran.err) == (2, "", True)
    assert Path("i.txt").read_bytes() == before


def test_names_reach_an_ascii_terminal_as_utf_8(write, monkeypatch):
    monkeypatch.setattr(sys, "stdout", out := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["import", str(write("n.dot", NETWORKS["dot"][1]))]) == 0
    assert ["Nord", "Süd"] in json.loads(out.buffer.getvalue())["links"]
