"""One solver against its rivals."""

import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
import scipy

import reports
from reports.stats.intervals import mean_interval
from reports.stats.paired import paired
from reports.stats.significance import holm, signed_rank_test
from solvers import InputError
from solvers.model import Problem
from tests.support.results import failed, results, row


def rows(solver, objectives, prefix="i", **changes):
    return [
        (failed if value is None else row)(
            instance=f"{prefix}{number}", solver=solver, objective=value, **changes
        )
        for number, value in enumerate(objectives)
    ]


def records(comparison, *columns):
    return [tuple(line) for line in comparison[list(columns)].to_numpy()]


@pytest.mark.parametrize("size", [7, 30, 80])
def test_the_p_value_is_scipys(size):
    differences = np.random.default_rng(size).normal(0.3, 1, size)
    _, p = signed_rank_test(np.append(differences, [0, 0, 0]))
    assert p == pytest.approx(scipy.stats.wilcoxon(differences).pvalue)


def test_four_wins_among_many_ties_can_be_luck():
    differences = np.array([1.0] * 4 + [0.0] * 26)
    assert scipy.stats.wilcoxon(differences).pvalue < 0.05  # by the normal approximation
    assert signed_rank_test(differences) == (10, 2 / 2**4)


def test_holms_correction_keeps_the_order_of_the_p_values():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert holm([0.9, 0.8]) == [1, 1]


@pytest.mark.parametrize(("problem", "record"), [("pc", (1, 1, 2)), ("medp", (2, 1, 1))])
def test_the_problem_decides_which_objective_is_better(problem, record):
    found = paired([5, 7, 9, 3], [4, 5, 9, 4], Problem(problem))
    assert (found.wins, found.ties, found.losses) == record
    assert (found.difference, found.difference_low, found.difference_high) == (
        0.5,
        *mean_interval([1, 2, 0, -1]),
    )


def test_turning_a_comparison_round_is_comparing_the_other_way():
    one, other = [5, 7, math.nan, 3, 8], [4, 5, 9, 4, 8]
    turned = paired(one, other, Problem.PC).reversed()
    assert astuple(turned) == pytest.approx(astuple(paired(other, one, Problem.PC)))


def test_rounding_errors_are_ties_but_one_unit_of_a_large_weight_is_not():
    found = paired([0.1 + 0.2, 0, 10**12 + 1], [0.3, 0, 10**12], Problem.MWEDP)
    assert (found.wins, found.ties, found.quotient) == (1, 2, pytest.approx(1))


def test_a_failure_is_a_loss_even_if_all_else_is_won(tmp_path):
    mine = rows("mine", [9, 9, *[None] * 12, 9, None])
    other = rows("other", [*[1] * 14, None, None])
    found = reports.compare_solvers(results(tmp_path, *mine, *other), "mine")
    columns = ("wins", "ties", "losses", "failed", "other_failed", "difference", "verdict")
    assert records(found, *columns) == [(3, 1, 12, 13, 2, 8, "worse")]


def test_seeds_are_averaged_first_and_one_failed_seed_loses_the_instance(tmp_path):
    mine = rows("mine", [1, 9, 9]) + rows("mine", [7, 9, None], repeat=1)
    found = reports.compare_solvers(results(tmp_path, *mine, *rows("other", [4, 4, 4])), "mine")
    assert records(found, "instances", "wins", "ties", "losses") == [(3, 1, 1, 1)]


def test_an_open_optimum_drops_no_pair_but_a_refusal_does(tmp_path):
    mine = rows("mine", [5, 5, 5], proven=False, ratio_high=math.inf)
    other = [*rows("other", [4, 4]), failed(instance="i2", solver="other", status="refused")]
    found = reports.compare_solvers(results(tmp_path, *mine, *other), "mine")
    assert records(found, "instances", "wins", "other_failed") == [(2, 2, 0)]


def test_nothing_is_pooled_and_holm_corrects_within_each_group(tmp_path):
    groups = [
        {},
        {"direction": "bidirected"},
        {"population": "zoo"},
        {"problem": "mwedpwpp"},
        {"population": "witnesses"},
    ]
    table = []
    for prefix, group in zip("abcde", groups, strict=True):
        table += rows("mine", [5] * 7, prefix, **group)
        table += rows("weak", [1] * 7, prefix, **group)
        table += rows("close", [4] * 3 + [5] * 4, prefix, **group)
        table += rows("exact", [8] * 7, prefix, exact=True, **group)
    found = reports.compare_solvers(results(tmp_path, *table), "mine")
    assert len(set(records(found, "problem", "direction", "population"))) == 4
    assert records(found, "other", "instances", "p_holm", "verdict") == 4 * [
        ("close", 7, 2 / 2**3, "level"),
        ("weak", 7, 2 * 2 / 2**7, "better"),
    ]


def test_an_exact_solver_is_the_rival_if_there_is_no_other(tmp_path):
    results(tmp_path, *rows("mine[p=1]", [5, 8]), *rows("exact", [8, 8], exact=True))
    found = reports.compare_solvers(pd.read_csv(tmp_path / "results.csv"), "mine")
    assert records(found, "solver", "other", "ties", "losses") == [("mine[p=1]", "exact", 1, 1)]


@pytest.mark.parametrize(
    ("focus", "complaint"),
    [
        ("mien", "unknown solver 'mien'"),
        ("mine", r"several options; choose one of mine\[p=1\], mine\[p=2\]"),
        ("alone", "shares no instance with another solver"),
    ],
)
def test_a_solver_that_cannot_be_compared_is_told_why(tmp_path, focus, complaint):
    table = [*rows("mine[p=1]", [1]), *rows("mine[p=2]", [1]), *rows("alone", [1], "other")]
    with pytest.raises(InputError, match=complaint):
        reports.compare_solvers(results(tmp_path, *table), focus)
