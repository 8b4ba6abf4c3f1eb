"""Two solutions of one instance on the same layout, with their differences marked."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from reports.drawing.layout import Layout
from reports.drawing.scene import (
    CUT_LEGEND,
    DrawnCall,
    Scene,
    cut_bars,
    fault_crosses,
    lane_width_for,
    links_and_calls,
    network_and_layout,
)
from reports.figures.palette import COLORS
from solvers.model import Instance, Problem, Solution
from solvers.model.arrays import ints
from solvers.model.weights import number_text

_FADED_COLOR = "#b4b4b4"
_FLATTEST = 1.5  # A layout whose width is more than this times its height is stood upright.

Edge = tuple[str, ...]  # two nodes; in an undirected network they are sorted


@dataclass(frozen=True)
class _Route:
    """How one solution serves one call."""

    path: list[str]
    edges: frozenset[Edge]
    color: int


Routes = Mapping[int, _Route]  # by call


def compared_scenes(instance: Instance, solution: Solution, other: Solution) -> list[Scene]:
    """Return a scene for each of two valid solutions of one problem. They share their caption."""
    problem = Problem(solution.problem)
    left = _routes(instance, solution)
    right = _routes(instance, other)
    if problem.colors_all:
        right = _with_colors_like(right, left)
    differing = _differing_calls(problem, left, right)

    network, layout = network_and_layout(instance)
    layout = _stood_upright_if_flat(layout)
    left_calls = _drawn_calls(problem, left, right, differing)
    right_calls = _drawn_calls(problem, right, left, differing)
    lane_width = min(lane_width_for(left_calls), lane_width_for(right_calls))
    caption = _caption(instance, problem, len(differing))
    left_bars = cut_bars(solution, network, layout)
    right_bars = cut_bars(other, network, layout)
    if left_bars or right_bars:
        caption += f" {CUT_LEGEND}"

    scenes = []
    for shown, calls, routes, opposite, bars in (
        (solution, left_calls, left, right, left_bars),
        (other, right_calls, right, left, right_bars),
    ):
        marked = _bottlenecks(instance, problem, routes, opposite)
        strokes = links_and_calls(network, layout, calls, instance.bidirected, lane_width, marked)
        if problem.recovers:
            strokes += fault_crosses(instance, network, layout)
        strokes += bars
        title = _title(instance, shown, routes)
        scenes.append(Scene(title, caption, layout.nodes, network.nodes, strokes))
    return scenes


def _routes(instance: Instance, solution: Solution) -> Routes:
    recovers = Problem(solution.problem).recovers
    established_colors = instance.given_colors.tolist()
    routes = {}
    for call in solution.calls:
        path = list(call.path)
        edges: list[Edge] = list(pairwise(path))
        if not instance.bidirected:
            edges = [tuple(sorted(edge)) for edge in edges]
        color = established_colors[call.index] if recovers else call.color or 0
        routes[call.index] = _Route(path, frozenset(edges), color)
    return routes


def _with_colors_like(routes: Routes, model: Routes) -> Routes:
    """Rename the colours of `routes`, so that many calls have the colour that they have in `model`.

    The names of colours mean nothing, so two colourings that differ only in them are the same.
    """
    shared_calls: Counter[tuple[int, int]] = Counter()
    for call, route in routes.items():
        if route.edges == model[call].edges:  # Any other call differs, whatever its colour.
            shared_calls[route.color, model[call].color] += 1
    new_names: dict[int, int] = {}
    taken = set()
    for (color, model_color), _ in shared_calls.most_common():
        if color not in new_names and model_color not in taken:
            new_names[color] = model_color
            taken.add(model_color)

    # The remaining colours get the model's remaining names, and then new ones.
    model_colors = {route.color for route in model.values()}
    nameless = sorted({route.color for route in routes.values()} - new_names.keys())
    first_new = max(model_colors, default=0) + 1
    free_names = [*sorted(model_colors - taken), *range(first_new, first_new + len(nameless))]
    new_names.update(zip(nameless, free_names, strict=False))
    return {call: replace(route, color=new_names[route.color]) for call, route in routes.items()}


def _differing_calls(problem: Problem, left: Routes, right: Routes) -> list[int]:
    """Return the calls that only one serves, or that differ in route or, in a colouring, colour."""
    differing = left.keys() ^ right.keys()
    for call in left.keys() & right.keys():
        is_rerouted = left[call].edges != right[call].edges
        is_recolored = problem.colors_all and left[call].color != right[call].color
        if is_rerouted or is_recolored:
            differing.add(call)
    return sorted(differing)


def _drawn_calls(
    problem: Problem, routes: Routes, opposite: Routes, differing: list[int]
) -> list[DrawnCall]:
    """Return the calls of one side. A call that only the opposite side serves has that path."""
    colors = {route.color for route in [*routes.values(), *opposite.values()]}
    color_ranks = {color: rank for rank, color in enumerate(sorted(colors))}

    calls = []
    for call in sorted(routes.keys() - differing):
        calls.append(DrawnCall(routes[call].path, _FADED_COLOR))
    for place, call in enumerate(differing):
        route = routes[call] if call in routes else opposite[call]
        shade_number = color_ranks[route.color] if problem.colors_all else place
        shade = COLORS[shade_number % len(COLORS)]
        calls.append(DrawnCall(route.path, shade, is_rejected=call not in routes))
    return calls


def _bottlenecks(
    instance: Instance, problem: Problem, routes: Routes, opposite: Routes
) -> set[Edge]:
    """Return the fullest edges or, in a selection or recovery, those that keep a call out.

    Such an edge has no room left, and the opposite solution sends a call over it that is rejected
    here.
    """
    loads = _loads(routes)
    if not problem.maximises:
        load = max(loads.values(), default=0)
        return {edge for edge in loads if loads[edge] == load}

    taken = {(edge, route.color) for route in routes.values() for edge in route.edges}
    bottlenecks = set()
    for call in opposite.keys() - routes.keys():
        wanted = opposite[call]
        for edge in wanted.edges:
            if problem.recovers:
                has_room = (edge, wanted.color) not in taken
            else:
                has_room = loads[edge] < instance.wavelengths
            if not has_room:
                bottlenecks.add(edge)
    return bottlenecks


def _loads(routes: Routes) -> Counter[Edge]:
    return Counter(edge for route in routes.values() for edge in route.edges)


def _stood_upright_if_flat(layout: Layout) -> Layout:
    width = layout.nodes.real.max() - layout.nodes.real.min()
    height = layout.nodes.imag.max() - layout.nodes.imag.min()
    if width <= _FLATTEST * height:
        return layout
    curves = {slot: 1j * curve for slot, curve in layout.curves.items()}
    return Layout(1j * layout.nodes, curves)


def _title(instance: Instance, solution: Solution, routes: Routes) -> str:
    """Return the solver's name, and what its solution achieves. This trusts none of its claims."""
    problem = Problem(solution.problem)
    load = max(_loads(routes).values(), default=0)
    if problem.weighted:
        value = f"weight {number_text(instance.calls.weights.total(ints(list(routes))))} served"
    elif problem.maximises:
        value = f"{len(routes)} of {len(instance.calls)} calls served"
    elif problem.colors_all:
        color_count = len({route.color for route in routes.values()})
        value = f"{color_count} {'colour' if color_count == 1 else 'colours'}, load {load}"
    else:
        value = f"load {load}"
    return f"{solution.solver}: {value}" if solution.solver else value


def _caption(instance: Instance, problem: Problem, differing_count: int) -> str:
    sentences = [f"{problem}: the two differ in {differing_count} of {len(instance.calls)} calls."]
    if problem.colors_all:
        sentences.append("Those have a shade for each colour, and the others are faded.")
    else:
        sentences.append("Each of those has one shade on both sides, and the others are faded.")
    if problem.maximises:
        sentences.append("A dashed call is served only on the other side.")
        sentences.append("Yellow links have no room for one. Calls that both reject are left out.")
    else:
        sentences.append("Yellow links carry the most calls.")
    if problem.recovers and instance.faults:
        sentences.append("Red crosses are faults.")
    return " ".join(sentences)
