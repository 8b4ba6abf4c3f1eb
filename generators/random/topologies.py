"""Random networks of rings and bridges."""

from generators.family import Random, Settings
from solvers.model import InputError, Network
from solvers.model.limits import MOST_NODES
from solvers.model.parameters import Parameter

TOPOLOGY = (
    Parameter("rings", 8, "number of rings", most=MOST_NODES),
    Parameter("min_size", 3, "nodes of the smallest possible ring", least=3, most=MOST_NODES),
    Parameter("max_size", 6, "nodes of the largest possible ring", least=3, most=MOST_NODES),
    Parameter("bridges", 0, "number of single links, mixed in among the rings", most=MOST_NODES),
    Parameter(
        "shape",
        "random",
        "where the next ring attaches: to the last ring (chain), to the oldest node (star), "
        "to any node (random), or mostly to nodes that already join many rings (hub)",
        choices=("chain", "star", "random", "hub"),
    ),
    Parameter("max_degree", 0, "most links at one node; 0 for no cap"),
)
# A hub's new tickets per ticket of its new ring: two rings in three go to an earlier anchor.
_HUB_PULL = 2


def random_network(settings: Settings, random: Random) -> Network:
    """Attach one block after another to a node that has room for it."""
    sizes = _block_sizes(settings, random)
    cap = settings["max_degree"] or 2 * len(sizes)
    shape = settings["shape"]
    degrees = [0]
    # A node holds lottery tickets; those of full nodes are thrown away when drawn.
    tickets, oldest, newest = [0], 0, range(1)
    links: list[tuple[str, str]] = []
    for size in sizes:
        needed = min(size - 1, 2)
        if shape == "chain":
            anchor = newest[int(random.integers(len(newest)))]
        elif shape == "star":
            while degrees[oldest] + needed > cap:
                oldest += 1
            anchor = oldest
        else:
            anchor = _draw(tickets, degrees, cap - needed, random)
        newest = range(len(degrees), len(degrees) + size - 1)
        ring = [anchor, *newest]
        following = [*newest, anchor] if size > 2 else list(newest)
        links += [(f"n{a}", f"n{b}") for a, b in zip(ring, following, strict=False)]
        degrees[anchor] += needed
        degrees += [needed] * len(newest)
        tickets += newest
        if shape == "hub":
            tickets += [anchor] * (_HUB_PULL * len(newest))
    return Network(links)


def _draw(tickets: list[int], degrees: list[int], most_degree: int, random: Random) -> int:
    while True:
        place = int(random.integers(len(tickets)))
        if degrees[tickets[place]] <= most_degree:
            return tickets[place]
        tickets[place] = tickets[-1]
        tickets.pop()


def _block_sizes(settings: Settings, random: Random) -> list[int]:
    rings, bridges, cap = settings["rings"], settings["bridges"], settings["max_degree"]
    smallest, largest = settings["min_size"], settings["max_size"]
    if smallest > largest:
        raise InputError(f"min_size: {smallest} exceeds max_size {largest}; raise max_size")
    if rings + bridges == 0:
        raise InputError("rings: the network would be empty; ask for a ring or a bridge")
    if rings * (largest - 1) + bridges + 1 > MOST_NODES:
        raise InputError(f"rings: may exceed the limit of {MOST_NODES:,} nodes; ask for fewer")
    least_cap = sum(([2] * min(rings, 2) + [1] * min(bridges, 2))[:2])
    if 0 < cap < least_cap:
        raise InputError(f"max_degree: {cap} cannot join these blocks; use {least_cap} or more")
    sizes = [*random.integers(smallest, largest + 1, rings).tolist(), *[2] * bridges]
    random.shuffle(sizes)
    return sizes
