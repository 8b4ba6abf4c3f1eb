"""Optima by trying every path and colour, from the definitions in Section 1.1."""

from collections import Counter
from fractions import Fraction
from itertools import count

import networkx as nx

from tests.support.instances import path_edges

_known = {}


def optimum(instance, problem):
    """Many tests ask about the same instances."""
    network = (tuple(instance.network.links), tuple(instance.faults), instance.direction)
    key = (problem, network, tuple(instance.calls), instance.wavelengths)
    if key not in _known:
        _known[key] = _optimum(instance, problem)
    return _known[key]


def _optimum(instance, problem):
    calls, graph = list(instance.calls), nx.Graph(instance.network.links)
    if problem in ("or", "owr"):
        graph.remove_edges_from(instance.faults)
    routes = [
        [path_edges(instance, path) for path in _paths(graph, call, problem)] for call in calls
    ]
    if problem == "pp":
        return next(load for load in count() if _packs(routes, Counter(), load))
    if problem in ("pc", "pcwpp"):
        return next(colors for colors in count() if _colors(routes, [set()] * colors))
    weighted = problem in ("mwedp", "mwedpwpp", "owr")
    weights = [Fraction(repr(call.weight)) if weighted else 1 for call in calls]
    if problem in ("or", "owr"):
        palettes = [[call.color or 0] for call in calls]
    else:
        palettes = [range(min(instance.wavelengths, i + 1)) for i in range(len(calls))]
    return _heaviest(list(zip(routes, weights, palettes, strict=True)), set())


def _paths(graph, call, problem):
    if problem.endswith("wpp"):
        return [call.path]
    return nx.all_simple_paths(graph, call.source, call.target)


def _packs(routes, loads, limit):
    return not routes or any(
        _packs(routes[1:], loads + Counter(edges), limit)
        for edges in routes[0]
        if all(loads[edge] < limit for edge in edges)
    )


def _colors(routes, classes):
    return not routes or any(
        _colors(routes[1:], [*classes[:color], used | edges, *classes[color + 1 :]])
        for color, used in enumerate(classes)
        if color == 0 or classes[color - 1]
        for edges in routes[0]
        if not used & edges
    )


def _heaviest(calls, used):
    if not calls:
        return 0
    (routes, weight, palette), rest = calls[0], calls[1:]
    choices = [{(color, edge) for edge in edges} for color in palette for edges in routes]
    taking = [weight + _heaviest(rest, used | edges) for edges in choices if not used & edges]
    return max([_heaviest(rest, used), *taking])
