"""One order of problems, directions and solvers for all tables and figures."""

from collections.abc import Iterator

import pandas as pd

from solvers.model import Problem
from solvers.model.instance import DIRECTIONS

LEADING = (Problem.PC, Problem.MEDP)


def by_problem(rows: pd.DataFrame) -> Iterator[tuple[Problem, pd.DataFrame]]:
    """pc and medp first, and pp last."""
    for problem in sorted(Problem, key=lambda p: (p not in LEADING, p is Problem.PP)):
        if len(part := rows[rows.problem == problem.value]):
            yield problem, part


def by_direction(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Undirected first."""
    for direction in DIRECTIONS:
        if len(part := rows[rows.direction == direction]):
            yield direction, part


def by_solver(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """By name."""
    for solver, part in rows.groupby("solver", sort=True):
        yield str(solver), part
