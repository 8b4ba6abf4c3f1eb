"""One entry for each built-in solver, with all that is known of it without loading its code."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from solvers.model.problem import Problem


class Role(StrEnum):
    """Where a solver comes from, which decides the table that it stands in."""

    PAPER = "the paper's"
    LATER = "published since the paper"
    OURS = "ringbench's own, and not from the literature"
    BASELINE = "a baseline without a guarantee"
    EXACT = "exact"


@dataclass(frozen=True)
class Entry:
    """A built-in solver.

    Attributes:
        module: Has the solver as `SOLVER`. It is imported on first use, since some take a second.
        color: Its colour in every figure. Most are from Okabe and Ito's and Paul Tol's palettes for
            colour-blind readers. No palette keeps this many apart, so the markers differ too.
        shown_on: The problems on which the table `headline` or `later` has a line for it.
        later_variant: A problem and some options with which it has a line in the table `later`.
        built_on: A solver whose code it runs, and whose bounds therefore cannot judge it.
        suits_batches: Whether a hunt may give it many candidates joined into one instance.
    """

    module: str
    role: Role
    color: str
    shown_on: Sequence[Problem] = ()
    later_variant: tuple[Problem, str] | None = None
    built_on: str | None = None
    suits_batches: bool = False


# A solver's place here decides its marker, so a new one goes last.
CATALOGUE = {
    "greedy-coloring": Entry(
        "solvers.paper.coloring.fast_greedy_coloring",
        Role.PAPER,
        "#0072B2",
        shown_on=[Problem.PCWPP],
        suits_batches=True,
    ),
    "pack-greedy": Entry(
        "solvers.paper.coloring.pack_greedy",
        Role.PAPER,
        "#CC79A7",
        shown_on=[Problem.PC],
        built_on="ring-packing",
        suits_batches=True,
    ),
    "cut-one-link": Entry(
        "solvers.paper.cut_one_link",
        Role.PAPER,
        "#D55E00",
        shown_on=[Problem.PC, Problem.MEDP],
        later_variant=(Problem.PC, "fallback=none"),
    ),
    "greedy-selection": Entry(
        "solvers.paper.selection.fast_greedy_selection",
        Role.PAPER,
        "#56B4E9",
        shown_on=[Problem.MEDPWPP],
        suits_batches=True,
    ),
    "two-phase": Entry(
        "solvers.paper.selection.fast_two_phase_selection",
        Role.PAPER,
        "#332288",
        shown_on=[Problem.MWEDPWPP],
        suits_batches=True,
    ),
    "ring-packing": Entry("solvers.paper.packing.ring_packing", Role.PAPER, "#882255"),
    "tree-recovery": Entry("solvers.paper.recovery.tree_recovery", Role.PAPER, "#AA4499"),
    "color-class": Entry("solvers.paper.recovery.color_class", Role.PAPER, "#999933"),
    "first-fit": Entry("solvers.heuristics.first_fit", Role.BASELINE, "#009E73"),
    "local-search": Entry(
        "solvers.heuristics.local_search", Role.OURS, "#E69F00", built_on="ring-packing"
    ),
    "dp": Entry("solvers.exact.dynamic.dp", Role.EXACT, "#117733"),
    "ilp": Entry("solvers.exact.ilp", Role.EXACT, "#44AA99"),
    "cpsat": Entry("solvers.exact.engines.cpsat", Role.EXACT, "#CC6677"),
    "exact": Entry("solvers.exact.portfolio", Role.EXACT, "#444444", built_on="ring-packing"),
    # Shannon's palette follows from the greatest load of all candidates in a batch. So with the
    # next two, a candidate may fare otherwise than alone, and a batch only guides the search.
    "shannon-coloring": Entry(
        "solvers.later.shannon_coloring",
        Role.LATER,
        "#661100",
        shown_on=[Problem.PCWPP],
        suits_batches=True,
    ),
    "pack-shannon": Entry(
        "solvers.later.pack_shannon",
        Role.LATER,
        "#6699CC",
        shown_on=[Problem.PC],
        built_on="ring-packing",
        suits_batches=True,
    ),
    "shortest-first": Entry("solvers.baselines.shortest_first", Role.BASELINE, "#EE3377"),
    "dsatur": Entry("solvers.baselines.dsatur", Role.BASELINE, "#7744DD", built_on="ring-packing"),
    "best-fit-decreasing": Entry("solvers.baselines.best_fit_decreasing", Role.BASELINE, "#8A7500"),
    "hybrid": Entry(
        "solvers.heuristics.hybrid",
        Role.OURS,
        "#CC1111",
        shown_on=[Problem.PCWPP, Problem.PC, Problem.MEDP, Problem.MEDPWPP, Problem.MWEDPWPP],
        built_on="ring-packing",
    ),
}


def with_role(*roles: Role) -> list[str]:
    """Return the names of the solvers that have one of these roles."""
    return [name for name, entry in CATALOGUE.items() if entry.role in roles]
