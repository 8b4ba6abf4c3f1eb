"""Calls that conflict pairwise on any routes. Each of them needs a colour of its own."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from solvers.heuristics.search_space import BOTH, SearchSpace
from solvers.model.arrays import Bools, Ints, ints

_MOST_CALLS = 10_000  # the conflicts among them take a byte a pair
_FULLEST_EDGES = 12
_PAIRS_PER_EFFORT = 5 * 10**7  # a step of the walk looks at the conflicts of up to all pairs
_NOISE, _MOST_OUTSIDERS = 0.3, 12


def growing_cliques(space: SearchSpace, pressure: Ints, effort: int = 0) -> Iterator[Ints]:
    """Cliques, found by crossing the calls of the fullest edges with those hardest to colour.

    With some `effort`, a random walk goes on from each clique that this cannot enlarge.
    Yields after every crossing, so that the caller can stop, and checks each clique in full.
    """
    calls = np.sort(np.argsort(-pressure, kind="stable")[:_MOST_CALLS])
    options, legs = space.uses.owners, space.request.instance.legs
    forced = space.open_side[options // 2] != BOTH
    places = (legs.call[options[forced] // 2], space.uses.values[forced])
    users = csr_array((np.ones(len(places[0]), bool), places), (len(pressure), space.bottlenecks))
    users = users[calls].tocsc()
    conflicts = np.eye(len(calls), dtype=bool)
    for edge in range(space.bottlenecks):
        if space.request.seconds_left < 0:
            return
        on_edge = users.indices[users.indptr[edge] : users.indptr[edge + 1]]
        conflicts[on_edge] |= np.bincount(on_edge, minlength=len(calls)) > 0

    fullest = np.argsort(-np.diff(users.indptr), kind="stable")[:_FULLEST_EDGES]
    edge_cliques = list(users[:, fullest].toarray().T)
    starts = [_greedy(conflicts, pressure[calls]), _greedy(conflicts, conflicts.sum(axis=1))]
    random = np.random.default_rng([space.request.seed, effort])
    steps = int(effort * min(len(calls) / 20, _PAIRS_PER_EFFORT / max(conflicts.size, 1)))
    for clique in _crossings(conflicts, starts + edge_cliques[:2], edge_cliques, steps, random):
        if not conflicts[clique][:, clique].all():
            raise AssertionError("the calls do not conflict pairwise")
        yield ints(calls[clique])
        if space.request.seconds_left < 0:
            return


def _crossings(
    conflicts: Bools, starts: list[Bools], partners: list[Bools], steps: int, random: Generator
) -> Iterator[Bools]:
    largest = []
    for clique in starts:
        size = 0
        while clique.sum() > size:
            size = clique.sum()
            for partner in [*partners, _greedy(conflicts, conflicts[clique].sum(axis=0))]:
                yield (clique := _crossed(conflicts, clique, partner))
        largest.append(clique)
    for clique in largest:
        for _ in range(steps):
            yield (clique := _crossed(conflicts, clique, _nearby(conflicts, clique, random)))


def _nearby(conflicts: Bools, clique: Bools, random: Generator) -> Bools:
    """Another clique, grown from a few outsiders that conflict with much of this one."""
    noise = _NOISE * clique.sum()
    priority = conflicts[clique].sum(axis=0) + noise * random.random(len(clique))
    outside = np.flatnonzero(~clique)
    priority[outside] += noise * random.random()
    first = outside[np.argsort(-priority[outside])[: random.integers(1, _MOST_OUTSIDERS)]]
    priority[first] += 2 * len(clique)
    return _greedy(conflicts, priority)


def _greedy(conflicts: Bools, priority: NDArray[np.number]) -> Bools:
    clique, candidates = np.zeros(len(conflicts), bool), np.ones(len(conflicts), bool)
    for call in np.argsort(-priority, kind="stable").tolist():
        if candidates[call]:
            clique[call] = True
            candidates &= conflicts[call]
    return clique


def _crossed(conflicts: Bools, one: Bools, other: Bools) -> Bools:
    """The largest clique within two cliques. Their non-conflicts are bipartite: König applies."""
    left, right = np.flatnonzero(one & ~other), np.flatnonzero(other & ~one)
    if not len(left) or not len(right):
        return one | other
    apart = ~conflicts[left][:, right]
    partner = maximum_bipartite_matching(csr_array(apart), "column")
    frontier = partner < 0
    reached_left, reached_right = frontier.copy(), np.zeros(len(right), bool)
    while frontier.any():
        new = apart[frontier].any(axis=0) & ~reached_right
        frontier = (partner >= 0) & new[partner]
        reached_left |= frontier
        reached_right |= new
    clique = one & other
    clique[left[reached_left]] = clique[right[~reached_right]] = True
    return clique
