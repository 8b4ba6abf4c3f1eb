"""An instance in a form that is cheap to change: plain tuples of node numbers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Self

from generators.random.traffic import calls_along
from solvers.model import Instance, Network
from solvers.model.arrays import Ragged, ints
from solvers.model.weights import Weights

Link = tuple[int, int]
Links = tuple[Link, ...]
Path = tuple[int, ...]


class Route(NamedTuple):
    """With free routes, `path` is the search's own guess at a good route for the call."""

    path: Path
    weight: int = 1


@dataclass(frozen=True)
class Candidate:
    """The order of links and of routes matters, as it does to the algorithms."""

    bidirected: bool
    links: Links
    routes: tuple[Route, ...] = ()
    faults: Links = ()

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """With the instance's given paths, or else shortest ones."""
        network, calls = instance.network, instance.calls
        paths = instance.given_or_shortest_paths()
        routes = map(Route, (tuple(path.tolist()) for path in paths), calls.weights.units.tolist())
        links = tuple((a, b) for a, b in network.ends.tolist())
        return cls(
            instance.bidirected,
            links,
            tuple(routes),
            tuple(links[i] for i in instance.faulty_links),
        )

    @property
    def neighbors(self) -> dict[int, list[int]]:
        """By node."""
        return _neighbors(self.links)

    @property
    def size(self) -> tuple[int, int, int, int]:
        """What shrinking makes smaller, most important first."""
        lengths = sum(len(route.path) for route in self.routes)
        weights = sum(route.weight for route in self.routes)
        return len(self.routes), len(self.links) + len(self.faults), lengths, weights

    def edges(self) -> list[tuple[Link, ...]]:
        """Of each route."""
        return [path_edges(route.path, self.bidirected) for route in self.routes]

    def load(self) -> int:
        """The most routes on one edge."""
        return max(Counter(edge for edges in self.edges() for edge in edges).values(), default=0)

    def instance(self) -> Instance:
        """The instance that a solver can take."""
        network, numbers = _network(self.links)
        paths = Ragged.from_rows([[numbers[node] for node in route.path] for route in self.routes])
        weights = Weights(ints([route.weight for route in self.routes]))
        faults = [(f"n{numbers[a]}", f"n{numbers[b]}") for a, b in self.faults]
        direction = "bidirected" if self.bidirected else "undirected"
        return Instance(network, calls_along(network, paths, weights), direction, faults=faults)

    def blocks(self) -> Iterator[set[int]]:
        """The nodes of each ring and bridge."""
        network, numbers = _network(self.links)
        nodes = list(numbers)
        return ({nodes[number] for number in block.tolist()} for block in network.blocks)

    def with_route(self, index: int, *new: Route) -> "Candidate":
        """The route at `index` replaced by any number of others."""
        return replace(self, routes=(*self.routes[:index], *new, *self.routes[index + 1 :]))

    def contracted(self, nodes: set[int]) -> "Candidate | None":
        """With a block, or the ends of one link, merged. None if no network would be left."""
        kept = min(nodes)

        def merged(path: Path) -> Path:
            return tuple(dict.fromkeys(kept if node in nodes else node for node in path))

        def merged_links(links: Links) -> Links:
            return tuple((pair[0], pair[1]) for pair in map(merged, links) if len(pair) == 2)

        links = merged_links(self.links)
        if not links or len(set(map(frozenset, links))) < len(links):
            return None
        routes = (
            Route(_without_loop(route.path, nodes, kept), route.weight) for route in self.routes
        )
        kept_routes = tuple(route for route in routes if len(route.path) > 1)
        return Candidate(self.bidirected, links, kept_routes, merged_links(self.faults))


def _without_loop(path: Path, nodes: set[int], kept: int) -> Path:
    """A path that went the long way between the merged nodes must not visit one twice."""
    inside = [place for place, node in enumerate(path) if node in nodes]
    return (*path[: inside[0]], kept, *path[inside[-1] + 1 :]) if inside else path


@lru_cache(maxsize=4096)
def path_edges(path: Path, bidirected: bool) -> tuple[Link, ...]:
    """As pairs of nodes; the lower first if undirected."""
    return tuple((a, b) if bidirected or a < b else (b, a) for a, b in pairwise(path))


@lru_cache(maxsize=64)
def _neighbors(links: Links) -> dict[int, list[int]]:
    neighbors: dict[int, list[int]] = {}
    for a, b in links:
        neighbors.setdefault(a, []).append(b)
        neighbors.setdefault(b, []).append(a)
    return neighbors


@lru_cache(maxsize=64)
def _network(links: Links) -> tuple[Network, dict[int, int]]:
    numbers = {node: number for number, node in enumerate(_neighbors(links))}
    return Network([(f"n{numbers[a]}", f"n{numbers[b]}") for a, b in links]), numbers
