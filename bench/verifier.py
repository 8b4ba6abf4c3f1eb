"""The judge of every solution.

It works from the link list, the calls and the node paths, and shares no code with the solvers:
not their blocks, legs or edges, and not even their table of problems.
"""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from solvers.model import Call, Instance, ServedCall, Solution

_COLORING = {"pc", "pcwpp"}
_SERVE_ALL = {"pp", *_COLORING}
_SELECTION = {"medp", "mwedp", "medpwpp", "mwedpwpp"}
_RECOVERY = {"or", "owr"}
_GIVEN_PATHS = {"pcwpp", "medpwpp", "mwedpwpp"}
_WEIGHTED = {"mwedp", "mwedpwpp", "owr"}

# Files hold fractional numbers as floats, which other programs also add up in floats.
_FLOAT_ERROR = Fraction(1, 10**12)


class InvalidSolutionError(Exception):
    """The solution is infeasible, or claims something that is false."""


@dataclass(frozen=True)
class Verified:
    """What the solution really achieves."""

    objective: Fraction
    load: int


def verify(instance: "Instance", solution: "Solution") -> Verified:
    """Recompute the objective and the load, or raise InvalidSolutionError with the first fault.

    A claim of optimality is checked for consistency only: proving it takes an exact solver.

    >>> from solvers import Call, Instance, Network, ServedCall, Solution
    >>> instance = Instance(Network([("a", "b")]), [Call("a", "b"), Call("a", "b")])
    >>> first, second = ServedCall(0, ["a", "b"], 0), ServedCall(1, ["a", "b"], 1)
    >>> verify(instance, Solution("pc", [first, second]))
    Verified(objective=Fraction(2, 1), load=2)
    >>> verify(instance, Solution("pc", [first]))
    Traceback (most recent call last):
    bench.verifier.InvalidSolutionError: call 1 is not served
    """
    problem = solution.problem
    if problem not in _SERVE_ALL | _SELECTION | _RECOVERY:
        raise InvalidSolutionError(f"there is no problem {problem!r}")
    links = _Links(instance, with_faults=problem in _RECOVERY)
    is_served = bytearray(len(instance.calls))
    color_numbers: dict[int, int] = {}
    uses, users = array("q"), array("q")
    gain: int | Fraction = 0
    for served in solution.calls:
        if not 0 <= served.index < len(is_served):
            raise InvalidSolutionError(f"call {served.index} is not in the instance")
        if is_served[served.index]:
            raise InvalidSolutionError(f"call {served.index} is served twice")
        is_served[served.index] = True
        call = instance.calls[served.index]
        try:
            edges = links.edges_along(_oriented_path(instance, problem, call, served))
            color = _color(instance, problem, call, served)
        except InvalidSolutionError as fault:
            raise InvalidSolutionError(f"call {served.index} {fault}") from None
        layer = color_numbers.setdefault(color, len(color_numbers)) * links.edge_count
        uses.extend([layer + edge for edge in edges])
        users.extend([served.index] * len(edges))
        gain += _exact(call.weight) if problem in _WEIGHTED else 1

    if problem in _SERVE_ALL and not all(is_served):
        raise InvalidSolutionError(f"call {is_served.index(0)} is not served")
    if problem != "pp":
        _refuse_clashes(uses, users, links)
    load = int(np.bincount(np.asarray(uses) % links.edge_count, minlength=1).max())
    objective = load if problem == "pp" else len(color_numbers) if problem in _COLORING else gain
    verified = Verified(Fraction(objective), load)
    _check_claims(solution, verified)
    return verified


def same_number(a: int | Fraction, b: int | Fraction) -> bool:
    """Equal, or as near as a float gets where the numbers are not whole."""
    if a.denominator == 1 == b.denominator and a < 2**53:
        return a == b
    return abs(Fraction(a - b)) <= _FLOAT_ERROR * abs(Fraction(a))


class _Links:
    """Numbers the edges: one per link, or two if bidirected."""

    def __init__(self, instance: "Instance", with_faults: bool) -> None:
        self._links = instance.network.links
        self._numbers = {link: 2 * index for index, link in enumerate(self._links)}
        self._reverse_shift = 1 if instance.direction == "bidirected" else 0
        self._faults = {frozenset(fault) for fault in instance.faults if with_faults}
        self.edge_count = 2 * len(self._links)

    def edges_along(self, path: Sequence[str]) -> list[int]:
        if len(set(path)) < len(path):
            raise InvalidSolutionError("visits a node twice")
        edges = []
        for a, b in pairwise(path):
            if (a, b) in self._numbers:
                edges.append(self._numbers[a, b])
            elif (b, a) in self._numbers:
                edges.append(self._numbers[b, a] + self._reverse_shift)
            else:
                raise InvalidSolutionError(f"steps from {a!r} to {b!r}, which no link joins")
            if self._faults and frozenset((a, b)) in self._faults:
                raise InvalidSolutionError(f"uses the faulty link between {a!r} and {b!r}")
        return edges

    def describe(self, edge: int) -> str:
        a, b = self._links[edge // 2][:: -1 if edge % 2 else 1]
        return f"from {a!r} to {b!r}" if self._reverse_shift else f"between {a!r} and {b!r}"


def _oriented_path(
    instance: "Instance", problem: str, call: "Call", served: "ServedCall"
) -> list[str]:
    path = list(served.path)
    if instance.direction == "undirected" and path[:1] == [call.target]:
        path.reverse()
    if path[:1] != [call.source] or path[-1:] != [call.target]:
        raise InvalidSolutionError(f"has no path from {call.source!r} to {call.target!r}")
    if problem in _GIVEN_PATHS and path != list(call.path or ()):
        raise InvalidSolutionError("leaves its given path")
    return path


def _color(instance: "Instance", problem: str, call: "Call", served: "ServedCall") -> int:
    """A colour may be left out only where there is no choice."""
    color = served.color
    if problem == "pp":
        return 0
    if problem in _RECOVERY:
        own = call.color or 0
        if color not in (None, own):
            raise InvalidSolutionError(f"changes its colour from {own} to {color}")
        return own
    if color is None:
        if problem in _COLORING or instance.wavelengths > 1:
            raise InvalidSolutionError("has no colour")
        return 0
    if color < 0:
        raise InvalidSolutionError(f"has the negative colour {color}")
    if problem in _SELECTION and color >= instance.wavelengths:
        raise InvalidSolutionError(f"has colour {color}; the last is {instance.wavelengths - 1}")
    return color


def _exact(weight: float) -> int | Fraction:
    return weight if isinstance(weight, int) else Fraction(repr(weight))


def _refuse_clashes(uses: "array[int]", users: "array[int]", links: _Links) -> None:
    ordered = np.sort(uses)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        first, second = np.asarray(users)[np.asarray(uses) == repeated[0]][:2]
        edge = links.describe(int(repeated[0]) % links.edge_count)
        raise InvalidSolutionError(f"calls {first} and {second} share a colour and the edge {edge}")


def _check_claims(solution: "Solution", real: Verified) -> None:
    objective, bound = real.objective, solution.bound
    if solution.objective is not None and not same_number(solution.objective, objective):
        raise InvalidSolutionError(
            f"the objective is {float(objective):.15g}, not {float(solution.objective):.15g}"
        )
    if solution.load is not None and solution.load != real.load:
        raise InvalidSolutionError(f"the load is {real.load}, not {solution.load}")
    if bound is None or same_number(bound, objective):
        return
    both = f"the bound {float(bound):.15g} and the objective {float(objective):.15g}"
    if (bound > objective) == (solution.problem in _SERVE_ALL):
        raise InvalidSolutionError(f"{both} contradict each other")
    if solution.status == "optimal":
        raise InvalidSolutionError(f"the status is optimal, but {both} differ")
