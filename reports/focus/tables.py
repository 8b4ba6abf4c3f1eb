"""The two tables of a results section, each for one problem."""

import math
from collections.abc import Sequence

import pandas as pd

from reports.stats.paired import LEVEL
from reports.stats.populations import failures
from reports.stats.rivals import Comparison, groups, rivals_of
from reports.tables.paired import record_text
from reports.tables.table import Table
from reports.tables.wording import p_text
from solvers.model import Problem

_DIGITS = 3
_NOT_GIVEN = "–"


def ratio_table(problem: Problem, rows: pd.DataFrame, focus: str) -> Table:
    """Return each solver's mean ratio, with a line for each population and direction."""
    given = rows[rows.instance.isin(rows.instance[rows.solver == focus])]
    parts = list(groups(given))
    rivals = {rival for *_, part in parts for rival in rivals_of(focus, part)}
    solvers = [focus, *sorted(rivals)]
    names = ("population", "direction", "n")

    lines = []
    bold = set()
    for line, (_, population, direction, part) in enumerate(parts):
        count = part.instance.nunique()
        means, cells = zip(
            *(_mean_ratio(part[part.solver == solver], count) for solver in solvers), strict=True
        )
        lines.append((population, direction, str(count), *cells))
        for place, mean in enumerate(means):
            if mean == min(means) and math.isfinite(mean):
                bold.add((line, len(names) + place))

    notes = ["n is the number of instances. The best value of each row is bold."]
    cells_text = " ".join(cell for line_cells in lines for cell in line_cells[len(names) :])
    if "≤" in cells_text:
        notes.append("Where an optimum is not proven, ≤ gives the most that the mean can be.")
    if "failed" in cells_text:
        notes.append("A solver that failed on an instance has no mean.")
    if _NOT_GIVEN in cells_text:
        notes.append("A dash stands for a solver that did not run on all of these instances.")
    return Table(
        name=f"table-{problem}",
        title=f"Mean ratio to the optimum on {problem}, for each population of instances.",
        columns=(*names, *solvers),
        rows=lines,
        numeric=("n", *solvers),
        note=" ".join(notes),
        bold=bold,
    )


def _mean_ratio(rows: pd.DataFrame, count: int) -> tuple[float, str]:
    """Return the mean as it is printed, and its cell. Without one, the number is infinite."""
    if failures(rows):
        return math.inf, f"{failures(rows)} failed"
    if rows.ratio_high.count() < count:
        return math.inf, _NOT_GIVEN
    mean = float(rows.ratio_high.mean())
    if math.isinf(mean):
        return mean, "inf" if math.isinf(rows.ratio_low.mean()) else "≤inf"
    if rows.proven.all():
        return round(mean, _DIGITS), f"{mean:.{_DIGITS}f}"
    most = math.ceil(round(mean * 10**_DIGITS, 6)) / 10**_DIGITS
    return most, f"≤{most:.{_DIGITS}f}"


def comparison_table(problem: Problem, found: Sequence[Comparison]) -> Table:
    """Return a line for each rival, population and direction."""
    focus = found[0].solver
    lines = []
    for each in found:
        outcome = "" if each.verdict == LEVEL else each.verdict
        numbers = (record_text(each), _difference(each), p_text(each.p_holm))
        lines.append((each.population, each.direction, each.other, *numbers, outcome))
    numeric = ("W/T/L", "difference", "p")
    better = "higher" if problem.maximises else "lower"
    note = (
        f"W/T/L counts the instances on which {focus} wins, ties and loses; a failure is a loss. "
        f"The difference is the mean of its objective minus the rival's, so {better} is better, "
        "with the margin of its 95% interval (? if the sample is too small or too uniform for "
        "one). p is that of Wilcoxon's signed-rank test, with Holm's correction over the rivals of "
        "that population and direction. An outcome is named where p < 0.05."
    )
    return Table(
        name=f"comparison-{problem}",
        title=f"The solver {focus} against each rival on {problem}, instance by instance.",
        columns=("population", "direction", "rival", *numeric, "outcome"),
        rows=lines,
        numeric=numeric,
        note=note,
    )


def _difference(each: Comparison) -> str:
    """Return the mean difference with its margin, which has two digits and is rounded up."""
    paired = each.paired
    if math.isnan(paired.difference):
        return _NOT_GIVEN
    margin = max(
        paired.difference_high - paired.difference, paired.difference - paired.difference_low
    )
    size = abs(paired.difference) if math.isnan(margin) else margin
    digits = max(1 - math.floor(math.log10(size)), 0) if size else 0
    mean = f"{paired.difference:+.{digits}f}".replace("-", "−") if paired.difference else "0"
    if math.isnan(margin):
        return f"{mean}±?"
    return f"{mean}±{math.ceil(margin * 10**digits) / 10**digits:.{digits}f}"
