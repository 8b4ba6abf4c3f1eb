"""The marks and labels that the figures share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from reports.figures.palette import SolverStyle
from reports.figures.style import GREY

_BLACK: dict[str, Any] = {"ls": "", "color": "black"}
MEAN: dict[str, Any] = _BLACK | {"marker": "|", "ms": 12, "mew": 1.6, "zorder": 5}
WITNESS: dict[str, Any] = _BLACK | {"marker": "*", "ms": 8, "mew": 0, "zorder": 6}

# More marks than this are stored as pixels, or the PDF would be slow to open.
MOST_VECTOR_POINTS = 3000
POINTS_PER_INCH = 72
_LONGEST_NAME = 44


def key(label: str, **style: Any) -> Line2D:
    """Return an entry for a legend."""
    # The space keeps matplotlib from hiding a label that starts with an underscore.
    return Line2D([], [], label=f" {label}", **{"ls": "", "color": GREY, **style})


def short(name: str, longest: int = _LONGEST_NAME) -> str:
    """Cut a name to what fits a legend. Its end stays, where a solver's options differ."""
    if len(name) <= longest:
        return name
    ending = longest // 2
    return f"{name[: longest - ending - 1]}…{name[-ending:]}"


def text_inches(text: str, points: float) -> float:
    """Return the width of a text's longest line, in the present font at this size."""
    font = FontProperties(size=points)
    widths = [
        text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]
        for line in text.splitlines()
    ]
    return float(max(widths, default=0)) / POINTS_PER_INCH


def row_label(name: str) -> str:
    """Put a solver's options on a line of their own."""
    lines = map(short, name.split("\n"))
    return "\n".join(lines).replace("[", "\n[")


def label_rows(axes: Axes, names: list[str]) -> None:
    """Make the y axis a list of names, from the top down."""
    axes.set_yticks(range(len(names)), map(row_label, names))
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")


def spread(line: float, count: int, width: float = 0.2) -> NDArray[np.float64]:
    """Return heights for the marks in a labelled row, where height means nothing."""
    return line + np.random.default_rng(0).uniform(-width, width, count)


def points(
    axes: Axes, x: Any, y: Any, proven: Any, style: SolverStyle, alpha: float = 0.45
) -> None:
    """Draw marks: filled where the optimum is proven, and hollow where it is not."""
    x = np.asarray(x, float)
    y = np.asarray(y, float)
    proven = np.asarray(proven, bool)

    shared: dict[str, Any] = {"color": style.color, "marker": style.marker, "ls": ""}
    shared["rasterized"] = len(x) > MOST_VECTOR_POINTS
    filled: dict[str, Any] = {"mew": 0, "alpha": alpha, "ms": 4, "zorder": 2}
    hollow: dict[str, Any] = {"mfc": "white", "mew": 0.9, "ms": 4, "zorder": 3}
    if alpha == 1:  # opaque marks are means, which are larger and lie on top
        of_mean = {"ms": 6 * style.scale, "zorder": 4 * style.scale}
        filled |= of_mean
        hollow |= of_mean

    if proven.any():
        axes.plot(x[proven], y[proven], **shared, **filled)
    if not proven.all():
        axes.plot(x[~proven], y[~proven], **shared, **hollow)


def note(axes: Axes, text: str, x: float, y: float, color: str, **placing: Any) -> None:
    """Write small text on a white ground."""
    box = {"fc": "white", "ec": "none", "pad": 1.2}
    axes.text(x, y, text, va="center", fontsize=7.5, color=color, bbox=box, zorder=5, **placing)
