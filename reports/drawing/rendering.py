"""Render scenes with matplotlib, as a picture file or on given axes."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from reports.drawing.labels import (
    FONT_SIZE,
    HALO_WIDTH,
    INK,
    NODE_RADIUS,
    POINTS_PER_INCH,
    labels_of,
)
from reports.drawing.scene import Scene
from reports.figures.style import themed

# These lengths are in inches.
_TITLE_HEIGHT = 0.4
_LEAST_WIDTH = 5.5
_LEAST_WIDTH_OF_SCENE = 4.0

_CAPTION_LETTERS_PER_INCH = 14
_TITLE_LETTERS_PER_INCH = 12

_AS_WRITTEN = {"parse_math": False, "usetex": False}  # a $ or a _ in a name is text


def save_scenes(scenes: Sequence[Scene], file: Path) -> None:
    """Write scenes side by side, in the format that the file's suffix names.

    They must have the same layout and the same caption.
    """
    lower_left, upper_right = scenes[0].box
    size = upper_right - lower_left
    inches_per_unit = _inches_per_unit(max(size.real, size.imag))

    # These lengths are in inches. From the top down come the titles, the drawings and the caption.
    scene_width = max(size.real * inches_per_unit, _LEAST_WIDTH_OF_SCENE)
    width = max(len(scenes) * scene_width, _LEAST_WIDTH)
    caption, caption_height = _wrapped_caption(scenes[0], width)
    drawing_height = size.imag * inches_per_unit
    height = drawing_height + _TITLE_HEIGHT + caption_height

    share = 1 / len(scenes)
    with themed():
        figure = Figure(figsize=(width, height))
        for place, scene in enumerate(scenes):
            frame = (place * share, caption_height / height, share, drawing_height / height)
            axes = figure.add_axes(frame, aspect="equal")
            axes.set_xlim(lower_left.real, upper_right.real)
            axes.set_ylim(lower_left.imag, upper_right.imag)
            _draw(scene, axes, POINTS_PER_INCH * inches_per_unit)
            middle = (place + 0.5) * share
            title = _fitted_title(scene, share * width)
            figure.text(middle, 1 - 0.25 / height, title, ha="center", weight="bold", size=10)
        figure.text(0.5, 0.1 / height, caption, ha="center", va="bottom", size=8.5)
        figure.savefig(file, dpi=150)


def draw_scene(scene: Scene, axes: Axes) -> None:
    """Draw the scene with its title and caption inside the axes, as large as they allow.

    This changes no setting of matplotlib's, and nothing outside the axes.
    """
    # These lengths are in inches.
    axes.set_aspect("auto")  # so that the axes fill all the room that they were given
    width, height = _size_in_inches(axes)
    caption, caption_height = _wrapped_caption(scene, width)
    drawing_height = max(height - _TITLE_HEIGHT - caption_height, height / 2)

    lower_left, upper_right = scene.box
    size = upper_right - lower_left
    inches_per_unit = min(width / size.real, drawing_height / size.imag, 1.5)

    # The limits give both axes that scale, with the scene's centre between title and caption.
    centre = (lower_left + upper_right) / 2
    left = centre.real - width / 2 / inches_per_unit
    bottom = centre.imag - (height - _TITLE_HEIGHT - drawing_height / 2) / inches_per_unit
    axes.set_xlim(left, left + width / inches_per_unit)
    axes.set_ylim(bottom, bottom + height / inches_per_unit)
    axes.set_aspect("equal")
    _draw(scene, axes, POINTS_PER_INCH * inches_per_unit)

    style = {"ha": "center", "transform": axes.transAxes, **_AS_WRITTEN}
    axes.text(0.5, 0.99, _fitted_title(scene, width), style, va="top", weight="bold", size=10)
    axes.text(0.5, 0.01, caption, style, va="bottom", size=8.5)


def draw_side_by_side(scenes: Sequence[Scene], axes: Axes) -> None:
    """Draw each scene on child axes of its own, and the caption that they share below them."""
    axes.set_axis_off()
    width, height = _size_in_inches(axes)
    caption, caption_height = _wrapped_caption(scenes[0], width)
    bottom = min(caption_height / height, 0.5)
    share = 1 / len(scenes)
    for place, scene in enumerate(scenes):
        panel = axes.inset_axes((place * share, bottom, share, 1 - bottom))
        draw_scene(replace(scene, caption=""), panel)
    style = {"ha": "center", "transform": axes.transAxes, **_AS_WRITTEN}
    axes.text(0.5, 0.01, caption, style, va="bottom", size=8.5)


def _size_in_inches(axes: Axes) -> tuple[float, float]:
    dots_per_inch = axes.figure.dpi
    return axes.bbox.width / dots_per_inch, axes.bbox.height / dots_per_inch


def _wrapped_caption(scene: Scene, width: float) -> tuple[str, float]:
    """Return the caption in lines that fit the width, and the height that those take."""
    lines = textwrap.wrap(scene.caption, max(int(_CAPTION_LETTERS_PER_INCH * width), 1))
    return "\n".join(lines), 0.14 + 0.16 * len(lines)


def _fitted_title(scene: Scene, width: float) -> str:
    """Return the title, with its middle left out if it is too long. Its end may hold a value."""
    half = max(int(_TITLE_LETTERS_PER_INCH * width) // 2, 1)
    if len(scene.title) <= 2 * half:
        return scene.title
    return f"{scene.title[:half]}…{scene.title[-half:]}"


def _inches_per_unit(longer_side: float) -> float:
    """Return the scale of a drawing whose longer side has this length in the layout's unit."""
    scale = 6 / longer_side  # A drawing of 6 inches fits a page.
    scale = min(max(scale, 0.6), 1)  # But its labels should be neither tiny nor huge.
    return min(scale, 40 / longer_side)  # In any case, it gets no larger than 40 inches.


def _draw(scene: Scene, axes: Axes, points_per_unit: float) -> None:
    """Draw the strokes, the nodes and the labels. matplotlib takes their sizes in points."""
    axes.set_axis_off()
    strokes = scene.strokes
    dashes = (0, (2, 3))
    lines = LineCollection(
        [np.column_stack((stroke.points.real, stroke.points.imag)) for stroke in strokes],
        colors=[stroke.color for stroke in strokes],
        linewidths=[stroke.width * points_per_unit for stroke in strokes],
        linestyles=[dashes if stroke.dashed else "solid" for stroke in strokes],
        capstyle="round",
        joinstyle="round",
        snap=False,  # Snapping to pixels would swallow the dots at the ends of paths.
    )
    axes.add_collection(lines)

    diameter = 2 * NODE_RADIUS * points_per_unit
    axes.scatter(scene.nodes.real, scene.nodes.imag, s=diameter**2, c=INK, lw=0, zorder=3)

    halo = withStroke(linewidth=HALO_WIDTH * points_per_unit, foreground="white")
    style = {"ha": "center", "va": "center", "path_effects": [halo], "color": INK, **_AS_WRITTEN}
    for place, name in labels_of(scene):
        axes.text(place.real, place.imag, name, style, fontsize=FONT_SIZE * points_per_unit)
