"""What an algorithm promises, in a form that can be checked without rounding."""

import math
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Self


class Basis(StrEnum):
    """The quantity that a promise is measured against."""

    OPTIMUM = "optimum"
    LOAD = "load"  # of the solution's own paths
    OPTIMAL_LOAD = "optimal load"
    TOTAL = "total"  # number or weight of all calls


@dataclass(frozen=True)
class Inequality:
    """Minimising: objective ≤ factor·basis + offset. Maximising: objective ≥ basis / factor."""

    basis: Basis
    factor: Fraction
    offset: Fraction = Fraction(0)

    @classmethod
    def rounded_up(cls, basis: Basis, factor: Fraction) -> Self:
        """A whole objective of at most ⌈factor·basis⌉, for a whole basis."""
        return cls(basis, factor, 1 - Fraction(1, factor.denominator))

    def allows(self, objective: Fraction, basis: Fraction, maximising: bool) -> bool:
        """Does it hold for these values?"""
        if maximising:
            return objective * self.factor >= basis
        # Without calls 2L − 1 is negative, and no colours are needed.
        return objective <= max(Fraction(0), self.factor * basis + self.offset)


@dataclass(frozen=True)
class Guarantee:
    """Inequalities that all hold. `ratio` is the approximation ratio that they imply, for plots."""

    label: str
    ratio: Fraction
    inequalities: tuple[Inequality, ...]

    @classmethod
    def of_ratio(cls, ratio: Fraction | int, label: str = "") -> Self:
        """Within a factor of the optimum."""
        exact = Fraction(ratio)
        return cls(label or f"{float(exact):.3g}", exact, (Inequality(Basis.OPTIMUM, exact),))

    def repeated(self, wavelengths: int) -> "Guarantee":
        """The guarantee of running this ρ-approximation once per wavelength (Section 1.1).

        1/(1 − e^(−1/ρ)) is irrational, so the check uses it rounded down to 12 decimals. That is
        no looser than the paper, and still above the exact ratio 1/(1 − (1 − 1/(ρW))^W).
        """
        if wavelengths == 1:
            return self
        ratio = -1 / math.expm1(-1 / self.ratio)
        rounded_down = Fraction(math.floor(ratio * 10**12) - 1, 10**12)
        return Guarantee.of_ratio(rounded_down, f"{ratio:.3g} (ρ = {self.label})")


RATIO_ONE = Guarantee.of_ratio(1, "optimal")
