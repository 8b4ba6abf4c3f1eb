"""The paired comparison of every two solvers, for the page's part "Compare two solvers"."""

from itertools import combinations

import pandas as pd

from reports.stats.ordering import by_solver
from reports.stats.paired import objectives_of, paired_by_instance
from reports.stats.rivals import groups
from reports.tables.paired import PAIRED_COLUMNS, paired_cells
from reports.tables.wording import p_text
from solvers.model import Problem

PAIR_COLUMNS = (*PAIRED_COLUMNS, "p")

# The pairs grow with the square of the solvers, so a large grid of options gets none.
_MOST_SOLVERS = 60


def pair_lines(results: pd.DataFrame) -> list[tuple[str, ...]]:
    """Return a line for each order of two solvers in each group. It starts with their names."""
    lines = []
    for problem, population, direction, rows in groups(results):
        objectives = {solver: objectives_of(own) for solver, own in by_solver(rows)}
        if len(objectives) > _MOST_SOLVERS:
            continue
        for one, other in combinations(objectives, 2):
            paired = paired_by_instance(objectives[one], objectives[other], Problem(problem))
            if paired is None:
                continue
            for names, each in (((one, other), paired), ((other, one), paired.reversed())):
                numbers = (*paired_cells(each), p_text(each.p))
                lines.append((*names, problem, population, direction, *numbers))
    return lines
