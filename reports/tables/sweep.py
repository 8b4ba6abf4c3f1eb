"""Each algorithm's best and worst setting, and on how many settings it beats a baseline."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.ordering import by_problem, by_solver, own_solvers_in
from reports.stats.paired import BETTER, LEVEL, WORSE, paired_rows
from reports.stats.repeats import by_instance
from reports.stats.settings import in_effect, setting_keys, value_text
from reports.tables.table import Table
from reports.tables.wording import MARGIN_NOTE, mean_with_margin, span
from solvers.model.catalogue import Role, with_role
from solvers.model.errors import counted

_COLUMNS = (
    "problem", "algorithm", "case", "direction", "setting", "instances", "ratio",
    "against", "its ratio", "better/level/worse",
)  # fmt: skip
_NUMERIC = ("instances", "ratio", "its ratio", "better/level/worse")
_NOTE = (
    f"A ratio is the mean ratio to the optimum.\n{MARGIN_NOTE}\n"
    "The lines 'best' and 'worst' are against the best other solver of that setting. The extremes\n"
    "of many means are a little more extreme than their settings really are. An algorithm that\n"
    "failed on a setting has no mean there.\n"
    "The line 'all' has the mean of the settings' means, and is against the best baseline of the\n"
    "problem. It counts each direction of a setting as better or worse if Wilcoxon's signed-rank\n"
    "test has p < 0.05 there, with no correction for the number of settings."
)


@dataclass(frozen=True)
class _Setting:
    """The instances of one setting and direction, with the rows of each solver that was `tried`."""

    direction: str
    name: str
    instances: int
    tried: dict[str, pd.DataFrame]

    @cached_property
    def solved(self) -> dict[str, pd.DataFrame]:
        """The rows of each solver that solved all the instances."""
        return {
            solver: rows
            for solver, rows in self.tried.items()
            if rows.ratio_low.count() == self.instances
        }


def sweep_table(results: pd.DataFrame) -> Table:
    """Return three lines for each problem and algorithm, if the run has several settings."""
    rows = by_instance(results)
    rows = rows[~rows.exact & (rows.population != WITNESSES)]
    base = _base_setting(rows)
    # A user's solver may have the name of a baseline.
    baselines = set(with_role(Role.BASELINE)) - set(own_solvers_in(rows))
    lines: list[tuple[str, ...]] = []
    for problem, of_problem in by_problem(rows):
        settings = list(_settings(of_problem, base))
        if len({setting.name for setting in settings}) < 2:
            continue
        for solver, _ in by_solver(of_problem):
            own_lines = [*_extremes(solver, settings), _overall(solver, settings, baselines)]
            lines += [(problem.value, solver, *line) for line in own_lines]

    note = _NOTE
    if base:
        note = f"A setting is named by how it differs from the base: {_text(base)}.\n{note}"
    return Table(
        "sweep", "Where each algorithm does best and worst", _COLUMNS, lines, _NUMERIC, note
    )


def _base_setting(rows: pd.DataFrame) -> dict[str, Any]:
    """Return each key's commonest value. Several families have no base in common."""
    if rows.family.nunique() != 1:
        return {}
    base = {}
    for key in setting_keys(rows):
        values = in_effect(rows, key).value_counts()
        # A key that is mostly idle belongs to a few settings, and those must name it.
        if len(values) and 2 * values.sum() > len(rows):
            base[key] = values.index[0]
    return base


def _settings(rows: pd.DataFrame, base: dict[str, Any]) -> Iterator[_Setting]:
    named = rows.assign(setting=_names(rows, base))
    for _, part in named.groupby(["population", "direction", "setting"], sort=False):
        count = part.instance.nunique()
        yield _Setting(part.direction.iloc[0], part.setting.iloc[0], count, dict(by_solver(part)))


def _names(rows: pd.DataFrame, base: dict[str, Any]) -> "pd.Series[str]":
    """Name each row's setting by its differences from the base, and by its population."""
    instances = rows.drop_duplicates("instance")
    values = {key: in_effect(instances, key).dropna().to_dict() for key in setting_keys(rows)}
    populations = instances.population.str.replace(r", W=\d+$", "", regex=True)
    has_one_population = populations.nunique() == 1

    names = {}
    for label, instance in instances.instance.items():
        own = {key: column[label] for key, column in values.items() if label in column}
        differences = {key: value for key, value in own.items() if value != base.get(key)}
        name = _text(differences) or "base"
        if not has_one_population:
            name = f"{populations[label]}: {name}"  # type: ignore[call-overload]
        names[instance] = name
    return rows.instance.map(names)


def _text(settings: dict[str, Any]) -> str:
    return " ".join(f"{key}={value_text(value)}" for key, value in settings.items())


def _extremes(solver: str, settings: list[_Setting]) -> Iterator[tuple[str, ...]]:
    """Where an optimum is open, a setting counts as good or bad only as far as that is certain."""
    own = [setting for setting in settings if solver in setting.solved]
    if not own:
        return
    best = min(own, key=lambda setting: setting.solved[solver].ratio_high.mean())
    worst = max(own, key=lambda setting: setting.solved[solver].ratio_low.mean())
    for case, setting in (("best", best), ("worst", worst)):
        yield (
            case,
            setting.direction,
            setting.name,
            str(setting.instances),
            _ratio(setting.solved[solver]),
            *_best_other(solver, setting),
            "",
        )


def _best_other(solver: str, setting: _Setting) -> tuple[str, str]:
    others = {name: rows for name, rows in setting.solved.items() if name != solver}
    if not others:
        return "-", "-"
    best = min(others, key=lambda name: others[name].ratio_high.mean())
    return best, _ratio(others[best])


def _ratio(rows: pd.DataFrame) -> str:
    return mean_with_margin(rows.ratio_low, rows.ratio_high)


def _overall(solver: str, all_settings: list[_Setting], baselines: set[str]) -> tuple[str, ...]:
    """Return the line over all the settings that the solver was given."""
    settings = [setting for setting in all_settings if solver in setting.tried]
    directions = {setting.direction for setting in settings}
    cells = (
        "all",
        "both" if len(directions) > 1 else settings[0].direction,
        counted(len(settings), "setting"),
        str(sum(len(setting.tried[solver]) for setting in settings)),
        span(*_mean_of_means(solver, settings), 3),
    )
    rival = _best_baseline(solver, settings, baselines)
    if rival is None:
        return *cells, "-", "-", "-"

    verdicts: Counter[str] = Counter()
    for setting in settings:
        if paired := paired_rows(setting.tried[solver], setting.tried[rival]):
            verdicts[paired.verdict(paired.p)] += 1
    counts = "/".join(str(verdicts[verdict]) for verdict in (BETTER, LEVEL, WORSE))
    return *cells, rival, span(*_mean_of_means(rival, settings), 3), counts


def _best_baseline(solver: str, settings: list[_Setting], baselines: set[str]) -> str | None:
    """Choose among those that solved all settings. Without a baseline, any other solver serves."""
    others = set.intersection(*(set(setting.solved) for setting in settings)) - {solver}
    candidates = sorted(others & baselines or others)
    return min(candidates, key=lambda name: _mean_of_means(name, settings)[1], default=None)


def _mean_of_means(solver: str, settings: list[_Setting]) -> tuple[float, float]:
    """Return the least and the most that it can be, or NaNs if the solver has failed somewhere."""
    lows = [setting.tried[solver].ratio_low.mean(skipna=False) for setting in settings]
    highs = [setting.tried[solver].ratio_high.mean(skipna=False) for setting in settings]
    return sum(lows) / len(lows), sum(highs) / len(highs)
