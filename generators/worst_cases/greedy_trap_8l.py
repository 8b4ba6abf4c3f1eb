"""The family `greedy-trap-8L`: bidirected paths of load L on which GreedyColoring takes 8L − 4
colours (Theorem B of docs/tightness.md).

Up to L − 1 paths that stay together can meet all of a port: 2L paths in each direction, less
themselves. So the highest colours are escorts, and up to L − 1 paths can share a second port.
"""

from collections.abc import Sequence

from generators.family import Family, Random, Settings
from generators.worst_cases.meeting import meet_in_groups, mix
from generators.worst_cases.port_plans import Group, PortPlan, bands, build_plan, count_calls
from generators.worst_cases.ports import Half, Ports, refuse_odd_load, refuse_too_many_calls
from solvers.model import Instance
from solvers.model.parameters import Parameter


def _plan(load: int) -> PortPlan:
    """Return the top port. The bands of colours a to f are those of the theorem's table."""
    a, b, c, d, e, f = bands(load + 1, load - 2, 2 * load, 2 * load, load - 2, load - 1)
    a_and_b = range(b.stop)
    most_served = load - 1

    # Each second port holds the lower colours that its group does not meet in its first port.
    group_b = Group(b, PortPlan(mates=Group(a)), most_served)
    group_c = Group(c, PortPlan(opposite=Group(a_and_b)), most_served)
    group_d = Group(d, PortPlan(mates=Group(a_and_b), opposite=group_c))
    group_e = Group(e, PortPlan(mates=Group(a), opposite=group_d), most_served)
    group_f = Group(f, PortPlan(escorts=group_e, mates=group_b, opposite=group_c))
    return PortPlan(escorts=group_f, mates=Group(a), opposite=group_d)


def _build(settings: Settings, random: Random) -> Instance:
    load = settings["load"]
    refuse_odd_load(load)
    plan = _plan(load)
    refuse_too_many_calls("load", load, count_calls(plan))
    ports = Ports()

    def lay(
        served: Sequence[Half],
        escorts: Sequence[Half],
        mates: Sequence[Half],
        opposite: Sequence[Half],
    ) -> None:
        top = mix(ports, load, [*served, *escorts, *mates], opposite)
        meet_in_groups(ports, load, top, [*served, *escorts], opposite)

    build_plan(ports, plan, lay)
    return ports.instance("bidirected")


GREEDY_TRAP_8L = Family(
    "bidirected given paths of even load that cost greedy-coloring 8L − 4 colours",
    [Parameter("load", 2, "L, an even number; about 20L³ calls", least=2, most=10**9)],
    _build,
)
