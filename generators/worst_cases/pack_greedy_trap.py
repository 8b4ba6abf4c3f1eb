"""The family `pack-greedy-trap`: calls that k colours suffice for, and on which `pack-greedy` takes
4k − 3 if undirected, and 6k − 5 if bidirected (Theorem F of docs/tightness.md).
"""

from functools import partial

from generators.family import DIRECTION, Family, Random, Settings
from generators.worst_cases.known_optimum import colored_paths, instance_with_optimum
from generators.worst_cases.packing_ports import PackingTrap, count_fillers
from generators.worst_cases.port_plans import Group, PortPlan, bands, build_plan, count_calls
from generators.worst_cases.ports import refuse_too_many_calls
from solvers.model import Instance
from solvers.model.parameters import Parameter


def _undirected_plan(k: int) -> PortPlan:
    low, high = bands(2 * k - 2, 2 * k - 1)
    return PortPlan(mates=Group(high, PortPlan(mates=Group(low))))


def band_groups(six_bands: list[range]) -> tuple[Group, ...]:
    """Return the bands a to f, each with its second ports.

    They are those of `greedy-trap-8L`, with room for only k opposite paths in a port.
    """
    a, b, c, d, e, f = six_bands
    a_and_b = range(b.stop)
    most_served = len(f)
    group_b = Group(b, PortPlan(mates=Group(a)), most_served)
    group_c = Group(c, PortPlan(mates=Group(a_and_b)))
    group_d = Group(d, PortPlan(mates=Group(a_and_b), opposite=group_c))
    group_e = Group(e, PortPlan(mates=Group(a), opposite=group_d), most_served)
    group_f = Group(f, PortPlan(escorts=group_e, mates=group_b, opposite=group_c))
    return Group(a), group_b, group_c, group_d, group_e, group_f


def _bidirected_plan(k: int) -> PortPlan:
    a, _, _, d, _, f = band_groups(bands(k, k - 2, k, k, k - 2, k - 1))
    return PortPlan(escorts=f, mates=a, opposite=d)


def _build(settings: Settings, random: Random) -> Instance:
    optimum = settings["optimum"]
    direction = settings["direction"]
    plan = _bidirected_plan(optimum) if direction == "bidirected" else _undirected_plan(optimum)
    refuse_too_many_calls("optimum", optimum, count_calls(plan, partial(count_fillers, optimum)))

    trap = PackingTrap(optimum)
    build_plan(trap.ports, plan, trap.lay_port)
    paths = trap.fillers + colored_paths(trap.ports)
    return instance_with_optimum(trap.ports.links, paths, direction)


PACK_GREEDY_TRAP = Family(
    "calls of optimum k that cost pack-greedy 4k − 3 colours, or 6k − 5 bidirected",
    [DIRECTION, Parameter("optimum", 2, "k, the colours that suffice", least=2, most=10**9)],
    _build,
)
