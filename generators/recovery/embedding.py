"""Recovery instances made from paths of load 2 in a tree (Section 4)."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from generators.family import DIRECTION, Family, Random, Settings
from generators.random.instances import RANDOM
from generators.random.traffic import WEIGHTS
from generators.reductions.constructions import TREE
from solvers.model import Call, InputError, Instance, Network
from solvers.model.limits import MOST_NODES
from solvers.model.parameters import Parameter, resolve


def embed(tree: Instance) -> Instance:
    """Established calls and faults after which the calls conflict just as the tree's paths do.

    Each link becomes a triangle. The second path on an edge goes round the new node, and one of
    the new links fails.
    """
    detours: dict[tuple[str, str], str] = {}
    links, faults = [], []
    for u, v in tree.network.links:
        new = detours[u, v] = detours[v, u] = f"{u}~{v}"
        links += [(u, v), (v, new), (new, u)]
        faults.append((new, u))
    uses: Counter[object] = Counter()
    calls = []
    for call in tree.calls:
        path = [str(call.source)]
        for u, v in pairwise(map(str, call.path or ())):
            edge = (u, v) if tree.bidirected else detours[u, v]
            uses[edge] += 1
            if uses[edge] > 2:
                raise InputError("bound: an element occurs in three triples; use MAX-3DM-2")
            path += [v] if uses[edge] == 1 else [detours[u, v], v]
        calls.append(replace(call, path=path))
    return Instance(Network(links), calls, tree.direction, faults=faults)


def _from_3dm(settings: Settings, random: Random) -> Instance:
    tree = TREE.build(settings, random)
    instance = embed(tree)
    instance.known = dict.fromkeys(("or", "owr"), tree.known["medp"])
    instance.meta = tree.meta
    return instance


def _load_two(settings: Settings, random: Random) -> Instance:
    shared = {name: value for name, value in settings.items() if name != "links"}
    tree = {"rings": 0, "bridges": settings["links"], "traffic": "fill", "load": 2}
    return embed(RANDOM.build(resolve(RANDOM.parameters, shared | tree), random))


def _figure_2(settings: Settings, random: Random) -> Instance:
    """The conflicts form a triangle if undirected, and a cycle of five if bidirected."""
    if settings["direction"] == "undirected":
        paths, kept = ["aob", "boc", "coa"], 1
    else:
        paths, kept = ["apqc", "dqpa", "bpqd", "dqc", "bpa"], 2
    links = {frozenset(step): step for path in paths for step in pairwise(path)}
    calls = [Call(path[0], path[-1], path=list(path)) for path in paths]
    instance = embed(Instance(Network(links.values()), calls, settings["direction"]))
    instance.known = dict.fromkeys(("or", "owr"), Fraction(kept))
    return instance


FROM_3DM = Family(
    "MAX-3DM-2 as recovery in a bidirected tree of rings (Theorems 3 and 4)",
    [replace(p, default=2) if p.name == "bound" else p for p in TREE.parameters],
    _from_3dm,
)
LOAD_TWO = Family(
    "a random tree, filled with paths to load 2 and embedded as a recovery instance",
    [
        DIRECTION,
        Parameter("links", 15, "links of the tree", least=1, most=MOST_NODES // 2),
        *(
            parameter
            for parameter in RANDOM.parameters
            if parameter.name in ("shape", "max_degree")
        ),
        *WEIGHTS,
    ],
    _load_two,
)
FIGURE_2 = Family(
    "the bad link failures of Figure 2: 1/3 of the calls recoverable undirected, 2/5 bidirected",
    [DIRECTION],
    _figure_2,
)
