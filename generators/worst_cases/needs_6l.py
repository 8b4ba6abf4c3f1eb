"""The family `needs-6L`: 6L − 6 bidirected paths of load L that all meet, so that they need as many
colours (Theorem D of docs/tightness.md).

There are three ports, and L − 1 paths lead from each to each other. Two paths that start in the
same port, or end in the same one, meet where that port is mixed. All other pairs run through some
port in opposite directions, and meet where the first of the two ends.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations

from generators.family import Family, Random, Settings
from generators.worst_cases.meeting import end_one_path, mix
from generators.worst_cases.ports import Half, Ports, refuse_odd_load, refuse_too_many_calls
from solvers.model import Instance
from solvers.model.parameters import Parameter

# Every path is about 9L links long, so this family fills the memory with fewer calls than others.
_MOST_CALLS = 3_000


def _lay_port(
    ports: Ports,
    load: int,
    from_next: Sequence[Half],
    to_next: Sequence[Half],
    from_previous: Sequence[Half],
    to_previous: Sequence[Half],
) -> None:
    """Build one port, given the halves that lie in it by their other port."""
    staying = [*from_next, *from_previous, *to_next, *to_previous]
    top = mix(ports, load, [*from_next, *from_previous], [*to_next, *to_previous])

    for ending, partners in _endings(from_next, to_next, from_previous, to_previous):
        staying.remove(ending)
        met = set(partners)
        others = [half for half in staying if half not in met]
        top = end_one_path(ports, load, top, ending, partners, others)


def _endings(
    from_next: Sequence[Half],
    to_next: Sequence[Half],
    from_previous: Sequence[Half],
    to_previous: Sequence[Half],
) -> list[tuple[Half, list[Half]]]:
    """Return the order in which paths end, each with the L − 1 opposite paths that it meets then.

    Opposite paths whose other ports differ must meet here. Those between the same two ports can
    meet in either: from_next[r] and to_next[t] meet here if r ≤ t, and otherwise in the next port,
    where they are to_previous[r] and from_previous[t].
    """
    count = len(from_next)
    endings = []
    for step in range(count):
        last = count - 1 - step
        endings.append((to_previous[step], [*from_next[: last + 1], *from_previous[:step]]))
        endings.append((from_next[last], [*to_previous[step + 1 :], *to_next[last:]]))
    for half in to_next:
        endings.append((half, list(from_previous)))
    return endings


def _build(settings: Settings, random: Random) -> Instance:
    load = settings["load"]
    call_count = 6 * load - 6
    refuse_odd_load(load)
    refuse_too_many_calls("load", load, call_count, _MOST_CALLS)

    # The outward halves of the paths, by the ports of their source and their target.
    ports = Ports()
    arriving = {}
    for source, target in permutations(range(3), 2):
        first_color = len(ports.paths)
        colors = range(first_color, first_color + load - 1)
        arriving[source, target] = ports.new_paths(colors, is_outward=True)

    for port in range(3):
        following = (port + 1) % 3
        previous = (port - 1) % 3
        _lay_port(
            ports,
            load,
            from_next=arriving[following, port],
            to_next=[half.other for half in arriving[port, following]],
            from_previous=arriving[previous, port],
            to_previous=[half.other for half in arriving[port, previous]],
        )

    instance = ports.instance("bidirected")
    # All paths meet, so each needs a colour of its own, and one colour serves only one.
    instance.known = {"pcwpp": Fraction(call_count), "medpwpp": Fraction(1)}
    return instance


NEEDS_6L = Family(
    "bidirected given paths of even load that need 6L − 6 colours with any algorithm",
    [Parameter("load", 2, "L, an even number; there are 6L − 6 calls", least=2)],
    _build,
)
