"""Plans that say which colours meet in which port, so that calls can be counted before building.

A port *serves* some paths that exist already, and adds three groups of new ones:

- *escorts* run in the direction of the served paths. Like those, they meet all paths of the port;
- *mates* run in that direction too, and meet each other;
- *opposite* paths run the other way, and meet each other.

How they come to meet is the family's business. The new paths then go on to their second ports.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from generators.worst_cases.ports import ROOT, Half, Ports


@dataclass(frozen=True)
class Group:
    """New paths of these colours. Each `sharing` of them are served by one `second_port`."""

    colors: range
    second_port: "PortPlan | None" = None
    sharing: int = 1


@dataclass(frozen=True)
class PortPlan:
    escorts: Group = Group(range(0))
    mates: Group = Group(range(0))
    opposite: Group = Group(range(0))


# Lays one port, given the served paths, the escorts, the mates and the opposite paths.
LayPort = Callable[[Sequence[Half], Sequence[Half], Sequence[Half], Sequence[Half]], None]
# Counts the calls that laying a port adds, given its paths in the served and the other direction.
CountExtraCalls = Callable[[int, int], int]


def build_plan(ports: Ports, plan: PortPlan, lay: LayPort, served: Sequence[Half] = ()) -> None:
    """Build the planned port, and all the second ports that follow from it."""
    is_outward = served[0].is_outward if served else True
    root = served[0].last_node if served else ROOT
    escorts = ports.new_paths(plan.escorts.colors, is_outward, root)
    mates = ports.new_paths(plan.mates.colors, is_outward, root)
    opposite = ports.new_paths(plan.opposite.colors, not is_outward, root)
    lay(served, escorts, mates, opposite)

    for group, halves in ((plan.escorts, escorts), (plan.mates, mates), (plan.opposite, opposite)):
        serve(ports, group, halves, lay)


def serve(ports: Ports, group: Group, halves: Sequence[Half], lay: LayPort) -> None:
    """Build the second ports of a group's paths, whose first port holds these halves."""
    if group.second_port is None:
        return
    for start in range(0, len(halves), group.sharing):
        sharers = halves[start : start + group.sharing]
        build_plan(ports, group.second_port, lay, [half.other for half in sharers])


def count_calls(plan: PortPlan, extra_calls: CountExtraCalls | None = None, served: int = 0) -> int:
    """Return the number of calls that `build_plan` adds."""
    calls = 0
    if extra_calls is not None:
        own = served + len(plan.escorts.colors) + len(plan.mates.colors)
        calls += extra_calls(own, len(plan.opposite.colors))
    for group in (plan.escorts, plan.mates, plan.opposite):
        calls += count_group(group, extra_calls)
    return calls


def count_group(group: Group, extra_calls: CountExtraCalls | None) -> int:
    """Return the number of a group's paths, and of the calls that `serve` adds for them."""
    calls = len(group.colors)
    if group.second_port is None:
        return calls
    full_ports, left_over = divmod(len(group.colors), group.sharing)
    calls += full_ports * count_calls(group.second_port, extra_calls, group.sharing)
    if left_over > 0:
        calls += count_calls(group.second_port, extra_calls, left_over)
    return calls


def bands(*sizes: int) -> list[range]:
    """Split the colours from 0 up into consecutive ranges of these sizes."""
    ranges = []
    start = 0
    for size in sizes:
        ranges.append(range(start, start + size))
        start += size
    return ranges
