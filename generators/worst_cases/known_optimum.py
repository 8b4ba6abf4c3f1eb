"""Instances that come with an optimal colouring, and with the check that it is one."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from generators.worst_cases.ports import ROOT, Ports, call_along
from solvers.model import Instance, Network


class ColoredPath(NamedTuple):
    nodes: list[int]
    optimal_color: int


def colored_paths(ports: Ports) -> list[ColoredPath]:
    """Return the paths through the root, in the order in which they are to be listed."""
    return [ColoredPath(path.nodes, path.optimal_color) for path in ports.paths_by_color()]


def instance_with_optimum(
    links: Sequence[tuple[int, int]],
    paths: Sequence[ColoredPath],
    direction: str,
    crowded_top: int = ROOT,
) -> Instance:
    """Return the instance of these paths, whose colouring is optimal with given and free routes.

    Its `meta` keeps that colouring under "optimal_colors". Solvers see neither it nor `known`.
    The calls that enter one of the triangles below `crowded_top` must show that it is optimal.
    """
    bidirected = direction == "bidirected"
    colors = [path.optimal_color for path in paths]
    optimum = len(set(colors))
    least_load = _least_load_below(crowded_top, links, paths, bidirected)
    if _has_clash(paths, bidirected) or least_load != optimum:
        raise AssertionError("the colouring that came with the construction is not optimal")
    return Instance(
        Network(links),
        [call_along(path.nodes) for path in paths],
        direction,
        known={"pcwpp": Fraction(optimum), "pc": Fraction(optimum)},
        meta={"optimal_colors": colors},
    )


def edge_between(a: int, b: int, bidirected: bool) -> tuple[int, int]:
    """Return what a step from a to b uses. Two paths meet if they use the same."""
    if bidirected:
        return a, b
    return min(a, b), max(a, b)


def _has_clash(paths: Sequence[ColoredPath], bidirected: bool) -> bool:
    """Tell whether two paths of one colour meet."""
    used = set()
    for nodes, color in paths:
        for a, b in pairwise(nodes):
            use = (edge_between(a, b, bidirected), color)
            if use in used:
                return True
            used.add(use)
    return False


def _least_load_below(
    top: int, links: Sequence[tuple[int, int]], paths: Sequence[ColoredPath], bidirected: bool
) -> int:
    """Return a load that no routing avoids, and so a lower bound on the colours.

    A call that leaves `top` by one of a triangle's two links does so in every routing, and one of
    the two links takes at least half of those calls.
    """
    calls_on = Counter(
        edge_between(a, b, bidirected)
        for nodes, _ in paths
        for a, b in pairwise(nodes)
        if top in (a, b)
    )
    calls_by_triangle = [
        calls_on[top, near] + calls_on[top, far]
        for (start, near), (_, far), (_, end) in zip(links, links[1:], links[2:], strict=False)
        if start == end == top
    ]
    return (max(calls_by_triangle) + 1) // 2
