"""A spanning network of rings and bridges inside a mesh, with many rings.

A new ring must take its nodes from different parts of what is kept so far. Short rings join the
fewest parts and so leave room for the most others. This is a heuristic, tried in many orders.
"""

import heapq
import random
from itertools import pairwise

import networkx as nx
from networkx.utils import UnionFind

Link = tuple[str, str]

_MOST_TRIES, _LINKS_TRIED = 60, 20_000


def extract_rings(links: list[Link]) -> list[Link]:
    """A subset of `links`, in their order. The same links always give the same subset."""
    places = {frozenset(link): place for place, link in enumerate(links)}
    kept: set[int] = set()
    for block in nx.biconnected_component_edges(nx.Graph(links)):
        own = [links[place] for place in sorted(places[frozenset(link)] for link in block)]
        nodes = len({end for link in own for end in link})
        own = _best_try(own, nodes) if len(own) > nodes else own
        kept.update(places[frozenset(link)] for link in own)
    return [links[place] for place in sorted(kept)]


def _best_try(links: list[Link], nodes: int) -> list[Link]:
    """Each ring is one link more than a spanning tree has, and nothing beats all triangles."""
    best: list[Link] = []
    for seed in range(max(1, min(_MOST_TRIES, _LINKS_TRIED // len(links)))):
        best = max(best, _greedy(links, random.Random(seed)), key=len)
        if len(best) == 3 * (nodes - 1) // 2:
            break
    return best


def _greedy(links: list[Link], dice: random.Random) -> list[Link]:
    graph = nx.Graph(dice.sample(links, len(links)))
    parts: UnionFind[str] = UnionFind()
    kept: list[Link] = []
    waiting = [(3, dice.random(), link) for link in links]
    heapq.heapify(waiting)
    while waiting:
        length, tie, link = heapq.heappop(waiting)
        if (ring := _short_ring(graph, parts, *link)) is None:
            continue
        if len(ring) > length:
            heapq.heappush(waiting, (len(ring), tie, link))
        else:
            kept += pairwise([*ring, ring[0]])
            parts.union(*ring)
    for a, b in links:
        if parts[a] != parts[b]:
            kept.append((a, b))
            parts.union(a, b)
    return kept


def _short_ring(
    graph: "nx.Graph[str]", parts: "UnionFind[str]", a: str, b: str
) -> list[str] | None:
    """A ring through the link from a to b, by a breadth-first search that enters each part once."""
    if parts[a] == parts[b]:
        return None
    entered, came_from, queue = {parts[a], parts[b]}, {a: b}, [a]
    for node in queue:
        for neighbor in graph[node]:
            if parts[neighbor] in entered:
                continue
            entered.add(parts[neighbor])
            came_from[neighbor] = node
            queue.append(neighbor)
            if graph.has_edge(neighbor, b):
                ring = [neighbor]
                while ring[-1] != b:
                    ring.append(came_from[ring[-1]])
                return ring
    return None
