"""An instance in a form that is cheap to change: plain tuples of node numbers."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, pairwise
from typing import NamedTuple, Self

from generators.random.traffic import calls_along
from solvers.model import Instance, Network, Solution
from solvers.model.arrays import Ragged, ints
from solvers.model.weights import Weights

Link = tuple[int, int]
Links = tuple[Link, ...]
Path = tuple[int, ...]


class Route(NamedTuple):
    """A call. If the problem leaves the routes free, `path` is the search's guess at a good one."""

    path: Path
    weight: int = 1


@dataclass(frozen=True)
class Candidate:
    """An instance that the search tries.

    The order of the links and of the routes is part of it, since the algorithms break ties by them.
    """

    bidirected: bool
    links: Links
    routes: tuple[Route, ...] = ()
    faults: Links = ()

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """Return the instance as a candidate. A call without a given path gets a shortest one."""
        paths = instance.given_or_shortest_paths()
        weights = instance.calls.weights.units.tolist()
        routes = tuple(
            Route(tuple(path.tolist()), weight) for path, weight in zip(paths, weights, strict=True)
        )
        links = links_of(instance.network)
        faults = tuple(links[link] for link in instance.faulty_links)
        return cls(instance.bidirected, links, routes, faults)

    @property
    def neighbors(self) -> dict[int, list[int]]:
        """The neighbours of each node. The nodes are in the order in which the links name them."""
        return _neighbors(self.links)

    @property
    def unused_node(self) -> int:
        """A number above those of all nodes."""
        return max(self.neighbors) + 1

    @property
    def size(self) -> tuple[int, int, int, int]:
        """The quantities that shrinking makes smaller, the most important one first."""
        total_length = sum(len(route.path) for route in self.routes)
        total_weight = sum(route.weight for route in self.routes)
        return len(self.routes), len(self.links) + len(self.faults), total_length, total_weight

    def edges(self) -> list[Links]:
        """Return the edges of each route."""
        return [_path_edges(route.path, self.bidirected) for route in self.routes]

    def load(self) -> int:
        """Return the greatest number of routes on one edge."""
        loads = Counter(chain.from_iterable(self.edges()))
        return max(loads.values(), default=0)

    def instance(self) -> Instance:
        """Return the candidate as an instance that a solver can take."""
        network, node_ids = _network(self.links)
        paths = [[node_ids[node] for node in route.path] for route in self.routes]
        weights = Weights(ints([route.weight for route in self.routes]))
        calls = calls_along(network, Ragged.from_rows(paths), weights)
        faults = [(f"n{node_ids[a]}", f"n{node_ids[b]}") for a, b in self.faults]
        direction = "bidirected" if self.bidirected else "undirected"
        return Instance(network, calls, direction, faults=faults)

    def blocks(self) -> list[set[int]]:
        """Return the nodes of each ring and of each bridge."""
        network, node_ids = _network(self.links)
        nodes = list(node_ids)
        return [{nodes[node_id] for node_id in block.tolist()} for block in network.blocks]

    def with_route(self, index: int, route: Route) -> "Candidate":
        """Return a copy in which `route` replaces the route at `index`."""
        return replace(self, routes=(*self.routes[:index], route, *self.routes[index + 1 :]))

    def with_path(self, index: int, path: Path) -> "Candidate":
        """Return a copy in which the call at `index` takes `path`, and keeps its weight."""
        return self.with_route(index, Route(path, self.routes[index].weight))

    def with_paths_of(self, solution: Solution) -> "Candidate":
        """Return a copy in which each call that a solution of `instance()` serves has that path."""
        network, node_ids = _network(self.links)
        node_named = dict(zip(network.nodes, node_ids, strict=True))
        routes = list(self.routes)
        for call in solution.calls:
            path = tuple(node_named[name] for name in call.path)
            routes[call.index] = Route(path, routes[call.index].weight)
        return replace(self, routes=tuple(routes))

    def with_weight(self, index: int, weight: int) -> "Candidate":
        """Return a copy in which the call at `index` has this weight."""
        return self.with_route(index, Route(self.routes[index].path, weight))

    def contracted(self, nodes: set[int]) -> "Candidate | None":
        """Return a copy in which `nodes`, whole blocks or a link's ends, are merged into one.

        Return None if that would leave no link, or two links between the same nodes.
        """
        links = _contracted_links(self.links, nodes)
        distinct_links = {frozenset(link) for link in links}
        if not links or len(distinct_links) < len(links):
            return None
        routes = []
        for route in self.routes:
            path = _contracted_path(route.path, nodes)
            if len(path) > 1:
                routes.append(Route(path, route.weight))
        faults = _contracted_links(self.faults, nodes)
        return Candidate(self.bidirected, links, tuple(routes), faults)


def links_of(network: Network) -> Links:
    """Return the network's links as pairs of node numbers."""
    return tuple((a, b) for a, b in network.ends.tolist())


def _contracted_links(links: Links, nodes: set[int]) -> Links:
    """Return the links with the least of `nodes` in the place of all, and without loops."""
    merged = min(nodes)
    contracted = []
    for a, b in links:
        new_a = merged if a in nodes else a
        new_b = merged if b in nodes else b
        if new_a != new_b:
            contracted.append((new_a, new_b))
    return tuple(contracted)


def _contracted_path(path: Path, nodes: set[int]) -> Path:
    """Return the path with the least of `nodes` in the place of all."""
    visits = [position for position, node in enumerate(path) if node in nodes]
    if not visits:
        return path
    # All between the first visit and the last goes too. Otherwise a path that went the long way
    # between two merged nodes would visit the new node twice.
    before = path[: visits[0]]
    after = path[visits[-1] + 1 :]
    return (*before, min(nodes), *after)


@lru_cache(maxsize=4096)
def _path_edges(path: Path, bidirected: bool) -> Links:
    """Return the path's edges as pairs of nodes. An undirected edge has its lower node first."""
    if bidirected:
        return tuple(pairwise(path))
    return tuple((a, b) if a < b else (b, a) for a, b in pairwise(path))


@lru_cache(maxsize=64)
def _neighbors(links: Links) -> dict[int, list[int]]:
    neighbors: dict[int, list[int]] = {}
    for a, b in links:
        neighbors.setdefault(a, []).append(b)
        neighbors.setdefault(b, []).append(a)
    return neighbors


@lru_cache(maxsize=64)
def _network(links: Links) -> tuple[Network, dict[int, int]]:
    """Return the network of these links, and the number that it gives to each of their nodes."""
    node_ids = {node: node_id for node_id, node in enumerate(_neighbors(links))}
    network = Network([(f"n{node_ids[a]}", f"n{node_ids[b]}") for a, b in links])
    return network, node_ids
