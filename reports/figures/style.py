"""The style and the scales that all figures share."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator
from numpy.typing import NDArray

from reports.figures.font import FONT

Which = Literal["x", "y"]

GREY = "#555555"
_THEME: dict[Any, Any] = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper", font_scale=1.0),
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "text.parse_math": False,  # a $ in a user's name is text
}

# A ratio axis is about linear from 1 to 1 plus this, and about logarithmic beyond.
_LINEAR_RANGE = 0.15
# The most telling ticks come first, and each is drawn if the earlier ones leave room for it.
_RATIO_TICKS = (1, 2, 4, 8, 1.5, 1.25, 1.1, 3, 20, 100, 1000, 10**4, 10**6, 6, 50, 1.05, 1.02)

# A logarithmic axis has ticks at these multiples of the powers of 10. The fewest come first.
_LOG_MULTIPLES = ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7))
_MOST_LOG_TICKS = 6
_LEAST_SECONDS = 1e-5  # A logarithmic axis has no place for 0.


@contextmanager
def themed(font: str = FONT) -> Iterator[None]:
    """Give the shared look to the figures that are made and saved inside this context."""
    settings = {**_THEME, "font.family": [font, FONT]}
    with mpl.rc_context(), warnings.catch_warnings():
        # A run's figures look the same whatever a notebook or a matplotlibrc has chosen.
        mpl.rcdefaults()
        mpl.rcParams.update(settings)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # Such a glyph is drawn as a box.
        yield


def ratio_top(data: pd.DataFrame, *columns: str) -> tuple[float, bool]:
    """Return the top of a ratio axis for these columns, and whether it stands for infinity.

    Infinite ratios are drawn at twice the greatest finite one.
    """
    ratios = data[list(columns)].to_numpy(float)
    finite = ratios[np.isfinite(ratios)]
    greatest = float(finite.max(initial=1))
    if np.isinf(ratios).any():
        return 2 * greatest, True
    return greatest, False


def ratio_axis(axes: Axes, which: Which, top: float, top_is_infinite: bool = False) -> None:
    """Give an axis a scale that spreads the ratios near 1, and still has room for a bound of 8."""
    length = float(_position_of(max(top, 1.1)))
    start = -0.04 * length
    end = 1.07 * length
    set_scale = axes.set_xscale if which == "x" else axes.set_yscale
    set_scale("function", functions=(_position_of, _ratio_at))
    _set_limits(axes, which, float(_ratio_at(start)), float(_ratio_at(end)))

    ticks: list[float] = []
    last_position = end
    if top_is_infinite:
        ticks.append(top)
        last_position = length  # No number may stand beyond infinity.
    for tick in _RATIO_TICKS:
        position = _position_of(tick)
        has_room = all(abs(position - _position_of(other)) > length / 9 for other in ticks)
        if has_room and position <= last_position:
            ticks.append(tick)

    def label(ratio: float) -> str:
        if top_is_infinite and ratio == top:
            return "∞"
        return f"{ratio:g}"

    _set_ticks(axes, which, sorted(ticks), label)


def _position_of(ratio: Any) -> NDArray[np.float64]:
    """Return where ratios lie on a ratio axis. The ratio 1 lies at 0."""
    return np.asarray(np.arcsinh((ratio - 1) / _LINEAR_RANGE))


def _ratio_at(position: Any) -> NDArray[np.float64]:
    return np.asarray(1 + np.sinh(position) * _LINEAR_RANGE)


def log_axis(axes: Axes, which: Which, low: float, high: float, sparse: bool = False) -> None:
    """Make an axis logarithmic. With `sparse` it gets fewer ticks, for labels as long as 0.0002."""
    set_scale = axes.set_xscale if which == "x" else axes.set_yscale
    set_scale("log")
    _set_limits(axes, which, low, high)
    ticks = _log_ticks(low, high, wanted=3 if sparse else 4)

    def label(value: float) -> str:
        return np.format_float_positional(value, precision=8, trim="-")

    _set_ticks(axes, which, ticks, label)


def seconds_axis(axes: Axes, which: Which, seconds: "pd.Series[float]") -> None:
    """Make an axis logarithmic, with room for these times."""
    drawn = drawable_seconds(seconds)
    log_axis(axes, which, drawn.min() / 2, drawn.max() * 2, sparse=True)


def drawable_seconds(seconds: "pd.Series[float]") -> "pd.Series[float]":
    return seconds.clip(lower=_LEAST_SECONDS)


def _log_ticks(low: float, high: float, wanted: int) -> list[float]:
    """Return round numbers between `low` and `high`, at least `wanted` of them if they exist."""
    # A tick keeps off the panel's edges, where its label would run into the next panel's.
    margin = (high / low) ** 0.05
    exponents = np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    for multiples in _LOG_MULTIPLES:
        candidates = np.outer(10.0**exponents, multiples).ravel().tolist()
        ticks = [tick for tick in candidates if low * margin < tick < high / margin]
        if len(ticks) >= wanted:
            break
    if len(ticks) <= _MOST_LOG_TICKS:
        return ticks
    stride = math.ceil(len(ticks) / _MOST_LOG_TICKS)
    return ticks[::stride]


def _set_limits(axes: Axes, which: Which, low: float, high: float) -> None:
    if which == "x":
        axes.set_xlim(low, high)
    else:
        axes.set_ylim(low, high)


def _set_ticks(
    axes: Axes, which: Which, ticks: Sequence[float], label: Callable[[float], str]
) -> None:
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_major_formatter(FuncFormatter(lambda value, _: label(value)))
    axis.set_minor_locator(NullLocator())
