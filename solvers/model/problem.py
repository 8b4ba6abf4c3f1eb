"""The optimisation problems of the paper's Section 1.1."""

from enum import StrEnum
from fractions import Fraction

from solvers.model.errors import unknown


class Problem(StrEnum):
    """A problem, named by the paper's abbreviation in lower case."""

    PP = "pp"  # path packing
    PC = "pc"  # path colouring
    PCWPP = "pcwpp"  # path colouring with prespecified paths, which is what "wpp" stands for
    MEDP = "medp"  # maximum edge-disjoint paths
    MWEDP = "mwedp"  # maximum-weight edge-disjoint paths
    MEDPWPP = "medpwpp"
    MWEDPWPP = "mwedpwpp"
    OR = "or"  # optimal recovery
    OWR = "owr"  # optimal weighted recovery

    @classmethod
    def named(cls, name: str) -> "Problem":
        """Return the problem called `name`, in upper or lower case, or raise InputError."""
        try:
            return cls(name.strip().lower())
        except ValueError:
            raise unknown("problem", name, [problem.value for problem in cls]) from None

    @property
    def goal(self) -> str:
        """What the problem asks for, in words."""
        return _GOALS[self]

    @property
    def colors_all(self) -> bool:
        """Whether every call is to be coloured, with the fewest colours."""
        return self in COLORING

    @property
    def maximises(self) -> bool:
        """Whether the objective is the number or weight of the calls served, and not a cost."""
        return self in SELECTION or self in RECOVERY

    @property
    def weighted(self) -> bool:
        """Whether the calls' weights count."""
        return self in (Problem.MWEDP, Problem.MWEDPWPP, Problem.OWR)

    @property
    def keeps_paths(self) -> bool:
        """Whether each call must take its given path."""
        return self in (Problem.PCWPP, Problem.MEDPWPP, Problem.MWEDPWPP)

    @property
    def recovers(self) -> bool:
        """Whether the problem is to keep established calls after links have failed."""
        return self in RECOVERY

    def prefers(self, value: Fraction, other: Fraction) -> bool:
        """Say whether `value` is a better objective than `other`."""
        return value > other if self.maximises else value < other


# Spelt out, so that no solver serves a new problem before it is added here or to its own list.
COLORING = (Problem.PC, Problem.PCWPP)
SELECTION = (Problem.MEDP, Problem.MWEDP, Problem.MEDPWPP, Problem.MWEDPWPP)
RECOVERY = (Problem.OR, Problem.OWR)

_GOALS = {
    Problem.PP: "route all calls with the least maximum load",
    Problem.PC: "route and colour all calls with the fewest colours",
    Problem.PCWPP: "colour the given paths with the fewest colours",
    Problem.MEDP: "route the most calls on edge-disjoint paths, in each wavelength",
    Problem.MWEDP: "route the most weight on edge-disjoint paths, in each wavelength",
    Problem.MEDPWPP: "select the most given paths that are edge-disjoint, in each wavelength",
    Problem.MWEDPWPP: "select the heaviest given paths that are edge-disjoint, in each wavelength",
    Problem.OR: "keep the most established calls after the faults, each in its colour",
    Problem.OWR: "keep the most established weight after the faults, each call in its colour",
}
