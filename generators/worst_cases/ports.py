"""Ports, from which most of the worst cases are built. docs/tightness.md has the proofs.

A *port* is a chain of triangles that hangs from the root. A path comes out of one port, passes the
root and enters another, so it has an *inward* and an *outward* half. Either may be empty. As every
path touches the root, GreedyColoring takes the paths in their listed order. They are listed by the
colour that each is meant to get, and a path gets it if it meets a path of each lower colour and
none of its own.

A triangle has the corners *top*, *near* and *far*, where top is the one nearest to the root.

Ports can also hang from another node, which is then the root of their paths.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from solvers.model import Call, InputError, Instance, Network

ROOT = 0
MOST_CALLS = 200_000


@dataclass(eq=False)
class Path:
    """A path through the root. Both halves list their nodes from the root on, whichever way they
    are travelled.

    `color` is what GreedyColoring is meant to give it. `optimal_color` is used only by the families
    that know an optimal colouring.
    """

    color: int
    optimal_color: int = 0
    inward_nodes: list[int] = field(default_factory=lambda: [ROOT])
    outward_nodes: list[int] = field(default_factory=lambda: [ROOT])

    @property
    def nodes(self) -> list[int]:
        """The nodes from the source to the target."""
        return self.inward_nodes[::-1] + self.outward_nodes[1:]


@dataclass(frozen=True)
class Half:
    """The part of a path that lies in one port."""

    path: Path
    is_outward: bool

    @property
    def other(self) -> "Half":
        """The other half of the same path."""
        return Half(self.path, not self.is_outward)

    @property
    def last_node(self) -> int:
        """The node furthest from the root that this half has reached so far."""
        nodes = self.path.outward_nodes if self.is_outward else self.path.inward_nodes
        return nodes[-1]

    def extend(self, *nodes: int) -> None:
        """Lead this half further from the root, through these nodes."""
        if self.is_outward:
            self.path.outward_nodes += nodes
        else:
            self.path.inward_nodes += nodes


class Ports:
    """The triangles and the paths of an instance, while it is being built."""

    def __init__(self) -> None:
        self.links: list[tuple[int, int]] = []
        self.paths: list[Path] = []
        self._node_count = 1

    def new_paths(self, colors: Iterable[int], is_outward: bool, root: int = ROOT) -> list[Half]:
        """Add a path for each colour, and return their outward or their inward halves."""
        paths = [Path(color, inward_nodes=[root], outward_nodes=[root]) for color in colors]
        self.paths += paths
        return [Half(path, is_outward) for path in paths]

    def new_triangle(self, top: int) -> tuple[int, int]:
        """Hang a triangle from `top`, and return its near and its far corner."""
        near, far = self.new_ring(top, 3)
        return near, far

    def new_ring(self, top: int, size: int) -> range:
        """Hang a ring from `top`, and return its other nodes in the order of the search."""
        nodes = range(self._node_count, self._node_count + size - 1)
        self._node_count = nodes.stop
        self.links += pairwise((top, *nodes, top))
        return nodes

    def paths_by_color(self) -> list[Path]:
        return sorted(self.paths, key=lambda path: path.color)

    def instance(self, direction: str) -> Instance:
        """Return the instance, with its calls listed by their intended colours."""
        calls = [call_along(path.nodes) for path in self.paths_by_color()]
        return Instance(Network(self.links), calls, direction)


def call_along(nodes: Sequence[int]) -> Call:
    return Call(nodes[0], nodes[-1], path=nodes)


def refuse_odd_load(load: int) -> None:
    if load % 2 == 1:
        raise InputError(f"load: {load} is odd; use an even number")


def refuse_too_many_calls(name: str, value: int, calls: int, most: int = MOST_CALLS) -> None:
    """Raise InputError if the parameter `name` at this `value` takes more than `most` calls."""
    if calls > most:
        raise InputError(
            f"{name}: {value} would take {calls:,} calls, and this family makes at most "
            f"{most:,}; use a smaller {name}"
        )
