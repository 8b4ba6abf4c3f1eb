"""Split a node's graph into perfect matchings, and string them into chains and cycles."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from solvers.trees.five_thirds.graph import NodeGraph


@dataclass(eq=False)
class Matching:
    """Its two stubs, at the parent's arcs in and out, and its uncoloured edges."""

    stubs: list[int]
    edges: list[int]


@dataclass(frozen=True)
class Strand:
    """Matchings in which each one's outgoing stub has the colour of the next one's incoming stub.

    A chain has a *single* colour, found on one stub only, at each end. A cycle has none.
    """

    matchings: list[Matching]
    is_cycle: bool


def strands_of(graph: NodeGraph, random: np.random.Generator) -> list[Strand]:
    """Chains and cycles within none of which two stubs have the same end."""
    waiting, strands = _strung(graph, _perfect_matchings(graph, random)), []
    while waiting:
        strand = waiting.pop()
        if _swap_parallel_stubs(graph, strand):
            waiting += _strung(graph, strand.matchings)  # the swap has split off a cycle
        else:
            strands.append(strand)
    return strands


def _perfect_matchings(graph: NodeGraph, random: np.random.Generator) -> list[Matching]:
    side = len(graph.at) // 2
    lefts, rights = random.permutation(side).tolist(), random.permutation(side).tolist()
    bundles: dict[tuple[int, int], list[int]] = defaultdict(list)
    for edge in random.permutation(len(graph.edges)).tolist():
        left, right = graph.edges[edge]
        bundles[lefts[left // 2], rights[right // 2]].append(edge)
    matchings = []
    while bundles:
        pairs = np.array(sorted(bundles), np.int32)
        starts = np.searchsorted(pairs[:, 0], np.arange(side + 1)).astype(np.int32)
        support = csr_array((np.ones(len(pairs)), pairs[:, 1].copy(), starts), (side, side))
        matched = list(enumerate(maximum_bipartite_matching(support, "column").tolist()))
        for _ in range(min(len(bundles[pair]) for pair in matched)):
            edges = [bundles[pair].pop() for pair in matched]
            stubs = [next(e for e in edges if vertex in graph.edges[e]) for vertex in (0, 1)]
            matchings.append(Matching(stubs, [edge for edge in edges if edge not in stubs]))
        for pair in matched:
            if not bundles[pair]:
                del bundles[pair]
    return matchings


def _strung(graph: NodeGraph, matchings: list[Matching]) -> list[Strand]:
    by_incoming = {graph.given[matching.stubs[0]]: matching for matching in matchings}
    outgoing = {graph.given[matching.stubs[1]] for matching in matchings}
    strands = []
    for first in sorted(by_incoming, key=lambda color: color in outgoing):  # chains first
        strand, color = [], first
        while color in by_incoming:
            strand.append(by_incoming.pop(color))
            color = graph.given[strand[-1].stubs[1]]
        if strand:
            strands.append(Strand(strand, is_cycle=color == first))
    return strands


def _swap_parallel_stubs(graph: NodeGraph, strand: Strand) -> bool:
    first_at: dict[int, Matching] = {}
    for matching in strand.matchings:
        for side, stub in enumerate(matching.stubs):
            other = first_at.setdefault(graph.stub_end(stub), matching)
            if other is not matching:
                matching.stubs[side], other.stubs[side] = other.stubs[side], stub
                return True
    return False
