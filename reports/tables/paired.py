"""The tables of paired comparisons: all of them, and the first table of a user's own solvers."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from reports.stats.headline import shown_solvers
from reports.stats.ordering import by_direction, by_problem, own_solvers_in
from reports.stats.paired import Paired
from reports.stats.populations import failures, main_population
from reports.stats.rivals import Comparison, comparisons
from reports.tables.table import Table
from reports.tables.wording import MARGIN_NOTE, mean_with_margin, p_text, span
from solvers.model.catalogue import Role

_TEST_NOTE = (
    "Wins, ties and losses count instances, by the objective averaged over seeds. Failures lose.\n"
    "p is that of Wilcoxon's signed-rank test, with Holm's correction over the solver's rivals."
)
_PAIRED_NOTE = (
    "The quotient is the geometric mean of the algorithm's objective over the other's, where both\n"
    "have a solution. Its interval is ? if the sample is too small or too uniform to give one."
)
PAIRED_COLUMNS = ("wins", "ties", "losses", "failed", "quotient", "95% interval")
_OWN_NUMERIC = ("failed", "ratio", "its ratio", "wins/ties/losses", "p")


def paired_table(results: pd.DataFrame) -> Table:
    """Compare the user's solvers, and then the paper's algorithms, with each rival."""
    found = comparisons(results, own_solvers_in(results))
    for problem, solvers in shown_solvers(Role.PAPER).items():
        found += comparisons(results[results.problem == problem], solvers)
    names = ("problem", "population", "direction", "algorithm", "against")
    return Table(
        name="paired",
        title="Which of two algorithms is better, instance by instance?",
        columns=(*names, *PAIRED_COLUMNS, "p", "outcome"),
        rows=[_paired_line(each) for each in found],
        numeric=(*PAIRED_COLUMNS, "p"),
        note=f"{_TEST_NOTE}\n{_PAIRED_NOTE}",
    )


def _paired_line(each: Comparison) -> tuple[str, ...]:
    names = (each.problem, each.population, each.direction, each.solver, each.other)
    return *names, *paired_cells(each.paired), p_text(each.p_holm), each.verdict


def paired_cells(paired: Paired) -> tuple[str, ...]:
    """Return the cells of the columns PAIRED_COLUMNS."""
    interval = "?"
    if not math.isnan(paired.quotient_low):
        interval = span(paired.quotient_low, paired.quotient_high)
    counts = map(str, (paired.wins, paired.ties, paired.losses, paired.failed))
    return *counts, span(paired.quotient, paired.quotient), interval


def own_table(results: pd.DataFrame) -> Table:
    """Set each of the user's solvers against its best rival, on its first population."""
    lines = []
    for solver in own_solvers_in(results):
        for problem, rows in by_problem(results):
            lines += [(problem.value, solver, *line) for line in _own_lines(solver, rows)]
    columns = (
        "problem", "algorithm", "direction", "population", "failed", "ratio", "best rival",
        "its ratio", "wins/ties/losses", "p", "outcome",
    )  # fmt: skip
    return Table(
        name="own",
        title="Your solvers against their best rivals",
        columns=columns,
        rows=lines,
        numeric=_OWN_NUMERIC,
        note=f"A ratio is the mean ratio to the optimum.\n{MARGIN_NOTE}\n{_TEST_NOTE}",
    )


def _own_lines(solver: str, of_problem: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    main = main_population(of_problem[of_problem.solver == solver])
    for direction, own in by_direction(main.tried):
        rows = of_problem[of_problem.instance.isin(own.instance)]
        ratio = mean_with_margin(own.ratio_low, own.ratio_high)
        rival_cells = _best_rival_cells(comparisons(rows, [solver]), rows)
        yield direction, main.population, str(failures(own)), ratio, *rival_cells


def _best_rival_cells(found: Sequence[Comparison], rows: pd.DataFrame) -> tuple[str, ...]:
    """The best rival has solved most instances, and has the least mean ratio of those that have.

    Another solver of the user's is chosen only if there is no built-in one.
    """
    if not found:
        return ("-",) * 5

    def rank(each: Comparison) -> tuple[bool, int, float]:
        other = rows[rows.solver == each.other]
        return bool(other.own.any()), -other.objective.count(), other.ratio_high.mean()

    best = min(found, key=rank)
    rival = rows[rows.solver == best.other]
    ratio = "-"  # A mean over fewer instances does not compare.
    if len(rival) == rows.instance.nunique():
        ratio = mean_with_margin(rival.ratio_low, rival.ratio_high)
    return best.other, ratio, record_text(best), p_text(best.p_holm), best.verdict


def record_text(each: Comparison) -> str:
    """Return the wins, ties and losses, as in 12/15/3."""
    return f"{each.paired.wins}/{each.paired.ties}/{each.paired.losses}"
