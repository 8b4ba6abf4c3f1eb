"""Which rows may share a mean: those of one problem and population, on the same instances."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_direction, by_solver


class Compared(NamedTuple):
    """A population has the `rows` that solvers can be compared on, among all that they `tried`."""

    population: str
    rows: pd.DataFrame
    tried: pd.DataFrame

    @property
    def counts(self) -> dict[str, int]:
        """Return the number of instances in `rows`, for each direction."""
        return {direction: rows.instance.nunique() for direction, rows in by_direction(self.rows)}

    @property
    def label(self) -> str:
        """Return a figure's subtitle, which names and counts the instances, and any failures."""
        counts = [f"{count} {direction}" for direction, count in self.counts.items()]
        counted = " and ".join(counts) or "no"
        label = f"{self.population}: {counted} instances"
        tried_count = self.tried.instance.nunique()
        if tried_count > self.rows.instance.nunique():
            label += f" of {tried_count}, which all solvers shown have solved"
        for solver, rows in by_solver(self.tried):
            failed = failures(rows)
            if failed:
                label += f"; {solver} failed on {failed} of {len(rows)}"
        return label


def failures(rows: pd.DataFrame) -> int:
    return int(has_failed(rows).sum())


def has_failed(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the rows without a solution. An instance that the solver refused is no failure."""
    return rows.objective.isna() & (rows.status != "refused")


def by_population(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each population with its rows.

    They come in the suite's order, but those without any ring come later, and the witnesses last.
    """

    def rank(population: tuple[str, pd.DataFrame]) -> tuple[bool, bool]:
        name, members = population
        has_no_rings = not members.rings.any()
        return name == WITNESSES, has_no_rings

    populations = [(str(name), members) for name, members in rows.groupby("population", sort=False)]
    yield from sorted(populations, key=rank)


def main_population(rows: pd.DataFrame) -> Compared:
    """Return the first population of one problem's rows. It is empty if all are witnesses."""
    ordinary = rows[rows.population != WITNESSES]
    if ordinary.empty:
        return compared("", ordinary)
    population, tried = next(by_population(ordinary))
    return compared(population, tried)


def compared(population: str, tried: pd.DataFrame) -> Compared:
    """Select the instances that all solvers have solved.

    A solver drops out of a direction if it solved nothing there, or if it was not widely tried.
    """
    solved = widely_tried(tried).dropna(subset="objective")
    return Compared(population, on_common_instances(solved), tried)


def widely_tried(rows: pd.DataFrame) -> pd.DataFrame:
    """Drop, in each direction, a solver that has fewer than half as many instances as another.

    With such a solver, the instances that all solvers have in common would be few.
    """
    given = rows.groupby(["direction", "solver"]).instance.transform("size")
    most_given = given.groupby(rows.direction).transform("max")
    return rows[2 * given >= most_given]


def on_common_instances(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the instances on which every solver of their direction has a row.

    Means, times and ranks compare only on the same instances. `rows` must be those of one problem,
    with at most one row for each instance and solver.
    """
    solvers_of_direction = rows.groupby("direction").solver.transform("nunique")
    solvers_of_instance = rows.groupby("instance").solver.transform("size")
    return rows[solvers_of_instance == solvers_of_direction]


def shared_instances(
    population: str, rows: pd.DataFrame, solved_too: bool = True
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield named parts of `rows`, in each of which all solvers have the same instances.

    There is a part for each set of instances that some solver was given and, with `solved_too`,
    for each set that some solver solved. It holds every solver that was given that whole set.
    The largest set comes first.
    """
    given_to: dict[str, frozenset[str]] = {}
    names = {frozenset(rows.instance): population}
    for solver, of_solver in by_solver(rows):
        given_to[solver] = frozenset(of_solver.instance)
        names.setdefault(given_to[solver], f"{population}, given to {solver}")
        if solved_too:
            solved = frozenset(of_solver.instance[of_solver.objective.notna()])
            if solved:
                names.setdefault(solved, f"{population}, solved by {solver}")

    for instances in sorted(names, key=len, reverse=True):
        solvers = [solver for solver, given in given_to.items() if instances <= given]
        if solvers:
            is_shared = rows.instance.isin(instances) & rows.solver.isin(solvers)
            yield names[instances], rows[is_shared]
