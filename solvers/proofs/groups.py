"""Searches for cliques and odd cycles of conflicts that have more calls than fit.

They do not follow from the loads: three paths round a ring can conflict pairwise although no edge
has all three. The kernels' arrays hold:

    neighbors[offsets[v]:offsets[v + 1]]   the vertices that conflict with v
    served[v]            the share of v that is served, in millionths
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.compiled import helper, kernel
from solvers.proofs.conflicts import Conflicts
from solvers.proofs.steps import Group

MOST_CALLS_FOR_CYCLES = 3000

_WHOLE = 10**6
_LEAST_SERVED = 0.005
_LEAST_VIOLATION = 0.03
_MOST_WORK = 30_000_000  # neighbours looked at, in one search for cliques
_MOST_MEMBERS = 400_000  # of all cliques from one search
_MOST_CYCLES = 200
_TOLERANCE = 1e-6


def checked(group: Group, conflicts: Bools) -> Group:
    """Return a group of vertices once it is checked pair by pair. No search is trusted on that."""
    is_odd = len(group.parts) % 2 == 1
    repeats_none = len(np.unique(group.calls)) == len(group.calls)
    do_conflict = all(conflicts[clique][:, clique].all() for clique in group.cliques())
    if not (is_odd and repeats_none and do_conflict):
        raise AssertionError("the calls do not conflict as their group demands")
    return group


class CliqueSearch:
    """A search for the cliques that a fractional selection overfills, as often as asked."""

    def __init__(self, conflicts: Conflicts, budget: Budget) -> None:
        self._calls = conflicts.calls
        self._neighbors = conflicts.neighbors()
        self._budget = budget

    def overfull(self, served: NDArray[np.floating], width: int, seed: int) -> list[Ints]:
        """Return maximal cliques, as lists of calls, of which more than `width` are served.

        `served` holds the fraction of each call of the request that is served. It only guides the
        choice of cliques. The fullest clique comes first.
        """
        fractions = served[self._calls]
        shares = ints(np.where(fractions < _LEAST_SERVED, 0, fractions) * _WHOLE)
        first_members = np.random.default_rng(seed).permutation(np.flatnonzero(shares))
        limit = int((width + _LEAST_VIOLATION) * _WHOLE)
        graph = (self._neighbors.offsets, self._neighbors.values)
        offsets, members, work = _grow_cliques(*graph, shares, first_members, limit)
        self._budget.spend(costs.PASS + costs.NEIGHBOR * work)
        cliques = Ragged(offsets, members)

        totals = np.bincount(cliques.owners, shares[cliques.values], len(cliques))
        distinct = {}
        for index in np.argsort(-totals, kind="stable").tolist():
            clique = np.sort(self._calls[cliques[index]])
            distinct[clique.tobytes()] = clique
        return list(distinct.values())


def overfull_odd_cycles(conflicts: Bools, shares: NDArray[np.floating]) -> Iterator[Ints]:
    """Yield cycles of 2t + 1 vertices, each in conflict with the next, whose shares pass t in all.

    Give the step between two that conflict the length 1 − share − share. A cycle's length is then
    2t + 1 − 2 · (its shares), which is below 1 exactly for the cycles wanted. The shortest odd
    cycle through a vertex is the shortest path between its two copies in the *double cover*, the
    graph with two copies of each vertex in which every step changes to the other copy.
    """
    in_use = np.flatnonzero(shares > _TOLERANCE)
    count = len(in_use)
    one, other = np.nonzero(conflicts[np.ix_(in_use, in_use)] & ~np.eye(count, dtype=bool))
    if len(one) == 0:
        return
    # The tolerance makes fewer steps shorter, and keeps SciPy from taking 0 for no step.
    lengths = np.maximum(1 - shares[in_use[one]] - shares[in_use[other]], 0) + _TOLERANCE
    tails = np.concatenate((one, one + count))
    heads = np.concatenate((other + count, other))
    cover = csr_array((np.tile(lengths, 2), (tails, heads)), (2 * count, 2 * count))

    starts = np.arange(min(count, _MOST_CYCLES))
    distances, previous = dijkstra(cover, indices=starts, return_predecessors=True, limit=1)
    seen = set()
    for start in starts.tolist():
        if distances[start, start + count] >= 1:
            continue
        cycle = []
        place = start + count
        while place != start:
            cycle.append(int(in_use[place % count]))
            place = previous[start, place]
        # A walk that repeats a vertex contains a shorter odd cycle, which another start finds.
        members = frozenset(cycle)
        if len(members) == len(cycle) and members not in seen:
            seen.add(members)
            yield ints(cycle)


@helper
def _add_to_neighbors(offsets: Ints, neighbors: Ints, vertex: int, to: Ints, amount: int) -> int:
    """Add `amount` to the entries of the vertex's neighbours, and return how many there are."""
    if amount == 0:
        return 0
    for index in range(offsets[vertex], offsets[vertex + 1]):
        to[neighbors[index]] += amount
    return int(offsets[vertex + 1] - offsets[vertex])


@kernel
def _grow_cliques(
    offsets: Ints, neighbors: Ints, served: Ints, first_members: Ints, limit: int
) -> tuple[Ints, Ints, int]:
    """Grow a clique from each first member, and return those with more than `limit` served.

    The last value is the number of neighbours that were looked at.

    The *candidates* are always the vertices that conflict with every member so far, which is why
    the result is a clique. The next member is the served candidate that keeps the most open.
    """
    vertex_count = len(served)
    clique_offsets = np.zeros(len(first_members) + 1, np.int64)
    members = np.zeros(_MOST_MEMBERS + vertex_count, np.int64)
    candidates = np.zeros(vertex_count, np.int64)
    kept_open = np.zeros(vertex_count, np.int64)  # what is served of the adjacent candidates
    meets = np.zeros(vertex_count, np.int64)  # the last step whose member was a neighbour
    clique_count = 0
    step = 0
    work = 0

    for member in first_members:
        filled = clique_offsets[clique_count]
        if work > _MOST_WORK or filled > _MOST_MEMBERS:
            break
        candidate_count = 0
        for index in range(offsets[member], offsets[member + 1]):
            other = neighbors[index]
            candidates[candidate_count] = other
            candidate_count += 1
            work += 1 + _add_to_neighbors(offsets, neighbors, other, kept_open, served[other])

        total = 0
        while member >= 0:
            members[filled] = member
            filled += 1
            total += served[member]
            step += 1
            for index in range(offsets[member], offsets[member + 1]):
                meets[neighbors[index]] = step

            # Drop the candidates that avoid the new member. In the end that undoes all additions.
            kept_count = 0
            for other in candidates[:candidate_count]:
                if meets[other] == step:
                    candidates[kept_count] = other
                    kept_count += 1
                else:
                    work += _add_to_neighbors(offsets, neighbors, other, kept_open, -served[other])
            candidate_count = kept_count

            # Of the candidates that are not served at all, the first is taken, and only at the end.
            member = -1
            best_score = -1
            for other in candidates[:candidate_count]:
                score = 0 if served[other] == 0 else served[other] + kept_open[other]
                if score > best_score or (score == best_score and other < member):
                    member = other
                    best_score = score
            work += 3 * candidate_count
            if total + best_score < limit:
                member = -1  # no clique from here can pass the limit

        for other in candidates[:candidate_count]:
            work += _add_to_neighbors(offsets, neighbors, other, kept_open, -served[other])
        if total > limit:
            clique_count += 1
            clique_offsets[clique_count] = filled
    return clique_offsets[: clique_count + 1], members[: clique_offsets[clique_count]], work
