"""The style and the scales that all figures share."""

import warnings
from collections.abc import Iterator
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
_LOG_STEPS = ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7))
_RATIO_KNEE = 0.15
_RATIO_TICKS = (1, 2, 4, 8, 1.5, 1.25, 1.1, 3, 20, 100, 1000, 10**4, 10**6, 6, 50, 1.05, 1.02)


@contextmanager
def themed(font: str = FONT) -> Iterator[None]:
    """Figures that are made and saved inside get the shared look."""
    with mpl.rc_context({**_THEME, "font.family": [font, FONT]}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # drawn as a box
        yield


def ratio_top(data: pd.DataFrame, *columns: str) -> tuple[float, bool]:
    """The greatest number on a ratio axis, and whether infinite ratios are drawn there."""
    numbers = data[list(columns)].to_numpy(float)
    top = float(numbers[np.isfinite(numbers)].max(initial=1))
    has_infinite = bool(np.isinf(numbers).any())
    return (2 * top if has_infinite else top), has_infinite


def ratio_axis(axes: Axes, which: Which, top: float, top_is_infinite: bool = False) -> None:
    """A scale that spreads the ratios near 1 and still has room for a bound of 8."""

    def forward(ratio: Any) -> NDArray[np.float64]:
        return np.asarray(np.arcsinh((ratio - 1) / _RATIO_KNEE))

    def inverse(position: Any) -> NDArray[np.float64]:
        return np.asarray(1 + np.sinh(position) * _RATIO_KNEE)

    length = float(forward(max(top, 1.1)))
    getattr(axes, f"set_{which}scale")("function", functions=(forward, inverse))
    getattr(axes, f"set_{which}lim")(float(inverse(-0.04 * length)), float(inverse(1.07 * length)))
    ticks = [top] * top_is_infinite
    for tick in _RATIO_TICKS:  # the most telling first, each if it has room
        is_apart = all(abs(forward(tick) - forward(other)) > length / 9 for other in ticks)
        if is_apart and forward(tick) <= (1 if top_is_infinite else 1.07) * length:
            ticks.append(tick)
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(FixedLocator(sorted(ticks)))
    axis.set_major_formatter(
        FuncFormatter(lambda v, _: "∞" if top_is_infinite and v == top else f"{v:g}")
    )
    axis.set_minor_locator(NullLocator())


def log_axis(axes: Axes, which: Which, low: float, high: float, sparse: bool = False) -> None:
    """`sparse` is for long labels, such as 0.0002."""
    getattr(axes, f"set_{which}scale")("log")
    getattr(axes, f"set_{which}lim")(low, high)
    axis = getattr(axes, f"{which}axis")
    # Off the panel's edges, where they would run into the next panel's.
    margin = (high / low) ** 0.05
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    for steps in _LOG_STEPS:
        ticks = np.outer(powers, steps).ravel()
        ticks = ticks[(ticks > low * margin) & (ticks < high / margin)]
        if len(ticks) >= (3 if sparse else 4):
            break
    axis.set_major_locator(FixedLocator(ticks[:: -(-len(ticks) // 6) or 1].tolist()))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: np.format_float_positional(value, 8, trim="-"))
    )
    axis.set_minor_locator(NullLocator())
