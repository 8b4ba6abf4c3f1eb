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
class Look:
    color: str
    marker: str


def looks_for(solvers: Iterable[str], built_in: Sequence[str]) -> dict[str, Look]:
    """A built-in solver looks the same in every run. Others take the looks that are left."""
    present = sorted(set(solvers))
    looks = [
        Look(COLORS[i % len(COLORS)], _MARKERS[i % len(_MARKERS)])
        for i in range(len(COLORS) * len(_MARKERS))
    ]
    fixed = {name: look for name, look in zip(built_in, looks, strict=False) if name in present}
    used = {look.color for look in fixed.values()}
    free = [look for look in looks if look not in fixed.values()]
    spare = cycle(
        sorted(free[: len(COLORS)], key=lambda look: look.color in used) + free[len(COLORS) :]
    )
    return {name: fixed.get(name) or next(spare) for name in present}
