"""The family `greedy-trap`: paths of load L on which GreedyColoring takes 4L − 1 colours if
undirected, and 7L − 2 if bidirected.

Every path touches the root, so GreedyColoring takes the calls in their listed order, which is that
of their intended colours. It is enough that each path meets all lower colours. They meet in
*ports*: chains of triangles that hang from the root. A path runs from one port through the root
into another, and the second is built to show it just the colours that the first does not.

- A triangle has two sides, so 2L paths of one direction fit into a port. Three triangles pair
  their four quarters in all three ways, and then they have all met.
- If bidirected, 2L more fit in the other direction. Opposite paths meet only in the triangle where
  they part, L at a time. So one path can meet all 2L opposite ones, or all 2L can meet the same
  L − 1. The top port does the second, and every other port the first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from generators.family import DIRECTION, Family, Random, Settings
from solvers.model import Call, InputError, Instance, Network
from solvers.model.parameters import Parameter

_ROOT = 0
_MOST_BIDIRECTED_LOAD = 12


@dataclass(eq=False)
class _Path:
    """`halves[True]` runs from the root to the target, and `halves[False]` to the source."""

    color: int
    halves: dict[bool, list[int]] = field(default_factory=lambda: {True: [_ROOT], False: [_ROOT]})


class _Builder:
    def __init__(self, load: int, bidirected: bool) -> None:
        self.links: list[tuple[int, int]] = []
        self.paths: list[_Path] = []
        self._load = load
        # Each path whose second port is still to build: which half, and the colours it has met.
        self._unfinished: list[tuple[_Path, bool, set[int]]] = []

        shared = list(range(load - 1)) if bidirected else []
        first = len(shared) + (4 if bidirected else 2) * load - 1
        own = self._clique(range(first, first + 2 * load), True, shared)
        others = self._clique(shared, False, [])
        end = self._mix(own, others, True)
        if others:
            self._leave_one_by_one(end, own, others)
        while self._unfinished:
            self._finish(*self._unfinished.pop())

    def _clique(self, colors: Sequence[int], outward: bool, also_met: Sequence[int]) -> list[_Path]:
        paths = [_Path(color) for color in colors]
        self.paths += paths
        self._unfinished += [(path, not outward, {*colors, *also_met}) for path in paths]
        return paths

    def _finish(self, path: _Path, outward: bool, met: set[int]) -> None:
        if missing := [color for color in range(path.color) if color not in met]:
            split = 2 * self._load - 1
            mates = self._clique(missing[:split], outward, [])
            others = self._clique(missing[split:], not outward, [])
            end = self._mix([path, *mates], others, outward)
            self._meet_in_groups(end, path, others, outward)

    def _triangle(self, top: int) -> tuple[int, int]:
        near = len(self.links) // 3 * 2 + 1
        self.links += pairwise((top, near, near + 1, top))
        return near, near + 1

    def _mix(self, own: list[_Path], others: list[_Path], outward: bool) -> int:
        """Let all paths of one direction meet. Returns the node that they reach."""
        top = _ROOT
        for partner in (1, 2, 3) if max(len(own), len(others)) > self._load else (1,):
            near, far = self._triangle(top)
            for paths, half in ((own, outward), (others, not outward)):
                for rank, path in enumerate(paths):
                    is_direct = rank // (self._load // 2) in (0, partner)
                    path.halves[half] += [far] if is_direct else [near, far]
            top = far
        return top

    def _meet_in_groups(self, top: int, path: _Path, others: list[_Path], outward: bool) -> None:
        """In each triangle L − 1 of the others end, after sharing its middle arc with `path`."""
        while others:
            near, far = self._triangle(top)
            group, others = others[: self._load - 1], others[self._load - 1 :]
            path.halves[outward] += [near, far]
            for other in group:
                other.halves[not outward] += [far, near]
            for rank, other in enumerate(others):
                other.halves[not outward] += [near, far] if rank else [far]
            top = far

    def _leave_one_by_one(self, top: int, own: list[_Path], others: list[_Path]) -> None:
        """In each triangle one path ends, after sharing its middle arc with all the others."""
        for leaving, path in enumerate(own):
            near, far = self._triangle(top)
            path.halves[True] += [near, far]
            for other in others:
                other.halves[False] += [far, near]
            for rank, staying in enumerate(own[leaving + 1 :]):
                staying.halves[True] += [near] if rank < self._load - 1 else [far, near]
            top = near


def _build(settings: Settings, random: Random) -> Instance:
    load, bidirected = settings["load"], settings["direction"] == "bidirected"
    if load % 2 or (bidirected and load > _MOST_BIDIRECTED_LOAD):
        raise InputError(
            f"load: use an even number, and if bidirected at most {_MOST_BIDIRECTED_LOAD}"
        )
    built = _Builder(load, bidirected)
    ordered = sorted(built.paths, key=lambda path: path.color)
    paths = [path.halves[False][::-1] + path.halves[True][1:] for path in ordered]
    calls = [Call(path[0], path[-1], path=path) for path in paths]
    return Instance(Network(built.links), calls, settings["direction"])


GREEDY_TRAP = Family(
    "given paths that cost greedy-coloring 4L − 1 colours undirected, and 7L − 2 bidirected",
    [
        DIRECTION,
        Parameter(
            "load", 2, "L, an even number; about 4L² calls, or 8L⁴ if bidirected", least=2, most=200
        ),
    ],
    _build,
)
