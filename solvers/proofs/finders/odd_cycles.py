"""Odd cycles of conflicts, which need more colours than their cliques have calls."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from solvers.model.arrays import Ints
from solvers.model.problem import COLORING
from solvers.proofs.arguments import Argument, Clique
from solvers.proofs.conflicts import Conflicts
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.groups import MOST_CALLS_FOR_CYCLES, checked, overfull_odd_cycles
from solvers.proofs.integers import divide_up
from solvers.proofs.steps import Group, Leaf, Writer, Written


@dataclass(frozen=True, eq=False)
class OddCycle(Argument):
    """The calls of 2t + 1 `parts` form a `Group`, so a colour has at most t of them."""

    SOURCE = "odd cycle"

    parts: Sequence[Ints]

    def write(self, writer: Writer) -> list[Written]:
        return writer.proof([Group(self.parts)], [Leaf(1, lemmas=[(0, 1)])])


class OddCycleFinder(Finder):
    """Finds odd cycles that one colour less than the goal cannot serve."""

    PROBLEMS = COLORING
    PURPOSES = Purpose.EXPLAINING  # The fractional bound is never weaker, but has no sentence.

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        call_count = self.request.call_count
        if call_count > MOST_CALLS_FOR_CYCLES or turn.goal < 2:
            return
        conflicts = Conflicts(self.request, np.arange(call_count)).matrix()

        # Two calls are *copies* if they conflict with each other, and with the same other calls.
        # The copies of a call form one part.
        _, originals, original_of, copy_counts = np.unique(
            np.packbits(conflicts, axis=1),
            axis=0,
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        shares = copy_counts / int(turn.goal - 1)
        for cycle in overfull_odd_cycles(conflicts[np.ix_(originals, originals)], shares):
            parts = [np.flatnonzero(original_of.ravel() == original) for original in cycle]
            group = checked(Group(parts), conflicts)
            if group.per_color == 1:  # a cycle of three parts is a clique too
                yield Clique.of(np.sort(group.calls))
            else:
                yield OddCycle(Fraction(divide_up(len(group.calls), group.per_color)), parts)
