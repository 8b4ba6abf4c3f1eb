"""The `set` table of a suite: a list of values for each key."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from bench.adapters.options import Grid, listed_values
from generators.family import DIRECTION
from generators.formats.documents import mapping_of
from generators.own_family import OwnFamily, check_setting
from solvers.model import InputError
from solvers.model.errors import located
from solvers.model.parameters import Parameter, find_parameter


def parameter_grid(parameters: Sequence[Parameter], fields: Mapping[str, Any]) -> Grid:
    """Return the grid of a built-in family, with each value checked."""
    with located("set"):
        table = mapping_of(fields.get("set", {}))
        return {key: _parsed(find_parameter(parameters, key), table[key]) for key in table}


def own_grid(family: OwnFamily, fields: Mapping[str, Any]) -> Grid:
    """Return the grid of a user's generator, which gets its values as they are written."""
    grid = {}
    with located("set"):
        table = mapping_of(fields.get("set", {}))
        family.check(table)
        for key, written in table.items():
            if key == DIRECTION.name:
                grid[key] = _parsed(DIRECTION, written)
                continue
            if written == "*":
                raise InputError(f'{key}: "*" does not know your choices; list them')
            values = listed_values(key, written)
            for value in values:
                check_setting(key, value)
            distinct = {json.dumps(value): value for value in values}
            grid[key] = list(distinct.values())
    return grid


def _parsed(parameter: Parameter, written: object) -> list[Any]:
    if written == "*" and parameter.choices:
        return list(parameter.choices)
    values = map(parameter.parse, listed_values(parameter.name, written))
    return list(dict.fromkeys(values))
