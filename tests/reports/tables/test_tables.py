import math

import pytest

from reports.tables.paired import paired_table
from reports.tables.reach import reach_table
from reports.tables.registry import TABLES
from reports.tables.summary import algorithm_table, exact_table, overview_table
from reports.tables.theorems import refuted_theorems, theorem_table
from reports.tables.wording import share, span
from tests.support.results import failed, results, row


def cells(table, *columns):
    """Return each line of the table, cut down to these columns."""
    places = [table.columns.index(name) for name in columns]
    return [tuple(line[place] for place in places) for line in table.rows]


def test_unproven_instances_stay_in_the_table_as_intervals(tmp_path):
    open_ = row(instance="j", ratio_low=1.0, ratio_high=5.0, proven=False, verdict="undecided")
    (line,) = algorithm_table(results(tmp_path, row(), open_)).rows
    assert line[3:] == (
        "random",
        "2",
        "0",
        "50%",
        "1.500–3.500",
        "2.000–5.000",
        "4",
        "undecided (1)",
    )


def test_numbers_never_flatter():
    assert share(999, 1000) == "99%"
    assert span(1.0009, 1.0011) == "1.000–1.002"
    assert span(math.inf, math.inf) == "inf"
    assert span(2, math.inf) == "2.000–inf"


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
    table = theorem_table(results(tmp_path, row(**fields)))
    assert cells(table, "result", "verdict") == [("Theorem 6, free routes", verdict)]
    assert bool(refuted_theorems(table)) == ("violated" in verdict)


def test_a_violated_row_refutes_its_theorem(tmp_path):
    table = results(tmp_path, row(), row(instance="j", verdict="violated"))
    assert refuted_theorems(theorem_table(table)) == ["Theorem 9, undirected: two-phase ratio 4"]


def test_the_paired_table_pairs_by_instance(tmp_path):
    # The two solvers have their instances in different orders.
    colors = {"pack-greedy": {"a": 2, "b": 4, "c": 9}, "cut-one-link": {"c": 36, "a": 4, "b": 4}}
    rows = []
    for solver, counts in colors.items():
        for instance, count in counts.items():
            rows.append(row(instance=instance, problem="pc", solver=solver, objective=count))
    table = paired_table(results(tmp_path, *rows))
    assert cells(table, "algorithm", "wins", "ties", "losses", "failed", "quotient") == [
        ("pack-greedy", "2", "1", "0", "0", "0.500"),
        ("cut-one-link", "0", "1", "2", "0", "2.000"),
    ]


def test_own_solvers_come_first_and_meet_their_best_built_in_rival(tmp_path):
    rows = []
    for number in range(8):
        for solver, served in {"first-fit": 2, "two-phase": 4, "zebra": 5, "zoo": 8}.items():
            ratios = {"ratio_low": 8 / served, "ratio_high": 8 / served}
            rows.append(row(instance=str(number), solver=solver, objective=served, **ratios))
    table = results(tmp_path, *rows)
    table["own"] = table.solver.str.startswith("z")
    columns = ("algorithm", "best rival", "wins/ties/losses", "p", "outcome")
    # Eight wins have p = 2/256, and each of the three rivals is as far off.
    assert cells(TABLES["own"](table), *columns) == [
        ("zebra", "two-phase", "8/0/0", "0.024", "better"),
        ("zoo", "two-phase", "8/0/0", "0.024", "better"),
    ]
    assert [line[0] for line in algorithm_table(table).rows] == [
        "zebra", "zoo", "first-fit", "two-phase"
    ]  # fmt: skip
    assert TABLES["own"](table.assign(own=False)).rows == []


def test_the_worst_value_of_a_theorem_names_its_options(tmp_path):
    def worst(*ratios):
        solvers = ("cut-one-link", "cut-one-link[fallback=none]")
        rows = [
            row(problem="medp", solver=solver, ratio_low=ratio, ratio_high=ratio)
            for solver, ratio in zip(solvers, ratios, strict=True)
        ]
        return dict(cells(theorem_table(results(tmp_path, *rows)), "result", "worst seen"))

    assert worst(3.0, 3.5)["Corollary 2"] == "ratio 3.500 (fallback=none)"
    assert worst(3.0, 3.5)["Theorem 7"].endswith("α (fallback=none)")
    assert worst(3.0, 3.0)["Corollary 2"] == "ratio 3.000"


def test_a_mean_is_over_one_problem_and_population_and_no_witness(tmp_path):
    def ratio(value, **changes):
        return row(instance=f"{value}", ratio_low=value, ratio_high=value, **changes)

    table = results(
        tmp_path,
        ratio(4.0, population="witnesses"),
        ratio(1.0, population="zoo, no rings", rings=0),
        ratio(1.5),
        ratio(2.5),
        ratio(3.0, problem="mwedpwpp"),
    )
    columns = ("problem", "population", "instances", "mean ratio", "worst ratio")
    assert cells(algorithm_table(table), *columns) == [
        ("medpwpp", "random", "2", "2.000", "2.500"),
        ("medpwpp", "zoo, no rings", "1", "1.000", "1.000"),
        ("medpwpp", "witnesses", "1", "-", "4.000"),
        ("mwedpwpp", "random", "1", "3.000", "3.000"),
    ]
    assert cells(overview_table(table), "problem", "mean ratio") == [
        ("medpwpp", "2.000"),
        ("mwedpwpp", "3.000"),
    ]


@pytest.mark.parametrize("make", [algorithm_table, overview_table])
def test_failures_are_counted_and_solvers_are_compared_on_the_same_instances(tmp_path, make):
    rows = []
    for number in range(4):
        easy = f"easy-{number}"
        rows.append(row(instance=easy, ratio_low=1.0, ratio_high=1.0))
        rows.append(row(instance=easy, solver="mine", ratio_low=1.25, ratio_high=1.25))
    for number in range(8):
        hard = f"hard-{number}"
        rows.append(row(instance=hard, ratio_low=3.0, ratio_high=3.0))
        rows.append(failed(instance=hard, solver="mine"))
    columns = ("algorithm", "population", "instances", "failed", "mean ratio")
    assert cells(make(results(tmp_path, *rows)), *columns) == [
        ("mine", "random", "12", "8", "-"),
        ("two-phase", "random", "12", "0", "2.333"),
        ("mine", "random, solved by mine", "4", "0", "1.250"),
        ("two-phase", "random, solved by mine", "4", "0", "1.000"),
    ]


def test_exact_solvers_are_compared_on_the_same_instances(tmp_path):
    exact = {"exact": True, "status": "optimal"}
    table = results(
        tmp_path,
        *(row(instance=str(i), solver="exact", seconds=i, **exact) for i in (1, 2, 3)),
        failed(instance="1", solver="ilp", exact=True),
    )
    assert cells(exact_table(table), "solver", "instances", "failed", "proved") == [
        ("exact", "3", "0", "100%"),
        ("exact", "1", "0", "100%"),
        ("ilp", "1", "1", "0%"),
    ]
    assert cells(reach_table(table), "exact", "ilp", "failed") == [
        ("3/3 100%  2.00s", "-", "0"),
        ("1/1 100%  1.00s", "0/1   0%      -", "1"),
    ]


def test_an_algorithm_with_two_guarantees_has_one_line(tmp_path):
    rows = [row(instance=g, solver="color-class", guarantee=g) for g in ("1/3 of all", "3")]
    assert cells(algorithm_table(results(tmp_path, *rows)), "guarantee") == [("1/3 of all or 3",)]


@pytest.mark.parametrize(("colors", "reached"), [(5, "41%"), (12, "100%"), (13, "109%")])
def test_a_theorems_row_says_how_close_the_suite_came(tmp_path, colors, reached):
    coloring = {"problem": "pcwpp", "solver": "greedy-coloring", "load": 3}
    table = results(tmp_path, row(objective=3, **coloring), row(objective=colors, **coloring))
    verdict = "holds" if colors <= 12 else "violated (1)"
    assert cells(theorem_table(table), "of the bound", "verdict") == [(reached, verdict)]


def test_the_greedy_fallback_checks_no_theorem_of_another_coloring(tmp_path):
    def sources(solver):
        table = results(tmp_path, row(problem="pc", solver=solver, optimal_load=2, objective=1))
        return [line[0] for line in theorem_table(table).rows]

    assert sources("cut-one-link") == []
    assert sources("cut-one-link[tree=shannon]") == []
    assert sources("cut-one-link[fallback=none]") == ["Section 1.2, trees", "Section 1.3"]
