"""The family `first-fit-trap`: calls of load 2 that defeat taking them in their listed order.

Random calls cannot tell the report's algorithms from plain first-fit, which keeps most of their
bounds there. These can.
"""

from fractions import Fraction
from itertools import count, pairwise

from generators.family import DIRECTION, Family, Random, Settings
from solvers.model import Call, InputError, Instance, Network
from solvers.model.parameters import Parameter

_MOST_COLORS = 20


def _binomial_paths(colors: int) -> list[list[int]]:
    """Paths whose conflicts form a binomial tree, so two colours suffice.

    A path meant for colour c has c links of its own, and shares each with a path of one lower
    colour. Listed by colour, first-fit gives every path the colour that it is meant for.
    """
    nodes = count(1)
    by_color: list[list[list[int]]] = [[] for _ in range(colors)]
    waiting = [(colors - 1, [0])]
    while waiting:
        color, shared = waiting.pop()
        own = [shared[-1], *(next(nodes) for _ in range(color))]
        by_color[color].append(shared[:-1] + own)
        waiting += enumerate(map(list, pairwise(own)))
    return [path for paths in by_color for path in paths]


def _blocked_paths(length: int) -> list[list[int]]:
    """One long path, and then a short one on each of its links."""
    line = list(range(length + 1))
    return [line, *map(list, pairwise(line))]


def _build(settings: Settings, random: Random) -> Instance:
    size, wavelengths = settings["size"], settings["wavelengths"]
    has_rings = settings["blocks"] == "rings"
    if settings["defeats"] == "selection":
        paths = [path for path in _blocked_paths(size) for _ in range(wavelengths)]
        known = {"medpwpp": size * wavelengths, "medp": (size + has_rings) * wavelengths}
    elif size > _MOST_COLORS:
        raise InputError(f"size: {size} colours take too many calls; use {_MOST_COLORS} at most")
    else:
        paths, known = _binomial_paths(size), {"pcwpp": 2, "pc": 1 if has_rings else 2}
    links = sorted({link for path in paths for link in pairwise(path)})
    if has_rings:
        # Each link is the only one into its higher node, so that node can name the third.
        links += [link for a, b in links for link in ((b, -b), (-b, a))]
    return Instance(
        Network(links),
        [Call(path[0], path[-1], path=path) for path in paths],
        settings["direction"],
        wavelengths=wavelengths,
        known={problem: Fraction(optimum) for problem, optimum in known.items()},
    )


FIRST_FIT_TRAP = Family(
    "calls of load 2 on which first-fit breaks every bound of the report",
    [
        DIRECTION,
        Parameter("defeats", "coloring", "the kind of problem", ("coloring", "selection")),
        Parameter(
            "size",
            9,
            "first-fit's colours, for 2^(size−1) calls; or the calls that its first choice blocks",
            least=2,
            most=1000,
        ),
        Parameter("blocks", "rings", "a triangle round each link, or none", ("rings", "bridges")),
        Parameter(
            "wavelengths", 1, "selection: W, and the copies of each call", least=1, most=1000
        ),
    ],
    _build,
)
