"""Places for nodes and curves for links, with rings round and nothing overlapping.

Bottom-up, everything below a node becomes one rigid shape. Shapes fan out round their ring's
centre, or round their node, each in a sector of its own; the ring grows, or the rings at a node
move out on stems, until the sectors fit. Points are complex numbers, and a link is about 1 long.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.model import Network

Points = NDArray[Any]  # of complex numbers

_DIRECTIONS = np.exp(2j * np.pi * np.arange(32) / 32)
_NODE = 0.33 * _DIRECTIONS  # the room kept round a node
_BRIDGE = 1.1


@dataclass(frozen=True)
class Layout:
    """`curves[s]` runs along slot s in the forward direction."""

    nodes: Points
    curves: dict[int, Points]


@dataclass
class _Block:
    """In a frame with the block's top at 0 and the block to the right of it."""

    radius: float
    angles: list[float]
    outline: Points
    occupied: tuple[float, float] = (0.0, 0.0)  # the angles between which its nodes' shapes lie
    stem: float = 0.0
    turn: float = 0.0


def centred(network: Network) -> Network:
    """The same network with its root in the middle, from where it spreads most evenly."""
    below = np.ones(len(network.nodes), np.int64)
    for nodes in map(network.blocks.__getitem__, reversed(range(len(network.blocks)))):
        below[nodes[0]] += below[nodes[1:]].sum()
    middle = network.nodes[int(np.where(2 * below > len(below), below, len(below) + 1).argmin())]
    links = sorted(network.links, key=lambda link: middle not in link)
    return Network([links[0] if links[0][0] == middle else links[0][::-1], *links[1:]])


def layout_of(network: Network) -> Layout:
    """A place for every node, and a course for every link."""
    blocks: dict[int, _Block] = {}
    hanging: dict[int, list[_Block]] = {}
    for index in reversed(range(len(network.blocks))):
        top, *others = network.blocks[index].tolist()
        blocks[index] = _block([_gathered(hanging.get(node, []), math.pi) for node in others])
        hanging.setdefault(top, []).insert(0, blocks[index])
    _gathered(hanging[0], 2 * math.pi)

    nodes = np.zeros(len(network.nodes), complex)
    facing = np.ones(len(network.nodes), complex)
    curves = {}
    for index, members in enumerate(network.blocks):
        block, top, first = blocks[index], members[0], int(network.blocks.offsets[index])
        direction = facing[top] * cmath.exp(1j * block.turn)
        outward = np.exp(1j * np.array(block.angles))
        nodes[members[1:]] = nodes[top] + direction * (_centre(block) + block.radius * outward)
        facing[members[1:]] = direction * outward
        for position, curve in enumerate(_curves(block)):
            curves[first + position] = nodes[top] + direction * curve
    return Layout(nodes, curves)


def _block(shapes: list[Points]) -> _Block:
    if len(shapes) == 1:
        return _Block(0.0, [0.0], _outline([shapes[0] + _BRIDGE, _BRIDGE / 2 + _NODE / 2]))
    size = len(shapes) + 1
    least = max(0.75, size / (2 * math.pi))
    radius, angles = _fan(shapes, 2 * math.pi * (size - 1) / size, least)
    placed = [(shape + radius) * cmath.exp(1j * a) for shape, a in zip(shapes, angles, strict=True)]
    first, last = (np.angle(shapes[end] + radius) * (shapes[end] is not _NODE) for end in (0, -1))
    occupied = (angles[0] + first.min(), angles[-1] + last.max())
    return _Block(radius, angles, _outline([radius * _DIRECTIONS, *placed]) + radius, occupied)


def _centre(block: _Block) -> float:
    return block.stem + (block.radius or _BRIDGE)


def _gathered(blocks: list[_Block], span: float) -> Points:
    """Fan the blocks out round their common top, and return the outline of them all."""
    if not blocks:
        return _NODE
    # Neighbours keep their distance; a block alone may fill the span, as a touching circle does.
    margin = 0.12 * (len(blocks) > 1)
    stem, turns = _fan(
        [block.outline for block in blocks], span + 1e-6 - margin * min(len(blocks), 4), 0.0, span
    )
    for block, turn in zip(blocks, turns, strict=True):
        block.stem, block.turn = stem, turn
    return _outline([_NODE, *((b.outline + stem) * cmath.exp(1j * b.turn) for b in blocks)])


def _fan(
    shapes: list[Points], room: float, distance: float, span: float | None = None
) -> tuple[float, list[float]]:
    """How far out the shapes must stand to fill no more than `room`, and their angles in `span`."""
    while True:
        seen = [np.angle(points[abs(points) > 1e-9]) for points in (s + distance for s in shapes)]
        widths = np.array([angles.max() - angles.min() for angles in seen])
        if widths.sum() <= room:
            break
        distance = 1.08 * distance + 0.03
    span = span or room
    # Spare room goes first to the narrowest, which keeps plain rings regular.
    level = min(
        (span - wide.sum()) / (len(widths) - len(wide))
        for wide in (np.sort(widths)[narrow:] for narrow in range(1, len(widths) + 1))
    )
    sectors = np.maximum(widths, level)
    middles = np.cumsum(sectors) - sectors / 2 - span / 2
    return distance, [
        float(m - (a.max() + a.min()) / 2) for m, a in zip(middles, seen, strict=True)
    ]


def _outline(parts: list[Points]) -> Points:
    """The corners of a polygon with 32 sides round all the points."""
    reach = (np.concatenate(parts)[:, None] / _DIRECTIONS).real.max(axis=0)
    step = 2 * math.pi / len(_DIRECTIONS)
    sideways = (np.roll(reach, -1) - reach * math.cos(step)) / math.sin(step)
    corners: Points = (reach + 1j * sideways) * _DIRECTIONS
    return corners


def _curves(block: _Block) -> list[Points]:
    centre = _centre(block)
    if not block.radius:
        return [np.linspace(0j, centre, 9)]
    # A stem leaves the circle along a tangent, but never inside a sector that belongs to a node.
    tangent = math.pi - math.acos(block.radius / centre)
    stops = [min(-tangent, block.occupied[0]), *block.angles, max(tangent, block.occupied[1])]
    curves = [
        centre + block.radius * np.exp(1j * np.linspace(start, end, 13))
        for start, end in pairwise(stops)
    ]
    if block.stem:
        curves[0] = resampled(np.append(0, curves[0]), 0, 25)
        curves[-1] = resampled(np.append(curves[-1], 0), 0, 25)
    return curves


def resampled(curve: Points, margin: float, count: int) -> Points:
    """Points at equal distances along a curve, leaving out `margin` at both ends."""
    along = np.concatenate(([0], np.cumsum(abs(np.diff(curve)))))
    points: Points = np.interp(np.linspace(margin, along[-1] - margin, count), along, curve)
    return points
