"""The settings that made each instance, and how they differ among some instances.

The results carry a column `set.KEY` for each key that some instance was given, and a column
`idle` with the keys that have no effect on a row, such as `calls` under `traffic=all-to-all`.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

PREFIX = "set."
IDLE = "idle"

_MOST_LISTED = 6


def setting_keys(rows: pd.DataFrame) -> list[str]:
    return [name.removeprefix(PREFIX) for name in rows.columns if name.startswith(PREFIX)]


def in_effect(rows: pd.DataFrame, key: str) -> "pd.Series[Any]":
    """Return each row's value of `key`, or a missing value where the key has no effect."""
    idle_lists = [keys for keys in rows[IDLE].unique() if key in keys.split()]
    return rows[PREFIX + key].mask(rows[IDLE].isin(idle_lists))


def varied_keys(rows: pd.DataFrame) -> list[str]:
    """Return the keys that take effect with two or more values."""
    return [key for key in setting_keys(rows) if in_effect(rows, key).nunique() > 1]


def axis_value(value: object, meaning_of_zero: str | None) -> object:
    """Return a setting as a number or a text that can stand on an axis."""
    if meaning_of_zero and value == 0:
        return meaning_of_zero
    if value == "":
        return "unset"
    if isinstance(value, str) or is_number(value):
        return value
    return json.dumps(value, ensure_ascii=False)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def ordered(values: Iterable[Any]) -> list[Any]:
    """Return the distinct values: numbers by size, and then the others as they come."""
    distinct = list(dict.fromkeys(values))
    numbers = sorted(value for value in distinct if is_number(value))
    return numbers + [value for value in distinct if not is_number(value)]


def value_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(value)


def values_text(values: Iterable[Any]) -> str:
    """Return a list such as "3, 6, 12", or a summary if the list would be long."""
    distinct = ordered(values)
    if len(distinct) <= _MOST_LISTED:
        return ", ".join(map(value_text, distinct))
    if all(map(is_number, distinct)):
        return f"{value_text(distinct[0])} to {value_text(distinct[-1])}"
    return f"{len(distinct)} values"


@dataclass(frozen=True)
class Conditions:
    """What the other keys do while one is varied. Each dictionary gives a key's values as text.

    A `pooled` key has the same mix of values at every point. A `confounded` key has not, so its
    effect cannot be told from that of the key on the axis.
    """

    fixed: dict[str, str] = field(default_factory=dict)
    pooled: dict[str, str] = field(default_factory=dict)
    confounded: dict[str, str] = field(default_factory=dict)

    def sentences(self, axis: str) -> list[str]:
        """Say in words what was held fixed, and what was not, while `axis` was varied."""
        fixed = ", ".join(f"{name}={value}" for name, value in self.fixed.items())
        sentences = [f"Held fixed: {fixed or 'only the settings left at their defaults'}."]
        if self.pooled:
            sentences.append(f"Pooled in the same shares at each point: {_listed(self.pooled)}.")
        if self.confounded:
            sentences.append(
                f"Also changing from point to point: {_listed(self.confounded)}. "
                f"So the lines do not show the effect of {axis} alone."
            )
        return sentences


def _listed(keys: dict[str, str]) -> str:
    return ", ".join(f"{name} ({values})" for name, values in keys.items())


def conditions_of(instances: pd.DataFrame, keys: Iterable[str], point: list[str]) -> Conditions:
    """Classify `keys`, and the family. The columns `point` say where an instance is drawn."""
    columns = {key: in_effect(instances, key) for key in keys}
    if instances.family.nunique() > 1:
        columns["family"] = instances.family

    conditions = Conditions()
    for key, column in columns.items():
        values = column.dropna()
        if values.empty:
            continue
        text = values_text(values)
        if values.nunique() == 1:
            conditions.fixed[key] = text
        elif _is_balanced(instances.loc[values.index], values, point):
            conditions.pooled[key] = text
        else:
            conditions.confounded[key] = text
    return conditions


def _is_balanced(instances: pd.DataFrame, values: "pd.Series[Any]", point: list[str]) -> bool:
    """Tell whether, within each direction, all points have the values in the same shares."""
    counts: dict[str, dict[tuple[Any, ...], dict[Any, int]]] = {}
    places = instances[point].itertuples(index=False, name=None)
    for direction, place, value in zip(instances.direction, places, values, strict=True):
        at_place = counts.setdefault(direction, {}).setdefault(place, {})
        at_place[value] = at_place.get(value, 0) + 1

    for by_place in counts.values():
        mixes = [_shares(at_place) for at_place in by_place.values()]
        if any(mix != mixes[0] for mix in mixes):
            return False
    return True


def _shares(counts: dict[Any, int]) -> dict[Any, float]:
    total = sum(counts.values())
    return {value: count / total for value, count in counts.items()}
