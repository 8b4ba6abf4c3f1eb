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
from solvers.trees.coloring import Fallback, TreeLog, color_tree
from solvers.trees.fast_matching import fast_select_by_matching
from solvers.trees.greedy import color_top_down, select_bottom_up
from solvers.trees.lp_rounding import select_by_rounding
from solvers.trees.tree import TreePaths

_BEST = "best"

# A solver that runs five-thirds, alone or within lp-rounding, adds this to its promise.
NOT_POLYNOMIAL = "if bidirected, a last-resort exact step has no polynomial time bound"

EPSILON = Parameter("epsilon", 0.1, "the ε in lp-rounding's α = 5/3 + ε", least=0.001, most=10)
FALLBACK = Parameter(
    "fallback",
    Fallback.GREEDY.value,
    "keep the greedy tree colouring if it is within the bound of shannon or five-thirds (greedy), "
    "or unless they beat it (compare); none measures them alone",
    choices=[fallback.value for fallback in Fallback],
)


@dataclass(frozen=True)
class TreeColoring:
    """An algorithm that colours all paths in a tree.

    `inequality` bounds its colours by the load in the tree. `label` is that bound for the load 2L*,
    which is the most that cutting the rings can cause.
    """

    directions: Sequence[str]
    color: Callable[[Request, TreePaths, TreeLog], Ints]
    label: str
    inequality: Inequality


@dataclass(frozen=True)
class TreeSelection:
    """An algorithm that selects edge-disjoint paths in a tree.

    `select` chooses among the calls that it is given, and `ratio` returns the paper's α.
    """

    directions: Sequence[str]
    select: Callable[[Request, TreePaths, Ints, TreeLog], Ints]
    ratio: Callable[[Request], Fraction]


def falls_back(request: Request) -> bool:
    """Return whether the request asks for the greedy colouring to be tried as well."""
    return bool(request.options[FALLBACK.name] != Fallback.NONE)


def _color(request: Request, tree: TreePaths, log: TreeLog) -> Ints:
    return color_tree(tree, Fallback(request.options[FALLBACK.name]), log)


def _match(request: Request, tree: TreePaths, calls: Ints, log: TreeLog) -> Ints:
    return fast_select_by_matching(tree, request.weights, calls)


def _rounding_ratio(request: Request) -> Fraction:
    # By way of its text, 0.1 becomes exactly 1/10 and not the nearest binary fraction.
    epsilon = Fraction(repr(request.options[EPSILON.name]))
    return Fraction(5, 3) + epsilon


def _round(request: Request, tree: TreePaths, calls: Ints, log: TreeLog) -> Ints:
    color = partial(_color, request, log=log)
    return select_by_rounding(tree, request.weights, calls, _rounding_ratio(request), color)


# In both tables the strongest algorithms come first, since tree=best takes the first that fits.
COLORINGS = {
    "shannon": TreeColoring(
        directions=["undirected"],
        color=_color,
        label="3L*",
        inequality=Inequality(Basis.LOAD, Fraction(3, 2)),
    ),
    "five-thirds": TreeColoring(
        directions=["bidirected"],
        color=_color,
        label="⌈10L*/3⌉",
        inequality=Inequality.rounded_up(Basis.LOAD, Fraction(5, 3)),
    ),
    "greedy": TreeColoring(
        directions=DIRECTIONS,
        color=lambda request, tree, log: color_top_down(tree),
        label="4L*−1",
        inequality=Inequality(Basis.LOAD, Fraction(2), Fraction(-1)),
    ),
}
SELECTIONS = {
    "matching": TreeSelection(
        directions=["undirected"],
        select=_match,
        ratio=lambda request: Fraction(1),
    ),
    "lp-rounding": TreeSelection(
        directions=["bidirected"],
        select=_round,
        ratio=_rounding_ratio,
    ),
    "greedy": TreeSelection(
        directions=DIRECTIONS,
        select=lambda request, tree, calls, log: select_bottom_up(tree, request.weights, calls),
        ratio=lambda request: Fraction(2),
    ),
}

Algorithm = TypeVar("Algorithm", TreeColoring, TreeSelection)


def tree_parameter(*names: str) -> Parameter:
    """Return the option `tree`, whose choices are `best` and these names."""
    explanation = "the tree algorithm; best is the one with the strongest guarantee"
    distinct_choices = list(dict.fromkeys([_BEST, *names]))
    return Parameter("tree", _BEST, explanation, choices=distinct_choices)


def chosen(algorithms: Mapping[str, Algorithm], request: Request) -> Algorithm:
    """Return the algorithm that the request's option `tree` names."""
    return algorithms[_chosen_name(algorithms, request)]


def method(algorithms: Mapping[str, Algorithm], request: Request, log: TreeLog) -> str:
    """Name what gave the answer, as in shannon, greedy, or lp-rounding+five-thirds."""
    name = _chosen_name(algorithms, request)
    kept_colorings: list[str] = sorted(log.colorings)
    if kept_colorings and name in COLORINGS:
        # The fallback may have won, and then the chosen colouring deserves no credit.
        return "+".join(kept_colorings)
    return "+".join([name, *kept_colorings])


def unsupported_reason(algorithms: Mapping[str, Algorithm], request: Request) -> str | None:
    """Return why the option `tree` does not suit the request, or None if it does."""
    name = request.options["tree"]
    fitting = _fitting_names(algorithms, request)
    if name == _BEST or name in fitting:
        return None
    return (
        f"tree={name} does not serve {request.instance.direction} {request.problem}; "
        f"use tree={' or tree='.join(fitting)}"
    )


def _chosen_name(algorithms: Mapping[str, Algorithm], request: Request) -> str:
    name: str = request.options["tree"]
    if name == _BEST:
        return _fitting_names(algorithms, request)[0]
    return name


def _fitting_names(algorithms: Mapping[str, Algorithm], request: Request) -> list[str]:
    direction = request.instance.direction
    return [name for name, algorithm in algorithms.items() if direction in algorithm.directions]
