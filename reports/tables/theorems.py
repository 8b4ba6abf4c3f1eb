"""The table that gives a verdict on each result of the paper that a run has tested."""

import json
from collections import Counter

from reports.rows import VIOLATED
from reports.stats.ordering import by_direction
from reports.stats.populations import failures
from reports.stats.sharper_bounds import sharper_ratios
from reports.tables.table import Table
from reports.tables.theorem_checks import Rows
from reports.tables.theorem_list import THEOREMS

_COLUMNS = (
    "result", "direction", "claim", "instances", "failed", "worst seen", "of the bound", "verdict"
)  # fmt: skip
_NOTE = (
    "'of the bound' says how close the closest instance came to the claimed bound.\n"
    "A line that stays far below 100% is only a weak test of its claim.\n"
    "'worst seen' names the solver's options in that row, unless they are the defaults."
)


def theorem_table(results: Rows) -> Table:
    """Return a line for each theorem and direction that the run has tested."""
    tried = _with_algorithms(results[results.status != "refused"])
    lines = []
    for theorem in THEOREMS:
        is_selected = theorem.selects(tried)
        if not is_selected.any():
            continue
        for direction, rows in by_direction(tried[is_selected]):
            if direction not in theorem.claims:
                continue
            claim = theorem.claims[direction]
            counts = (str(rows.instance.nunique()), str(failures(rows)))
            lines.append((theorem.source, direction, claim, *counts, *theorem.check(rows)))
    return Table(
        name="theorems",
        title="Do the paper's results hold?",
        columns=_COLUMNS,
        rows=lines,
        numeric=("instances", "failed", "of the bound"),
        note="\n".join([_NOTE, *_five_thirds_remarks(results)]),
    )


def _with_algorithms(rows: Rows) -> Rows:
    """Add the four columns that theorem_list.py explains."""
    algorithm = rows.solver.str.replace(r"\[.*", "", regex=True)
    greedy_tree = rows.solver.str.contains("tree=greedy")
    # By default, a tree colouring falls back on the greedy one wherever that is as good, which
    # would hide a broken bound. Selecting calls in an undirected tree needs no colouring.
    fallback_is_off = rows.solver.str.contains("fallback=none")
    needs_no_coloring = (rows.direction == "undirected") & (rows.problem != "pc")
    unaided = ~greedy_tree & (fallback_is_off | needs_no_coloring)
    return rows.assign(
        algorithm=algorithm,
        greedy_tree=greedy_tree,
        unaided=unaided,
        sharper_ratio=sharper_ratios(rows),
    )


def _five_thirds_remarks(results: Rows) -> list[str]:
    """Say how often the ⌈5L/3⌉ colouring needed more than its first attempt, if it ran at all."""
    counts: Counter[str] = Counter()
    for notes in results.notes[results.notes != ""]:
        counts.update(json.loads(notes))
    if not counts["tree nodes"]:
        return []
    return [
        f"The ⌈5L/3⌉ colouring handled {counts['tree nodes']:,} nodes, with "
        f"{counts['restarts']:,} restarts and {counts['exact steps']:,} exact steps.\n"
        "An exact step has no polynomial time bound."
    ]


def refuted_theorems(table: Table) -> list[str]:
    """Return the claims in a `theorem_table` that some instance violates."""
    refuted = []
    for source, direction, claim, *_, verdict in table.rows:
        if VIOLATED in verdict:
            refuted.append(f"{source}, {direction}: {claim}")
    return refuted
