"""Random calls for a network, with their weights and given routes."""

from collections.abc import Iterator

import numpy as np

from generators.family import DIRECTION, FOR_FILE, Random, Settings
from generators.formats.sizes import require_readable_paths
from generators.random.endpoints import PATTERNS, Ends, uniform_ends
from solvers.model import CallTable, InputError, Instance, Network
from solvers.model.arrays import Ints, Ragged, ints
from solvers.model.calls import NO_COLOR
from solvers.model.legs import Legs
from solvers.model.limits import MOST_CALLS
from solvers.model.parameters import Parameter
from solvers.model.routing import Routing
from solvers.model.weights import Weights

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
        choices=(*PATTERNS, "fill"),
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
# The keys that only some kinds of traffic read.
_READ_BY = {
    "calls": ("uniform", "local", "hotspot"),
    "reach": ("local",),
    "min_reach": ("local",),
    "hotspots": ("hotspot",),
    "hot_share": ("hotspot",),
    "load": ("fill",),
}
_LEAST_BATCH = 500
_NODES_PER_BATCH = 500_000


def idle_traffic_keys(settings: Settings) -> set[str]:
    """Return the keys that have no effect under these settings."""
    idle = set()
    if "traffic" in settings:
        idle = {key for key, kinds in _READ_BY.items() if settings["traffic"] not in kinds}
    if settings.get("weights") == "unit":
        idle.add("max_weight")
    return idle


def with_traffic(network: Network, settings: Settings, random: Random) -> Instance:
    """Return an instance of `network` with random calls."""
    # Ends, routes and weights draw apart, so changing one rule leaves the others as they are.
    for_ends, for_routes, for_weights = random.spawn(3)
    paths = None
    if settings["traffic"] == "fill":
        paths = Ragged.from_rows(filled_paths(network, settings["load"], settings, for_ends))
        ends = _ends_of(paths)
    else:
        ends = PATTERNS[settings["traffic"]](network, settings["calls"], settings, for_ends)

    sources, targets = ends
    copies = settings["copies"]
    kept = np.arange(len(sources))
    is_changed = settings["missing"] or copies > 1
    if is_changed:
        shuffled = for_ends.permutation(len(sources))
        kept = np.sort(shuffled[settings["missing"] :])
        if len(kept) * copies > MOST_CALLS:
            raise InputError(f"copies: would exceed {MOST_CALLS:,} calls; ask for fewer")
    if settings.get(FOR_FILE):
        batches = _paths_in_batches(network, (sources[kept], targets[kept]), settings, random)
        require_readable_paths(network, batches, copies)

    if paths is None:
        paths = random_routing(network, ends, settings, for_routes).paths
    if is_changed:
        paths = paths.take(np.repeat(kept, copies))

    weights = random_weights(len(paths), settings, for_weights)
    calls = calls_along(network, paths, weights)
    return Instance(network, calls, settings["direction"], wavelengths=settings["wavelengths"])


def _paths_in_batches(
    network: Network, ends: Ends, settings: Settings, random: Random
) -> Iterator[Ragged]:
    """Yield the calls' paths, of which all at once could take gigabytes.

    Shortest paths stand in for random ones. So nothing is drawn, and no size is overstated.
    """
    sources, targets = ends
    if settings["routes"] == "random":
        settings = {**settings, "routes": "shortest"}
    first = 0
    count = 16
    while first < len(sources):
        batch = slice(first, first + count)
        paths = random_routing(network, (sources[batch], targets[batch]), settings, random).paths
        yield paths
        first += count
        if len(paths.values) < _NODES_PER_BATCH:
            count *= 2


def _ends_of(paths: Ragged) -> Ends:
    return paths.values[paths.offsets[:-1]], paths.values[paths.offsets[1:] - 1]


def with_routes(instance: Instance, settings: Settings, random: Random) -> Instance:
    """Give each call that has no path one, by the setting `routes`."""
    network = instance.network
    calls = instance.calls
    routing = random_routing(network, (calls.sources, calls.targets), settings, random)
    paths = calls.paths.filled_from(routing.paths)
    return Instance(
        network,
        calls_along(network, paths, calls.weights, calls.colors),
        instance.direction,
        wavelengths=instance.wavelengths,
        name=instance.name,
        meta=instance.meta,
    )


def calls_along(
    network: Network, paths: Ragged, weights: Weights, colors: Ints | None = None
) -> CallTable:
    """Return a call for each path, from its first node to its last."""
    sources, targets = _ends_of(paths)
    if colors is None:
        colors = np.full(len(paths), NO_COLOR)
    return CallTable(network.nodes, sources, targets, weights, paths, colors)


def random_routing(network: Network, ends: Ends, settings: Settings, random: Random) -> Routing:
    """Route calls with these ends, choosing the side of each ring by the setting `routes`."""
    legs = Legs.between(network, *ends)
    sides = legs.shortest_sides()
    if settings["routes"] == "longest":
        sides = legs.sides_where_free(1 - sides)
    elif settings["routes"] == "random":
        sides = legs.sides_where_free(random.integers(2, size=len(legs)))
    return Routing(legs, sides, settings["direction"] == "bidirected")


def random_weights(count: int, settings: Settings, random: Random) -> Weights:
    """Draw weights by the settings `weights` and `max_weight`."""
    if settings["weights"] == "unit":
        return Weights.ones(count)
    if settings["weights"] == "uniform":
        return Weights(random.integers(1, settings["max_weight"] + 1, size=count))
    heavy_tailed = 1 + random.pareto(1.0, count)
    return Weights(ints(np.minimum(heavy_tailed, settings["max_weight"])))


def filled_paths(
    network: Network, load: int, settings: Settings, random: Random
) -> list[list[int]]:
    """Offer batches of calls until the load is reached and under 1% of a batch has fitted."""
    if load * len(network.ends) * 2 > MOST_CALLS:
        raise InputError(f"load: may exceed the limit of {MOST_CALLS:,} calls; lower it")
    batch = max(len(network.ends), _LEAST_BATCH)
    loads = np.zeros(2 * network.slot_count, np.int64)
    paths: list[list[int]] = []
    while True:
        ends = uniform_ends(network, batch, settings, random)
        offered = random_routing(network, ends, settings, random)
        fitted = 0
        for edges, path in zip(offered.edges, offered.paths, strict=True):
            if loads[edges].max() < load:
                loads[edges] += 1
                paths.append(path.tolist())
                fitted += 1
        if loads.max() == load and fitted < batch / 100:
            return paths
