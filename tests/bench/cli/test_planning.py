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
    assert ran.err.endswith("4 nodes, 4 links, 1 ring, 1 bridge, 6 calls, total demand 6\n")
    ran = cli("solve", "counts.json", "--problem", "pc", "--json")
    assert json.loads(ran.out)["objective"] == 3
    assert ran.err == ""
    for problem, is_warned in (("pc", True), ("medp", True), ("mwedp", False)):
        ran = cli("solve", "weights.json", "--problem", problem, "--solver", "first-fit")
        assert ("--per-call" in ran.out) == is_warned
        assert ("--per-call" in ran.err) == is_warned


@pytest.mark.parametrize(
    ("problem", "meaning"),
    [("pc", "may need fewer colours"), ("medp", "may serve more calls")],
)
def test_a_result_for_a_cut_down_mesh_says_so(cli, write, problem, meaning):
    cli("import", write("n.csv", CSV + "Süd,Ost"), "--extract", "--set", "calls=3", "-o", "i.json")
    words = ("solve", "i.json", "--problem", problem, "--solver", "first-fit")
    as_json = cli(*words, "--json")
    caveats = json.loads(as_json.out)["caveats"]
    assert "cut down a mesh" in caveats
    assert meaning in caveats
    assert caveats in as_json.err
    assert caveats in cli(*words).out
    assert caveats in cli("verify", "i.json", write("s.json", as_json.out)).out


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("names", [NAMES, [*NAMES, "a > b"]], ids=["plain", "arrow"])
def test_a_plan_keeps_names_and_reads_back(cli, write, plan, names):
    links = list(pairwise([*names, names[0]]))
    # The first link gets three calls, of which two must be rejected.
    pairs = [*links, links[0], links[0]]
    calls = [{"source": source, "target": target, "weight": 1.234} for source, target in pairs]
    write("i.json", {"direction": "undirected", "wavelengths": 1, "links": links, "calls": calls})
    ran = cli(
        "solve", "i.json", "--problem", "mwedp", "--solver", "first-fit", "--json", "--plan", plan
    )
    served = {call.pop("index"): call for call in json.loads(ran.out)["calls"]}
    back = cli("import", "i.json", "--calls", plan)
    expected = [call | served.get(index, {}) for index, call in enumerate(calls)]
    assert json.loads(back.out)["calls"] == expected
    assert "kept the 2 rejected calls" in back.err
    assert "columns" not in back.err
    if plan == "plan.csv":
        lines = Path(plan).read_text("utf-8-sig").splitlines()
        assert lines[0] == "call,source,target,weight,route,wavelength,status"
        assert lines[-1].endswith(",'=1+1,''=1+1,1.234,,,rejected")
    else:
        sources = load_workbook(plan).active["B"][1 : len(names) + 1]
        assert [cell.value for cell in sources] == names
        assert {cell.data_type for cell in sources} == {"s"}  # All are strings, and none a formula.


@pytest.mark.parametrize(
    ("plan", "message"),
    [("i.txt", "also the input"), ("p.xls", ".csv or .xlsx"), ("i.txt/p.csv", "cannot be written")],
)
def test_a_plan_that_cannot_be_written_is_refused_before_solving(cli, write, plan, message):
    cli("import", write("n.txt", SNDLIB), "-o", "i.txt")
    before = Path("i.txt").read_bytes()
    ran = cli("solve", "i.txt", "--problem", "pc", "--plan", plan)
    assert ran.code == 2
    assert ran.out == ""
    assert message in ran.err
    assert Path("i.txt").read_bytes() == before


def test_names_reach_an_ascii_terminal_as_utf_8(write, monkeypatch):
    out = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", out)
    assert main(["import", str(write("n.dot", NETWORKS["dot"][1]))]) == 0
    assert ["Nord", "Süd"] in json.loads(out.buffer.getvalue())["links"]
