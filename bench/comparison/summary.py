"""What else differs between two runs: the gains, the mean changes, and the limits."""

import math
from collections import Counter

from bench.comparison.pairing import Pairing
from bench.comparison.quality import Change, changes
from reports.tables.table import Table
from reports.tables.wording import percent_change
from solvers.model.errors import counted

_SUITE_LIMITS = {"budget": "The suite's budget", "certify": "The time for certifying an optimum"}
_NUMERIC = ("instances", "better", "equal", "worse", "mean change", "95% interval")
_NOTE = (
    "A line covers all populations and directions of its problem, with seeds averaged. The mean "
    "change is the geometric mean change of the objective. Its interval is ? if the sample is too "
    "small or too uniform to give one. Rows that were cut off by their time limit are always "
    "judged together."
)


def improvements(pairing: Pairing) -> str:
    """Count the rows that got better."""
    better = sum(pair.objective_change > 0 for pair in pairing.pairs)
    proven = sum(pair.proof_change > 0 for pair in pairing.pairs)
    mended = sum(bool(pair.old.row.finding) and not pair.new.row.finding for pair in pairing.pairs)
    return (
        f"Improved: {counted(better, 'row')} with a better objective, {proven:,} with a new proof, "
        f"and {mended:,} that no longer have a finding."
    )


def changed_limits(pairing: Pairing) -> list[str]:
    """Return a sentence for each limit that differs, since that may explain any change."""
    rows: Counter[str] = Counter()
    for old, new in pairing.pairs:
        old_time = old.row.time_limit
        new_time = new.row.time_limit
        if old_time != new_time:
            rows[f"The time limit went from {old_time:g} s to {new_time:g} s"] += 1
        if old.memory_limit != new.memory_limit:
            rows[f"The memory limit went from {old.memory_limit} MB to {new.memory_limit} MB"] += 1
    sentences = [f"{change} in {counted(count, 'row')}." for change, count in rows.items()]

    for key, name in _SUITE_LIMITS.items():
        old_seconds = pairing.old_suite.get(key)
        new_seconds = pairing.new_suite.get(key)
        if None not in (old_seconds, new_seconds) and old_seconds != new_seconds:
            sentences.append(f"{name} went from {old_seconds:g} s to {new_seconds:g} s.")
    return sentences


def change_table(pairing: Pairing) -> Table:
    """Return a line for each solver and problem on which some objective has changed."""
    return Table(
        name="changes",
        title="Changed objectives",
        columns=("solver", "problem", "judged", *_NUMERIC),
        rows=[_line(change) for change in changes(pairing)],
        numeric=_NUMERIC,
        note=_NOTE,
    )


def _line(change: Change) -> tuple[str, ...]:
    paired = change.overall
    interval = "?"
    if not math.isnan(paired.quotient_low):
        interval = " to ".join(map(percent_change, (paired.quotient_low, paired.quotient_high)))
    is_judged_together = change.is_seeded and all(map(change.may_be_chance, change.pairs))
    return (
        change.solver,
        change.problem,
        "together, as it depends on the seed" if is_judged_together else "row by row",
        *map(str, (paired.instances, paired.wins, paired.ties, paired.losses)),
        percent_change(paired.quotient),
        interval,
    )
