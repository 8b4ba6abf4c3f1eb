"""How many optima are certified, proven by a solver only, or open."""

import pandas as pd

from reports.rows import CERTIFIED, OPEN, PROVEN
from reports.stats.ordering import by_problem
from reports.tables.table import Table
from reports.tables.wording import share

_KINDS = (CERTIFIED, PROVEN, OPEN)


def optima_of(results: pd.DataFrame) -> pd.DataFrame:
    """For each instance and problem, the row with the strongest proof."""
    ranked = results.sort_values("proof", key=lambda proofs: proofs.map(_KINDS.index))
    return ranked.drop_duplicates(["instance", "problem"])


def proof_table(results: pd.DataFrame) -> Table:
    """A line per problem."""
    lines = []
    for problem, rows in by_problem(optima_of(results)):
        counts = [int((rows.proof == kind).sum()) for kind in _KINDS]
        lines.append((problem.value, *map(str, (len(rows), *counts)), share(counts[0], len(rows))))
    numeric = ("optima", *_KINDS, "share certified")
    note = "certified: by a checked certificate. proven: by a solver's word only."
    return Table("proofs", "Proofs of the optima", ("problem", *numeric), lines, numeric, note)
