import math

import numpy as np
import pytest

from reports.intervals import mean_interval
from reports.paired import paired_table
from reports.summary import algorithm_table
from reports.theorems import THEOREMS, refuted_theorems, theorem_table
from reports.wording import share, span
from tests.support.results import results, row
from tests.support.runs import rows_of


def test_unproven_instances_stay_in_the_table_as_intervals(tmp_path):
    open_ = row(instance="j", ratio_low=1.0, ratio_high=5.0, proven=False, verdict="undecided")
    (line,) = algorithm_table(results(tmp_path, row(), open_)).rows
    assert line[3:] == ("2", "50%", "1.500–3.500", "2.000–5.000", "4", "undecided (1)")


def test_numbers_never_flatter():
    assert share(999, 1000) == "99%"
    assert span(1.0009, 1.0011) == "1.000–1.002"
    assert (span(math.inf, math.inf), span(2, math.inf)) == ("inf", "2.000–inf")


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "holds"),
        ({"known": 9}, "violated (1)"),
        ({"optimum_high": 9, "proven": False}, "undecided (1)"),
        (
            {"optimum_high": 99, "proven": False, "finding": "contradicts the known optimum"},
            "violated (1)",
        ),
    ],
)
def test_a_reductions_row_checks_its_formula(tmp_path, changes, verdict):
    fields = {"family": "3dm-b4", "solver": "exact", "known": 8} | changes
    table = results(tmp_path, row(**fields))
    (line,) = theorem_table(table).rows
    assert (line[0], line[-1]) == ("Theorem 6, free routes", verdict)
    assert bool(refuted_theorems(theorem_table(table))) == ("violated" in verdict)


def test_a_violated_row_refutes_its_theorem(tmp_path):
    table = results(tmp_path, row(), row(instance="j", verdict="violated"))
    assert refuted_theorems(theorem_table(table)) == ["Theorem 9, undirected: two-phase ratio 4"]


def test_the_paired_table_pairs_by_instance(tmp_path):
    colors = {"pack-greedy": (2, 4, 9), "cut-one-link": (4, 4, 36)}
    rows = [
        row(instance=str(i), problem="pc", solver=solver, objective=counts[i])
        for solver, counts in colors.items()
        for i in ((0, 1, 2) if solver == "pack-greedy" else (2, 0, 1))
    ]
    (line,) = paired_table(results(tmp_path, *rows)).rows
    assert line[3:8] == ("3", "2", "1", "0", "0.500")


def test_intervals_cover_the_mean_about_95_times_in_100():
    samples = np.random.default_rng(1).normal(3, 1, (200, 40))
    covered = sum(low <= 3 <= high for low, high in map(mean_interval, samples))
    assert 180 <= covered <= 197


@pytest.mark.usefixtures("no_figures")
def test_a_small_paper_suite_tests_every_theorem_in_every_direction(cli, monkeypatch):
    from bench import plan

    def first_of_each_kind(suite, group, repetition):
        seen = set()
        for point in group.points():
            kind = tuple(point.get(key) for key in ("direction", "source", "wavelengths"))
            if kind not in seen and repetition == 0:
                seen.add(kind)
                yield plan.generate_from(group.family, 0, point, None), 0

    monkeypatch.setattr(plan, "_instances", first_of_each_kind)
    ran = cli("run", "paper", "--out", "out")
    lines = ran.out.split("The paper's results")[1].splitlines()
    lines = [line for line in lines if "directed " in line]
    assert ran.code == 0
    assert len(lines) == sum(claim is not None for theorem in THEOREMS for claim in theorem.claims)
    assert {row["finding"] for row in rows_of("out")} == {""}
