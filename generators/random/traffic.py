"""Random calls for a network: their endpoints, weights and given routes."""

from collections.abc import Callable

import numpy as np

from generators.family import DIRECTION, Random, Settings
from solvers.model import CallTable, InputError, Instance, Network
from solvers.model.arrays import Ints, Ragged, ints
from solvers.model.calls import NO_COLOR
from solvers.model.legs import Legs
from solvers.model.limits import MOST_CALLS
from solvers.model.parameters import Parameter
from solvers.model.routing import Routing
from solvers.model.weights import Weights

Ends = tuple[Ints, Ints]


def uniform_ends(network: Network, count: int, settings: Settings, random: Random) -> Ends:
    """Sources and targets, with every pair of different nodes equally likely."""
    sources = random.integers(len(network.nodes), size=count)
    return sources, _others(network, sources, random)


def _local_ends(network: Network, count: int, settings: Settings, random: Random) -> Ends:
    """Walk up to `reach` links from the source, turning back only at a dead end."""
    flat = network.ends.ravel()
    neighbors = Ragged.grouped(flat, flat[np.arange(len(flat)) ^ 1], len(network.nodes))
    degrees = neighbors.lengths
    sources = random.integers(len(network.nodes), size=count)
    if settings["min_reach"] > settings["reach"]:
        raise InputError(f"min_reach: exceeds reach {settings['reach']}; raise reach")
    steps = random.integers(settings["min_reach"], settings["reach"] + 1, size=count)
    targets, previous = sources, np.full(count, -1)
    for step in range(settings["reach"]):
        first, degree = neighbors.offsets[targets], degrees[targets]
        # Drawing from all neighbours but the last lets the last stand in for the way back.
        choices = np.maximum(degree - (previous >= 0), 1)
        ahead = neighbors.values[first + random.integers(choices)]
        ahead = np.where(ahead == previous, neighbors.values[first + degree - 1], ahead)
        moves = (step < steps) & (ahead != sources)
        targets, previous = np.where(moves, ahead, targets), np.where(moves, targets, previous)
    return sources, targets


def _hotspot_ends(network: Network, count: int, settings: Settings, random: Random) -> Ends:
    hotspots = random.permutation(len(network.nodes))[: settings["hotspots"]]
    ends, _ = uniform_ends(network, count, settings, random)
    is_hot = random.random(count) < settings["hot_share"]
    ends = np.where(is_hot, random.choice(hotspots, count), ends)
    others, outbound = _others(network, ends, random), random.random(count) < 0.5
    return np.where(outbound, ends, others), np.where(outbound, others, ends)


def _all_to_all_ends(network: Network, count: int, settings: Settings, random: Random) -> Ends:
    nodes, bidirected = len(network.nodes), settings["direction"] == "bidirected"
    if nodes * (nodes - 1) // (1 if bidirected else 2) > MOST_CALLS:
        raise InputError(f"traffic: all-to-all would exceed {MOST_CALLS:,} calls; use fewer nodes")
    pairs = ~np.eye(nodes, dtype=bool)
    sources, targets = np.nonzero(pairs if bidirected else np.triu(pairs))
    return ints(sources), ints(targets)


def _others(network: Network, nodes: Ints, random: Random) -> Ints:
    count = len(network.nodes)
    return (nodes + random.integers(1, count, size=len(nodes))) % count


_PATTERNS: dict[str, Callable[[Network, int, Settings, Random], Ends]] = {
    "uniform": uniform_ends,
    "local": _local_ends,
    "hotspot": _hotspot_ends,
    "all-to-all": _all_to_all_ends,
}

WEIGHTS = (
    Parameter(
        "weights",
        "uniform",
        "all 1 (unit), equally likely up to max_weight (uniform), or mostly light (heavy-tailed)",
        choices=("unit", "uniform", "heavy-tailed"),
    ),
    Parameter("max_weight", 20, "the greatest weight", least=1, most=10**9),
)
ROUTES = Parameter(
    "routes",
    "shortest",
    "the side of each ring that a given path takes",
    choices=("shortest", "random", "longest"),
)
WAVELENGTHS = Parameter("wavelengths", 1, "colours that a selection may use", least=1, most=10**6)
TRAFFIC = (
    DIRECTION,
    Parameter(
        "traffic",
        "uniform",
        "between any nodes (uniform), near ones (local), mostly to and from a few (hotspot), "
        "every pair once (all-to-all), or uniform calls for as long as they fit under load (fill)",
        choices=(*_PATTERNS, "fill"),
    ),
    Parameter("calls", 40, "number of uniform, local or hotspot calls", most=MOST_CALLS),
    Parameter("reach", 4, "local: most links between a call's ends", least=1, most=1000),
    Parameter("min_reach", 1, "local: fewest links on the walk between them", least=1, most=1000),
    Parameter("hotspots", 2, "hotspot: number of busy nodes", least=1),
    Parameter("hot_share", 0.7, "hotspot: share of calls that have a busy end", most=1),
    Parameter("load", 4, "fill: the maximum load of the given paths", least=1, most=100_000),
    Parameter("missing", 0, "leave out this many of the calls, chosen at random"),
    Parameter("copies", 1, "how often each call is then repeated", least=1, most=MOST_CALLS),
    *WEIGHTS,
    ROUTES,
    WAVELENGTHS,
)


def with_traffic(network: Network, settings: Settings, random: Random) -> Instance:
    """Endpoints, routes and weights draw apart, so changing one rule leaves the rest as is."""
    for_ends, for_routes, for_weights = random.spawn(3)
    if settings["traffic"] == "fill":
        paths = Ragged.from_rows(filled_paths(network, settings["load"], settings, for_ends))
    else:
        ends = _PATTERNS[settings["traffic"]](network, settings["calls"], settings, for_ends)
        paths = random_routing(network, ends, settings, for_routes).paths
    if settings["missing"] or settings["copies"] > 1:
        kept = np.sort(for_ends.permutation(len(paths))[settings["missing"] :])
        if len(kept) * settings["copies"] > MOST_CALLS:
            raise InputError(f"copies: would exceed {MOST_CALLS:,} calls; ask for fewer")
        paths = paths.take(np.repeat(kept, settings["copies"]))
    calls = calls_along(network, paths, random_weights(len(paths), settings, for_weights))
    return Instance(network, calls, settings["direction"], wavelengths=settings["wavelengths"])


def with_routes(instance: Instance, settings: Settings, random: Random) -> Instance:
    """A path by the rule `routes` for each call that has none."""
    network, calls = instance.network, instance.calls
    chosen = random_routing(network, (calls.sources, calls.targets), settings, random).paths
    paths = calls_along(network, calls.paths.filled_from(chosen), calls.weights, calls.colors)
    return Instance(
        network,
        paths,
        instance.direction,
        wavelengths=instance.wavelengths,
        name=instance.name,
        meta=instance.meta,
    )


def calls_along(
    network: Network, paths: Ragged, weights: Weights, colors: Ints | None = None
) -> CallTable:
    """A call for each path, from its first node to its last."""
    sources, targets = paths.values[paths.offsets[:-1]], paths.values[paths.offsets[1:] - 1]
    colors = np.full(len(paths), NO_COLOR) if colors is None else colors
    return CallTable(network.nodes, sources, targets, weights, paths, colors)


def random_routing(network: Network, ends: Ends, settings: Settings, random: Random) -> Routing:
    """Sides by the setting `routes`."""
    legs = Legs.between(network, *ends)
    sides = legs.shortest_sides()
    if settings["routes"] == "longest":
        sides = legs.sides_where_free(1 - sides)
    elif settings["routes"] == "random":
        sides = legs.sides_where_free(random.integers(2, size=len(legs)))
    return Routing(legs, sides, settings["direction"] == "bidirected")


def random_weights(count: int, settings: Settings, random: Random) -> Weights:
    """By the settings `weights` and `max_weight`."""
    if settings["weights"] == "unit":
        return Weights.ones(count)
    if settings["weights"] == "uniform":
        return Weights(random.integers(1, settings["max_weight"] + 1, size=count))
    return Weights(ints(np.minimum(1 + random.pareto(1.0, count), settings["max_weight"])))


def filled_paths(
    network: Network, load: int, settings: Settings, random: Random
) -> list[list[int]]:
    """Offer batches of calls until the load is reached and a batch has mostly failed to fit."""
    batch = max(len(network.ends), 500)
    if load * len(network.ends) * 2 > MOST_CALLS:
        raise InputError(f"load: may exceed the limit of {MOST_CALLS:,} calls; lower it")
    loads = np.zeros(2 * network.slot_count, np.int64)
    paths: list[list[int]] = []
    while True:
        ends = uniform_ends(network, batch, settings, random)
        offered, before = random_routing(network, ends, settings, random), len(paths)
        for edges, path in zip(offered.edges, offered.paths, strict=True):
            if loads[edges].max() < load:
                loads[edges] += 1
                paths.append(path.tolist())
        if loads.max() == load and len(paths) - before < batch / 100:
            return paths
