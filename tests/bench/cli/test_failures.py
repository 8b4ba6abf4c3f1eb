"""A plan is read back, also after an edit, and is taken through the failure of links."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from bench.judging.failures import Established, changes_of, without_needless_moves
from bench.suites.file_names import content_digest
from bench.verifier import verify
from generators import generate, read_instance
from solvers import Instance, solve
from solvers.model.call_names import call_names
from tests.support.manual import ROOT

EXAMPLES = ROOT / "docs/examples"
PLAN = """\
call,name,source,target,route,wavelength,status
0,ZH-BE-1,Zürich,Bern,Zürich > Bern,0,served
1,BS-BE-1,Basel,Bern,Basel > Bern,0,served
2,ZH-GE-1,Zürich,Genève,Zürich > Bern > Lausanne > Genève,1,served
3,LS-SI-1,Lausanne,Sion,Lausanne > Genève > Sion,0,served
4,CH-BS-1,Chur,Basel,Chur > Zürich > Basel,0,served
"""
NAMES = ["ZH-BE-1", "BS-BE-1", "ZH-GE-1", "LS-SI-1", "CH-BS-1"]
SOLVE = ("solve", "swiss.json", "--problem")
VERIFY = ("verify", "swiss.json", "plan.csv", "--problem", "pc")
CUT = ("--start", "plan.csv", "--fail", "Bern", "Zürich")


def imported(cli, calls, *flags):
    ran = cli("import", EXAMPLES / "links.csv", "--calls", calls, "-o", "swiss.json", *flags)
    assert ran.code == 0
    return read_instance("swiss.json")


@pytest.fixture(autouse=True)
def swiss(cli, write):
    write("plan.csv", PLAN)
    return imported(cli, EXAMPLES / "circuits.csv")


def test_names_are_kept_and_change_neither_caveats_nor_identity(cli, write, swiss):
    assert (call_names(swiss), "caveats" in swiss.meta) == (NAMES, False)
    rows = (EXAMPLES / "circuits.csv").read_text("utf-8").splitlines()
    for file in ("out.csv", "out.xlsx"):
        assert cli(*SOLVE, "pc", "--plan", file).code == 0
        assert cli("verify", "swiss.json", file, "--problem", "pc").code == 0
        assert call_names(imported(cli, file)) == NAMES

    split = imported(cli, EXAMPLES / "circuits.csv", "--per-call", 6)
    assert call_names(split) == [NAMES[0], *NAMES]
    bare = imported(cli, write("bare.csv", "\n".join(row.split(",", 2)[2] for row in rows)))
    assert (content_digest(bare), bare.meta) == (content_digest(swiss), {})

    # After an edit to the instance's calls, no name goes to another call.
    swapped = [swiss.calls[1], swiss.calls[0], *swiss.calls[2:]]
    assert call_names(Instance(swiss.network, swapped, meta=swiss.meta)) == ["", "", *NAMES[2:]]


def without_columns(count):
    return "\n".join(line.split(",", count)[count] for line in PLAN.splitlines())


@pytest.mark.parametrize(
    "edited",
    [
        "\n".join([PLAN.splitlines()[0], *PLAN.splitlines()[:0:-1]]),
        "Our plan\n\n" + PLAN.replace(",", ";").replace("served", "Served"),
        PLAN.replace("Basel,Bern,Basel > Bern", "bern,basel,Bern - Basel").replace("served", ""),
        PLAN.replace("\n1,", "\n1.0,").replace("\n2,", "\n2E+00,"),
        without_columns(1),
        without_columns(2),
    ],
)
def test_an_edited_plan_reads_the_same(cli, write, edited):
    write("plan.csv", edited)
    assert cli(*VERIFY).out == "valid: pc, objective 2, load 2\n"


@pytest.mark.parametrize(
    ("old", "new", "code", "complaint"),
    [
        ("Genève,1,", "Genève,0,", 1, "calls 0 and 2 share a colour"),
        ("Lausanne > Genève > Sion", "Lausanne > Sion", 1, "which no link joins"),
        ("1,BS-BE-1,Basel,Bern,Basel > Bern,0,served\n", "", 1, "call 1 is not served"),
        ("Basel > Bern,0,served", "Basel > Bern,0,rejected", 2, "line 3: has the status"),
        ("Basel > Bern,0,served", ",0,served", 2, "has no route"),
        ("Basel > Bern,0,", "Basel > Bern,red,", 2, "is no colour"),
        ("1,BS-BE-1,Basel", "0,ZH-BE-1,Zürich", 2, "has line 2 already"),
        ("1,BS-BE-1", "3,BS-BE-1", 2, "call 3 runs from 'Lausanne'"),
        ("1,BS-BE-1", "5,NEW", 2, "cannot add calls"),
        ("1,BS-BE-1", ",NEW", 2, "cannot add calls"),
        ("1,BS-BE-1", "1.000,BS-BE-1", 2, "is no call's number"),
        ("route", "way", 2, "is no plan"),
    ],
)
def test_a_wrong_edit_is_named(cli, write, old, new, code, complaint):
    write("plan.csv", PLAN.replace(old, new))
    ran = cli(*VERIFY)
    assert (ran.code, complaint in ran.out + ran.err) == (code, True), ran


def test_a_failure_keeps_the_numbers_of_a_plan_that_rejects_a_call(cli, write):
    write("plan.csv", PLAN.replace("Basel > Bern,0,served", ",,rejected"))
    ran = cli(*SOLVE, "owr", *CUT, "--plan", "after.csv", "--certificate", "proof")
    assert "hits 2 of 4 calls: 1 lost, 2 rerouted, 1 unchanged" in ran.out
    assert "lost      call 4 (CH-BS-1, Chur–Basel), though" in ran.out
    with open("after.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows if row["status"] == "rejected"] == ["BS-BE-1", "CH-BS-1"]
    assert "caveats" not in rows[0]

    write("after.json", cli(*SOLVE, "owr", *CUT, "--json").out)
    assert [call["index"] for call in json.loads(Path("after.json").read_text())["calls"]] == [
        0,
        2,
        3,
    ]
    checking = ("--problem", "owr", *CUT)
    for file in ("after.csv", "after.json"):
        checked = cli("verify", "swiss.json", file, *checking, "--certificate", "proof")
        assert "objective 17" in checked.out
        assert "certified" in checked.out
        second = cli(*SOLVE, "or", "--start", file, "--fail", "Basel", "Bern")
        assert "hits 2 of 3 calls: 0 lost" in second.out
    more = cli("verify", "swiss.json", "after.csv", *checking, "--fail", "Genève", "Sion")
    assert "call 3 uses the faulty link" in more.out
    write("all.csv", PLAN)
    assert "call 1 was not in service" in cli("verify", "swiss.json", "all.csv", *checking).out


def test_imported_routes_need_no_start_and_every_link_is_tried(cli):
    imported(cli, "plan.csv")
    both = cli(*SOLVE, "or", "--fail", "Zürich", "Bern", "--fail", "Basel", "Bern")
    assert "hits 3 of 5 calls: 3 lost, 0 rerouted, 2 unchanged" in both.out

    table = [line.split() for line in cli(*SOLVE, "or", "--fail-each").out.splitlines()[2:]]
    lost = {link: int(count) for link, _, count, *_ in table}
    instance = read_instance("swiss.json")
    for link in instance.network.links:
        failed = Instance(instance.network, instance.calls, faults=[link])
        assert lost["–".join(link)] == 5 - solve(failed, "or").objective
    assert list(lost.values()) == sorted(lost.values(), reverse=True)
    assert max(lost.values()) == 1


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["pc", "--fail", "Zürich", "Bern"], "pc knows no failures"),
        (["medp", "--fail-each"], "medp knows no failures"),
        (["or", "--fail", "Zürich", "Bern"], "give it with --start"),
        (["or", *CUT, "--fail", "Chur", "Bern"], "'Chur' has links to 'Zürich'"),
        (["or", *CUT, "--fail", "Zurich", "Bern"], "did you mean 'Zürich'"),
        (["or", *CUT, "--fail-each", "--json"], "is for one failure"),
        (["or", *CUT, "--plan", "plan.csv"], "is also the input"),
        (["or", "--start", "clash.csv", "--fail-each"], "calls 0 and 2 share a colour"),
    ],
)
def test_a_failure_that_cannot_be_is_refused(cli, write, words, complaint):
    write("clash.csv", PLAN.replace("Genève,1,", "Genève,0,"))
    ran = cli(*SOLVE, *words)
    assert (ran.code, complaint in ran.err) == (2, True), ran


@pytest.mark.parametrize("direction", ["undirected", "bidirected"])
def test_undoing_needless_moves_keeps_a_recovery_valid_and_as_good(direction):
    undone = 0
    for seed in range(4):
        whole = generate("random", seed=seed, rings=4, calls=12, direction=direction)
        established = Established.by_plan(whole, solve(whole, "pc", "first-fit").calls)
        for link in whole.network.links[::4]:
            instance = established.failing([link]).instance
            found = solve(instance, "or")
            tidy = without_needless_moves(instance, replace(found, objective=None))
            assert verify(instance, tidy).objective == found.objective
            before, after = changes_of(instance, found), changes_of(instance, tidy)
            assert after.rerouted.keys() <= before.rerouted.keys()
            assert set(after.hit) <= {*after.lost, *after.rerouted}
            undone += before.rerouted != after.rerouted
    assert undone > 0


def test_an_explanation_keeps_names_and_numbers(cli, write):
    write("plan.csv", PLAN.replace("Basel > Bern,0,served", ",,rejected"))
    assert "Call 4 (CH-BS-1, Chur–Basel, weight 2)" in cli(*SOLVE, "owr", *CUT, "--explain").out
