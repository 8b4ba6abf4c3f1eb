"""Exact weights: whole multiples of one unit, so that no sum or comparison rounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Bools, Ints, freeze
from solvers.model.errors import InputError, shown

_INT64_SAFE_TOTAL = 2**62
_LIGHTEST, _HEAVIEST = 1e-30, 1e30


def exact_number(value: object) -> int | Fraction | None:
    """A finite number as written (0.1 is one tenth), or None for anything else."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return None
    if isinstance(value, Integral):
        return int(value)
    return Fraction(repr(float(value))) if math.isfinite(value) else None


def exact_weight(value: object) -> int | Fraction:
    """A weight as the decimal that it was written as, or an InputError."""
    number = exact_number(value)
    if number is None or number <= 0:
        raise InputError(f"{shown(value)} is not a positive number; use a weight such as 1 or 2.5")
    if not _LIGHTEST <= number <= _HEAVIEST:
        raise InputError(f"{shown(value)} lies outside {_LIGHTEST} to {_HEAVIEST}; change the unit")
    return number


def plain_number(value: int | Fraction) -> int | float:
    """`value` as JSON and CSV hold it."""
    return int(value) if value.denominator == 1 else float(value)


@dataclass(frozen=True, eq=False)
class Weights:
    """Call c weighs `units[c] * unit`. The units are int64, or Python integers if too large."""

    units: NDArray[Any]
    unit: Fraction = Fraction(1)

    def __post_init__(self) -> None:
        freeze(self.units)

    @classmethod
    def of(cls, values: Sequence[int | Fraction]) -> Self:
        """In the largest unit 1/n that makes them all whole."""
        scale = math.lcm(*{value.denominator for value in values})
        units = [int(value * scale) for value in values]
        dtype = np.int64 if sum(units) < _INT64_SAFE_TOTAL else object
        return cls(np.array(units, dtype=dtype), Fraction(1, scale))

    @classmethod
    def ones(cls, count: int) -> Self:
        """For an unweighted problem."""
        return cls(np.ones(count, np.int64))

    def __getitem__(self, call: int) -> int | float:
        units = int(self.units[call])
        return units if self.unit == 1 else plain_number(units * self.unit)

    def total(self, calls: Bools | Ints | slice = slice(None)) -> Fraction:
        """Of the chosen calls, or of all."""
        return int(self.units[calls].sum()) * self.unit
