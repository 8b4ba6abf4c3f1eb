"""What a picture shows, as strokes and labels that any renderer can draw."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from reports.drawing.layout import Layout, Points, centred, layout_of, resampled
from reports.figures.palette import COLORS
from solvers.model import InputError, Instance, Network, Problem, Solution

MOST_DRAWN_NODES, MOST_DRAWN_HOPS = 5000, 50_000

_LINK, _REJECTED, _FAULT = "#d9d9d9", "#777777", "#cc0000"
_WIDEST_LANE, _WIDEST_BUNDLE = 0.075, 0.42


@dataclass(frozen=True)
class Stroke:
    """One line of a drawing."""

    points: Points
    color: str
    width: float
    dashed: bool = False


@dataclass
class Scene:
    """Lengths are in the layout's unit."""

    title: str
    caption: str
    nodes: Points
    names: Sequence[str]
    strokes: list[Stroke] = field(default_factory=list)

    @property
    def box(self) -> tuple[complex, complex]:
        """Its lower left and upper right corner, with a margin."""
        points = np.concatenate([stroke.points for stroke in self.strokes])
        low = complex(points.real.min(), points.imag.min())
        return low - (0.7 + 0.4j), complex(points.real.max(), points.imag.max()) + (0.7 + 0.5j)


@dataclass(frozen=True)
class _Trace:
    path: Sequence[str]
    color: str
    dashed: bool = False


def scene_of(instance: Instance, solution: Solution | None = None) -> Scene:
    """`solution` must be valid. Without one, the given paths are drawn."""
    network = instance.network
    if len(network.nodes) > MOST_DRAWN_NODES or len(instance.legs) > MOST_DRAWN_HOPS:
        raise InputError(
            f"is too large to draw; keep to {MOST_DRAWN_NODES:,} nodes and {MOST_DRAWN_HOPS:,} legs"
        )
    traces, caption = _traces(instance, solution)
    network = centred(network)
    layout = _widest(layout_of(network))
    scene = Scene(instance.name, caption, layout.nodes, network.nodes)
    hops = [[_hop(network, a, b) for a, b in pairwise(trace.path)] for trace in traces]
    users = Counter(slot for route in hops for slot, _ in route)
    lane = min(_WIDEST_LANE, _WIDEST_BUNDLE / max(users.values(), default=1))
    for slot, curve in layout.curves.items():
        scene.strokes.append(Stroke(curve, _LINK, 0.03 + lane * users[slot]))
    taken: Counter[int] = Counter()
    for trace, route in zip(traces, hops, strict=True):
        pieces = []
        for slot, step in route:
            offset = lane * (taken[slot] - (users[slot] - 1) / 2)
            pieces.append(_beside(layout.curves[slot], offset)[::step])
            taken[slot] += 1
        points = np.concatenate(pieces)
        scene.strokes.append(
            Stroke(points, trace.color, lane * (0.4 if trace.dashed else 0.62), trace.dashed)
        )
        scene.strokes += _ends(points, trace.color, lane, instance.bidirected)
    if solution is None or Problem(solution.problem).recovers:
        for slot, _ in (_hop(network, *fault) for fault in instance.faults):
            middle = layout.curves[slot][len(layout.curves[slot]) // 2]
            for arm in (0.14 + 0.14j, 0.14 - 0.14j):
                scene.strokes.append(Stroke(np.array([middle - arm, middle + arm]), _FAULT, 0.06))
        scene.caption += " Red crosses are faults." * bool(len(instance.faulty_links))
    return scene


def _traces(instance: Instance, solution: Solution | None) -> tuple[list[_Trace], str]:
    calls, names = instance.calls, instance.network.nodes
    plain = [[names[node] for node in path] for path in instance.given_or_shortest_paths()]
    if solution is None:
        paths, colors = dict(enumerate(plain)), dict(enumerate(instance.given_colors.tolist()))
        caption = f"{len(calls)} calls" + ", on shortest routes where none is given" * (
            0 in calls.paths.lengths
        )
    else:
        paths = {call.index: list(call.path) for call in solution.calls}
        colors = {call.index: call.color or 0 for call in solution.calls}
        author = " by ".join(filter(None, (solution.problem, solution.solver)))
        caption = f"{author}: {len(paths)} of {len(calls)} calls served"
    ranks = {color: rank for rank, color in enumerate(sorted(set(colors.values())))}
    is_one = len(ranks) <= 1
    if is_one:
        caption += ". Shades only tell calls apart."
    else:
        caption += (
            f", in {len(ranks)} colours"
            + f" (shades repeat after {len(COLORS)})" * (len(ranks) > len(COLORS))
            + "."
        )
    traces = [
        _Trace(path, COLORS[(place if is_one else ranks[colors[index]]) % len(COLORS)])
        for place, (index, path) in enumerate(paths.items())
    ]
    rejected = [
        _Trace(path, _REJECTED, True) for index, path in enumerate(plain) if index not in paths
    ]
    return traces + rejected, caption + " Dashed calls are rejected." * bool(rejected)


def _hop(network: Network, start: str, end: str) -> tuple[int, int]:
    """The slot between two nodes, and 1 if this is its forward direction, or else -1."""
    a, b = network.node_ids[start], network.node_ids[end]
    slot = int(network.link_slot[network.link_between(a, b)])
    return slot, 1 if network.blocks.values[slot] == a else -1


def _widest(layout: Layout) -> Layout:
    """Turned to lie along its longest axis."""
    turn = np.exp(-0.5j * np.angle(((layout.nodes - layout.nodes.mean()) ** 2).sum() + 1e-6))
    return Layout(layout.nodes * turn, {slot: c * turn for slot, c in layout.curves.items()})


def _beside(curve: Points, offset: float) -> Points:
    """A parallel curve that stops short of the nodes, so that a path's ends stand out."""
    even = resampled(curve, 0.17, len(curve))
    tangents = np.gradient(even)
    shifted: Points = even + 1j * offset * tangents / abs(tangents)
    return shifted


def _ends(points: Points, color: str, lane: float, bidirected: bool) -> list[Stroke]:
    """Dots, and an arrowhead at the target of a directed path."""
    dots = [
        Stroke(np.array([end, end + 0.01]), color, 1.25 * lane) for end in (points[0], points[-1])
    ]
    if not bidirected:
        return dots
    back = (points[-2] - points[-1]) / abs(points[-2] - points[-1]) * lane
    arrow = points[-1] + back * np.array([1.4 + 0.7j, 0, 1.4 - 0.7j])
    return [dots[0], Stroke(arrow, color, 0.5 * lane)]
