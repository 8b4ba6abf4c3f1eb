"""Each result of the paper, with the rows that could refute it."""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from reports.rows import VIOLATED
from reports.stats.ordering import by_direction
from reports.stats.populations import failures
from reports.tables import theorem_checks as checks
from reports.tables.table import Table
from reports.tables.theorem_checks import Check, Rows


@dataclass(frozen=True)
class Theorem:
    """`claims` are for undirected and bidirected networks; None where the paper claims nothing.

    `selects` picks the rows that could refute it.
    """

    source: str
    claims: tuple[str | None, str | None]
    selects: Callable[[Rows], "pd.Series[bool]"]
    check: Check


def _both(claim: str) -> tuple[str, str]:
    return claim, claim


def _selecting(rows: Rows, algorithm: str) -> "pd.Series[bool]":
    return (rows.algorithm == algorithm) & (rows.problem != "pc") & (rows.wavelengths == 1)


def _cut_coloring(rows: Rows) -> "pd.Series[bool]":
    return (rows.algorithm == "cut-one-link") & (rows.problem == "pc")


def _known(rows: Rows, *families: str) -> "pd.Series[bool]":
    return rows.known.notna() & rows.family.isin(families)


def _a_third(rows: Rows) -> "pd.Series[bool]":
    return (rows.algorithm == "color-class") & (rows.guarantee == "1/3 of all")


def _family(*families: str) -> Callable[[Rows], "pd.Series[bool]"]:
    return lambda rows: _known(rows, *families)


_FORMULA = checks.optimum_equals("known")

THEOREMS = (
    Theorem(
        "Section 1.1",
        _both("W wavelengths: ratio 1/(1−e^(−1/ρ))"),
        lambda r: r.guarantee.str.contains("ρ"),
        checks.ratio,
    ),
    Theorem(
        "Section 1.2, rings",
        _both("dp is optimal"),
        lambda r: _selecting(r, "dp") & (r.rings == 1) & (r.bridges == 0),
        checks.ratio,
    ),
    Theorem(
        "Section 1.2, trees",
        ("shannon ≤ ⌊3L/2⌋ colours", "five-thirds ≤ ⌈5L/3⌉ colours"),
        lambda r: _cut_coloring(r) & r.unaided,
        checks.colors_within("L", lambda load: 3 * load // 2, lambda load: -(-5 * load // 3)),
    ),
    Theorem(
        "Section 1.2, trees, greedy",
        _both("greedy ≤ 2L−1 colours"),
        lambda r: _cut_coloring(r) & r.greedy_tree,
        checks.colors_within("L", lambda load: 2 * load - 1, lambda load: 2 * load - 1),
    ),
    Theorem(
        "Section 1.3",
        ("cut-one-link ≤ 3L* colours", "cut-one-link ≤ ⌈10L*/3⌉ colours"),
        lambda r: _cut_coloring(r) & r.unaided,
        checks.colors_within("L*", lambda load: 3 * load, lambda load: -(-10 * load // 3)),
    ),
    Theorem(
        "Section 1.3, all-to-all",
        (None, "L* colours suffice"),
        lambda r: (r.problem == "pc") & (r.bridges == 0) & r.parameters.str.contains("all-to-all"),
        checks.optimum_equals("optimal_load"),
    ),
    Theorem(
        "Theorem 1",
        _both("ring-packing is optimal"),
        lambda r: r.algorithm == "ring-packing",
        checks.ratio,
    ),
    Theorem(
        "Theorem 2",
        ("greedy-coloring ≤ 4L colours", "greedy-coloring ≤ 8L colours"),
        lambda r: r.algorithm == "greedy-coloring",
        checks.colors_within("L", lambda load: 4 * load, lambda load: 8 * load),
    ),
    Theorem(
        "Theorem 2, for pc",
        ("pack-greedy ≤ 4L* colours", "pack-greedy ≤ 8L* colours"),
        lambda r: r.solver == "pack-greedy",
        checks.colors_within("L*", lambda load: 4 * load, lambda load: 8 * load),
    ),
    Theorem(
        "Lemma 1, Theorem 3",
        (None, "2SAT formula holds, at load 2"),
        lambda r: _known(r, "3dm-tree") & r.parameters.str.contains("2sat"),
        checks.load_two_formula,
    ),
    Theorem("Lemma 2", (None, "optimum |M|+d"), _family("3dm-tree"), _FORMULA),
    Theorem(
        "Theorem 4",
        ("tree-recovery is optimal", "tree-recovery ratio 5/3+ε"),
        lambda r: (r.algorithm == "tree-recovery") & r.unaided,
        checks.ratio,
    ),
    Theorem("Theorem 4, hardness", (None, "optimum |M|+d"), _family("3dm-recovery"), _FORMULA),
    Theorem(
        "Theorem 5",
        _both("color-class keeps 1/3"),
        lambda r: _a_third(r) & (r.wavelengths == 1),
        checks.share_kept,
    ),
    Theorem(
        "Figure 2", ("only 1/3 can be kept", "only 2/5 can be kept"), _family("figure-2"), _FORMULA
    ),
    Theorem(
        "Corollary 1",
        _both("1/3 with W wavelengths"),
        lambda r: _a_third(r) & (r.wavelengths > 1),
        checks.share_kept,
    ),
    Theorem(
        "Theorem 6, given paths",
        ("B.2: optimum |M|+d", "B.1: optimum |M|+d"),
        _family("3dm-b1", "3dm-b2"),
        _FORMULA,
    ),
    Theorem(
        "Theorem 6, free routes",
        ("B.4: |Y|+|Z|+2|M|+d", "B.3: 2(|X|+|Y|+|Z|)+3|M|+d"),
        _family("3dm-b3", "3dm-b4"),
        _FORMULA,
    ),
    Theorem(
        "Section 5, bounded degree",
        _both("dp is optimal"),
        lambda r: _selecting(r, "dp") & (r.rings > 1),
        checks.ratio,
    ),
    Theorem(
        "Theorem 7",
        _both("cut-one-link ratio 3α"),
        lambda r: _selecting(r, "cut-one-link"),
        checks.ratio_per_alpha,
    ),
    Theorem(
        "Corollary 2",
        ("cut-one-link ratio 3", "cut-one-link ratio 5+ε"),
        lambda r: _selecting(r, "cut-one-link") & r.unaided,
        checks.ratio,
    ),
    Theorem(
        "Theorem 8",
        ("greedy-selection ratio 4", "greedy-selection ratio 8"),
        lambda r: _selecting(r, "greedy-selection"),
        checks.ratio,
    ),
    Theorem(
        "Theorem 9",
        ("two-phase ratio 4", "two-phase ratio 8"),
        lambda r: _selecting(r, "two-phase"),
        checks.ratio,
    ),
)


def theorem_table(results: Rows) -> Table:
    """A line per theorem and direction that the run tested."""
    tried = results[results.status != "refused"]
    greedy_tree = tried.solver.str.contains("tree=greedy")
    no_coloring = (tried.direction == "undirected") & (tried.problem != "pc")
    tried = tried.assign(
        algorithm=tried.solver.str.replace(r"\[.*", "", regex=True),
        greedy_tree=greedy_tree,
        # The greedy colouring must not stand in for the tree algorithm whose bound is checked.
        unaided=~greedy_tree & (tried.solver.str.contains("fallback=none") | no_coloring),
    )
    lines = []
    for theorem in THEOREMS:
        chosen = theorem.selects(tried)
        for direction, rows in by_direction(tried[chosen]) if chosen.any() else ():
            if claim := theorem.claims[direction == "bidirected"]:
                counts = (str(rows.instance.nunique()), str(failures(rows)))
                lines.append((theorem.source, direction, claim, *counts, *theorem.check(rows)))
    counted = ("instances", "failed", "worst seen", "of the bound")
    columns = ("result", "direction", "claim", *counted, "verdict")
    numeric = ("instances", "failed", "of the bound")
    note = "of the bound: how close the closest instance came; far from 100%, a row says little."
    note = "\n".join(filter(None, (note, _safety_net(results))))
    return Table("theorems", "The paper's results", columns, lines, numeric, note)


def _safety_net(results: Rows) -> str:
    counts: Counter[str] = Counter()
    for notes in results.notes[results.notes != ""]:
        counts.update(json.loads(notes))
    if not counts["tree nodes"]:
        return ""
    return (
        f"The ⌈5L/3⌉ colouring handled {counts['tree nodes']:,} nodes, with "
        f"{counts['restarts']:,} restarts and {counts['exact steps']:,} exact steps."
    )


def refuted_theorems(table: Table) -> list[str]:
    """The claims of `theorem_table` that some instance violates."""
    return [f"{row[0]}, {row[1]}: {row[2]}" for row in table.rows if VIOLATED in row[-1]]
