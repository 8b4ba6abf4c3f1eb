"""The theorems of docs/tightness.md on packing first and colouring then."""

from itertools import count

import networkx as nx
import pytest

from generators import generate
from tests.support.instances import solved
from tests.support.witnesses import (
    calls_by_edge,
    greedy_colors_at_root,
    is_coloring,
    load_of,
    met_by_each,
)


@pytest.mark.parametrize("solver", ["pack-greedy", "pack-greedy[packing=worst-ring]"])
@pytest.mark.parametrize(
    ("direction", "optimum", "colors"),
    [
        *[("undirected", k, 4 * k - 3) for k in (2, 3, 4, 8)],
        *[("bidirected", k, 6 * k - 5) for k in (2, 3, 4)],
    ],
)
def test_pack_greedy_takes_4k_minus_3_or_6k_minus_5_colors(solver, direction, optimum, colors):
    instance = generate("pack-greedy-trap", direction=direction, optimum=optimum)
    best = instance.meta["optimal_colors"]
    assert is_coloring(instance, best)
    assert len(set(best)) == instance.known["pc"] == solved(instance, "pp").objective == optimum

    solution = solved(instance, "pc", solver)
    paths = [call.path for call in solution.calls]
    assert load_of(instance, paths) == optimum
    assert greedy_colors_at_root(instance, paths) == solution.objective == colors


def greedy_colors(instance, paths):
    """Return the colour that GreedyColoring gives each of these paths."""
    links = instance.network.links
    search = nx.dfs_preorder_nodes(nx.Graph(list(links)), links[0][0])
    reached = {node: time for time, node in enumerate(search)}
    met = met_by_each(instance, paths)
    colors = {}
    for call in sorted(range(len(paths)), key=lambda call: min(map(reached.get, paths[call]))):
        taken = {colors.get(other) for other in met[call]}
        colors[call] = next(color for color in count() if color not in taken)
    return [colors[call] for call in range(len(paths))]


@pytest.mark.parametrize("optimum", [3, 4])
def test_bidirected_pack_greedy_takes_7k_minus_7_colors(optimum):
    instance = generate("pack-greedy-trap-7L", optimum=optimum)
    best = instance.meta["optimal_colors"]
    assert instance.bidirected
    assert is_coloring(instance, best)
    assert len(set(best)) == instance.known["pc"] == solved(instance, "pp").objective == optimum

    solution = solved(instance, "pc", "pack-greedy")
    paths = [call.path for call in solution.calls]
    assert load_of(instance, paths) == optimum
    assert len(set(greedy_colors(instance, paths))) == solution.objective == 7 * optimum - 7
    assert solved(instance, "pc", "pack-greedy[packing=worst-ring]").objective == 7 * optimum - 7


@pytest.mark.parametrize("optimum", [2, 3, 4])
def test_bidirected_pack_shannon_takes_6k_minus_5_colors_too(optimum):
    instance = generate("pack-greedy-trap", direction="bidirected", optimum=optimum)
    assert solved(instance, "pc", "pack-shannon").objective == 6 * optimum - 5


@pytest.mark.parametrize(
    ("direction", "optimum", "colors"), [("undirected", 5, 16), ("bidirected", 3, 14)]
)
def test_the_filled_ratio_trap_is_routed_to_the_least_load_in_every_ring(
    direction, optimum, colors
):
    instance = generate("greedy-ratio-trap", direction=direction, optimum=optimum, rings="filled")
    assert load_of(instance) == optimum
    assert is_coloring(instance, instance.meta["optimal_colors"])
    assert solved(instance, "pcwpp", "greedy-coloring").objective == colors

    # In every ring, 2k calls start from one node, or end there if undirected. They have two edges.
    users = calls_by_edge(instance)
    for top, near, far in triangles(instance):
        edges = [(top, near), (top, far)]
        if not instance.bidirected:
            edges = [frozenset(edge) for edge in edges]
        assert len({*users[edges[0]], *users[edges[1]]}) == 2 * optimum
        passing = [(near, top, far), (far, top, near)]
        for call in users[edges[0]] + users[edges[1]]:
            assert not any(is_part_of(steps, instance.calls[call].path) for steps in passing)


def triangles(instance):
    links = instance.network.links
    return [(*links[first], links[first + 1][1]) for first in range(0, len(links), 3)]


def is_part_of(nodes, path):
    return any(tuple(path[start : start + len(nodes)]) == nodes for start in range(len(path)))
