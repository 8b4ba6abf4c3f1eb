"""One solver against its rivals, for each problem, population and direction on its own."""

from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_direction, by_problem, by_solver
from reports.stats.paired import Paired, paired_rows
from reports.stats.populations import by_population
from reports.stats.significance import holm
from solvers.model import InputError
from solvers.model.errors import listed, unknown

_COLUMNS = [
    "problem", "direction", "population", "solver", "other", "instances", "wins", "ties", "losses",
    "failed", "other_failed", "difference", "difference_low", "difference_high", "quotient",
    "quotient_low", "quotient_high", "p", "p_holm", "verdict",
]  # fmt: skip


@dataclass(frozen=True)
class Comparison:
    """`p_holm` is corrected over the solver's rivals in this problem, population and direction."""

    problem: str
    population: str
    direction: str
    solver: str
    other: str
    paired: Paired
    p_holm: float

    @property
    def verdict(self) -> str:
        return self.paired.verdict(self.p_holm)


def groups(results: pd.DataFrame) -> Iterator[tuple[str, str, str, pd.DataFrame]]:
    """Yield each problem, population and direction with its rows. Witnesses are in no test."""
    for problem, of_problem in by_problem(results[results.population != WITNESSES]):
        for population, of_population in by_population(of_problem):
            for direction, rows in by_direction(of_population):
                yield problem.value, population, direction, rows


def comparisons(results: pd.DataFrame, solvers: Collection[str]) -> list[Comparison]:
    """Compare each of these solvers with its rivals. `results` are as `by_instance` makes them."""
    found = []
    for problem, population, direction, rows in groups(_of_problems_served(results, solvers)):
        rows_of = dict(by_solver(rows))
        for solver in solvers:
            if solver not in rows_of:
                continue
            pairings = {}
            for other in rivals_of(solver, rows):
                if pairing := paired_rows(rows_of[solver], rows_of[other]):
                    pairings[other] = pairing
            corrected = holm([pairing.p for pairing in pairings.values()])
            for (other, pairing), p_holm in zip(pairings.items(), corrected, strict=True):
                found.append(
                    Comparison(problem, population, direction, solver, other, pairing, p_holm)
                )
    return found


def _of_problems_served(results: pd.DataFrame, solvers: Collection[str]) -> pd.DataFrame:
    problems = results.problem[results.solver.isin(solvers)].unique()
    return results[results.problem.isin(problems)]


def rivals_of(solver: str, rows: pd.DataFrame) -> list[str]:
    """Return the other solvers of these rows.

    An exact solver is what a heuristic is measured by, so it is a rival only for want of others.
    """
    is_other = rows.solver != solver
    is_inexact_other = is_other & ~rows.exact
    if is_inexact_other.any() and not rows.exact[~is_other].any():
        is_other = is_inexact_other
    return sorted(rows.solver[is_other].unique())


def comparison_frame(results: pd.DataFrame, solver: str) -> pd.DataFrame:
    """Return a row for each rival in each group, or raise InputError if there is none."""
    records = []
    for each in comparisons(results, [solver]):
        counts = {"instances": each.paired.instances, "verdict": each.verdict}
        records.append(vars(each) | asdict(each.paired) | counts)
    if not records:
        raise InputError(
            f"{solver} shares no instance with another solver, apart from witnesses; "
            "add a rival to the suite, and run it again"
        )
    return pd.DataFrame(records, columns=_COLUMNS)


def find_solver(results: pd.DataFrame, name: str) -> str:
    """Return the label of the solver so named. Its options may be left out if it has only one."""
    labels = sorted(results.solver.unique())
    if name in labels:
        return name
    with_options = [label for label in labels if label.startswith(f"{name}[")]
    if len(with_options) == 1:
        return str(with_options[0])
    if with_options:
        raise InputError(f"{name} ran with several options; choose one of {listed(with_options)}")
    raise unknown("solver", name, labels)
