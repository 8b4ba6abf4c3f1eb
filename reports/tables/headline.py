"""The first table, and the lines that end every run."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from reports.rows import CERTIFIED, HOLDS, OPEN, UNDECIDED, VIOLATED
from reports.stats.headline import Measurement, common_population, measurements
from reports.stats.populations import failures
from reports.tables.proofs import optima_of
from reports.tables.table import Table
from reports.tables.wording import span

_NOTE_WIDTH = 100


def headline_table(results: pd.DataFrame) -> Table:
    """A line per algorithm and direction. Where their counts differ, each line gives its own."""
    found = list(measurements(results))
    title, numeric = "The report's algorithms", ["bound", "mean", "worst", "witness", "ratio"]
    extra = ["population", "instances"]
    if common := common_population(found):
        title, extra = f"{title} on {common}", []
    lines = [
        (
            *(each.problem, each.solver + " (later)" * each.is_later, each.direction, each.bound),
            *_values(each),
            str(failures(each.tried)),
            *(each.population, str(len(each.rows)))[: len(extra)],
        )
        for each in found
    ]
    columns = ("problem", "algorithm", "direction", *numeric, "failed", *extra)
    note = textwrap.fill(_note(found), _NOTE_WIDTH, break_on_hyphens=False)
    return Table("headline", title, columns, lines, (*numeric, "failed", "instances"), note)


def _values(each: Measurement) -> Iterator[str]:
    rows, witnesses = each.rows, each.witnesses
    for low, high in (
        (rows.low.mean(skipna=False), rows.high.mean(skipna=False)),
        (rows.low.max(skipna=False), rows.high.max(skipna=False)),
        (witnesses.low.max(), witnesses.high.max()),
    ):
        yield "-" if np.isnan(low) else span(low, high, 2) + each.unit
    yield span(rows.ratio_low.mean(), rows.ratio_high.mean(), 2)


def _note(found: list[Measurement]) -> str:
    note = (
        "mean, worst, witness: colours per load L or least load L*, else optimum / served. "
        "A witness is made to be bad, and is in no mean. ratio: mean ratio to the optimum."
    )
    if any(each.is_later for each in found):
        note += " later: not in the report."
    both = [each.rows for each in found if (each.problem, each.solver) == ("pc", "cut-one-link")]
    if both and len(methods := pd.concat(both).query("method != ''").method):
        note += (
            " On pc, cut-one-link keeps a greedy tree colouring unless worse "
            f"({(methods == 'greedy').sum():,} of {len(methods):,}); fallback=none does not."
        )
    if any((e.rows.method == "worst-ring").any() for e in found if e.solver == "pack-greedy"):
        note += " These rows of pack-greedy are of packing=worst-ring."
    return note


def exact_line(results: pd.DataFrame) -> str:
    """How much is proven, and by which solvers."""
    optima = optima_of(results).proof
    proven, certified = (optima != OPEN).sum(), (optima == CERTIFIED).sum()
    proved = (results.status == "optimal")[results.exact].groupby(results.solver)
    counts = ", ".join(f"{solver} {own.sum()}/{len(own)}" for solver, own in proved)
    return (
        f"Exact solvers: {proven} of {len(optima)} optima proven, {certified} certified "
        f"({counts or 'none ran'})"
    )


def findings_line(results: pd.DataFrame) -> str:
    """What went wrong, and how the guarantees fared."""
    findings = int((results.finding != "").sum())
    held, broken, open_ = (int((results.verdict == v).sum()) for v in (HOLDS, VIOLATED, UNDECIDED))
    return (
        f"Checks: {len(results)} results, {findings} findings; "
        f"guarantees: {held} hold, {broken} violated, {open_} undecided"
    )
