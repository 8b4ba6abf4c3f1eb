"""Ratios and times against one column: the numbers behind the figures `by-KEY-PROBLEM`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.balancing import balanced
from reports.stats.cold_start import cold_start_remark
from reports.stats.columns import Column, binned, find_column
from reports.stats.means import mean_ratios
from reports.stats.options import varied_options, with_option_as_setting
from reports.stats.ordering import by_problem
from reports.stats.populations import by_population
from reports.stats.settings import (
    Conditions,
    conditions_of,
    is_number,
    ordered,
    setting_keys,
    value_text,
    varied_keys,
)
from solvers.model import InputError
from solvers.model.errors import located

RATIO = "ratio"
SECONDS = "seconds"

_MOST_BINS = 8
_MOST_GROUP_BINS = 4
_MOST_GROUPS = 12
# The columns that say where an instance is drawn: its panel, and its place on the axis.
_PANEL = ["direction", "group"]
_POINT = [*_PANEL, "x"]
_WAVELENGTHS_IN_NAME = re.compile(r", W=\d+$")


@dataclass(frozen=True)
class Curves:
    """The mean ratios of one problem's solvers against `x`, with a group for each value of `by`.

    `means` has a row for each solver and point, and `instances` one for each instance behind
    them. `incomplete` names the solvers that have no mean at some point. `y` says whether the
    ratios or the times are to be drawn, and `cold_start` is the warning that the times need.
    """

    problem: str
    population: str
    x: Column
    by: Column | None
    means: pd.DataFrame
    instances: pd.DataFrame
    conditions: Conditions
    incomplete: list[str]
    cold_start: str
    y: str = RATIO

    @property
    def groups(self) -> list[str]:
        """The titles of the rows of panels, in the order of the values of `by`."""
        drawn = list(self.means.group.unique())
        if self.by is None or self.by.name == "solver":
            return sorted(drawn)
        titles = dict(zip(self.by.values(self.instances), self.instances.group, strict=True))
        in_order = dict.fromkeys([*(titles[value] for value in ordered(titles)), *drawn])
        return [title for title in in_order if title in drawn]

    @property
    def is_binned(self) -> bool:
        return not self.means.x_from.equals(self.means.x_to)

    @property
    def contrast(self) -> float:
        """The widest gap between two intervals of one solver: how much the figure shows."""
        lines = self.means.groupby([*_PANEL, "solver"])
        gaps = lines.interval_low.max() - lines.interval_high.min()
        return float(gaps.fillna(0).max())


def curves_against(
    rows: pd.DataFrame, x: Column, by: Column | None = None, y: str = RATIO
) -> Iterator[Curves]:
    """Yield each problem's curves, in the first population in which `x` varies.

    `rows` have one row for each instance, problem and solver, as `by_instance` makes them.
    """
    for problem, of_problem in by_problem(_measured(rows, y)):
        found = next(_in_each_population(problem, of_problem, x, by), None)
        if found:
            yield replace(found, y=y)


def time_against_size(problem: str, population: str, rows: pd.DataFrame) -> Curves:
    """Return the times of these solved rows against their calls, even if all have one size."""
    size = Column("calls", is_parameter=False)
    instances = rows.drop_duplicates("instance")
    instances = _in_bins(instances.assign(x=size.values(instances), group=""))
    return replace(_curves(problem, population, rows, instances, size, None), y=SECONDS)


def chosen_curves(
    rows: pd.DataFrame, x: str, by: str | None, options: tuple[str, str], y: str = RATIO
) -> list[Curves]:
    """Return the curves that a user asks for by the names of columns, or raise InputError.

    `options` are the words under which the user has given `x` and `by`.
    """
    for name in varied_options(rows):
        if name in (x, by):
            rows = with_option_as_setting(rows, name)
    x_option, by_option = options
    with located(x_option):
        x_column = find_column(rows, x)
    with located(by_option):
        by_column = None if by is None else find_column(rows, by, groups_too=True)
        if by_column == x_column:
            raise InputError(f"{x_column.name} is on the axis already; name another column")
        curves = list(curves_against(rows, x_column, by_column, y))
    if not curves:
        where = f"for one value of {by}" if by else "within one population"
        raise InputError(
            f"{x_option}: no algorithm has results at two values of {x_column.name} {where}, "
            "so there is nothing to draw; name another column"
        )
    return curves


def curves_of_varied_keys(rows: pd.DataFrame) -> Iterator[Curves]:
    """Yield the curves of each key that the suite varies, unless they would say nothing."""
    for problem, of_problem in by_problem(_measured(rows)):
        drawn: list[Curves] = []
        for key in varied_keys(of_problem):
            candidates = _in_each_population(problem, of_problem, Column(key, True), None)
            found = next((curves for curves in candidates if _says_something(curves, drawn)), None)
            if found:
                drawn.append(found)
        yield from drawn


def _measured(rows: pd.DataFrame, y: str = RATIO) -> pd.DataFrame:
    ordinary = rows[rows.population != WITNESSES]
    # An exact solver's ratio says nothing, but its time does.
    return ordinary if y == SECONDS else ordinary[~ordinary.exact]


def _says_something(curves: Curves, drawn: list[Curves]) -> bool:
    means = curves.means
    if (means.ratio_high == 1).all():
        return False  # every solver is optimal everywhere
    if means.instances.max() == 1 and not all(map(is_number, means.x)):
        return False  # a list of single instances, with neither a mean nor a trend
    # Two keys that change together give the same curves, which are drawn once.
    return not any(
        curves.x.name in other.conditions.confounded
        and curves.instances.index.equals(other.instances.index)
        for other in drawn
    )


def _in_each_population(
    problem: str, rows: pd.DataFrame, x: Column, by: Column | None
) -> Iterator[Curves]:
    shown = {x.name, by.name} if by else {x.name}
    if "wavelengths" in shown:
        # Each W is a population of its own, and here each gets a mean of its own too.
        names = rows.population.str.replace(_WAVELENGTHS_IN_NAME, "", regex=True)
        rows = rows.assign(population=names)
    populations = list(by_population(rows))
    if shown & {"population", "family"}:
        populations = [("", rows)]

    for population, of_population in populations:
        instances = _placed(of_population.drop_duplicates("instance"), x, by)
        if instances.empty:
            continue
        curves = _curves(problem, population, of_population, instances, x, by)
        if not curves.means.empty:
            yield curves


def _curves(
    problem: str,
    population: str,
    rows: pd.DataFrame,
    instances: pd.DataFrame,
    x: Column,
    by: Column | None,
) -> Curves:
    means, incomplete = _means(rows, instances, by)
    shown = {x.name, by.name} if by else {x.name}
    others = [key for key in setting_keys(instances) if key not in shown]
    conditions = conditions_of(instances, others, ["group", "x"])
    cold_start = cold_start_remark(rows)
    return Curves(problem, population, x, by, means, instances, conditions, incomplete, cold_start)


def _placed(instances: pd.DataFrame, x: Column, by: Column | None) -> pd.DataFrame:
    """Return the instances to draw, each with its `group`, its `x`, and the range of its bin."""
    instances = instances.assign(x=x.values(instances), group=_groups(instances, by))
    instances = instances.dropna(subset=["x", "group"])
    if instances.x.nunique() < 2:
        return instances[:0]
    if x.is_parameter:
        instances = balanced(instances, x.name, _PANEL)
        return instances.assign(x_from=instances.x, x_to=instances.x)

    if instances.groupby(_PANEL).x.nunique().max() < 2:
        return instances[:0]
    return _in_bins(instances)


def _in_bins(instances: pd.DataFrame) -> pd.DataFrame:
    bins = pd.concat([binned(part.x, _MOST_BINS) for _, part in instances.groupby(_PANEL)])
    return instances.assign(x=bins.middle, x_from=bins.least, x_to=bins.most)


def _groups(instances: pd.DataFrame, by: Column | None) -> "pd.Series[str]":
    """Return the title of each instance's row of panels."""
    if by is None or by.name in ("solver", "direction"):
        return pd.Series("", instances.index)
    if by.name == "family":
        # Two populations of one family still must not share a mean.
        return instances.family + ": " + instances.population

    values = by.values(instances).dropna()
    most = _MOST_GROUPS if by.is_parameter else _MOST_GROUP_BINS
    if values.nunique() > most and all(map(is_number, values)):
        bins = binned(values, _MOST_GROUP_BINS)
        texts = bins.least.map(value_text) + " to " + bins.most.map(value_text)
    elif values.nunique() > _MOST_GROUPS:
        raise InputError(
            f"{by.name} has {values.nunique()} values, but a figure has room for {_MOST_GROUPS} "
            "rows of panels; put it on the axis instead"
        )
    else:
        texts = values.map(value_text)
    return f"{by.name} = " + texts.astype(str)


def _means(
    rows: pd.DataFrame, instances: pd.DataFrame, by: Column | None
) -> tuple[pd.DataFrame, list[str]]:
    """Return the means, and the solvers that lack one somewhere.

    A solver has a mean at a point only if it has a ratio on all the instances there, since
    leaving out its failures would flatter it.
    """
    places = instances[["instance", "group", "x", "x_from", "x_to"]]
    sizes = instances.groupby(_POINT, sort=False).instance.transform("size")
    rows = rows.merge(places.assign(wanted=sizes), on="instance")

    at_point = rows.groupby([*_POINT, "solver"], sort=False)
    is_complete = at_point.ratio_low.transform("count") == rows.wanted
    incomplete = sorted(rows.solver[~is_complete].unique())
    complete = rows[is_complete]
    if complete.empty:
        return complete, incomplete

    # Of several guarantees at one point, the weakest is the one that holds for all.
    weakest = complete.sort_values("guarantee_ratio", ascending=False, na_position="first")
    details = weakest.drop_duplicates([*_POINT, "solver"])
    details = details[[*_POINT, "solver", "x_from", "x_to", "guarantee", "guarantee_ratio"]]
    means = mean_ratios(complete, "group", "x").merge(details, on=[*_POINT, "solver"])
    if by and by.name == "solver":
        means["group"] = means.solver
    return means, incomplete
