"""The tree algorithms by name, each with what it guarantees."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from solvers.contract import Request
from solvers.guarantee import Basis, Limit
from solvers.model.arrays import Ints
from solvers.model.instance import DIRECTIONS
from solvers.model.weights import Weights
from solvers.trees.greedy import color_top_down, select_bottom_up
from solvers.trees.matching import select_by_matching
from solvers.trees.tree import TreePaths

BEST = "best"


@dataclass(frozen=True)
class TreeColoring:
    """`limits` bound the colours by the load. `label` words them for a load of 2L*."""

    directions: Sequence[str]
    color: Callable[[TreePaths, dict[str, int]], Ints]
    label: str
    limits: tuple[Limit, ...]


@dataclass(frozen=True)
class TreeSelection:
    """`ratio` gives α for the solver's options."""

    directions: Sequence[str]
    select: Callable[[TreePaths, Weights, Ints, Request, dict[str, int]], Ints]
    ratio: Callable[[Request], Fraction]


_TWO_L_MINUS_ONE = Limit(Basis.LOAD, Fraction(2), Fraction(-1))

# Strongest first.
COLORINGS = {
    "greedy": TreeColoring(
        DIRECTIONS, lambda tree, notes: color_top_down(tree), "4L*−1", (_TWO_L_MINUS_ONE,)
    ),
}
SELECTIONS = {
    "matching": TreeSelection(
        ["undirected"],
        lambda tree, weights, calls, request, notes: select_by_matching(tree, weights, calls),
        lambda request: Fraction(1),
    ),
    "greedy": TreeSelection(
        DIRECTIONS,
        lambda tree, weights, calls, request, notes: select_bottom_up(tree, weights, calls),
        lambda request: Fraction(2),
    ),
}

Algorithm = TypeVar("Algorithm", TreeColoring, TreeSelection)


def chosen(algorithms: Mapping[str, Algorithm], request: Request) -> Algorithm:
    """The algorithm that the request's `tree` option names."""
    name = request.options["tree"]
    return algorithms[_fitting(algorithms, request)[0] if name == BEST else name]


def misfit(algorithms: Mapping[str, Algorithm], request: Request) -> str | None:
    name, names = request.options["tree"], _fitting(algorithms, request)
    if name == BEST or name in names:
        return None
    return (
        f"tree={name} does not serve {request.instance.direction} {request.problem}; "
        f"use tree={' or tree='.join(names)}"
    )


def _fitting(algorithms: Mapping[str, Algorithm], request: Request) -> list[str]:
    direction = request.instance.direction
    return [name for name, algorithm in algorithms.items() if direction in algorithm.directions]
