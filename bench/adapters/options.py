"""A solver's options: their values, their grid, and the label NAME[KEY=VALUE,...] that shows them.

A value is a number, a text, a boolean or None. So a label holds its options whole, and anyone can
read them back by splitting at its commas.
"""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Any

from generators.formats.documents import mapping_of
from solvers.model import InputError
from solvers.model.errors import located, shown
from solvers.model.parameters import split_settings
from solvers.model.plain import without_numpy

Options = dict[str, Any]
Grid = dict[str, list[Any]]

_MOST_POINTS = 1000
# The brackets that end a text. One pair inside them is passed over, so that a list gets its error.
_NAME_AND_SETTINGS = re.compile(r"(?P<name>.*?)\s*\[(?P<settings>(?:[^\[\]]|\[[^\[\]]*\])*)\]\s*")
# Both TOML's and Python's spelling count, since the text "False" would be true in a condition.
_WORDS = {"true": True, "false": False, "True": True, "False": False, "None": None}
_QUOTES = ('"', "'")


def split_options(text: str) -> tuple[str, Options]:
    """Return the name and the options in a text.

    >>> split_options("mine.py:solve[p=0.2, order=longest]")
    ('mine.py:solve', {'p': 0.2, 'order': 'longest'})
    """
    parts = _NAME_AND_SETTINGS.fullmatch(text)
    if parts is None:
        return text, {}
    if "[" in parts["settings"]:
        raise InputError(
            f"{shown(text)}: an option takes one value here; for a grid, give the solver a table "
            "in a suite, with options = { KEY = [...] }"
        )
    settings = parts["settings"].split(",") if parts["settings"].strip() else []
    with located(parts["name"]):
        written = split_settings(settings)
    return parts["name"], {key: _value_of(value) for key, value in written.items()}


def label_with(name: str, options: Mapping[str, Any]) -> str:
    """Return the label of a solver with these options. They join any that its name shows.

    >>> label_with("mine", {"p": 0.2, "depth": 3}), label_with("mine[most=3]", {"p": "1"})
    ('mine[depth=3,p=0.2]', 'mine[most=3,p="1"]')
    """
    settings = [f"{key}={_text_of(options[key])}" for key in sorted(options)]
    parts = _NAME_AND_SETTINGS.fullmatch(name)
    if settings and parts:
        for key in options:
            if re.search(rf"(^|,)\s*{re.escape(key)}\s*=", parts["settings"]):
                raise InputError(f"{key} is set twice; keep one value")
        name = parts["name"]
        settings.insert(0, parts["settings"])
    if not settings:
        return name
    return f"{name}[{','.join(filter(None, settings))}]"


def is_same_label(one: str, other: str) -> bool:
    """Tell whether two labels differ at most in how their options are ordered and spelt."""
    if one == other:
        return True
    try:
        return label_with(*split_options(one)) == label_with(*split_options(other))
    except InputError:
        return False  # A user's name for a solver may have brackets that hold no options.


def option_grid(table: object, fixed: Options) -> Grid:
    """Return the values of each option in a solver's `options` table, and of those in `fixed`."""
    grid = {key: [value] for key, value in fixed.items()}
    for key, written in mapping_of(table).items():
        if key in grid:
            raise InputError(f"{key} is set twice; keep one value")
        grid[key] = listed_values(key, written)
    return grid


def listed_values(key: str, written: object) -> list[Any]:
    """Return the values that a key of a grid has: those of a list, or else the only one."""
    if not isinstance(written, list):
        return [written]
    if not written:
        raise InputError(f"{key}: the list is empty; give at least one value")
    return written


def points_of(grid: Grid) -> Iterator[Options]:
    """Yield every combination of the options' values. A value that is listed twice counts once."""
    distinct = {}
    for key, values in grid.items():
        if not isinstance(key, str) or not key.isidentifier():
            raise InputError(f"{shown(key)} is no name for an option; use letters, digits and _")
        with located(key):
            checked = [_checked(value) for value in values]
        distinct[key] = list({_text_of(value): value for value in checked}.values())

    count = math.prod(map(len, distinct.values()))
    if count > _MOST_POINTS:
        raise InputError(
            f"the grid has {count:,} points, over the limit of {_MOST_POINTS:,}; list fewer values"
        )
    for point in product(*distinct.values()):
        yield dict(zip(distinct, point, strict=True))


def _checked(value: object) -> object:
    value = without_numpy(value)
    # A subclass, such as an enumeration, would reach a worker as a plain number or text.
    if value is None or type(value) in (bool, int):
        return value
    if type(value) is float and math.isfinite(value):
        return value
    if type(value) is str and value.isprintable() and not set(value) & set(",[]"):
        return value
    raise InputError(
        f"{shown(value)} cannot stand in a solver's label; use a finite number, true, false, or "
        "a text without commas and square brackets"
    )


def _value_of(text: str) -> object:
    """Read 3 and 0.5 as numbers, true as a boolean, and anything else, or "3", as text."""
    if text in _WORDS:
        return _WORDS[text]
    for number_type in (int, float):
        with suppress(ValueError):
            return number_type(text)
    is_quoted = len(text) > 1 and text[0] in _QUOTES and text[-1] == text[0]
    return text[1:-1] if is_quoted else text


def _text_of(value: object) -> str:
    """Return the text that `_value_of` reads as this value."""
    if isinstance(value, str) and _value_of(value.strip()) != value:
        return f'"{value}"'
    return str(value)
