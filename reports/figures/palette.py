"""One colour and marker per solver."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import cycle

# From Okabe and Ito's and Paul Tol's palettes for colour-blind readers. No palette keeps this
# many apart, so markers differ too.
COLORS = (
    "#0072B2", "#CC79A7", "#D55E00", "#56B4E9", "#332288", "#882255", "#AA4499", "#999933",
    "#009E73", "#E69F00", "#117733", "#44AA99", "#CC6677", "#444444", "#661100", "#6699CC",
)  # fmt: skip
_MARKERS = "osD^vP<X>hp*d"


@dataclass(frozen=True)
class SolverStyle:
    """As matplotlib names them."""

    color: str
    marker: str


def styles_for(solvers: Iterable[str], built_in: Sequence[str]) -> dict[str, SolverStyle]:
    """A built-in solver looks the same in every run. Others take the styles that are left."""
    present = sorted(set(solvers))
    styles = [
        SolverStyle(COLORS[i % len(COLORS)], _MARKERS[i % len(_MARKERS)])
        for i in range(len(COLORS) * len(_MARKERS))
    ]
    fixed = {name: style for name, style in zip(built_in, styles, strict=False) if name in present}
    used = {style.color for style in fixed.values()}
    free = [style for style in styles if style not in fixed.values()]
    spare = cycle(
        sorted(free[: len(COLORS)], key=lambda style: style.color in used) + free[len(COLORS) :]
    )
    return {name: fixed.get(name) or next(spare) for name in present}
