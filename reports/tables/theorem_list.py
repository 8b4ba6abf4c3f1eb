"""Each result of the paper, and two of ours, with the rows that could refute it and their check.

The rows have the columns of results.csv, and four more that theorems.py adds:

- `algorithm` is the solver's name without its options.
- `greedy_tree` says that the solver was told to colour the tree greedily.
- `unaided` says that the paper's tree algorithm ran with no greedy colouring to stand in for it.
- `sharper_ratio` is the ratio that docs/tightness.md proves in place of `guarantee_ratio`, if any.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from reports.tables import theorem_checks as checks
from reports.tables.theorem_checks import Check, Rows

Mask: TypeAlias = "pd.Series[bool]"


@dataclass(frozen=True)
class Theorem:
    """A theorem is any result that a run can test."""

    source: str  # where the paper states it, or docs/tightness.md
    claims: dict[str, str]  # what it claims, for each direction for which it claims anything
    selects: Callable[[Rows], Mask]  # marks the rows that could refute it
    check: Check


def _in_both_directions(claim: str) -> dict[str, str]:
    return {"undirected": claim, "bidirected": claim}


def _selection_by(rows: Rows, algorithm: str) -> Mask:
    """Mark the rows in which this algorithm selects calls for a single wavelength."""
    return (rows.algorithm == algorithm) & (rows.problem != "pc") & (rows.wavelengths == 1)


def _coloring_by_cut(rows: Rows) -> Mask:
    return (rows.algorithm == "cut-one-link") & (rows.problem == "pc")


def _known_optimum_in(rows: Rows, *families: str) -> Mask:
    return rows.known.notna() & rows.family.isin(families)


def _promises_a_third(rows: Rows) -> Mask:
    return (rows.algorithm == "color-class") & (rows.guarantee == "1/3 of all")


def _all_to_all_on_rings(rows: Rows) -> Mask:
    is_all_to_all = rows.parameters.str.contains("all-to-all")
    return is_all_to_all & (rows.problem == "pc") & (rows.bridges == 0)


def _reduced_from_2sat(rows: Rows) -> Mask:
    return _known_optimum_in(rows, "3dm-tree") & rows.parameters.str.contains("2sat")


def _thirds_rounded_up(values: "pd.Series[float]") -> "pd.Series[float]":
    """Return ⌈v/3⌉ for each whole number v."""
    return (values + 2) // 3


THEOREMS = (
    Theorem(
        source="Section 1.1",
        claims=_in_both_directions("W wavelengths: ratio 1/(1−e^(−1/ρ))"),
        selects=lambda rows: rows.guarantee.str.contains("ρ"),
        check=checks.ratio,
    ),
    Theorem(
        source="Section 1.2, rings",
        claims=_in_both_directions("dp is optimal"),
        selects=lambda rows: _selection_by(rows, "dp") & (rows.rings == 1) & (rows.bridges == 0),
        check=checks.ratio,
    ),
    Theorem(
        source="Section 1.2, trees",
        claims={
            "undirected": "shannon ≤ ⌊3L/2⌋ colours",
            "bidirected": "five-thirds ≤ ⌈5L/3⌉ colours",
        },
        selects=lambda rows: _coloring_by_cut(rows) & rows.unaided,
        check=checks.colors_within(
            "L",
            undirected=lambda load: 3 * load // 2,
            bidirected=lambda load: _thirds_rounded_up(5 * load),
        ),
    ),
    Theorem(
        source="Section 1.2, trees, greedy",
        claims=_in_both_directions("greedy ≤ 2L−1 colours"),
        selects=lambda rows: _coloring_by_cut(rows) & rows.greedy_tree,
        check=checks.colors_within(
            "L",
            undirected=lambda load: 2 * load - 1,
            bidirected=lambda load: 2 * load - 1,
        ),
    ),
    Theorem(
        source="Section 1.3",
        claims={
            "undirected": "cut-one-link ≤ 3L* colours",
            "bidirected": "cut-one-link ≤ ⌈10L*/3⌉ colours",
        },
        selects=lambda rows: _coloring_by_cut(rows) & rows.unaided,
        check=checks.colors_within(
            "L*",
            undirected=lambda load: 3 * load,
            bidirected=lambda load: _thirds_rounded_up(10 * load),
        ),
    ),
    Theorem(
        source="Section 1.3, all-to-all",
        claims={"bidirected": "L* colours suffice"},
        selects=_all_to_all_on_rings,
        check=checks.optimum_equals("optimal_load"),
    ),
    Theorem(
        source="Theorem 1",
        claims=_in_both_directions("ring-packing is optimal"),
        selects=lambda rows: rows.algorithm == "ring-packing",
        check=checks.ratio,
    ),
    Theorem(
        source="Theorem 2",
        claims={
            "undirected": "greedy-coloring ≤ 4L colours",
            "bidirected": "greedy-coloring ≤ 8L colours",
        },
        selects=lambda rows: rows.algorithm == "greedy-coloring",
        check=checks.colors_within(
            "L",
            undirected=lambda load: 4 * load,
            bidirected=lambda load: 8 * load,
        ),
    ),
    Theorem(
        source="Theorem 2, for pc",
        claims={
            "undirected": "pack-greedy ≤ 4L* colours",
            "bidirected": "pack-greedy ≤ 8L* colours",
        },
        selects=lambda rows: rows.solver == "pack-greedy",
        check=checks.colors_within(
            "L*",
            undirected=lambda load: 4 * load,
            bidirected=lambda load: 8 * load,
        ),
    ),
    Theorem(
        source="Lemma 1, Theorem 3",
        claims={"bidirected": "2SAT formula holds, at load 2"},
        selects=_reduced_from_2sat,
        check=checks.load_two_formula,
    ),
    Theorem(
        source="Lemma 2",
        claims={"bidirected": "optimum |M|+d"},
        selects=lambda rows: _known_optimum_in(rows, "3dm-tree"),
        check=checks.known_optimum,
    ),
    Theorem(
        source="Theorem 4",
        claims={
            "undirected": "tree-recovery is optimal",
            "bidirected": "tree-recovery ratio 5/3+ε",
        },
        selects=lambda rows: (rows.algorithm == "tree-recovery") & rows.unaided,
        check=checks.ratio,
    ),
    Theorem(
        source="Theorem 4, hardness",
        claims={"bidirected": "optimum |M|+d"},
        selects=lambda rows: _known_optimum_in(rows, "3dm-recovery"),
        check=checks.known_optimum,
    ),
    Theorem(
        source="Theorem 5",
        claims=_in_both_directions("color-class keeps 1/3"),
        selects=lambda rows: _promises_a_third(rows) & (rows.wavelengths == 1),
        check=checks.share_kept,
    ),
    Theorem(
        source="Figure 2",
        claims={"undirected": "only 1/3 can be kept", "bidirected": "only 2/5 can be kept"},
        selects=lambda rows: _known_optimum_in(rows, "figure-2"),
        check=checks.known_optimum,
    ),
    Theorem(
        source="Corollary 1",
        claims=_in_both_directions("1/3 with W wavelengths"),
        selects=lambda rows: _promises_a_third(rows) & (rows.wavelengths > 1),
        check=checks.share_kept,
    ),
    Theorem(
        source="Theorem 6, given paths",
        claims={"undirected": "B.2: optimum |M|+d", "bidirected": "B.1: optimum |M|+d"},
        selects=lambda rows: _known_optimum_in(rows, "3dm-b1", "3dm-b2"),
        check=checks.known_optimum,
    ),
    Theorem(
        source="Theorem 6, free routes",
        claims={"undirected": "B.4: |Y|+|Z|+2|M|+d", "bidirected": "B.3: 2(|X|+|Y|+|Z|)+3|M|+d"},
        selects=lambda rows: _known_optimum_in(rows, "3dm-b3", "3dm-b4"),
        check=checks.known_optimum,
    ),
    Theorem(
        source="Section 5, bounded degree",
        claims=_in_both_directions("dp is optimal"),
        selects=lambda rows: _selection_by(rows, "dp") & (rows.rings > 1),
        check=checks.ratio,
    ),
    Theorem(
        source="Theorem 7",
        claims=_in_both_directions("cut-one-link ratio 3α"),
        selects=lambda rows: _selection_by(rows, "cut-one-link"),
        check=checks.ratio_per_alpha,
    ),
    Theorem(
        source="Corollary 2",
        claims={"undirected": "cut-one-link ratio 3", "bidirected": "cut-one-link ratio 5+ε"},
        selects=lambda rows: _selection_by(rows, "cut-one-link") & rows.unaided,
        check=checks.ratio,
    ),
    Theorem(
        source="Theorem 8",
        claims={"undirected": "greedy-selection ratio 4", "bidirected": "greedy-selection ratio 8"},
        selects=lambda rows: _selection_by(rows, "greedy-selection"),
        check=checks.ratio,
    ),
    Theorem(
        source="Theorem 9",
        claims={"undirected": "two-phase ratio 4", "bidirected": "two-phase ratio 8"},
        selects=lambda rows: _selection_by(rows, "two-phase"),
        check=checks.ratio,
    ),
    Theorem(
        source="Our Theorem G",
        claims={"bidirected": "pack-greedy ≤ 7L* colours"},
        selects=lambda rows: rows.algorithm == "pack-greedy",
        check=checks.colors_within(
            "L*",
            undirected=lambda load: 4 * load,
            bidirected=lambda load: 7 * load,
        ),
    ),
    Theorem(
        source="Our Theorem J",
        claims={"bidirected": "cut-one-link ratio 10/3+2ε"},
        selects=lambda rows: _selection_by(rows, "cut-one-link") & rows.sharper_ratio.notna(),
        check=checks.sharper_ratio,
    ),
)
