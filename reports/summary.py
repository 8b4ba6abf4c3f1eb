"""The tables that end a run."""

import pandas as pd

from reports.ordering import by_direction, by_problem, by_solver
from reports.table import Table
from reports.wording import overall_verdict, share, span


def algorithm_table(results: pd.DataFrame) -> Table:
    """A line per algorithm, problem, direction and guarantee."""
    measured = results[~results.exact]
    lines = [
        (
            solver,
            problem.value,
            direction,
            *_distance(rows),
            str(guarantee) or "-",
            overall_verdict(rows),
        )
        for solver, of_solver in by_solver(measured)
        for problem, of_problem in by_problem(of_solver)
        for direction, of_direction in by_direction(of_problem)
        for guarantee, rows in of_direction.groupby("guarantee", sort=False)
    ]
    numeric = ("instances", "proven", "mean ratio", "worst ratio")
    families = measured.drop_duplicates("instance").family.value_counts(sort=False)
    return Table(
        "algorithms",
        "Algorithms against the optimum",
        ("algorithm", "problem", "direction", *numeric, "guarantee", "verdict"),
        lines,
        numeric,
        "proven: share of instances with a proven optimum; the others make a ratio an interval.\n"
        f"Instances: {', '.join(f'{count} {family}' for family, count in families.items())}.",
    )


def overview_table(results: pd.DataFrame) -> Table:
    """A line per algorithm, over all its problems and both directions."""
    lines = [
        (solver, *_distance(rows), overall_verdict(rows))
        for solver, rows in by_solver(results[~results.exact])
    ]
    numeric = ("rows", "proven", "mean ratio", "worst ratio")
    title = "How far from optimal is each algorithm?"
    note = "Over all of its problems. Where an optimum is not proven, a ratio is an interval."
    return Table("overview", title, ("algorithm", *numeric, "verdict"), lines, numeric, note)


def _distance(rows: pd.DataFrame) -> tuple[str, ...]:
    return (
        str(len(rows)),
        share(int(rows.proven.sum()), len(rows)),
        span(rows.ratio_low.mean(), rows.ratio_high.mean()),
        span(rows.ratio_low.max(), rows.ratio_high.max()),
    )


def exact_table(results: pd.DataFrame) -> Table:
    lines = [
        (
            solver,
            str(len(rows)),
            share(int((rows.status == "optimal").sum()), len(rows)),
            str((rows.status == "refused").sum()),
            f"{rows.seconds.mean():.3f}",
            f"{rows.seconds.max():.3f}",
            str((rows.finding != "").sum()),
        )
        for solver, rows in by_solver(results[results.exact])
    ]
    numeric = ("tasks", "proved", "refused", "mean seconds", "most seconds", "findings")
    return Table("exact", "Exact solvers", ("solver", *numeric), lines, numeric)
