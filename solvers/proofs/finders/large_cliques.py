"""Cliques among tens of thousands of given paths, where cliques.py has no room for all pairs.

Long paths through the same rings conflict unless they take opposite sides in every one of them. So
a clique can have far more calls than any edge. It grows as the fullest edges join it, one by one.

Its size is a sound bound for two reasons. The calls of one edge conflict pairwise. And whenever two
cliques are joined, the calls that are kept of the one are checked against those kept of the other.
The matching decides only how large the clique gets.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import Answer, Request
from solvers.model import Problem
from solvers.model.arrays import Bools, Ints
from solvers.proofs.arguments import Argument, Clique
from solvers.proofs.finder import Finder, Purpose, Turn

LEAST_CALLS = 5000
_MOST_EDGES = 512  # leaving an edge out hides conflicts, which can only make a clique smaller
_ALIKE = 0.9
_WIDE_GAP = 0.02
_LEAST_GAIN = 0.001  # of a join that is not idle
_MOST_IDLE_JOINS = 11  # in a row


class LargeCliqueFinder(Finder):
    """Joins the fullest edges to a clique, in its first turn."""

    PROBLEMS = (Problem.PCWPP,)
    SHARE = 0.8  # It gets only one turn, and mostly ends by itself.

    def __init__(self, request: Request, purpose: Purpose) -> None:
        super().__init__(request, purpose)
        self._has_had_its_turn = False

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        if self._has_had_its_turn or self.request.call_count < LEAST_CALLS:
            return
        self._has_had_its_turn = True
        routing = turn.solution.routing
        setting_up = costs.GREEDY_EDGE * len(routing.edges.values)
        if self.request.budget.allows(setting_up + costs.CALL_PAIR * routing.load**2):
            turn.budget.spend(setting_up)
            yield from map(Clique.of, large_cliques(turn.solution, turn.budget))


def large_cliques(coloring: Answer, budget: Budget) -> Iterator[Ints]:
    """Yield ever larger cliques of a colouring's paths, as lists of calls, within the budget."""
    routing = coloring.routing
    edges = routing.edges
    shape = (len(edges), routing.edge_count)
    all_uses = csr_array((np.ones(len(edges.values), bool), edges.values, edges.offsets), shape)
    fullest_first = np.argsort(-routing.loads(), kind="stable")
    uses = all_uses[:, fullest_first[:_MOST_EDGES]]

    users = uses.tocsc()
    clique = users[:, [0]].toarray().ravel()
    yield np.flatnonzero(clique)
    color_count = coloring.colors.max() + 1
    partners = [clique]
    idle_joins = 0
    for edge in range(1, uses.shape[1]):
        partner = users[:, [edge]].toarray().ravel()
        # The edges along one side of a ring have nearly the same calls, and close no wide gap.
        is_alike = max((partner & each).sum() for each in partners) > _ALIKE * partner.sum()
        if is_alike and clique.sum() < (1 - _WIDE_GAP) * color_count:
            continue
        partners.append(partner)
        joined = largest_in_union(uses, coloring.colors, clique, partner, budget)
        if joined is None:
            return
        idle_joins = 0 if joined.sum() > (1 + _LEAST_GAIN) * clique.sum() else idle_joins + 1
        if joined.sum() > clique.sum():
            clique = joined
            yield np.flatnonzero(clique)
        if idle_joins == _MOST_IDLE_JOINS:
            return


def largest_in_union(
    uses: Any, colors: Ints, clique: Bools, partner: Bools, budget: Budget
) -> Bools | None:
    """Return the largest clique among the calls of two, or None if the budget ends first.

    `uses` is a sparse matrix with a row for each call and a column for each edge. Two calls can be
    compatible only if one is in `partner` alone (left) and the other in `clique` alone (right).
    König's theorem then gives the largest clique: take a maximum matching of compatible pairs, and
    follow alternating paths from the unmatched left calls. Keep the left calls that they reach,
    and the right calls that they do not reach.
    """
    # Its kernels take seconds to compile, which small instances should not wait for.
    from solvers.proofs.finders.compatible_pairs import NO_CALL, CompatiblePairs

    if budget.is_spent:
        return None
    pairs = CompatiblePairs(uses, left=partner & ~clique, right=clique & ~partner)
    budget.spend(costs.SCANNED_TERM * np.diff(uses.indptr)[clique ^ partner].sum())

    # Calls of one colour are compatible, so the colouring gives most of the matching.
    mate_of_left = np.full(len(pairs.left), NO_CALL)
    mate_of_right = np.full(len(pairs.right), NO_CALL)
    _, lefts, rights = np.intersect1d(colors[pairs.left], colors[pairs.right], return_indices=True)
    mate_of_left[lefts] = rights
    mate_of_right[rights] = lefts

    # This is Hopcroft and Karp's algorithm. It ends when no path leads to an unmatched right call.
    while True:
        layers = []
        is_reached = np.zeros(len(pairs.right), bool)
        frontier = np.flatnonzero(mate_of_left == NO_CALL)
        while len(frontier) > 0:
            if budget.is_spent:
                return None
            layer = pairs.compatible_with_any(frontier, among=~is_reached)
            # Augmenting goes through the same pairs once more.
            budget.spend(costs.PASS + costs.MATCHED_PAIR * len(frontier) * len(pairs.right))
            layers.append(layer)
            is_reached |= layer
            frontier = mate_of_right[layer & (mate_of_right != NO_CALL)]
        if NO_CALL not in mate_of_right[is_reached]:
            break
        pairs.augment(np.array(layers), mate_of_left, mate_of_right)

    is_right_kept = ~is_reached
    is_left_kept = mate_of_left == NO_CALL
    is_left_kept[mate_of_right[is_reached]] = True
    if pairs.compatible_with_any(np.flatnonzero(is_left_kept), among=is_right_kept).any():
        raise AssertionError("the calls do not conflict pairwise")

    joined = clique & partner
    joined[pairs.left[is_left_kept]] = True
    joined[pairs.right[is_right_kept]] = True
    return joined
