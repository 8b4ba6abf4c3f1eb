"""A scene as a picture file, or as SVG text for a page."""

import html
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from reports.drawing.scene import Scene
from reports.figures.style import themed

FORMATS = (".png", ".pdf", ".svg")

_NODE_RADIUS, _FONT_SIZE = 0.07, 0.2
_LABEL_OFFSET = 0.19j
_MOST_LABELS, _LONGEST_LABEL = 400, 24
_INK = "#222222"


def save_scene(scene: Scene, file: Path) -> None:
    """In the format that the file's suffix names."""
    low, high = scene.box
    size = high - low
    inches = min(max(0.6, 6 / max(size.real, size.imag)), 1, 40 / max(size.real, size.imag))
    points = 72 * inches
    width = max(size.real * inches, 5.5)
    words = "\n".join(textwrap.wrap(scene.caption, int(14 * width)))
    head, foot = 0.4, 0.3 + 0.16 * words.count("\n")
    height = size.imag * inches + head + foot
    with themed():
        figure = Figure(figsize=(width, height))
        axes = figure.add_axes((0, foot / height, 1, size.imag * inches / height), aspect="equal")
        axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag))
        axes.set_axis_off()
        lines = LineCollection(
            [np.column_stack((stroke.points.real, stroke.points.imag)) for stroke in scene.strokes],
            colors=[stroke.color for stroke in scene.strokes],
            linewidths=[stroke.width * points for stroke in scene.strokes],
            linestyles=[(0, (2, 3)) if stroke.dashed else "solid" for stroke in scene.strokes],
            capstyle="round",
            joinstyle="round",
            snap=False,  # snapping to pixels would swallow the dots
        )
        axes.add_collection(lines)
        axes.scatter(
            scene.nodes.real,
            scene.nodes.imag,
            (2 * _NODE_RADIUS * points) ** 2,
            _INK,
            lw=0,
            zorder=3,
        )
        halo = [withStroke(linewidth=0.05 * points, foreground="white")]
        for place, name in _labels(scene):
            style = {"ha": "center", "va": "center", "path_effects": halo, "color": _INK}
            axes.text(place.real, place.imag, name, style, fontsize=_FONT_SIZE * points)
        figure.text(0.5, 1 - 0.25 / height, scene.title[:80], ha="center", weight="bold", size=10)
        figure.text(0.5, 0.1 / height, words, ha="center", va="bottom", size=8.5)
        figure.savefig(file, dpi=150)


def scene_svg(scene: Scene) -> str:
    """Far quicker than matplotlib, which matters for the dozens of drawings in a report."""
    low, high = scene.box
    box = f"{low.real:.2f} {-high.imag:.2f} {(high - low).real:.2f} {(high - low).imag:.2f}"
    parts = [
        f'<svg viewBox="{box}" width="{72 * (high - low).real:.0f}" role="img" '
        f'aria-label="{html.escape(scene.caption)}" '
        'fill="none" stroke-linecap="round" stroke-linejoin="round">'
    ]
    for stroke in scene.strokes:
        points = " ".join(f"{point.real:.2f},{-point.imag:.2f}" for point in stroke.points.tolist())
        dashes = (
            f' stroke-dasharray="{2 * stroke.width:.3f} {3 * stroke.width:.3f}"' * stroke.dashed
        )
        parts.append(
            f'<path d="M{points}" stroke="{stroke.color}" '
            f'stroke-width="{stroke.width:.3f}"{dashes}/>'
        )
    parts.append(
        f'<g fill="{_INK}" font-size="{_FONT_SIZE}" '
        'text-anchor="middle" dominant-baseline="central">'
    )
    parts += [
        f'<circle cx="{n.real:.2f}" cy="{-n.imag:.2f}" r="{_NODE_RADIUS}"/>' for n in scene.nodes
    ]
    for place, name in _labels(scene):
        parts.append(
            f'<text x="{place.real:.2f}" y="{-place.imag:.2f}" stroke="white" stroke-width="0.05" '
            f'paint-order="stroke">{html.escape(name)}</text>'
        )
    return "".join(parts) + "</g></svg>"


def _labels(scene: Scene) -> list[tuple[complex, str]]:
    if len(scene.names) > _MOST_LABELS:
        return []
    names = (n if len(n) <= _LONGEST_LABEL else f"{n[: _LONGEST_LABEL - 1]}…" for n in scene.names)
    placed: list[tuple[complex, str]] = []

    def clashes(place: complex, name: str) -> int:
        return sum(
            abs((place - other).imag) < _FONT_SIZE
            and abs((place - other).real) < 0.31 * _FONT_SIZE * (len(name) + len(text))
            for other, text in placed
        )

    for node, name in zip(scene.nodes.tolist(), names, strict=True):
        above, below = node + _LABEL_OFFSET, node - 1.1 * _LABEL_OFFSET
        placed.append((below if clashes(below, name) < clashes(above, name) else above, name))
    return placed
