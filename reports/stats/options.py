"""A solver's options, as its label shows them, and as a key that figures can be drawn against."""

import re
from contextlib import suppress

import pandas as pd

from reports.stats.settings import PREFIX, setting_keys

# This goes before an option's name if a generator has a parameter of that name too.
OPTION_PREFIX = "option."

_LABEL = re.compile(r"(?P<name>.*?)\[(?P<options>[^\[\]]*)\]")
_ON_THE_AXIS = "…"


def options_of(label: str) -> dict[str, str]:
    """Return the options in a solver's label.

    >>> options_of("mine[depth=3,p=0.2]")
    {'depth': '3', 'p': '0.2'}
    """
    parts = _LABEL.fullmatch(label)
    if parts is None:
        return {}
    settings = [setting.partition("=") for setting in parts["options"].split(",")]
    return {key.strip(): value.strip() for key, equals, value in settings if equals}


def varied_options(results: pd.DataFrame) -> list[str]:
    """Return the options of which some solver has several values, each as a user must name it."""
    values: dict[tuple[str, str], set[str]] = {}
    for label in results.solver.unique():
        for key, value in options_of(label).items():
            values.setdefault((key, _line_name(label, key)), set()).add(value)
    keys = sorted({key for (key, _), distinct in values.items() if len(distinct) > 1})
    taken = setting_keys(results)
    return [OPTION_PREFIX + key if key in taken else key for key in keys]


def with_option_as_setting(results: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return the rows as if the option `name` were a parameter of the instances.

    Each instance becomes one for every value of the option, and the solvers that differ only in it
    become one solver. A solver without the option has its row at every value, for comparison.
    """
    key = name.removeprefix(OPTION_PREFIX)
    texts = results.solver.map(lambda label: options_of(label).get(key))
    has_option = texts.notna()
    problems = results.problem[has_option].unique()

    parts = []
    for text in texts[has_option].unique():
        at_value = results[texts == text]
        others = results[~has_option & results.problem.isin(problems)]
        others = others[others.instance.isin(at_value.instance)]
        lines = at_value.assign(solver=[_line_name(label, key) for label in at_value.solver])
        rows = pd.concat([lines, others])
        rows["instance"] += f" at {key}={text}"
        rows[PREFIX + name] = pd.Series(_value_of(text), rows.index, object)
        parts.append(rows)
    return pd.concat(parts, ignore_index=True)


def _line_name(label: str, key: str) -> str:
    """Return the label with the value of this option left open, as in mine[p=…]."""
    options = options_of(label) | {key: _ON_THE_AXIS}
    settings = ",".join(f"{name}={value}" for name, value in options.items())
    return f"{label.rpartition('[')[0]}[{settings}]"


def _value_of(text: str) -> object:
    for number_type in (int, float):
        with suppress(ValueError):
            return number_type(text)
    return text
