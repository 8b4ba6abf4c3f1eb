"""One order of problems, directions and solvers for all tables and figures."""

from collections.abc import Iterator

import pandas as pd

from solvers.model import Problem
from solvers.model.instance import DIRECTIONS

LEADING = (Problem.PC, Problem.MEDP)


def by_problem(rows: pd.DataFrame) -> Iterator[tuple[Problem, pd.DataFrame]]:
    """Yield each problem that has rows, with those rows. pc and medp come first, and pp last."""
    for problem in sorted(Problem, key=_rank):
        of_problem = rows[rows.problem == problem.value]
        if len(of_problem):
            yield problem, of_problem


def _rank(problem: Problem) -> int:
    if problem in LEADING:
        return 0
    if problem is Problem.PP:
        return 2
    return 1


def by_direction(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each direction that has rows, with those rows. Undirected comes first."""
    for direction in DIRECTIONS:
        of_direction = rows[rows.direction == direction]
        if len(of_direction):
            yield direction, of_direction


def by_solver(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each solver with its rows, the user's own first, and otherwise by name."""
    own = own_solvers_in(rows)
    solvers = [(str(solver), part) for solver, part in rows.groupby("solver", sort=True)]
    yield from sorted(solvers, key=lambda solver: solver[0] not in own)


def own_solvers_in(rows: pd.DataFrame) -> list[str]:
    """Return the user's own solvers by name. Only a run folder's rows say which those are."""
    if "own" not in rows:
        return []
    return sorted(set(rows.solver.to_numpy()[rows.own.to_numpy(bool)]))
