"""A colour and a marker for each solver. No two solvers of a run share a colour."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, cycle, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.model.catalogue import CATALOGUE

# A picture of a network shows its wavelengths in these, which are the easiest to tell apart.
COLORS = tuple(entry.color for entry in CATALOGUE.values())[:16]
_MARKERS = "osD^vP<X>hp*d"
# The paper, the faint marks of other instances, and the ink of means.
_RESERVED = ("#FFFFFF", "#BBBBBB", "#000000")
# The eye tells greens apart best. These weights on red, green and blue follow that roughly.
_CHANNEL_WEIGHTS = np.array([3, 4, 2])
_BRIGHTNESS_WEIGHTS = np.array([0.3, 0.59, 0.11])
_BRIGHTEST = 150
_MIDDLE_GREY = 125
_DASHES = ((0, (4, 1.5)), (0, (1, 1.2)), (0, (4, 1.2, 1, 1.2)), (0, (2, 2)), (0, (7, 1.5)))


@dataclass(frozen=True)
class SolverStyle:
    """A colour, a marker and a kind of line, as matplotlib names them.

    A solver that `stands_out` has larger marks and thicker lines, which lie on top.
    """

    color: str
    marker: str
    line: Any = "-"
    stands_out: bool = False

    @property
    def scale(self) -> float:
        return 1.25 if self.stands_out else 1

    def of_line(self, width: float = 1.1) -> dict[str, Any]:
        """Return matplotlib's keywords for a line of this solver."""
        if self.stands_out:
            return {"color": self.color, "ls": self.line, "lw": 1.7 * width, "zorder": 3.5}
        return {"color": self.color, "ls": self.line, "lw": width, "zorder": 3}


def styles_for(solvers: Iterable[str]) -> dict[str, SolverStyle]:
    """Return each solver's style. A built-in solver without options looks the same in every run."""
    present = sorted(set(solvers))
    styles = {}
    for place, (name, entry) in enumerate(CATALOGUE.items()):
        if name in present:
            styles[name] = SolverStyle(entry.color, _marker(place))

    spare_colors = _colors_apart_from([style.color for style in styles.values()])
    places = count(len(CATALOGUE))
    for name in present:
        if name not in styles:
            styles[name] = SolverStyle(next(spare_colors), _marker(next(places)))
    return {name: styles[name] for name in present}


def with_focus(styles: Mapping[str, SolverStyle], focus: str) -> dict[str, SolverStyle]:
    """Make one solver black and solid, and the others pale and dashed, as grey print shows too."""
    others = [solver for solver in styles if solver != focus]
    focused = {focus: SolverStyle("#000000", _MARKERS[0], stands_out=True)}
    # Without colours, only its marker and its dashes tell a solver from the rest.
    for solver, marker, line in zip(others, cycle(_MARKERS[1:]), cycle(_DASHES)):
        focused[solver] = SolverStyle(_paler(styles[solver].color), marker, line)
    return focused


def _paler(color: str) -> str:
    """Mix in as much white as makes the colour print as a middle grey or lighter."""
    channels = _channels(color)
    brightness = channels @ _BRIGHTNESS_WEIGHTS
    share_of_white = max(0, (_MIDDLE_GREY - brightness) / (255 - brightness))
    return _hexadecimal(channels + share_of_white * (255 - channels))


def _hexadecimal(channels: NDArray[np.float64]) -> str:
    return "#" + bytes(channels.round().astype(np.uint8)).hex().upper()


def _marker(place: int) -> str:
    return _MARKERS[place % len(_MARKERS)]


def _colors_apart_from(used: list[str]) -> Iterator[str]:
    """Yield new colours without end, each the one on offer that is farthest from those before."""
    taken = [_channels(color) for color in (*_RESERVED, *used)]
    for candidates in _offers():
        nearest = np.min([_distances(candidates, color) for color in taken], axis=0)
        while nearest.max() > 0:
            color = candidates[nearest.argmax()]
            taken.append(color)
            nearest = np.minimum(nearest, _distances(candidates, color))
            yield _hexadecimal(color)


def _offers() -> Iterator[NDArray[np.float64]]:
    """Yield the palette, and then ever finer grids of the colours that show on white."""
    yield np.array([_channels(entry.color) for entry in CATALOGUE.values()])
    for levels in count(8, 8):
        steps = np.linspace(16, 224, levels).round()
        grid = np.array(list(product(steps, repeat=3)))
        yield grid[grid @ _BRIGHTNESS_WEIGHTS < _BRIGHTEST]


def _channels(color: str) -> NDArray[np.float64]:
    return np.array(list(bytes.fromhex(color.removeprefix("#"))), float)


def _distances(colors: NDArray[np.float64], color: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray((colors - color) ** 2 @ _CHANNEL_WEIGHTS)
