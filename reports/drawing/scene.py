"""What a picture shows, as strokes and labels that any renderer can draw."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reports.drawing.layout import Layout, centred, layout_of
from reports.drawing.limits import require_drawable
from reports.drawing.outlines import Points
from reports.figures.palette import COLORS
from solvers.model import Instance, Network, Problem, Solution

_LINK_COLOR = "#d9d9d9"
_MARKED_LINK_COLOR = "#ffdd55"
_REJECTED_COLOR = "#777777"
_FAULT_COLOR = "#cc0000"
_CUT_COLOR = "#000000"

CUT_LEGEND = "Two black bars mark each link that was cut."

# The paths on a link run side by side, each in a lane. The lanes of a link are its bundle.
_WIDEST_LANE = 0.075
_WIDEST_BUNDLE = 0.42
_MOST_LANES_FOR_REJECTED = 4  # If a link has more rejected calls, they share these.


@dataclass(frozen=True)
class Stroke:
    """A stroke is one line of a drawing, through these points."""

    points: Points
    color: str
    width: float
    dashed: bool = False


@dataclass
class Scene:
    """Node i lies at `nodes[i]` and is called `names[i]`. Lengths are in the layout's unit."""

    title: str
    caption: str
    nodes: Points
    names: Sequence[str]
    strokes: list[Stroke] = field(default_factory=list)

    @property
    def box(self) -> tuple[complex, complex]:
        """Return the lower left and the upper right corner, with a margin for the labels."""
        points = np.concatenate([stroke.points for stroke in self.strokes])
        lower_left = complex(points.real.min(), points.imag.min())
        upper_right = complex(points.real.max(), points.imag.max())
        return lower_left - (0.7 + 0.4j), upper_right + (0.7 + 0.5j)


@dataclass(frozen=True)
class DrawnCall:
    path: Sequence[str]
    shade: str  # the colour on the screen, as opposed to the call's colour in a solution
    is_rejected: bool = False
    lane_share: float = 1  # how much of a lane's width it takes


class _Hop(NamedTuple):
    """A hop is a path's step over one link. `Network` explains slots."""

    slot: int
    is_forward: bool


def scene_of(instance: Instance, solution: Solution | None = None) -> Scene:
    """Return the picture of a valid solution or, without one, of the instance's own paths."""
    network, layout = network_and_layout(instance)
    calls, caption = _calls_and_caption(instance, solution)
    strokes = links_and_calls(network, layout, calls, instance.bidirected, lane_width_for(calls))

    # Only the recovery problems take notice of faults.
    shows_faults = solution is None or Problem(solution.problem).recovers
    if shows_faults and instance.faults:
        strokes += fault_crosses(instance, network, layout)
        caption += " Red crosses are faults."
    if solution is not None and (bars := cut_bars(solution, network, layout)):
        strokes += bars
        caption += f" {CUT_LEGEND}"
    return Scene(instance.name, caption, layout.nodes, network.nodes, strokes)


def network_and_layout(instance: Instance) -> tuple[Network, Layout]:
    """Return the instance's network as it is numbered for drawing, and its layout."""
    require_drawable(instance)
    return _laid_out(tuple(instance.network.links))


@lru_cache(maxsize=16)  # In a report, several solvers often have the same worst instance.
def _laid_out(links: tuple[tuple[str, str], ...]) -> tuple[Network, Layout]:
    network = centred(Network(links))
    return network, _turned_to_lie_flat(layout_of(network))


def _calls_and_caption(
    instance: Instance, solution: Solution | None
) -> tuple[list[DrawnCall], str]:
    """Return the calls to draw, with the rejected ones last, and the caption that explains them."""
    names = instance.network.nodes
    own_paths = []
    for path in instance.given_or_shortest_paths():
        own_paths.append([names[node] for node in path])

    if solution is None:
        paths = dict(enumerate(own_paths))
    else:
        paths = {call.index: list(call.path) for call in solution.calls}
        colors = {call.index: call.color or 0 for call in solution.calls}
    if solution is None or Problem(solution.problem).recovers:
        # A recovery keeps the calls' colours, so its solution need not state them.
        given_colors = instance.given_colors.tolist()
        colors = {index: given_colors[index] for index in paths}

    ranks = {color: rank for rank, color in enumerate(sorted(set(colors.values())))}
    calls = []
    for place, (index, served_path) in enumerate(paths.items()):
        # With a single colour, the shades are free to tell the calls apart.
        shade_number = ranks[colors[index]] if len(ranks) > 1 else place
        calls.append(DrawnCall(served_path, COLORS[shade_number % len(COLORS)]))
    calls += _rejected_calls([path for index, path in enumerate(own_paths) if index not in paths])
    return calls, _caption(instance, solution, color_count=len(ranks))


def _rejected_calls(paths: list[list[str]]) -> list[DrawnCall]:
    """Return calls on these paths, thin enough to leave the served ones in plain view."""
    calls = [DrawnCall(path, _REJECTED_COLOR, is_rejected=True) for path in paths]
    share = min(1, _MOST_LANES_FOR_REJECTED / _most_lanes(calls))
    return [replace(call, lane_share=share) for call in calls]


def _caption(instance: Instance, solution: Solution | None, color_count: int) -> str:
    call_count = len(instance.calls)
    if solution is None:
        caption = f"{call_count} calls"
        if 0 in instance.calls.paths.lengths:
            caption += ", on shortest routes where none is given"
    else:
        caption = solution.problem
        if solution.solver:
            caption += f" by {solution.solver}"
        caption += f": {len(solution.calls)} of {call_count} calls served"

    if color_count <= 1:
        caption += ". Shades only tell calls apart."
    elif color_count <= len(COLORS):
        caption += f", in {color_count} colours."
    else:
        caption += f", in {color_count} colours (shades repeat after {len(COLORS)})."

    if solution is not None and len(solution.calls) < call_count:
        caption += " Dashed calls are rejected."
    return caption


def lane_width_for(calls: list[DrawnCall]) -> float:
    """Return the width at which the lanes of these calls fit on the fullest link."""
    return min(_WIDEST_LANE, _WIDEST_BUNDLE / _most_lanes(calls))


def _most_lanes(calls: list[DrawnCall]) -> float:
    lane_counts: dict[frozenset[str], float] = defaultdict(float)
    for call in calls:
        for step in pairwise(call.path):
            lane_counts[frozenset(step)] += call.lane_share
    return max(lane_counts.values(), default=1)


def links_and_calls(
    network: Network,
    layout: Layout,
    calls: list[DrawnCall],
    bidirected: bool,
    lane_width: float,
    marked_links: Iterable[Sequence[str]] = (),
) -> list[Stroke]:
    """Return each link as a grey or marked band, and on the bands each call in lanes of its own."""
    routes = []
    lane_counts: dict[int, float] = defaultdict(float)
    for call in calls:
        route = [_hop(network, start, end) for start, end in pairwise(call.path)]
        for hop in route:
            lane_counts[hop.slot] += call.lane_share
        routes.append(route)

    marked_slots = {_hop(network, start, end).slot for start, end in marked_links}
    marks = []
    bands = []
    for slot, curve in layout.curves.items():
        width = 0.03 + lane_width * lane_counts.get(slot, 0)
        bands.append(Stroke(curve, _LINK_COLOR, width))
        if slot in marked_slots:
            marks.append(Stroke(curve, _MARKED_LINK_COLOR, width + 0.16))
    strokes = marks + bands

    lanes_taken: dict[int, float] = defaultdict(float)
    for call, route in zip(calls, routes, strict=True):
        pieces = []
        for slot, is_forward in route:
            place = lanes_taken[slot] + call.lane_share / 2
            offset = lane_width * (place - lane_counts[slot] / 2)
            lanes_taken[slot] += call.lane_share
            middle, leftwards = layout.lane_shape(slot)
            piece = middle + offset * leftwards
            pieces.append(piece if is_forward else piece[::-1])
        points = np.concatenate(pieces)
        own_lane_width = lane_width * call.lane_share
        width = own_lane_width * (0.4 if call.is_rejected else 0.62)
        strokes.append(Stroke(points, call.shade, width, dashed=call.is_rejected))
        strokes += _end_marks(points, call.shade, own_lane_width, bidirected)
    return strokes


def _hop(network: Network, start: str, end: str) -> _Hop:
    start_id = network.node_ids[start]
    end_id = network.node_ids[end]
    slot = int(network.link_slot[network.link_between(start_id, end_id)])
    first_node_of_slot = network.blocks.values[slot]
    return _Hop(slot, is_forward=first_node_of_slot == start_id)


def _turned_to_lie_flat(layout: Layout) -> Layout:
    """Turn the layout so that the axis along which its nodes spread most is horizontal."""
    # Squaring a complex number doubles its angle, so that opposite directions add up instead of
    # cancelling. Half the angle of the sum is then that axis. The 1e-6 decides for a round layout.
    from_centre = layout.nodes - layout.nodes.mean()
    sum_of_squares = (from_centre**2).sum() + 1e-6
    rotation = np.exp(-0.5j * np.angle(sum_of_squares))
    curves = {slot: curve * rotation for slot, curve in layout.curves.items()}
    return Layout(layout.nodes * rotation, curves)


def _end_marks(points: Points, shade: str, lane_width: float, bidirected: bool) -> list[Stroke]:
    """Return a dot at each end of a path. A directed path has an arrowhead at its target."""
    source = points[0]
    target = points[-1]
    if not bidirected:
        return [_dot(source, shade, lane_width), _dot(target, shade, lane_width)]
    step_back = points[-2] - target
    backwards = step_back / abs(step_back) * lane_width
    arrowhead = target + backwards * np.array([1.4 + 0.7j, 0, 1.4 - 0.7j])
    return [_dot(source, shade, lane_width), Stroke(arrowhead, shade, 0.5 * lane_width)]


def _dot(point: complex, shade: str, lane_width: float) -> Stroke:
    """Return a stroke so short that only its round ends show."""
    return Stroke(np.array([point, point + 0.01]), shade, 1.25 * lane_width)


def fault_crosses(instance: Instance, network: Network, layout: Layout) -> list[Stroke]:
    """Return the strokes of a red cross in the middle of each faulty link."""
    strokes = []
    for start, end in instance.faults:
        curve = layout.curves[_hop(network, start, end).slot]
        middle = curve[len(curve) // 2]
        for arm in (0.14 + 0.14j, 0.14 - 0.14j):
            strokes.append(Stroke(np.array([middle - arm, middle + arm]), _FAULT_COLOR, 0.06))
    return strokes


def cut_bars(solution: Solution, network: Network, layout: Layout) -> list[Stroke]:
    """Return the strokes of a gap between two bars in each link that the solver has cut."""
    strokes = []
    for slot in _cut_slots(solution, network):
        curve = layout.curves[slot]
        place = len(curve) // 2
        middle = (curve[place] + curve[-1 - place]) / 2
        along = curve[min(place + 1, len(curve) - 1)] - curve[place - 1]
        along /= abs(along)
        across = 0.15j * along
        gap = 0.05 * along
        strokes.append(Stroke(np.array([middle - across, middle + across]), "#ffffff", 0.1))
        for centre in (middle - gap, middle + gap):
            strokes.append(Stroke(np.array([centre - across, centre + across]), _CUT_COLOR, 0.04))
    return strokes


def _cut_slots(solution: Solution, network: Network) -> list[int]:
    """Return the slots of the solution's cut links, or none if they cannot be the true ones.

    The paths do not tell which links were cut, since a ring may have several that no path takes.
    But they do show if the solution was edited, or is drawn on another network.
    """
    if not solution.cut_links:
        return []
    links = set(map(frozenset, network.links))
    used = {frozenset(step) for call in solution.calls for step in pairwise(call.path)}
    if not set(map(frozenset, solution.cut_links)) <= links - used:
        return []
    slots = [_hop(network, start, end).slot for start, end in solution.cut_links]
    rings = np.flatnonzero(network.block_sizes > 2)
    has_one_in_each_ring = sorted(network.blocks.owners[slots]) == rings.tolist()
    return slots if has_one_in_each_ring else []
