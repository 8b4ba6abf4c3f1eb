"""Every solver against the optimum, population by population."""

from collections.abc import Iterator

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_direction, by_problem, by_solver
from reports.stats.populations import by_population, failures, shared_instances
from reports.stats.repeats import by_instance
from reports.tables.table import Table
from reports.tables.wording import overall_verdict, share, span

_NUMERIC = ("instances", "failed", "proven", "mean ratio", "worst ratio")
_COLUMNS = ("algorithm", "problem", "direction", "population", *_NUMERIC, "guarantee", "verdict")
_NOTE = "proven: share of instances with a proven optimum; the others make a ratio an interval."
_OF_SEEDS = ("seeds", "spread")
_SEEDS = "spread: from the mean of each instance's best seed to the mean of its worst."
_GAPS = "A solver with instances unsolved has no ratio there; all are compared on those it solved."


def algorithm_table(results: pd.DataFrame) -> Table:
    """A line per problem, population, direction and algorithm."""
    return _table("algorithms", "Algorithms against the optimum", results[~results.exact])


def overview_table(results: pd.DataFrame) -> Table:
    """As `algorithm_table`, for the main population of each problem only."""
    mains = [next(by_population(rows))[1] for _, rows in by_problem(results[~results.exact])]
    title = "How far from optimal is each algorithm?"
    return _table("overview", title, pd.concat([results[:0], *mains]))


def _table(name: str, title: str, results: pd.DataFrame) -> Table:
    measured = by_instance(results)
    has_seeds = bool((measured.seeds > 1).any())
    lines = [
        (
            solver,
            problem.value,
            direction,
            population,
            *_distance(population, rows),
            *_spread(population, rows) * has_seeds,
        )
        for problem, of_problem in by_problem(measured)
        for population, direction, same in _comparisons(of_problem)
        for solver, rows in by_solver(same)
    ]
    note = "\n".join([_NOTE, *[_GAPS] * bool(measured.objective.isna().any())])
    if has_seeds:
        columns, numeric = (*_COLUMNS, *_OF_SEEDS), (*_NUMERIC, *_OF_SEEDS)
        return Table(name, title, columns, lines, numeric, f"{note}\n{_SEEDS}")
    return Table(name, title, _COLUMNS, lines, _NUMERIC, note)


def _spread(population: str, rows: pd.DataFrame) -> tuple[str, str]:
    best, worst = rows.best_low.mean(skipna=False), rows.worst_high.mean(skipna=False)
    is_shown = rows.seeds.max() > 1 and population != WITNESSES
    return str(rows.seeds.max()), span(best, worst) if is_shown else "-"


def _comparisons(of_problem: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for population, of_population in by_population(of_problem):
        for direction, rows in by_direction(of_population):
            if population == WITNESSES:
                yield population, direction, rows
            else:
                yield from ((n, direction, same) for n, same in shared_instances(population, rows))


def _distance(population: str, rows: pd.DataFrame) -> tuple[str, ...]:
    """Skipping the unsolved instances would flatter, so with any of those there is no ratio."""
    low, high = rows.ratio_low, rows.ratio_high
    mean = span(low.mean(skipna=False), high.mean(skipna=False))
    return (
        str(len(rows)),
        str(failures(rows)),
        share(int(rows.proven.sum()), len(rows)),
        "-" if population == WITNESSES else mean,
        span(rows.worst_low.max(skipna=False), rows.worst_high.max(skipna=False)),
        " or ".join(filter(None, rows.guarantee.unique())) or "-",
        overall_verdict(rows),
    )


def exact_table(results: pd.DataFrame) -> Table:
    """A line per problem, population and exact solver."""
    lines = [
        (
            solver,
            problem.value,
            name,
            str(len(rows)),
            str(failures(rows)),
            str((rows.status == "refused").sum()),
            share(int((rows.status == "optimal").sum()), len(rows)),
            span(*[rows.seconds.median(skipna=False)] * 2) if population != WITNESSES else "-",
            span(*[rows.seconds.max()] * 2),
            str((rows.finding != "").sum()),
        )
        for problem, of_problem in by_problem(results[results.exact])
        for population, of_population in by_population(of_problem)
        for name, same in shared_instances(population, of_population, solved_too=False)
        for solver, rows in by_solver(same)
    ]
    numeric = (
        "instances", "failed", "refused", "proved", "median seconds", "most seconds", "findings"
    )  # fmt: skip
    columns = ("solver", "problem", "population", *numeric)
    return Table("exact", "Exact solvers", columns, lines, numeric, "Over both directions.")
