"""Each result of the paper, with the rows that could refute it."""

import json
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from reports.rows import HOLDS, UNDECIDED, VIOLATED
from reports.stats.ordering import by_direction
from reports.stats.populations import failures
from reports.tables.table import Table
from reports.tables.wording import overall_verdict, span

Rows = pd.DataFrame


class Checked(NamedTuple):
    """`reached` is how much of the bound the worst row used: 100% means that it met the bound."""

    worst: str
    reached: str
    verdict: str


Check = Callable[[Rows], Checked]


@dataclass(frozen=True)
class Theorem:
    """`claims` are for undirected and bidirected networks; None where the paper claims nothing."""

    source: str
    claims: tuple[str | None, str | None]
    query: str
    check: Check


def _reached(fractions: "pd.Series[float]") -> str:
    """Rounded away from 100%, so that it says met, or passed, only if that is so."""
    most = round(100 * fractions.max(), 6)
    if not math.isfinite(most):
        return "-" if math.isnan(most) else "inf"
    return f"{math.floor(most) if most <= 100 else math.ceil(most)}%"


def _ratio(rows: Rows) -> Checked:
    worst = f"ratio {span(rows.ratio_low.max(), rows.ratio_high.max())}"
    return Checked(worst, _reached(rows.ratio_low / rows.guarantee_ratio), overall_verdict(rows))


def _ratio_per_alpha(rows: Rows) -> Checked:
    alpha = rows.guarantee_ratio / 3
    worst = span((rows.ratio_low / alpha).max(), (rows.ratio_high / alpha).max())
    return _ratio(rows)._replace(worst=f"ratio {worst} α")


def _colors(unit: str, undirected: Callable[[Any], Any], bidirected: Callable[[Any], Any]) -> Check:
    """The functions give the colours allowed for a load. A row's own verdict may cover several
    claims at once, so it can confirm this one but not refute it.
    """

    def check(rows: Rows) -> Checked:
        load = rows.load if unit == "L" else rows.optimal_load
        allowed = (bidirected if rows.direction.iloc[0] == "bidirected" else undirected)(load)
        too_many = rows.objective > allowed.clip(lower=0)
        verdicts = rows.verdict.mask(rows.verdict == VIOLATED, HOLDS)
        verdicts = verdicts.mask((rows.verdict == VIOLATED) & load.isna(), UNDECIDED)
        worst = (rows.objective / load).max()
        return Checked(
            f"{span(worst, worst)} {unit}",
            _reached(rows.objective / allowed),
            overall_verdict(rows.assign(verdict=verdicts.mask(too_many, VIOLATED))),
        )

    return check


def _share_kept(rows: Rows) -> Checked:
    shares = rows.objective / rows.total
    worst = f"kept {span(shares.min(), shares.min())}"
    return Checked(worst, _reached(1 / (3 * shares)), overall_verdict(rows))


def _optimum_equals(column: str) -> Check:
    def check(rows: Rows) -> Checked:
        """Judged by the solvers' own claims, since a bound that contradicts `known` is dropped."""
        expected = rows[column]
        refuted = (expected < rows.optimum_low) | (expected > rows.optimum_high)
        refuted |= rows.finding.str.contains("known optimum")
        unsettled = ~rows.groupby(["instance", "problem"]).proven.transform("any") | expected.isna()
        wrong, open_ = (rows.instance[chosen].nunique() for chosen in (refuted, unsettled))
        verdict = f"{VIOLATED} ({wrong})" if wrong else f"{UNDECIDED} ({open_})" if open_ else HOLDS
        equal = rows.instance.nunique() - rows.instance[refuted | unsettled].nunique()
        return Checked(f"{wrong} mismatches", f"equal on {equal}", verdict)

    return check


def _load_two_formula(rows: Rows) -> Checked:
    worst, reached, verdict = _optimum_equals("known")(rows)
    if (too_high := int((rows.optimal_load > 2).sum())) > 0:
        verdict = f"{VIOLATED} ({too_high})"
    elif rows.optimal_load.isna().any() and verdict == HOLDS:
        verdict = UNDECIDED
    return Checked(f"{worst}, load {rows.optimal_load.max():.0f}", reached, verdict)


def _both(claim: str) -> tuple[str, str]:
    return claim, claim


_FORMULA = _optimum_equals("known")
_CUT = "algorithm == 'cut-one-link'"
_GREEDY = "solver.str.contains('tree=greedy')"
# The greedy colouring must not stand in for the tree algorithm whose bound is checked.
_UNAIDED = (
    f"not {_GREEDY} and (solver.str.contains('fallback=none') "
    "or direction == 'undirected' and problem != 'pc')"
)
_CUT_BEST = f"{_CUT} and {_UNAIDED}"
_ONE = "problem != 'pc' and wavelengths == 1"
_KNOWN = "known.notna() and family =="
_A_THIRD = "algorithm == 'color-class' and guarantee == '1/3 of all'"

THEOREMS = (
    Theorem(
        "Section 1.1",
        _both("W wavelengths: ratio 1/(1−e^(−1/ρ))"),
        "guarantee.str.contains('ρ')",
        _ratio,
    ),
    Theorem(
        "Section 1.2, rings",
        _both("dp is optimal"),
        f"algorithm == 'dp' and {_ONE} and rings == 1 and bridges == 0",
        _ratio,
    ),
    Theorem(
        "Section 1.2, trees",
        ("shannon ≤ ⌊3L/2⌋ colours", "five-thirds ≤ ⌈5L/3⌉ colours"),
        f"{_CUT_BEST} and problem == 'pc'",
        _colors("L", lambda load: 3 * load // 2, lambda load: -(-5 * load // 3)),
    ),
    Theorem(
        "Section 1.2, trees, greedy",
        _both("greedy ≤ 2L−1 colours"),
        f"{_CUT} and {_GREEDY} and problem == 'pc'",
        _colors("L", lambda load: 2 * load - 1, lambda load: 2 * load - 1),
    ),
    Theorem(
        "Section 1.3",
        ("cut-one-link ≤ 3L* colours", "cut-one-link ≤ ⌈10L*/3⌉ colours"),
        f"{_CUT_BEST} and problem == 'pc'",
        _colors("L*", lambda load: 3 * load, lambda load: -(-10 * load // 3)),
    ),
    Theorem(
        "Section 1.3, all-to-all",
        (None, "L* colours suffice"),
        "problem == 'pc' and bridges == 0 and parameters.str.contains('all-to-all')",
        _optimum_equals("optimal_load"),
    ),
    Theorem("Theorem 1", _both("ring-packing is optimal"), "algorithm == 'ring-packing'", _ratio),
    Theorem(
        "Theorem 2",
        ("greedy-coloring ≤ 4L colours", "greedy-coloring ≤ 8L colours"),
        "algorithm == 'greedy-coloring'",
        _colors("L", lambda load: 4 * load, lambda load: 8 * load),
    ),
    Theorem(
        "Theorem 2, for pc",
        ("pack-greedy ≤ 4L* colours", "pack-greedy ≤ 8L* colours"),
        "solver == 'pack-greedy'",
        _colors("L*", lambda load: 4 * load, lambda load: 8 * load),
    ),
    Theorem(
        "Lemma 1, Theorem 3",
        (None, "2SAT formula holds, at load 2"),
        f"{_KNOWN} '3dm-tree' and parameters.str.contains('2sat')",
        _load_two_formula,
    ),
    Theorem("Lemma 2", (None, "optimum |M|+d"), f"{_KNOWN} '3dm-tree'", _FORMULA),
    Theorem(
        "Theorem 4",
        ("tree-recovery is optimal", "tree-recovery ratio 5/3+ε"),
        f"algorithm == 'tree-recovery' and {_UNAIDED}",
        _ratio,
    ),
    Theorem("Theorem 4, hardness", (None, "optimum |M|+d"), f"{_KNOWN} '3dm-recovery'", _FORMULA),
    Theorem("Theorem 5", _both("color-class keeps 1/3"), f"{_A_THIRD} and {_ONE}", _share_kept),
    Theorem(
        "Figure 2",
        ("only 1/3 can be kept", "only 2/5 can be kept"),
        f"{_KNOWN} 'figure-2'",
        _FORMULA,
    ),
    Theorem(
        "Corollary 1",
        _both("1/3 with W wavelengths"),
        f"{_A_THIRD} and wavelengths > 1",
        _share_kept,
    ),
    Theorem(
        "Theorem 6, given paths",
        ("B.2: optimum |M|+d", "B.1: optimum |M|+d"),
        f"{_KNOWN} ['3dm-b1', '3dm-b2']",
        _FORMULA,
    ),
    Theorem(
        "Theorem 6, free routes",
        ("B.4: |Y|+|Z|+2|M|+d", "B.3: 2(|X|+|Y|+|Z|)+3|M|+d"),
        f"{_KNOWN} ['3dm-b3', '3dm-b4']",
        _FORMULA,
    ),
    Theorem(
        "Section 5, bounded degree",
        _both("dp is optimal"),
        f"algorithm == 'dp' and {_ONE} and rings > 1",
        _ratio,
    ),
    Theorem("Theorem 7", _both("cut-one-link ratio 3α"), f"{_CUT} and {_ONE}", _ratio_per_alpha),
    Theorem(
        "Corollary 2",
        ("cut-one-link ratio 3", "cut-one-link ratio 5+ε"),
        f"{_CUT_BEST} and {_ONE}",
        _ratio,
    ),
    Theorem(
        "Theorem 8",
        ("greedy-selection ratio 4", "greedy-selection ratio 8"),
        f"algorithm == 'greedy-selection' and {_ONE}",
        _ratio,
    ),
    Theorem(
        "Theorem 9",
        ("two-phase ratio 4", "two-phase ratio 8"),
        f"algorithm == 'two-phase' and {_ONE}",
        _ratio,
    ),
)


def theorem_table(results: Rows) -> Table:
    """A line per theorem and direction that the run tested."""
    tried = results[results.status != "refused"]
    tried = tried.assign(algorithm=tried.solver.str.replace(r"\[.*", "", regex=True))
    lines = []
    for theorem in THEOREMS:
        for direction, rows in by_direction(tried.query(theorem.query, engine="python")):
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
