"""From demands between pairs of nodes to calls."""

from collections.abc import Mapping

from generators.importing.graphs import Link, RawGraph
from solvers.model import Call


def is_symmetric(sizes: Mapping[Link, float]) -> bool:
    """Has every demand an equal one in the other direction?"""
    return all(sizes.get((b, a)) == size for (a, b), size in sizes.items())


def calls_by_demand(graph: RawGraph, bidirected: bool) -> list[list[Call]]:
    """The calls of each of the graph's own demands.

    Symmetric demands are listed once a pair, or both ways with equal sizes. Such a pair is one
    call if undirected, and one each way if bidirected. Otherwise each entry is one call.
    """
    names = graph.names()
    sizes = {(names[a], names[b]): size for a, b, size in graph.demands}
    if not is_symmetric(sizes) and any((b, a) in sizes for a, b in sizes):
        return [[Call(*pair, size)] for pair, size in sizes.items()]
    pairs: dict[frozenset[str], list[Call]] = {}
    for (a, b), size in sizes.items():
        pairs.setdefault(frozenset((a, b)), [Call(a, b, size), Call(b, a, size)][: 1 + bidirected])
    return list(pairs.values())
