"""The family `greedy-trap`: paths of load L on which GreedyColoring takes 4L − 1 colours if
undirected, and 7L − 2 if bidirected, for even L.

The 2L paths of the highest colours meet each other in the top port. If the network is bidirected,
they also meet L − 1 opposite paths there, of the lowest colours. Every path then gets a second
port, with new paths of just the lower colours that it has not met. ports.py explains the terms.
"""

from collections.abc import Sequence

from generators.family import DIRECTION, Family, Random, Settings
from generators.worst_cases.meeting import end_one_path, meet_in_groups, mix
from generators.worst_cases.ports import Half, Ports, refuse_odd_load
from solvers.model import InputError, Instance
from solvers.model.parameters import Parameter

_MOST_BIDIRECTED_LOAD = 12


class _Trap:
    def __init__(self, load: int) -> None:
        self.ports = Ports()
        self._load = load
        # Each half whose port is still to be built, with the colours that its path has met.
        self._unfinished: list[tuple[Half, set[int]]] = []

    def build(self, bidirected: bool) -> None:
        self._build_top_port(bidirected)
        while self._unfinished:
            half, met = self._unfinished.pop()
            self._build_second_port(half, met)

    def _build_top_port(self, bidirected: bool) -> None:
        load = self._load
        color_count = 7 * load - 2 if bidirected else 4 * load - 1
        highest = range(color_count - 2 * load, color_count)
        lowest = range(load - 1) if bidirected else range(0)

        own = self._new_clique(highest, is_outward=True, also_met=lowest)
        opposite = self._new_clique(lowest, is_outward=False)
        top = mix(self.ports, load, own, opposite)
        if opposite:
            for rank, half in enumerate(own):
                top = end_one_path(self.ports, load, top, half, opposite, own[rank + 1 :])

    def _build_second_port(self, half: Half, met: set[int]) -> None:
        missing = [color for color in range(half.path.color) if color not in met]
        if not missing:
            return
        room = 2 * self._load - 1  # for more paths in the direction of `half`
        mates = self._new_clique(missing[:room], half.is_outward)
        opposite = self._new_clique(missing[room:], not half.is_outward)
        top = mix(self.ports, self._load, [half, *mates], opposite)
        meet_in_groups(self.ports, self._load, top, [half], opposite)

    def _new_clique(
        self, colors: Sequence[int], is_outward: bool, also_met: Sequence[int] = ()
    ) -> list[Half]:
        """Add paths that are about to meet each other, and note what each has met by then."""
        halves = self.ports.new_paths(colors, is_outward)
        met = {*colors, *also_met}
        self._unfinished += [(half.other, met) for half in halves]
        return halves


def _build(settings: Settings, random: Random) -> Instance:
    load = settings["load"]
    bidirected = settings["direction"] == "bidirected"
    refuse_odd_load(load)
    if bidirected and load > _MOST_BIDIRECTED_LOAD:
        raise InputError(
            f"load: {load} would take too many calls in a bidirected network; "
            f"use at most {_MOST_BIDIRECTED_LOAD}, or the smaller family greedy-trap-8L"
        )
    trap = _Trap(load)
    trap.build(bidirected)
    return trap.ports.instance(settings["direction"])


GREEDY_TRAP = Family(
    "given paths of even load that cost greedy-coloring 4L − 1 colours, or 7L − 2 bidirected",
    [
        DIRECTION,
        Parameter(
            "load", 2, "L, an even number; about 4L² calls, or 8L⁴ if bidirected", least=2, most=200
        ),
    ],
    _build,
)
