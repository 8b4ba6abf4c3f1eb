"""The solver `shortest-first`: the usual greedy for edge-disjoint paths."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.baselines.free_routes import FreeRoutes, serve_cheapest_first
from solvers.core.contract import Answer, Request, Solver
from solvers.greedy.smallest_free import smallest_free_colors
from solvers.model.arrays import Ints, ints
from solvers.model.compiled import interpreted
from solvers.model.problem import SELECTION

_EXACT_IN_FLOATS = 2**52


def shortest_first(request: Request) -> Answer:
    """Serve the call with the shortest route that is still free, until no call has a free route.

    A route is free if one of the W wavelengths is unused on all its edges. Where weights count,
    the call with the most weight per link of that route goes first. Ties go to the earlier call,
    then to the smallest wavelength, and then to the forward side of each ring.

    This is the shortest-path-first greedy of Kolliopoulos and Stein ("Approximating disjoint-path
    problems using greedy algorithms and packing integer programs", 1998), with weights and
    wavelengths added. We claim no ratio for it.

    Given paths take one sort and one first-fit pass. With free routes, a call is looked at once,
    and once more each time that it comes first but its route has become longer. A look takes
    O(legs · log(ring size)) operations for every 64 wavelengths, and up to W a leg
    to compare detours.
    """
    if request.problem.keeps_paths:
        return _on_given_paths(request)
    return _on_free_routes(request)


def _on_given_paths(request: Request) -> Answer:
    # A given path never changes its length, so the order is known from the start.
    routing = request.plain_routing
    order = _cheapest_first(routing.edges.lengths, _divisors(request))
    return Answer(routing, smallest_free_colors(routing, order, request.instance.wavelengths))


def _on_free_routes(request: Request) -> Answer:
    routes = FreeRoutes(request.instance)
    lengths = routes.shortest_lengths
    weights = _divisors(request)
    order = _cheapest_first(lengths, weights)
    serve = serve_cheapest_first if weights.dtype == np.int64 else interpreted(serve_cheapest_first)
    palette = min(request.instance.wavelengths, request.call_count)
    arguments = (palette, order, lengths[order], weights[order])
    return routes.served_by(serve, order, *arguments, palette=palette)


def _cheapest_first(lengths: Ints, weights: NDArray[Any]) -> Ints:
    return ints(np.argsort(lengths / weights, kind="stable"))


def _divisors(request: Request) -> NDArray[Any]:
    """Return the weights in a form in which the quotients length / weight compare exactly.

    Two different quotients k/v < l/w differ by at least the share 1/(lv) of the greater. While
    that share is above 2⁻⁵², floats keep them apart. Beyond that, the weights become fractions.
    """
    units = request.weights.units
    longest_route = len(request.instance.network.nodes)
    if longest_route * int(units.max(initial=1)) < _EXACT_IN_FLOATS:
        return ints(units)
    return np.array([Fraction(weight) for weight in units.tolist()])


SOLVER = Solver(
    summary="baseline: serve the call with the shortest free route, or the most weight per link",
    problems=SELECTION,
    run=shortest_first,
    runs_to_its_end=True,
)
