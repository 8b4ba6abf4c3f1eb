"""What `import` drops or changes reaches everyone who reads an answer."""

import csv
import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.support.drawing import save_figures_quickly
from tests.support.network_files import SNDLIB

RING = "source,target\nw,x\nx,y\ny,z\nz,w\n"
CALLS = "source,target\nw,x\nw,x\n"
MERGED = "parallel fibres were merged ('w'–'x'), so the real network may need fewer colours"


@pytest.fixture
def answers(cli, write):
    """Give a function that imports and solves, and returns the caveat line of each output."""

    def lines_for(links, calls, *options, problem="pc", plan="plan.csv"):
        write("links.txt", links)
        write("calls.csv", calls)
        assert (
            cli("import", "links.txt", "--calls", "calls.csv", *options, "-o", "i.json").code == 0
        )
        solve = ["solve", "i.json", "--problem", problem, "--solver", "first-fit"]
        summary = cli(*solve, "--plan", plan).out.splitlines()
        solution = json.loads(cli(*solve, "--json").out)
        return {
            "summary": "".join(
                line.split(maxsplit=1)[1] for line in summary if line.startswith("caveats")
            ),
            "plan": plan_rows(plan)[0].get("caveats", ""),
            "json": solution.get("caveats", ""),
        }

    return lines_for


def plan_rows(name):
    if name.endswith(".csv"):
        return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))
    header, *rows = load_workbook(name).active.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def everywhere(line):
    return {"summary": line, "plan": line, "json": line}


def test_an_instance_with_nothing_dropped_gets_no_line(answers):
    assert answers(RING, CALLS, "--set", "routes=shortest") == everywhere("")
    assert "caveats" not in Path("plan.csv").read_text("utf-8")


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
def test_every_answer_repeats_the_line_and_the_plan_still_imports(answers, cli, plan):
    assert answers(RING + "w,x\n", CALLS, plan=plan) == everywhere(MERGED)
    again = json.loads(cli("import", "links.txt", "--calls", plan).out)
    assert again["format"] == 1
    assert again["meta"] == {"caveats": {"parallel_links": [["w", "x"]]}}
    assert len(again["calls"]) == 2


def test_every_answer_says_that_the_given_routes_and_wavelengths_are_not_kept(answers):
    line = (
        "the routes and wavelengths that the calls came with are not kept by pc, "
        "so with them the real network may need more colours"
    )
    assert answers(RING, "source,target,route,wavelength\nw,y,w>x>y,9\nx,z,,") == everywhere(line)


@pytest.mark.parametrize(
    ("links", "calls", "caveats"),
    [
        (RING, "source,target,Protection\nw,x,1+1", {"call_needs": ["Protection"]}),
        (RING, "source,target,latency,customer,empty\nw,x,5,ACME,", {"call_columns": ["latency"]}),
        (RING, ",w,x\nw,3,1\nx,0,0", {"loop_demands": ["w"]}),
        ("source,target,fibres\nw,x,2", CALLS, {"link_columns": ["fibres"]}),
        (RING + "x,x\n", CALLS, {"loops": ["x"]}),
        ("graph { w -- x; y }", CALLS, {"isolated_nodes": ["y"]}),
        ("digraph { w -> x -> w -> x }", CALLS, {"parallel_links": [["w", "x"]]}),
        (",w,x\nw,0,2\nx,2,0", CALLS, {"network_data": ["the sizes of the matrix's entries"]}),
        (
            "graph { w -- x [capacity=80, color=red] }",
            CALLS,
            {"network_data": ["the links' attribute 'capacity'"]},
        ),
        (
            '<graphml><key id="k" for="edge" attr.name="fibers"/><graph><node id="w"/>'
            '<node id="x"/><edge source="w" target="x"><data key="k">2</data></edge>'
            "</graph></graphml>",
            CALLS,
            {"network_data": ["the links' attribute 'fibers'"]},
        ),
    ],
)
def test_each_change_is_kept_in_the_instance(load, links, calls, caveats):
    assert load(links, calls).instance.meta == {"caveats": caveats}


def test_the_caveats_of_a_files_own_demands_go_with_those_demands(load):
    with_own = load(SNDLIB).instance.meta["caveats"]
    with_others = load(SNDLIB, "source,target\nOst,Süd").instance.meta["caveats"]
    assert with_own["call_data"] == [
        "the demands' limits on the length of a path",
        "the section ADMISSIBLE_PATHS",
    ]
    assert with_others == {"network_data": ["the links' capacities and costs"]}


def test_an_instance_that_serves_as_a_network_passes_on_the_networks_caveats(cli, write):
    write("mesh.csv", RING + "w,y\nw,x\n")
    write("calls.csv", "source,target,protection\nw,x,1+1")
    cli("import", "mesh.csv", "--calls", "calls.csv", "--extract", "-o", "first.json")
    first = json.loads(Path("first.json").read_text("utf-8"))["meta"]
    second = json.loads(cli("import", "first.json", "--set", "calls=3").out)["meta"]
    assert len(first["dropped_links"]) == 1
    assert second["dropped_links"] == first["dropped_links"]
    assert second["caveats"] == {"parallel_links": [["w", "x"]]}


def test_a_runs_rows_and_page_repeat_the_line(cli, write, monkeypatch):
    save_figures_quickly(monkeypatch)
    write("plain.csv", RING)
    write("doubled.csv", RING + "w,x\n")
    write("calls.csv", CALLS)
    write(
        "suite.toml",
        """problems = ["pc"]
        solvers = ["cut-one-link", "first-fit"]
        figures = []
        certify = 0
        [[instances]]
        files = ["plain.csv", "doubled.csv"]
        calls = "calls.csv"
        """,
    )
    assert cli("run", "suite.toml", "--out", "run", "--jobs", 1).code == 0
    rows = csv.DictReader(Path("run/results.csv").read_text("utf-8").splitlines())
    lines = {(row["instance"], row["caveats"]) for row in rows}
    assert lines == {("plain", ""), ("doubled", MERGED)}
    assert "doubled, pc: parallel fibres were merged" in Path("run/report.html").read_text("utf-8")
