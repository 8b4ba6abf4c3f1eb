"""Recovery instances that are made from paths of load 2 in a tree (Section 4)."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from generators.family import DIRECTION, FOR_FILE, Family, Random, Settings
from generators.random.instances import RANDOM
from generators.random.traffic import WEIGHTS
from generators.reductions.constructions import TREE
from solvers.model import Call, InputError, Instance, Network
from solvers.model.limits import MOST_NODES
from solvers.model.parameters import Parameter, resolve

_RECOVERY_PROBLEMS = ("or", "owr")
_TREE_SHAPE = [
    parameter for parameter in RANDOM.parameters if parameter.name in ("shape", "max_degree")
]


def embed(tree: Instance) -> Instance:
    """Return established calls and faults after which the calls conflict as the tree's paths do.

    The paths must have load at most 2. Each link becomes a triangle with a new node. The first path
    on an edge stays there and the second goes round by the new node, so the paths are disjoint.
    Then one new link of each triangle fails, which forces all calls back into the tree.
    """
    new_node_of: dict[frozenset[str], str] = {}
    links = []
    faults = []
    for u, v in tree.network.links:
        new_node = f"{u}~{v}"
        new_node_of[frozenset((u, v))] = new_node
        links += [(u, v), (v, new_node), (new_node, u)]
        faults.append((new_node, u))

    loads: Counter[object] = Counter()
    calls = []
    for call in tree.calls:
        tree_path = [str(node) for node in call.path or ()]
        path = [str(call.source)]
        for u, v in pairwise(tree_path):
            link = frozenset((u, v))
            edge = (u, v) if tree.bidirected else link
            loads[edge] += 1
            if loads[edge] > 2:
                # Only 3dm-recovery can bring such a tree, so the error names its setting.
                raise InputError("bound: an element occurs in three triples; use MAX-3DM-2")
            if loads[edge] == 2:
                path.append(new_node_of[link])
            path.append(v)
        calls.append(replace(call, path=path))
    return Instance(Network(links), calls, tree.direction, faults=faults)


def _from_3dm(settings: Settings, random: Random) -> Instance:
    tree = TREE.build(settings, random)
    instance = embed(tree)
    # The calls that can be recovered together are those that are disjoint in the tree.
    instance.known = dict.fromkeys(_RECOVERY_PROBLEMS, tree.known["medp"])
    instance.meta = tree.meta
    return instance


def _load_two(settings: Settings, random: Random) -> Instance:
    tree_settings = {key: value for key, value in settings.items() if key != FOR_FILE}
    link_count = tree_settings.pop("links")
    tree_settings.update(rings=0, bridges=link_count, traffic="fill", load=2)
    tree = RANDOM.build(resolve(RANDOM.parameters, tree_settings), random)
    return embed(tree)


def _figure_2(settings: Settings, random: Random) -> Instance:
    # A path is written as a word, with a letter for each node.
    if settings["direction"] == "undirected":
        paths = ["aob", "boc", "coa"]  # Their conflicts form a triangle.
        optimum = 1
    else:
        paths = ["apqc", "dqpa", "bpqd", "dqc", "bpa"]  # Their conflicts form a cycle of five.
        optimum = 2
    links = {frozenset(step): step for path in paths for step in pairwise(path)}
    calls = [Call(path[0], path[-1], path=list(path)) for path in paths]
    tree = Instance(Network(links.values()), calls, settings["direction"])
    instance = embed(tree)
    instance.known = dict.fromkeys(_RECOVERY_PROBLEMS, Fraction(optimum))
    return instance


FROM_3DM = Family(
    "MAX-3DM-2 as recovery in a bidirected tree of rings (Theorems 3 and 4)",
    [
        replace(parameter, default=2) if parameter.name == "bound" else parameter
        for parameter in TREE.parameters
    ],
    _from_3dm,
)
LOAD_TWO = Family(
    "a random tree, filled with paths to load 2 and embedded as a recovery instance",
    [
        DIRECTION,
        Parameter("links", 15, "links of the tree", least=1, most=MOST_NODES // 2),
        *_TREE_SHAPE,
        *WEIGHTS,
    ],
    _load_two,
)
FIGURE_2 = Family(
    "the bad link failures of Figure 2: 1/3 of the calls recoverable undirected, 2/5 bidirected",
    [DIRECTION],
    _figure_2,
)
