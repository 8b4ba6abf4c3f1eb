"""What an algorithm promises, in a form that can be checked without rounding."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from typing import Self


class Basis(StrEnum):
    """The quantity that a promise is measured against."""

    OPTIMUM = "optimum"
    LOAD = "load"  # the load L of the solution's own paths
    OPTIMAL_LOAD = "optimal load"  # the least load L* of any routing
    TOTAL = "total"  # the number or weight of all calls


_SYMBOLS = {Basis.LOAD: "L", Basis.OPTIMAL_LOAD: "L*"}


@dataclass(frozen=True)
class Inequality:
    """A limit on the objective.

    When minimising, it says objective ≤ factor · basis + offset. When maximising, it says
    objective ≥ basis / factor.
    """

    basis: Basis
    factor: Fraction
    offset: Fraction = Fraction(0)

    @classmethod
    def rounded_up(cls, basis: Basis, factor: Fraction) -> Self:
        """Return the limit objective ≤ ⌈factor · basis⌉, for a whole objective and basis."""
        # With q the factor's denominator, the product is a multiple of 1/q. Adding 1 − 1/q to it
        # therefore reaches its ceiling, but never the whole number after that.
        return cls(basis, factor, 1 - Fraction(1, factor.denominator))

    def allows(self, objective: Fraction, basis: Fraction, maximising: bool) -> bool:
        """Return whether the inequality holds for these values."""
        if maximising:
            return objective * self.factor >= basis
        # Without calls a limit such as 2L − 1 is negative, but 0 colours must be allowed.
        return objective <= max(Fraction(0), self.factor * basis + self.offset)

    def sharpens(self, other: "Inequality") -> bool:
        """Return whether this limits the same quantity as `other`, and more strictly."""
        is_no_weaker = self.factor <= other.factor and self.offset <= other.offset
        return self.basis is other.basis and is_no_weaker and self != other

    def __str__(self) -> str:
        """Return the limit as in 7L*, 4L − 1, or 3.533 for a ratio."""
        text = f"{float(self.factor):.4g}{_SYMBOLS.get(self.basis, '')}"
        if self.offset:
            text += f" {'+' if self.offset > 0 else '−'} {abs(self.offset)}"
        return text


@dataclass(frozen=True)
class Guarantee:
    """Inequalities that all hold, with a `label` for tables and their `ratio` for plots.

    The label and the ratio are the published ones. If docs/tightness.md proves more, a last
    inequality sharpens the first.
    """

    label: str
    ratio: Fraction
    inequalities: tuple[Inequality, ...]

    @classmethod
    def of_ratio(cls, ratio: Fraction | int, label: str = "") -> Self:
        """Return the promise to stay within the factor `ratio` of the optimum."""
        exact = Fraction(ratio)
        return cls(label or f"{float(exact):.3g}", exact, (Inequality(Basis.OPTIMUM, exact),))

    def sharpened(self, factor: Fraction | int, offset: int = 0) -> Self:
        """Return this guarantee together with a stricter limit on the same quantity."""
        sharper = Inequality(self.inequalities[0].basis, Fraction(factor), Fraction(offset))
        return replace(self, inequalities=(*self.inequalities, sharper))

    @property
    def sharper(self) -> Inequality | None:
        """The inequality that promises more than the label says, if there is one."""
        first, last = self.inequalities[0], self.inequalities[-1]
        return last if last.sharpens(first) else None

    @property
    def as_labelled(self) -> Self:
        """The guarantee without its sharper inequality."""
        return replace(self, inequalities=self.inequalities[:-1]) if self.sharper else self

    def repeated(self, wavelengths: int) -> "Guarantee":
        """Return the guarantee of running this ρ-approximation once per wavelength (Section 1.1).

        The paper's ratio 1/(1 − e^(−1/ρ)) is irrational, so the check uses it rounded down to 12
        decimals. That is no looser than the paper. It is still above the exact ratio for W
        wavelengths, 1/(1 − (1 − 1/(ρW))^W), which is lower by an amount of the order 1/W.
        """
        if wavelengths == 1:
            return self
        ratio = _repeated_ratio(self.ratio)
        guarantee = Guarantee.of_ratio(ratio, f"{float(ratio):.3g} (ρ = {self.label})")
        if self.sharper:
            return guarantee.sharpened(_repeated_ratio(self.sharper.factor))
        return guarantee


def _repeated_ratio(ratio: Fraction) -> Fraction:
    nearly_exact = -1 / math.expm1(-1 / ratio)
    # One more unit comes off, in case the floating-point value is slightly too large.
    return Fraction(math.floor(nearly_exact * 10**12) - 1, 10**12)


RATIO_ONE = Guarantee.of_ratio(1, "optimal")
