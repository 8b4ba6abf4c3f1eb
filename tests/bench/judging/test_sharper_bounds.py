"""Rows are held to the bounds of docs/tightness.md too, and not only to the paper's."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from bench.adapters.adapter import BuiltIn
from bench.judging.verdicts import judge
from bench.store import schema
from generators import generate
from reports.figures.headline import headline_charts
from reports.figures.palette import styles_for
from reports.figures.style import themed
from reports.stats.sharper_bounds import sharper_ratios
from reports.tables.headline import headline_table
from reports.tables.theorems import theorem_table
from solvers.model import Problem
from tests.bench.judging.test_verdicts import INSTANCE, done
from tests.support.results import results

OURS = ", which ringbench proves in place of "


def guarantee_of(solver, problem, direction="bidirected", wavelengths=1):
    instance = generate("random", rings=1, calls=2, direction=direction, wavelengths=wavelengths)
    return BuiltIn(solver).guarantee(instance, Problem(problem))


def judged(solver, problem, objective, best, direction="bidirected", wavelengths=1, bound=None):
    """Judge a made-up answer under a real solver's name. `best` is the optimum, L and L*."""
    guarantee = guarantee_of(solver, problem, direction, wavelengths)
    guarantee = schema._guarantee(schema._guarantee_text(guarantee))  # as a run folder keeps it
    measured = done(solver, problem, objective, guarantee=guarantee, load=best, proves=False)
    exact = [done("x", each, best, bound or best, listed=False) for each in (problem, "pp")]
    instance = replace(INSTANCE, direction=direction, wavelengths=wavelengths)
    return next(judge(instance, [measured, *exact]))


@pytest.mark.parametrize(
    ("solver", "problem", "direction", "objective", "best", "broken"),
    [
        ("pack-greedy", "pc", "bidirected", 14, 2, ""),
        ("pack-greedy", "pc", "bidirected", 15, 2, f"7L*{OURS}8L*"),
        ("pack-greedy[packing=worst-ring]", "pc", "bidirected", 16, 2, f"7L*{OURS}8L*"),
        ("pack-greedy", "pc", "bidirected", 17, 2, "8L*"),
        ("pack-greedy", "pc", "undirected", 8, 2, f"4L* − 1{OURS}4L*"),
        ("greedy-coloring", "pcwpp", "undirected", 7, 2, ""),
        ("greedy-coloring", "pcwpp", "undirected", 8, 2, f"4L − 1{OURS}4L"),
        ("greedy-coloring", "pcwpp", "bidirected", 16, 2, ""),
        ("cut-one-link", "medp", "bidirected", 15, 53, ""),
        ("cut-one-link", "medp", "bidirected", 15, 54, f"3.533{OURS}3α = 5.3"),
        ("cut-one-link", "medp", "bidirected", 10, 54, "3α = 5.3"),
        ("hybrid", "mwedp", "bidirected", 15, 54, f"3.533{OURS}3α = 5.3"),
        ("cut-one-link[epsilon=0.5]", "medp", "bidirected", 3, 13, ""),
        ("cut-one-link[epsilon=0.5]", "medp", "bidirected", 3, 14, f"4.333{OURS}3α = 6.5"),
        ("cut-one-link[tree=greedy]", "medp", "bidirected", 2, 12, ""),
        ("cut-one-link", "medp", "undirected", 2, 6, ""),
    ],
)
def test_a_finding_names_the_broken_bound(solver, problem, direction, objective, best, broken):
    row = judged(solver, problem, objective, best, direction)
    if broken:
        assert row.verdict == "violated"
        assert row.finding == f"violated: {objective} breaks the guarantee {broken}"
    else:
        assert (row.verdict, row.finding) == ("holds", "")


@pytest.mark.parametrize(
    ("case", "bound", "papers", "ours"),
    [
        (("pack-greedy", "pc", 14, 2), None, "holds", "holds"),
        (("pack-greedy", "pc", 15, 2), None, "holds", "violated (1)"),
        (("pack-greedy", "pc", 17, 2), None, "violated (1)", "violated (1)"),
        (("cut-one-link", "medp", 15, 53), None, "holds", "holds"),
        (("cut-one-link", "medp", 10, 53), None, "holds", "violated (1)"),
        (("cut-one-link", "medp", 10, 54), None, "violated (1)", "violated (1)"),
        (("cut-one-link", "medp", 10, 30), 40, "holds", "undecided (1)"),
        (("cut-one-link", "medp", 10, 40), 60, "undecided (1)", "violated (1)"),
    ],
)
def test_a_row_between_the_bounds_refutes_only_our_theorem(tmp_path, case, bound, papers, ours):
    table = theorem_table(results(tmp_path, judged(*case, bound=bound)))
    assert [line[-1] for line in table.rows] == [papers, ours]
    assert table.rows[1][0].startswith("Our Theorem")


def test_with_more_wavelengths_the_sharper_ratio_is_repeated_too(tmp_path):
    # The ratios 1/(1 − e^(−1/ρ)) are 4.057 for ρ = 53/15, and 5.816 for ρ = 5.3.
    assert judged("cut-one-link", "medp", 20, 81, wavelengths=2).verdict == "holds"
    row = judged("cut-one-link", "medp", 20, 82, wavelengths=2)
    assert row.finding.endswith(f"4.057{OURS}5.82 (ρ = 3α = 5.3)")
    (line,) = theorem_table(results(tmp_path, row)).rows
    assert (line[0], line[-1]) == ("Section 1.1", "holds")


def test_the_reports_know_the_same_sharper_ratios_as_the_solvers(tmp_path):
    cases = [
        (solver, problem, direction, wavelengths)
        for solver, problem in [
            ("pack-greedy", "pc"),
            ("pack-shannon", "pc"),
            ("cut-one-link", "pc"),
            ("hybrid", "pc"),
            ("hybrid", "medp"),
            ("hybrid", "medpwpp"),
            ("cut-one-link[tree=greedy]", "medp"),
            ("cut-one-link[cut=random,epsilon=0.5,fallback=none]", "mwedp"),
        ]
        for direction in ("undirected", "bidirected")
        for wavelengths in (1, 3)
    ]
    expected = []
    for case in cases:
        guarantee = guarantee_of(*case)
        factor = guarantee.sharper.factor if guarantee.sharper else guarantee.ratio
        expected.append(float(factor) if factor < guarantee.ratio else math.nan)
    rows = [judged(solver, problem, 1, 1, *rest) for solver, problem, *rest in cases]
    assert np.allclose(sharper_ratios(results(tmp_path, *rows)), expected, equal_nan=True)


def test_the_columns_and_the_headline_table_keep_the_papers_bound(tmp_path):
    row = replace(judged("pack-greedy", "pc", 3, 2), population="random")
    assert (row.guarantee, row.guarantee_ratio) == ("8L*", Fraction(8))
    table = results(tmp_path, row)
    assert headline_table(table).rows[0][3] == "8L*"

    (chart,) = headline_charts(table)
    with themed():
        (axes,) = chart.figure(styles_for(table.solver)).axes
    assert [text.get_text() for text in axes.texts] == ["8L*", "7L*"]
    assert [lines.get_segments()[0][0][0] for lines in axes.collections] == [8, 7]
