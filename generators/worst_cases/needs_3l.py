"""The family `needs-3L`: undirected paths of load L that need 3L colours, as all of them meet
(Theorem C of docs/tightness.md).

Each corner of a middle triangle has a chain of two more triangles below it. Two paths run between
every two chains. The four paths in a chain can be paired in three ways. One pairing meets on the
middle triangle, and each of the other two in one triangle of the chain.
"""

from itertools import pairwise

from generators.family import Family, Random, Settings
from solvers.model import Call, Instance, Network
from solvers.model.parameters import Parameter

_CORNERS = "ABC"
# In these names X stands for a corner, and Y for the next one.
_CHAIN = ("X X1 X2 X", "X1 X3 X4 X1")
_PATHS = ("X3 X1 X Y Y1 Y4 Y3", "X3 X4 X1 X2 X Y Y2 Y1 Y3")


def _nodes(pattern: str, corner: str, next_corner: str) -> list[str]:
    return pattern.replace("X", corner).replace("Y", next_corner).split()


def _build(settings: Settings, random: Random) -> Instance:
    copies = settings["copies"]
    middle_links = list(pairwise(_CORNERS + _CORNERS[0]))
    links = list(middle_links)
    calls = []
    for corner, next_corner in middle_links:
        for triangle in _CHAIN:
            links += pairwise(_nodes(triangle, corner, next_corner))
        for pattern in _PATHS:
            path = _nodes(pattern, corner, next_corner)
            calls.append(Call(path[0], path[-1], path=path))
    return Instance(Network(links), calls * copies, known={"pcwpp": 6 * copies, "medpwpp": 1})


NEEDS_3L = Family(
    "undirected given paths of even load that need 3L colours with any algorithm",
    [Parameter("copies", 1, "of each of the six paths; L is twice that", least=1, most=100_000)],
    _build,
)
