"""The family `needs-3L`: undirected paths of load L that need 3L colours, as all of them meet.

Each corner of a triangle has a chain of two more triangles below it. Two paths run between every
two chains. The four paths in a chain can be paired in three ways. One pairing meets on the middle
triangle, and each of the other two in one triangle of the chain.
"""

from itertools import pairwise

from generators.family import Family, Random, Settings
from solvers.model import Call, Instance, Network
from solvers.model.parameters import Parameter

_RINGS = (("", "1", "2"), ("1", "3", "4"))
# Up one chain and down the next, by the nodes' suffixes.
_ROUTES = (
    (("3", "1", ""), ("", "1", "4", "3")),
    (("3", "4", "1", "2", ""), ("", "2", "1", "3")),
)


def _build(settings: Settings, random: Random) -> Instance:
    copies, middle = settings["copies"], list(pairwise("ABCA"))
    rings = [[corner + suffix for suffix in ring] for corner in "ABC" for ring in _RINGS]
    links = middle + [link for ring in rings for link in pairwise([*ring, ring[0]])]
    paths = [
        [x + suffix for suffix in up] + [y + suffix for suffix in down]
        for x, y in middle
        for up, down in _ROUTES
    ]
    calls = [Call(path[0], path[-1], path=path) for path in paths] * copies
    return Instance(Network(links), calls, known={"pcwpp": 6 * copies, "medpwpp": 1})


NEEDS_3L = Family(
    "undirected given paths that need 3L colours, so no algorithm can promise fewer",
    [Parameter("copies", 1, "of each of the six paths; L is twice that", least=1, most=100_000)],
    _build,
)
