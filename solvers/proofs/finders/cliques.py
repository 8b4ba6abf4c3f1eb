"""Cliques: calls that conflict pairwise on any routes, so that each needs a colour of its own.

Every clique is checked pair by pair against conflicts.py before it is handed out. The rest of this
file is a heuristic, which decides only how large the cliques get.

Within the file, a clique is a mask over the rows of the matrix `conflicts`. A row stands for one
call, or for all calls of a kind, and `counts` says for how many.
"""

import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

from solvers.core import costs
from solvers.core.allowed_sides import allowed_sides
from solvers.core.bottlenecks import Bottlenecks
from solvers.core.contract import Request
from solvers.model.arrays import Bools, Ints, ints
from solvers.model.problem import COLORING
from solvers.model.routing import Routing
from solvers.proofs.arguments import Argument, Clique
from solvers.proofs.conflicts import Conflicts
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.flows import source_side
from solvers.proofs.groups import checked
from solvers.proofs.kinds import NO_KIND, call_kinds, first_of_kinds, singled
from solvers.proofs.steps import Group

_MOST_CALLS = 10_000  # the conflicts among them take a byte a pair
_MOST_KINDS = 3000
_FULLEST_EDGES = 12
_MANY_COLORS = 5000  # from here on, cliques are made of kinds of calls and not of single calls
_MOST_USES = 25_000_000
_STEP_SHARE = 0.1  # of the budget, that a step which cannot be stopped may take
_LEAST_BUDGET = 0.01
_FIRST_STEPS = 2
_FEW_ROWS = 300  # up to here, a clique is also grown from each single row
_PAIRS_PER_EFFORT = 5 * 10**7  # a step of the walk looks at the conflicts of up to all pairs
_NOISE = 0.3  # as a share of the clique's size
_MOST_OUTSIDERS = 12


class CliqueFinder(Finder):
    """Finds cliques of single calls, or of kinds of calls where there are very many."""

    PROBLEMS = COLORING

    def __init__(self, request: Request, purpose: Purpose) -> None:
        super().__init__(request, purpose)
        self._of_kinds: Iterator[Ints] | None = None

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        request = self.request
        legs = request.instance.legs
        if not request.budget.allows(costs.SCANNED_LEG * len(legs), self.SHARE):
            return
        if turn.goal >= _MANY_COLORS:
            if self._of_kinds is None:
                self._of_kinds = cliques_of_kinds(request, turn.solution.routing)
            cliques = self._of_kinds
        else:
            pressure = turn.pressure
            if pressure is None:
                pressure = np.ones(request.call_count, np.int64)
            cliques = growing_cliques(request, pressure, turn.effort)
        yield from map(Clique.of, islice(cliques, _FIRST_STEPS if turn.effort == 0 else None))


def growing_cliques(request: Request, pressure: Ints, effort: int = 0) -> Iterator[Ints]:
    """Yield cliques, as lists of calls. It yields after every step, so that the caller can stop.

    `pressure` says how hard each call is to colour. Cliques of the hardest calls are combined
    with the calls of the fullest edges. With some `effort`, a random walk then goes on from each
    clique that this cannot enlarge.
    """
    hardest_first = np.argsort(-pressure, kind="stable")
    all_pairs = min(_MOST_CALLS, request.call_count) ** 2
    pairs = request.budget.affordable(costs.CALL_PAIR, all_pairs, _STEP_SHARE, _LEAST_BUDGET)
    calls = np.sort(hardest_first[: math.isqrt(pairs)])
    all_legs = np.ones(len(request.instance.legs), bool)
    for clique in _cliques(request, calls, all_legs, np.ones_like(calls), pressure[calls], effort):
        yield ints(calls[clique])


def cliques_of_kinds(request: Request, routing: Routing, effort: int = 0) -> Iterator[Ints]:
    """Yield cliques in the blocks that `routing` loads most, however many calls they have.

    It looks at the busiest block, then at the two busiest, and so on, while the kinds are few.
    """
    legs = request.instance.legs
    allowed = allowed_sides(request)
    is_forced = allowed[:, 0] != allowed[:, 1]
    busiest_first = np.argsort(-routing.block_loads(), kind="stable")
    for doublings in range(len(busiest_first).bit_length() + 1):
        # Only forced legs are inside. So the calls of one kind share an edge with each other too.
        inside = np.isin(legs.block, busiest_first[: 2**doublings]) & is_forced
        if not inside.any():
            continue
        kind_of = call_kinds(request, allowed, inside, _MOST_KINDS)
        if kind_of is None or request.budget.is_spent:
            return
        counts = np.bincount(kind_of[kind_of != NO_KIND])
        for clique in _cliques(request, first_of_kinds(kind_of), inside, counts, counts, effort):
            yield np.flatnonzero(clique[kind_of] & (kind_of != NO_KIND))


def _cliques(
    request: Request, calls: Ints, inside: Bools, counts: Ints, pressure: Ints, effort: int
) -> Iterator[Bools]:
    """Yield cliques with a row for each of `calls`, by the conflicts of their legs `inside`."""
    conflicts = Conflicts(request, calls, inside).matrix()
    edge_cliques = _on_fullest_edges(request, calls, inside, counts)
    degrees = _met(conflicts, counts, np.ones(len(counts), bool))
    starts = [
        _greedy_clique(conflicts, priority=pressure),
        _greedy_clique(conflicts, priority=degrees),
        *edge_cliques[:2],
    ]
    random = np.random.default_rng([request.seed, effort])
    steps_per_effort = min(len(counts) / 20, _PAIRS_PER_EFFORT / max(conflicts.size, 1))
    walk_steps = int(effort * steps_per_effort)

    cliques = _enlarged(conflicts, counts, starts, edge_cliques, walk_steps, random)
    if effort > 0 and len(counts) <= _FEW_ROWS:
        cliques = chain(cliques, _from_each_row(conflicts, degrees))
    for clique in cliques:
        checked(Group([np.flatnonzero(clique)]), conflicts)
        looked_at = costs.CLIQUE_CALL + costs.CALL_PAIR * clique.sum()
        request.budget.spend(costs.FLOW_CALL + looked_at * len(counts))
        yield clique
        if request.budget.is_spent:
            return


def _on_fullest_edges(request: Request, calls: Ints, inside: Bools, counts: Ints) -> list[Bools]:
    """Return the rows that cannot avoid each of the fullest edges.

    A leg that may take either side can avoid any one edge, so only the other legs count.
    """
    legs = request.instance.legs
    own = legs.of_call.take(calls)
    allowed = allowed_sides(request)[own.values]
    is_forced = (allowed[:, 0] != allowed[:, 1]) & inside[own.values]
    forced_legs = singled(legs, own.values[is_forced])
    bottlenecks = Bottlenecks(forced_legs, allowed[is_forced], request.instance.bidirected)
    work = costs.SPACE_USE * bottlenecks.use_count
    if bottlenecks.use_count > _MOST_USES or not request.budget.allows(work, least=_LEAST_BUDGET):
        return []
    request.budget.spend(work)

    uses = bottlenecks.of_options()
    places = (own.owners[is_forced][uses.owners // 2], uses.values)
    users = csc_array((np.ones(len(uses.values), bool), places), (len(calls), bottlenecks.count))
    fullest = np.argsort(-(users.T @ counts), kind="stable")[:_FULLEST_EDGES]
    return list(users[:, fullest].toarray().T)


def _from_each_row(conflicts: Bools, degrees: Ints) -> Iterator[Bools]:
    """Grow a clique from each row, by the rows that have the most conflicts."""
    for row in np.argsort(-degrees, kind="stable").tolist():
        priority = degrees.copy()
        priority[row] = degrees.max() + 1
        yield _greedy_clique(conflicts, priority)


def _enlarged(
    conflicts: Bools,
    counts: Ints,
    starts: list[Bools],
    partners: list[Bools],
    walk_steps: int,
    random: Generator,
) -> Iterator[Bools]:
    """Combine each start with the partners until it stops growing, and then with random cliques."""
    grown = []
    for clique in starts:
        size_before = 0
        while counts @ clique > size_before:
            size_before = int(counts @ clique)
            similar = _greedy_clique(conflicts, priority=_met(conflicts, counts, clique))
            for partner in [*partners, similar]:
                clique = _largest_in_union(conflicts, counts, clique, partner)
                yield clique
        grown.append(clique)

    for clique in grown:
        for _ in range(walk_steps):
            partner = _nearby_clique(conflicts, counts, clique, random)
            clique = _largest_in_union(conflicts, counts, clique, partner)
            yield clique


def _met(conflicts: Bools, counts: Ints, among: Bools) -> Ints:
    """Return, for each row, how many calls it conflicts with among those of the marked rows."""
    if counts.max(initial=1) == 1:
        return ints(conflicts[among].sum(axis=0))
    return ints(counts[among].astype(np.float32) @ conflicts[among])


def _nearby_clique(conflicts: Bools, counts: Ints, clique: Bools, random: Generator) -> Bools:
    """Grow another clique from a few outsiders that conflict with much of this one."""
    noise = _NOISE * (counts @ clique)
    priority = _met(conflicts, counts, clique) + noise * random.random(len(clique))
    outsiders = np.flatnonzero(~clique)
    priority[outsiders] += noise * random.random()

    best_first = outsiders[np.argsort(-priority[outsiders])]
    chosen = best_first[: random.integers(1, _MOST_OUTSIDERS)]
    priority[chosen] += 2 * counts.sum()  # which puts them before all other calls
    return _greedy_clique(conflicts, priority)


def _greedy_clique(conflicts: Bools, priority: NDArray[np.number]) -> Bools:
    """Go through the calls by falling priority, and take each that conflicts with all taken."""
    clique = np.zeros(len(conflicts), bool)
    candidates = np.ones(len(conflicts), bool)
    for call in np.argsort(-priority, kind="stable").tolist():
        if candidates[call]:
            clique[call] = True
            candidates &= conflicts[call]
    return clique


def _largest_in_union(conflicts: Bools, counts: Ints, one: Bools, other: Bools) -> Bools:
    """Return the largest clique among the calls of two cliques.

    Two of these calls can be compatible only if one is in `one` alone (left) and the other in
    `other` alone (right). So the compatible pairs form a bipartite graph, and a clique is an
    independent set in it. König's theorem gives the largest: take a maximum matching, and follow
    alternating paths from the unmatched left calls. Keep the left calls that they reach, and the
    right calls that they do not reach. A flow is the matching, since a row may have several calls.
    SciPy's own matching would be no help for single calls either: it can take fifty times as long.
    """
    left = np.flatnonzero(one & ~other)
    right = np.flatnonzero(other & ~one)
    if len(left) == 0 or len(right) == 0:
        return one | other

    compatible = ~conflicts[left][:, right]
    reached_left, reached_right = _reached_by_a_flow(compatible, counts[left], counts[right])
    clique = one & other
    clique[left[reached_left]] = True
    clique[right[~reached_right]] = True
    return clique


def _reached_by_a_flow(compatible: Bools, supplies: Ints, demands: Ints) -> tuple[Bools, Bools]:
    # The nodes are the left rows, the right rows, the source and the sink.
    left_count = len(supplies)
    source = left_count + len(demands)
    sink = source + 1
    lefts, rights = np.nonzero(compatible)
    tails = (np.full(left_count, source), lefts, np.arange(left_count, source))
    heads = (np.arange(left_count), left_count + rights, np.full(len(demands), sink))
    unlimited = np.full(len(lefts), supplies.sum() + 1)
    capacities = np.concatenate((supplies, unlimited, demands)).astype(np.int32)
    arcs = (np.concatenate(tails).astype(np.int32), np.concatenate(heads).astype(np.int32))
    network = csr_array((capacities, arcs), (sink + 1, sink + 1))

    is_reached = source_side(network, source, sink)
    return is_reached[:left_count], is_reached[left_count:source]
