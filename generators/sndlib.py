"""The family `sndlib`: real networks with their real demands as weights.

The data are from SNDlib (Orlowski, Wessäly, Pióro and Tomaszewski), as the package topohub ships
them. All are meshes, so each is cut down to rings and bridges as by `import --extract`.
"""

from functools import cache

from generators.family import DIRECTION, Family, Random, Settings
from generators.importing.graphs import Cleaned, clean
from generators.importing.importer import demand_calls
from generators.importing.node_link import topohub_graph, topohub_names
from generators.traffic import ROUTES, WAVELENGTHS, with_routes
from solvers.model import Call, Instance
from solvers.model.parameters import Parameter

_NAMES = topohub_names("sndlib")


@cache
def _network_and_demands(name: str) -> tuple[Cleaned, list[Call]]:
    graph = topohub_graph(f"sndlib/{name}")
    return clean(graph, extract=True), demand_calls(graph)


def _build(settings: Settings, random: Random) -> Instance:
    name = settings["network"] or str(random.choice(_NAMES))
    cleaned, calls = _network_and_demands(name)
    if 0 < settings["sample"] < len(calls):
        calls = [calls[i] for i in sorted(random.permutation(len(calls))[: settings["sample"]])]
    meta = {"source": f"SNDlib, {name}, through topohub", "dropped_links": cleaned.dropped_links}
    instance = Instance(
        cleaned.network,
        calls,
        settings["direction"],
        wavelengths=settings["wavelengths"],
        name=name,
        meta=meta,
    )
    return with_routes(instance, settings, random)


SNDLIB = Family(
    "a real network from SNDlib, cut down to rings and bridges, with its real demands",
    (
        Parameter("network", "", "its name; the seed picks one if unset", _NAMES),
        Parameter("sample", 0, "keep this many demands, chosen at random; 0 for all"),
        DIRECTION,
        ROUTES,
        WAVELENGTHS,
    ),
    _build,
)
