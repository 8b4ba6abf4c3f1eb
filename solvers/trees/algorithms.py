"""The tree algorithms by name, each with what it guarantees."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeVar

from solvers.core.contract import Request
from solvers.core.guarantee import Basis, Inequality
from solvers.model.arrays import Ints
from solvers.model.instance import DIRECTIONS
from solvers.model.parameters import Parameter
from solvers.trees.coloring import TreeLog, color_tree
from solvers.trees.greedy import color_top_down, select_bottom_up
from solvers.trees.lp_rounding import select_by_rounding
from solvers.trees.matching import select_by_matching
from solvers.trees.tree import TreePaths

_BEST = "best"

EPSILON = Parameter("epsilon", 0.1, "the ε in lp-rounding's α = 5/3 + ε", least=0.001, most=10)
FALLBACK = Parameter(
    "fallback",
    "greedy",
    "a second tree colouring, kept unless it is worse; none measures shannon or five-thirds alone",
    choices=["greedy", "none"],
)


@dataclass(frozen=True)
class TreeColoring:
    """`inequality` bounds the colours by the load. `label` words it for a load of 2L*."""

    directions: Sequence[str]
    color: Callable[[Request, TreePaths, TreeLog], Ints]
    label: str
    inequality: Inequality


@dataclass(frozen=True)
class TreeSelection:
    """`select` chooses among the given calls. `ratio` is its α."""

    directions: Sequence[str]
    select: Callable[[Request, TreePaths, Ints, TreeLog], Ints]
    ratio: Callable[[Request], Fraction]


def falls_back(request: Request) -> bool:
    """Is the greedy colouring tried as well?"""
    return bool(request.options[FALLBACK.name] == "greedy")


def _color(request: Request, tree: TreePaths, log: TreeLog) -> Ints:
    return color_tree(tree, falls_back(request), log)


def _rounding_ratio(request: Request) -> Fraction:
    return Fraction(5, 3) + Fraction(repr(request.options[EPSILON.name]))


def _round(request: Request, tree: TreePaths, calls: Ints, log: TreeLog) -> Ints:
    color = partial(_color, request, log=log)
    return select_by_rounding(tree, request.weights, calls, _rounding_ratio(request), color)


# Strongest first.
COLORINGS = {
    "shannon": TreeColoring(["undirected"], _color, "3L*", Inequality(Basis.LOAD, Fraction(3, 2))),
    "five-thirds": TreeColoring(
        ["bidirected"], _color, "⌈10L*/3⌉", Inequality.rounded_up(Basis.LOAD, Fraction(5, 3))
    ),
    "greedy": TreeColoring(
        DIRECTIONS,
        lambda request, tree, log: color_top_down(tree),
        "4L*−1",
        Inequality(Basis.LOAD, Fraction(2), Fraction(-1)),
    ),
}
SELECTIONS = {
    "matching": TreeSelection(
        ["undirected"],
        lambda request, tree, calls, log: select_by_matching(tree, request.weights, calls),
        lambda request: Fraction(1),
    ),
    "lp-rounding": TreeSelection(["bidirected"], _round, _rounding_ratio),
    "greedy": TreeSelection(
        DIRECTIONS,
        lambda request, tree, calls, log: select_bottom_up(tree, request.weights, calls),
        lambda request: Fraction(2),
    ),
}

Algorithm = TypeVar("Algorithm", TreeColoring, TreeSelection)


def tree_parameter(*names: str) -> Parameter:
    """The option `tree`, with these choices."""
    explanation = "the tree algorithm; best is the one with the strongest guarantee"
    return Parameter("tree", _BEST, explanation, choices=list(dict.fromkeys([_BEST, *names])))


def chosen(algorithms: Mapping[str, Algorithm], request: Request) -> Algorithm:
    """The algorithm that the request's `tree` option names."""
    return algorithms[_chosen_name(algorithms, request)]


def method(algorithms: Mapping[str, Algorithm], request: Request, log: TreeLog) -> str:
    """What gave the answer, as in shannon, greedy, or lp-rounding+five-thirds."""
    name = _chosen_name(algorithms, request)
    colorings: list[str] = sorted(log.colorings)
    return "+".join(colorings if colorings and name in COLORINGS else [name, *colorings])


def _chosen_name(algorithms: Mapping[str, Algorithm], request: Request) -> str:
    name: str = request.options["tree"]
    return _fitting(algorithms, request)[0] if name == _BEST else name


def unsupported_reason(algorithms: Mapping[str, Algorithm], request: Request) -> str | None:
    """Why the `tree` option does not suit the request, if it does not."""
    name, names = request.options["tree"], _fitting(algorithms, request)
    if name == _BEST or name in names:
        return None
    return (
        f"tree={name} does not serve {request.instance.direction} {request.problem}; "
        f"use tree={' or tree='.join(names)}"
    )


def _fitting(algorithms: Mapping[str, Algorithm], request: Request) -> list[str]:
    direction = request.instance.direction
    return [name for name, algorithm in algorithms.items() if direction in algorithm.directions]
