"""Every solver against the optimum, population by population."""

from collections.abc import Iterator

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_direction, by_problem, by_solver
from reports.stats.populations import by_population, failures, shared_instances
from reports.stats.repeats import by_instance
from reports.tables.marks import with_marks
from reports.tables.table import Table
from reports.tables.wording import overall_verdict, share, span

_NUMERIC = ("instances", "failed", "proven", "mean ratio", "worst ratio")
_COLUMNS = ("algorithm", "problem", "direction", "population", *_NUMERIC, "guarantee", "verdict")
_SEED_COLUMNS = ("seeds", "spread")
_PROVEN_NOTE = (
    "'proven' is the share of the instances whose optimum is proven.\n"
    "Where an optimum is not proven, a ratio is given as the interval that it lies in."
)
_UNSOLVED_NOTE = (
    "A solver that left some instances unsolved has no ratio over all of them.\n"
    "The lines 'solved by' compare the solvers on the instances that it did solve."
)
_SPREAD_NOTE = "The spread runs from the mean of each instance's best seed to that of its worst."

_EXACT_NUMERIC = (
    "instances", "failed", "refused", "proved", "median seconds", "most seconds", "findings"
)  # fmt: skip


def algorithm_table(results: pd.DataFrame) -> Table:
    """Return a line for each problem, population, direction and algorithm."""
    title = "How does each algorithm compare with the optimum?"
    return _ratio_table("algorithms", title, results[~results.exact])


def overview_table(results: pd.DataFrame) -> Table:
    """Return the lines of `algorithm_table` for the first population of each problem."""
    parts = [results.iloc[:0]]  # This keeps the columns if no algorithm has run.
    for _, of_problem in by_problem(results[~results.exact]):
        _, first_population = next(by_population(of_problem))
        parts.append(first_population)
    title = "How far from optimal is each algorithm?"
    return _ratio_table("overview", title, pd.concat(parts))


def _ratio_table(name: str, title: str, results: pd.DataFrame) -> Table:
    averaged = by_instance(results)
    has_seeds = (averaged.seeds > 1).any()
    lines = []
    for problem, of_problem in by_problem(averaged):
        for population, direction, shared in _comparisons(of_problem):
            for solver, rows in by_solver(shared):
                line = [solver, problem.value, direction, population]
                line += _ratio_cells(population, rows)
                if has_seeds:
                    line += _seed_cells(population, rows)
                lines.append(tuple(line))

    columns: tuple[str, ...] = _COLUMNS
    numeric: tuple[str, ...] = _NUMERIC
    notes = [_PROVEN_NOTE]
    if averaged.objective.isna().any():
        notes.append(_UNSOLVED_NOTE)
    if has_seeds:
        columns += _SEED_COLUMNS
        numeric += _SEED_COLUMNS
        notes.append(_SPREAD_NOTE)
    table = Table(name, title, columns, lines, numeric, "\n".join(notes))
    return with_marks(table, results)


def _comparisons(of_problem: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Yield the name, the direction and the rows of each set of instances that gets lines."""
    for population, of_population in by_population(of_problem):
        for direction, rows in by_direction(of_population):
            if population == WITNESSES:
                # Witnesses have no mean, so the solvers need not have the same ones.
                yield population, direction, rows
                continue
            for name, shared in shared_instances(population, rows):
                yield name, direction, shared


def _ratio_cells(population: str, rows: pd.DataFrame) -> list[str]:
    """Return the cells from "instances" to "verdict" for one solver's rows."""
    # Skipping the unsolved instances would flatter the solver, so any of those leaves no ratio.
    mean_ratio = span(rows.ratio_low.mean(skipna=False), rows.ratio_high.mean(skipna=False))
    worst_ratio = span(rows.worst_low.max(skipna=False), rows.worst_high.max(skipna=False))
    if population == WITNESSES:
        mean_ratio = "-"
    guarantees = [guarantee for guarantee in rows.guarantee.unique() if guarantee]
    return [
        str(len(rows)),
        str(failures(rows)),
        share(int(rows.proven.sum()), len(rows)),
        mean_ratio,
        worst_ratio,
        " or ".join(guarantees) or "-",
        overall_verdict(rows),
    ]


def _seed_cells(population: str, rows: pd.DataFrame) -> list[str]:
    """Return the cells "seeds" and "spread" for one solver's rows."""
    seed_count = rows.seeds.max()
    if seed_count == 1 or population == WITNESSES:
        return [str(seed_count), "-"]
    best = rows.best_low.mean(skipna=False)
    worst = rows.worst_high.mean(skipna=False)
    return [str(seed_count), span(best, worst)]


def exact_table(results: pd.DataFrame) -> Table:
    """Return a line for each problem, population and exact solver."""
    lines = []
    for problem, of_problem in by_problem(results[results.exact]):
        for population, of_population in by_population(of_problem):
            for name, shared in shared_instances(population, of_population, solved_too=False):
                for solver, rows in by_solver(shared):
                    lines.append((solver, problem.value, name, *_exact_cells(population, rows)))
    table = Table(
        name="exact",
        title="Exact solvers",
        columns=("solver", "problem", "population", *_EXACT_NUMERIC),
        rows=lines,
        numeric=_EXACT_NUMERIC,
        note="A line counts the undirected and the bidirected instances together.",
    )
    return with_marks(table, results)


def _exact_cells(population: str, rows: pd.DataFrame) -> list[str]:
    """Return the numeric cells for one exact solver's rows."""
    refused = (rows.status == "refused").sum()
    proved = int((rows.status == "optimal").sum())
    findings = (rows.finding != "").sum()
    median_seconds = rows.seconds.median(skipna=False)
    most_seconds = rows.seconds.max()
    return [
        str(len(rows)),
        str(failures(rows)),
        str(refused),
        share(proved, len(rows)),
        "-" if population == WITNESSES else span(median_seconds, median_seconds),
        span(most_seconds, most_seconds),
        str(findings),
    ]
