"""The family `pack-greedy-trap-7L`: bidirected calls that k colours suffice for, and on which
`pack-greedy` takes 7k − 7 (Theorem K of docs/tightness.md).

It is a chain of k *stages*. Each has a ring t, u, v, y, x with ports at four of its nodes, and a
*leader*, a call that runs x → y → v. The leader is coloured at v. It meets the 6k − 7 colours of
the bands a to f, and the leaders of all earlier stages, with which it goes on to the next stage.
"""

from collections.abc import Sequence
from functools import partial

from generators.family import Family, Random, Settings
from generators.worst_cases.known_optimum import ColoredPath, instance_with_optimum
from generators.worst_cases.pack_greedy_trap import band_groups
from generators.worst_cases.packing_ports import PackingTrap, count_fillers
from generators.worst_cases.port_plans import Group, PortPlan, bands, count_group, serve
from generators.worst_cases.ports import ROOT, Half, Path, refuse_too_many_calls
from solvers.model import Instance
from solvers.model.parameters import Parameter


def _stage_groups(k: int) -> tuple[Group, ...]:
    """Return the bands a to f of a stage, with the second ports that supply what each misses."""
    a, b, c, d, e, f = band_groups(bands(k, k - 2, k, k - 2, k - 2, k - 1))
    # In a stage, e meets only b. So it is shown a, c and d, and this d is then shown b.
    d_beside_e = Group(d.colors, c.second_port)
    e_in_ring = Group(e.colors, PortPlan(escorts=d_beside_e, mates=a, opposite=c))
    return a, b, c, d, e_in_ring, f


class _Stages:
    """The chain of stages, while it is being built."""

    def __init__(self, optimum: int) -> None:
        self._k = optimum
        self._groups = _stage_groups(optimum)
        self._trap = PackingTrap(optimum)
        self._ports = self._trap.ports
        self._leaders: list[Half] = []  # their outward halves
        self._listed: list[Path] = []
        self._top = ROOT  # of the next ring

    def add_stage(self) -> None:
        trap = self._trap
        band_a, band_b, band_c, band_d, band_e, band_f = self._groups
        stage = len(self._leaders)
        t = self._top
        u, v, y, x = self._ports.new_ring(t, 5)

        for earlier in self._leaders:
            earlier.extend(u, v)
        # Now 2k − 1 calls will have to cross t → u or y → v, so the ring's least load is k.
        for color in range(stage, self._k):
            trap.add_filler([t, u], True, color)

        # The leader has the optimal colour `stage`. Of the calls that share an edge or a row of a
        # port with it, none may have that one.
        leader_color = band_f.colors.stop + stage
        (leader,) = self._new_halves([leader_color], [v, y, x], False, first_optimal=stage)
        a = self._new_halves(band_a.colors, [t, x], False, first_optimal=stage)
        b = self._new_halves(band_b.colors, [t, x, y], True, first_optimal=stage + 1)
        c = self._new_halves(band_c.colors, [v, y, x], True)
        e = self._new_halves(band_e.colors, [v, y], False, first_optimal=stage + 1)
        trap.lay_colored_port([*a, leader], opposite=c)
        trap.lay_colored_port(e, opposite=b)

        # The port at v (Lemma 10). Neither d nor f has the optimal colour k − 1.
        mates = self._new_halves(band_a.colors, [v], False)
        d = self._new_halves(band_d.colors, [v], True)
        f = self._new_halves(band_f.colors, [v], False)
        outward = [*self._leaders, *d, leader.other]
        corner = trap.mix([*mates, *f], passing=outward)
        self._top = trap.meet_opposite(corner, outward, f, unused=self._k - 1)
        self._leaders.append(leader.other)

        for group, halves in zip(self._groups, (a, b, c, d, e, f), strict=True):
            serve(self._ports, group, halves, trap.lay_port)

        # The stages are listed in turn, so an earlier leader is never among a port's upper calls.
        new_paths = self._ports.paths[len(self._listed) :]
        self._listed += sorted(new_paths, key=lambda path: path.color)

    def finish(self) -> Instance:
        """End the leaders in a last triangle, where they all meet, and return the instance."""
        near, far = self._ports.new_triangle(self._top)
        for color, leader in enumerate(self._leaders):
            leader.extend(far)
            self._trap.add_filler([self._top, near], True, color)

        paths = [ColoredPath(path.nodes, path.optimal_color) for path in self._listed]
        calls = self._trap.fillers + paths
        return instance_with_optimum(self._ports.links, calls, "bidirected", crowded_top=self._top)

    def _new_halves(
        self, colors: Sequence[int], nodes: list[int], is_outward: bool, first_optimal: int = 0
    ) -> list[Half]:
        """Add paths with consecutive optimal colours, and lead a half of each along `nodes`."""
        halves = self._ports.new_paths(colors, is_outward, nodes[0])
        for place, half in enumerate(halves):
            half.extend(*nodes[1:])
            half.path.optimal_color = (first_optimal + place) % self._k
        return halves


def _count_calls(k: int) -> int:
    fillers = partial(count_fillers, k)
    in_bands = sum(count_group(group, fillers) for group in _stage_groups(k))
    leader_and_mates = 1 + k
    at_x_y_and_v = fillers(k + 1, k) + fillers(k - 2, k - 2) + fillers(2 * k - 1, k - 1)
    on_t_u = k
    first_stage = in_bands + leader_and_mates + at_x_y_and_v + on_t_u

    # An earlier leader takes a filler's place on t → u, and in the k − 1 triangles of the band f.
    earlier_leaders = k * (k - 1) // 2
    in_last_triangle = k
    return k * first_stage - k * earlier_leaders + in_last_triangle


def _build(settings: Settings, random: Random) -> Instance:
    optimum = settings["optimum"]
    refuse_too_many_calls("optimum", optimum, _count_calls(optimum))
    stages = _Stages(optimum)
    for _ in range(optimum):
        stages.add_stage()
    return stages.finish()


PACK_GREEDY_TRAP_7L = Family(
    "bidirected calls of optimum k that cost pack-greedy 7k − 7 colours",
    [Parameter("optimum", 3, "k, the colours that suffice", least=3, most=10**9)],
    _build,
)
