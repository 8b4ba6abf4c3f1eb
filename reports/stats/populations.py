"""Which rows may share a mean: those of one problem and population, on the same instances."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_direction, by_solver


class Compared(NamedTuple):
    """The `rows` that solvers can be compared on, and all that they `tried` in that population."""

    population: str
    rows: pd.DataFrame
    tried: pd.DataFrame

    @property
    def counts(self) -> dict[str, int]:
        """The instances in `rows`, by direction."""
        return {direction: part.instance.nunique() for direction, part in by_direction(self.rows)}

    @property
    def label(self) -> str:
        """The population, its counts, and what is missing from them."""
        counts = [f"{count} {direction}" for direction, count in self.counts.items()]
        parts = [f"{self.population}: {' and '.join(counts) or 'no'} instances"]
        if (total := self.tried.instance.nunique()) > self.rows.instance.nunique():
            parts[0] += f" of {total}, which all solvers shown have solved"
        parts += [
            f"{solver} failed on {failures(rows)} of {len(rows)}"
            for solver, rows in by_solver(self.tried)
            if failures(rows)
        ]
        return "; ".join(parts)


def failures(rows: pd.DataFrame) -> int:
    """The rows without a solution, apart from those refused up front."""
    return int((rows.objective.isna() & (rows.status != "refused")).sum())


def by_population(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """In the suite's order, but networks without a ring later, and witnesses last."""
    parts = [(str(name), part) for name, part in rows.groupby("population", sort=False)]
    yield from sorted(parts, key=lambda part: (part[0] == WITNESSES, not part[1].rings.any()))


def main_population(rows: pd.DataFrame) -> Compared:
    """The first one of one problem's `rows`. It is empty if they are all witnesses."""
    others = rows[rows.population != WITNESSES]
    return compared(*next(by_population(others), ("", others)))


def compared(population: str, tried: pd.DataFrame) -> Compared:
    """Keeps the instances that all solvers solved, apart from a solver that solved none."""
    solved = widely_tried(tried).dropna(subset="objective")
    return Compared(population, on_common_instances(solved), tried)


def widely_tried(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the solvers that were given so few instances that little would be left in common."""
    given = rows.groupby(["direction", "solver"]).instance.transform("size")
    return rows[2 * given >= given.groupby(rows.direction).transform("max")]


def on_common_instances(rows: pd.DataFrame) -> pd.DataFrame:
    """Means, times and ranks from different instances do not compare."""
    solvers = rows.groupby("direction").solver.transform("nunique")
    return rows[rows.groupby("instance").solver.transform("size") == solvers]


def shared_instances(
    population: str, rows: pd.DataFrame, solved_too: bool = True
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Named parts of `rows`, in each of which all solvers have the same instances.

    There is one for each set that a solver was given and, with `solved_too`, that it solved.
    """
    given = {solver: frozenset(own.instance) for solver, own in by_solver(rows)}
    names = {frozenset(rows.instance): population}
    for solver, own in by_solver(rows):
        names.setdefault(given[solver], f"{population}, given to {solver}")
        if solved_too and (solved := frozenset(own.instance[own.objective.notna()])):
            names.setdefault(solved, f"{population}, solved by {solver}")
    for instances in sorted(names, key=len, reverse=True):
        if solvers := [solver for solver in given if instances <= given[solver]]:
            yield names[instances], rows[rows.instance.isin(instances) & rows.solver.isin(solvers)]
