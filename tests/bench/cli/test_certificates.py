"""Certificates as users meet them: in `verify`, in runs and in hunts."""

import json
import sqlite3
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import pytest

from bench.workers.certifying import certify
from generators import read_instance
from solvers.model import Problem
from tests.support.instances import CASES
from tests.support.runs import rows_of, suite_text, timeless

pytestmark = pytest.mark.usefixtures("no_figures")

INSTANCE = CASES / "needs-3L.json"


@pytest.mark.parametrize(
    ("solver", "claims", "value", "edit", "code", "message"),
    [
        ("exact", {}, 6, ("", ""), 0, "certified"),
        ("first-fit", {}, 6, ("", ""), 0, "certified"),
        ("first-fit", {}, 2, ("", ""), 0, "shows only that no solution beats 2"),
        ("first-fit", {"bound": 3}, 2, ("", ""), 1, "claims more"),
        ("exact", {"bound": None}, 2, ("", ""), 1, "claims more"),
        ("exact", {}, 6, ("[6,1]", "[7,1]"), 1, "false certificate"),
        ("first-fit", {"problem": "pc"}, 6, ("", ""), 1, "it is about pcwpp"),
        ("exact", {}, 6, ('"proof"', '"prove"'), 2, "c.json: is damaged"),
        ("exact", {}, 6, ('"format":1', '"format":2'), 2, "upgrade"),
    ],
)
def test_verify(cli, write, solver, claims, value, edit, code, message):
    solved = cli("solve", INSTANCE, "--problem", "pcwpp", "--solver", solver, "--json")
    write("s.json", json.loads(solved.out) | claims)
    text = certify(read_instance(INSTANCE), Problem.PCWPP, Fraction(value), 10).text
    ran = cli("verify", INSTANCE, "s.json", "--certificate", write("c.json", text.replace(*edit)))
    assert ran.code == code
    assert message in ran.out + ran.err
    assert ("certified" in ran.out) == (message == "certified")


def test_a_huge_certificate_is_refused_unread(cli, write):
    write("s.json", cli("solve", INSTANCE, "--problem", "pcwpp", "--json").out)
    with open("c.json", "wb") as file:
        file.truncate(10**9)
    ran = cli("verify", INSTANCE, "s.json", "--certificate", "c.json")
    assert ran.code == 2
    assert "50 MB" in ran.err


def test_a_run_certifies_stores_and_reuses(cli, write):
    text = suite_text('["first-fit", "cpsat"]', ["pc", "mwedp"], "repetitions = 2")
    cli("run", write("s.toml", "certify = 0" + text), "--out", "out")
    plain = rows_of("out")
    assert {row["proof"] for row in plain} == {"proven"}
    ran = cli("run", write("s.toml", text), "--out", "out")
    assert "0 to solve" in ran.err
    assert "4 of 4 optima proven, 4 certified" in ran.out
    assert rows_of("out") == [row | {"proof": "certified"} for row in plain]
    assert "certifying" not in cli("run", "s.toml", "--out", "out").err

    name = plain[0]["instance"]
    instance, certificate = f"out/instances/{name}.json", f"out/certificates/{name}.pc.certificate"
    Path(certificate).unlink()
    cli("report", "out")
    write("s.json", cli("solve", instance, "--problem", "pc", "--json").out)
    assert "certified" in cli("verify", instance, "s.json", "--certificate", certificate).out


def test_no_time_to_certify_costs_no_proof(cli, write):
    cli("run", write("s.toml", suite_text(top="certify = 0")), "--out", "plain")
    assert cli("run", write("s.toml", suite_text(top="certify = 1e-9")), "--out", "out").code == 0
    certified = [row | {"proof": "certified"} for row in timeless(rows_of("plain"))]
    assert timeless(rows_of("out")) == certified


def test_a_later_run_certifies_the_stored_arguments_without_time_to_search(cli, write):
    text = suite_text('["exact"]', ["pc", "mwedp"], "repetitions = 2")
    cli("run", write("s.toml", "certify = 0" + text), "--out", "out")
    ran = cli("run", write("s.toml", "certify = 1e-9" + text), "--out", "out")
    assert "0 to solve" in ran.err
    assert "4 of 4 optima proven, 4 certified" in ran.out


def test_a_false_optimum_is_exposed_while_it_is_certified(cli, write):
    text = suite_text('["cpsat"]', ["medp"])
    cli("run", write("s.toml", "certify = 0" + text), "--out", "out")
    with closing(sqlite3.connect("out/store.sqlite")) as connection, connection:
        connection.execute("UPDATE results SET objective = '1', bound = '1'")
    ran = cli("run", write("s.toml", text), "--out", "out")
    assert ran.code == 1
    assert "but (certificate) has a verified solution" in ran.out


def test_solve_writes_a_certificate_that_verify_accepts(cli, write):
    cli("generate", "random", "--set", "rings=4", "calls=30", "-o", "i.json")
    words = ("solve", "i.json", "--problem", "medp", "--solver", "exact", "--json", "--certificate")
    write("s.json", cli(*words, "i.certificate").out)
    ran = cli("verify", "i.json", "s.json", "--certificate", "i.certificate")
    assert ran.code == 0
    assert "certified" in ran.out
    assert cli(*words, "i.json").code == 2
