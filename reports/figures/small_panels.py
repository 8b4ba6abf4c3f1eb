"""Making a drawn panel legible at the width of a paper's column."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from reports.figures.marks import POINTS_PER_INCH, short, text_inches

POINTS = 7  # Publishers ask for no less.
# All lengths are in inches.
LINE = 1.25 * POINTS / POINTS_PER_INCH
_TICK_GAP = 0.05
_TICK_PAD = 0.07
_MARK_SCALE = 0.72
_MOST_SHARE_OF_NAMES = 0.42


def shrink(panel: Axes) -> None:
    """Give all text the least size, and make the marks smaller to match."""
    panel.tick_params(labelsize=POINTS, length=2, pad=1.5)
    for text in [panel.title, panel.xaxis.label, panel.yaxis.label, *panel.texts]:
        text.set_fontsize(POINTS)
    panel.xaxis.labelpad = panel.yaxis.labelpad = 2
    for line in panel.lines:
        line.set_markersize(_MARK_SCALE * line.get_markersize())


def fit_x_axis(panel: Axes, width: float) -> float:
    """Keep the labels of the ticks apart in this width. Return the height that they need."""
    labels = _labels(panel.xaxis)
    widths = [text_inches(label, POINTS) for label in labels]
    kept = _ticks_with_room(panel.xaxis, widths, width)
    if len(kept) == len(labels):
        return _TICK_PAD + LINE
    if all(map(_is_number, labels)):
        _keep_ticks(panel.xaxis, kept)
        return _TICK_PAD + LINE
    panel.tick_params("x", labelrotation=90)  # No category may be left out.
    return _TICK_PAD + max(widths)


def fit_y_axis(panel: Axes, height: float) -> None:
    """Keep the labels of the ticks apart in this height, and wrap the axis's own label to it."""
    labels = _labels(panel.yaxis)
    if all(map(_is_number, labels)):
        heights = [LINE - _TICK_GAP] * len(labels)
        _keep_ticks(panel.yaxis, _ticks_with_room(panel.yaxis, heights, height))
    label = panel.get_ylabel()
    panel.set_ylabel("\n".join(wrapped(label, height + LINE)), size=POINTS)


def y_axis_width(panel: Axes, most: float) -> float:
    """Return the width of the y axis's labels. Names that would take most of `most` are cut."""
    room = _MOST_SHARE_OF_NAMES * most
    labels = _labels(panel.yaxis)
    if any(text_inches(label, POINTS) > room for label in labels):
        labels = ["\n".join(cut_to(line, room) for line in each.splitlines()) for each in labels]
        panel.set_yticks(panel.get_yticks(), labels)
    widest = max((text_inches(label, POINTS) for label in labels), default=0)
    return _TICK_PAD + widest + LINE * len(panel.get_ylabel().splitlines())


def cut_to(name: str, width: float) -> str:
    """Shorten a name until it is no wider than this."""
    length = len(name)
    while length > 3 and text_inches(short(name, length), POINTS) > width:
        length -= 1
    return short(name, length)


def wrapped(text: str, width: float, points: float = POINTS) -> list[str]:
    """Break a text into lines that are no wider than this, as far as its words allow."""
    for letters in range(max(len(text), 1), 0, -1):
        lines = textwrap.wrap(text, letters, break_on_hyphens=False, break_long_words=False)
        # Measuring is slow, and no letter is narrower than a quarter of its size.
        is_hopeless = max(map(len, lines), default=0) * points / 4 > width * POINTS_PER_INCH
        if not is_hopeless and text_inches("\n".join(lines), points) <= width:
            break
    return lines


def _labels(axis: Axis) -> list[str]:
    return list(axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs())))


def _is_number(label: str) -> bool:
    digits = label.replace(".", "", 1).lstrip("-−")
    return digits.isdecimal() or label == "∞"


def _ticks_with_room(axis: Axis, sizes: Sequence[float], length: float) -> list[int]:
    """Return the places of the ticks that stay, if each must keep clear of the one before."""
    scale = axis.get_transform().transform
    start, end = scale(np.array(axis.get_view_interval()))
    positions = length * (scale(np.asarray(axis.get_majorticklocs())) - start) / (end - start)
    kept = []
    free_from = -np.inf
    for place, (position, size) in enumerate(zip(positions, sizes, strict=True)):
        if 0 <= position <= length and position - size / 2 >= free_from:
            kept.append(place)
            free_from = position + size / 2 + _TICK_GAP
    return kept


def _keep_ticks(axis: Axis, kept: Sequence[int]) -> None:
    ticks = axis.get_majorticklocs()
    labels = _labels(axis)
    axis.set_ticks([ticks[place] for place in kept], [labels[place] for place in kept])
