"""Named, typed and explained settings, shared by generators, solvers and suites."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from solvers.model.errors import InputError, located, shown, unknown


@dataclass(frozen=True)
class Parameter:
    """A setting whose type is that of its default: whole number, number or text."""

    name: str
    default: int | float | str
    help: str
    choices: Sequence[str] = ()
    least: float = 0
    most: float = math.inf

    def parse(self, value: object) -> Any:
        """`value`, or the text of it, as this parameter's type."""
        with located(self.name):
            return self._text(value) if isinstance(self.default, str) else self._number(value)

    def _text(self, value: object) -> str:
        if not isinstance(value, str):
            raise InputError(f"{shown(value)} is not text; put it in quotes")
        if not self.choices or value == self.default:
            return value
        for choice in self.choices:
            if choice.casefold() == value.strip().casefold():
                return choice
        raise unknown("value", value, self.choices)

    def _number(self, value: object) -> int | float:
        kind = int if isinstance(self.default, int) else float
        number = value
        if isinstance(value, str):
            with suppress(ValueError):
                number = int(value) if value.strip().isdigit() else float(value)
        if isinstance(number, int | float) and not isinstance(number, bool):
            in_range = self.least <= number <= min(self.most, 2**63 - 1)
            if in_range and (kind is float or number == int(number)):
                return kind(number)
        wanted = "a whole number" if kind is int else "a number"
        limit = "up" if self.most == math.inf else f"to {self.most:,}"
        raise InputError(f"{shown(value)} is not allowed; use {wanted} from {self.least:,} {limit}")


def find_parameter(parameters: Sequence[Parameter], name: str) -> Parameter:
    """By name, or an InputError that suggests one."""
    for parameter in parameters:
        if parameter.name == name:
            return parameter
    raise unknown("parameter", name, [parameter.name for parameter in parameters])


def resolve(parameters: Sequence[Parameter], given: Mapping[str, object]) -> dict[str, Any]:
    """A value for every parameter: the given one, checked, or the default."""
    values = {parameter.name: parameter.default for parameter in parameters}
    return values | {name: find_parameter(parameters, name).parse(given[name]) for name in given}


def changed(parameters: Sequence[Parameter], values: Mapping[str, Any]) -> dict[str, Any]:
    """The values that differ from their defaults, so that a new parameter renames nothing."""
    defaults = {parameter.name: parameter.default for parameter in parameters}
    return {name: values[name] for name in sorted(values) if values[name] != defaults[name]}


def split_settings(settings: Iterable[str]) -> dict[str, str]:
    """Texts of the form KEY=VALUE as a mapping."""
    pairs: dict[str, str] = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or not key:
            raise InputError(f"{shown(setting)} is not a setting; write KEY=VALUE")
        if key in pairs:
            raise InputError(f"{key} is set twice; keep one value")
        pairs[key] = value
    return pairs
