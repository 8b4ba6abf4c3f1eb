"""The look that all figures share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import cycle
from typing import Any, Literal

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullLocator
from numpy.typing import NDArray

# Paul Tol's muted and Okabe and Ito's palettes: both stay apart under colour blindness.
_COLORS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#332288", "#56B4E9",
    "#882255", "#999933", "#44AA99", "#AA4499", "#117733", "#CC6677", "#661100", "#6699CC",
)  # fmt: skip
_MARKERS = "osD^vP<X>h"
_RATIO_TICKS = (1, 1.1, 1.25, 1.5, 2, 3, 4, 6, 8, 12, 20, 50, 100, 1000, 10**4, 10**6)
_RATIO_KNEE = 0.15

GREY = "#555555"
THEME: dict[Any, Any] = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper", font_scale=1.05),
    "font.family": ["DejaVu Sans"],
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "text.parse_math": False,  # a $ in a user's name is text
    "axes.formatter.use_mathtext": False,
}


@dataclass(frozen=True)
class Look:
    color: str
    marker: str


def looks_for(solvers: Iterable[str]) -> dict[str, Look]:
    """One colour and marker per solver, for all figures of a run."""
    styles: Iterator[tuple[str, str]] = zip(cycle(_COLORS), cycle(_MARKERS))
    return {solver: Look(*next(styles)) for solver in dict.fromkeys(solvers)}


def ratio_axis(axes: Axes, which: Literal["x", "y"], top: float) -> None:
    """A scale that spreads the ratios near 1 and still has room for a bound of 8."""

    def forward(ratio: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.arcsinh((ratio - 1) / _RATIO_KNEE)

    def inverse(position: NDArray[np.float64]) -> NDArray[np.float64]:
        return 1 + np.sinh(position) * _RATIO_KNEE

    getattr(axes, f"set_{which}scale")("function", functions=(forward, inverse))
    getattr(axes, f"set_{which}lim")(0.975, 1 + max(top - 1, 0.1) * 1.35)
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(
        FixedLocator([t for t in _RATIO_TICKS if top < 13 or t not in (1.1, 1.5, 3, 6, 12)])
    )
    axis.set_major_formatter(FuncFormatter(_plain))
    axis.set_minor_locator(NullLocator())


def log_axis(axes: Axes, which: Literal["x", "y"], dense: bool = True) -> None:
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if dense else (1,)))
    axis.set_major_formatter(FuncFormatter(_plain))
    axis.set_minor_locator(NullLocator())


def _plain(value: float, position: int) -> str:
    return f"{value:g}"
