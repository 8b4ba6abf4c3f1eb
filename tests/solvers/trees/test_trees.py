import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from bench.verifier import verify
from generators import generate
from solvers import Call, Instance, Network, ServedCall, Solution
from solvers.model.weights import Weights
from solvers.trees import five_thirds
from solvers.trees.fast_matching import fast_select_by_matching
from solvers.trees.five_thirds.exact_step import extend_exactly
from solvers.trees.five_thirds.graph import PARENT_ROW, NodeGraph
from solvers.trees.matching import select_by_matching
from solvers.trees.relaxation import solve_relaxation
from solvers.trees.shannon import color_by_shannon, color_edges
from solvers.trees.tree import UNCOLORED, TreePaths
from tests.support.instances import instances, solved


def filled_tree(seed, direction, load):
    settings = {"rings": 0, "bridges": 4 + seed % 12, "max_degree": 3 + seed % 4}
    return generate("random", seed, traffic="fill", load=load, direction=direction, **settings)


def paths_of(instance):
    calls = instance.calls
    return TreePaths.between(
        instance.network.ends, calls.sources, calls.targets, instance.bidirected
    )


def colors_used(instance, colors):
    calls = [ServedCall(i, call.path, int(colors[i])) for i, call in enumerate(instance.calls)]
    return verify(instance, Solution("pcwpp", calls)).objective


def random_node(rng, load):
    """A node whose parent link shows as many colours as the invariant allows, or nearly."""
    rows = rng.randint(2, 6)
    thirds, rest = divmod(load, 3)
    slack = rng.choice([0, 0, 1, rng.randint(0, load)])
    singles = max(0, thirds + rest - slack)  # the colours that only go down, or only up
    palette = rng.sample(range(5 * thirds + 2 * rest), load + singles)
    colors_down = palette[:load]
    colors_up = rng.sample(palette[singles:], load)

    def path(before, after):
        if before == PARENT_ROW:
            return before, after, colors_down.pop()
        if after == PARENT_ROW:
            return before, after, colors_up.pop()
        return before, after, UNCOLORED

    arrivals = [row for row in range(rows) for _ in range(load)]
    departures = rng.sample(arrivals, len(arrivals))
    paths = []
    for before, after in zip(arrivals, departures, strict=True):
        if before == after:  # No path turns back, so one ends here and another starts.
            paths += [path(before, None), path(None, after)]
        else:
            paths.append(path(before, after))
    return NodeGraph(load, rows, paths, dummy_stubs=([], []))


def random_multigraph(rng, most_degree):
    vertices = range(rng.randint(3, 7))
    degrees = [0] * len(vertices)
    edges = []
    for _ in range(60):
        a, b = rng.sample(vertices, 2)
        if degrees[a] < most_degree and degrees[b] < most_degree:
            edges.append((a, b))
            degrees[a] += 1
            degrees[b] += 1
    return edges


@pytest.mark.parametrize("load", range(1, 9))
def test_shannon_needs_three_halves_of_the_load(load):
    for seed in range(12):
        instance = filled_tree(seed, "undirected", load)
        assert colors_used(instance, color_by_shannon(paths_of(instance))) <= 3 * load // 2


def test_multigraphs_get_shannons_bound_in_any_order():
    rng = random.Random(0)
    for _ in range(1500):
        degree = rng.randint(2, 6)
        edges = random_multigraph(rng, degree)
        colors = color_edges(edges, 3 * degree // 2)
        assert set(colors) <= set(range(3 * degree // 2))
        colored_ends = set()
        for (a, b), color in zip(edges, colors, strict=True):
            colored_ends.update([(a, color), (b, color)])
        assert len(colored_ends) == 2 * len(edges)


@pytest.mark.parametrize("load", range(1, 11))
def test_five_thirds_needs_five_thirds_of_the_load_without_the_exact_step(load):
    notes = Counter()
    for seed in range(8):
        instance = filled_tree(seed, "bidirected", load)
        colors = five_thirds.color_five_thirds(paths_of(instance), notes)
        assert colors_used(instance, colors) <= math.ceil(5 * load / 3)
    assert notes["tree nodes"] > 0
    assert notes["exact steps"] == 0


def test_triplets_extend_tight_nodes_nearly_always_at_once():
    rng = random.Random(1)
    notes = Counter()
    for _ in range(600):
        graph = random_node(rng, rng.randint(1, 14))
        assert graph.accepts(five_thirds.extend(graph, notes))
    assert notes["restarts"] <= 3
    assert notes["exact steps"] == 0


def test_the_safety_net_takes_over_and_is_counted(monkeypatch):
    monkeypatch.setattr(five_thirds, "extend_by_triplets", lambda graph, _: [0] * len(graph.edges))
    instance = filled_tree(3, "bidirected", 4)
    notes = Counter()
    assert colors_used(instance, five_thirds.color_five_thirds(paths_of(instance), notes)) <= 7
    assert notes["exact steps"] == notes["tree nodes"] == notes["restarts"] / five_thirds.ATTEMPTS


def test_the_node_check_rejects_each_broken_invariant():
    graph = NodeGraph(3, 2, [], ([0, 1, 2], [0, 1, 2]))
    stubs = [0, 1, 2, 0, 1, 2]
    assert graph.accepts(extend_exactly(graph))
    assert graph.accepts([*stubs, 0, 1, 2, 1, 2, 3])
    assert not graph.accepts([*stubs, 0, 1, 2, 2, 3, 4])  # five colours on a link
    assert not graph.accepts([*stubs, 0, 1, 5, 0, 1, 5])  # a sixth colour
    assert not graph.accepts([*stubs, 0, 0, 2, 0, 1, 2])  # not proper
    assert not graph.accepts([1, 0, 2, 0, 1, 2, *stubs])  # a stub recoloured


@pytest.mark.parametrize(("direction", "limit"), [("undirected", 13), ("bidirected", 15)])
def test_the_default_coloring_holds_where_greedy_needs_all_of_2l_minus_1(direction, limit):
    # In a star of load 9, a's calls take the colours 0 to 7, and those to b the colours 8 to 15.
    ends = [("a", "x")] * 8
    for i in range(8):
        ends += [(f"s{i}", f"t{i}")] * 8 + [(f"s{i}", "b")]
    ends.append(("a", "b"))
    leaves = dict.fromkeys(leaf for pair in ends for leaf in pair)
    network = Network(("o", leaf) for leaf in leaves)
    star = Instance(network, [Call(*pair) for pair in ends], direction)
    assert solved(star, "pc", "cut-one-link[tree=greedy]").objective == 17
    assert solved(star, "pc", "cut-one-link").objective <= limit


@settings(max_examples=60)
@given(instances("bidirected", sizes=(2,), blocks=14, calls=30))
def test_rounding_keeps_its_ratio(tree):
    found = solved(tree, "mwedp", "cut-one-link[tree=lp-rounding,epsilon=0.01]").objective
    ratio = Fraction(5, 3) + Fraction(1, 100)
    assert found * ratio >= solved(tree, "mwedp", "cpsat").bound


def test_rounding_handles_a_fractional_optimum():
    # Five paths in a cycle of conflicts: the linear program takes half of each.
    paths = ["apqc", "dqpa", "bpqd", "dqc", "bpa"]
    network = Network(map(tuple, ["ap", "bp", "pq", "qc", "qd"]))
    tree = Instance(network, [Call(path[0], path[-1]) for path in paths], "bidirected")
    assert solved(tree, "medp", "cut-one-link[epsilon=0.001]").objective == 2

    default_ratio = Fraction(5, 3) + Fraction(1, 10)
    for seed in range(10):
        hard = generate("3dm-tree", seed, elements=8)
        found = solved(hard, "medp", "cut-one-link").objective
        assert found * default_ratio >= hard.known["medp"]


@pytest.mark.parametrize(
    ("direction", "strong"), [("undirected", "shannon"), ("bidirected", "five-thirds")]
)
def test_a_greedy_coloring_within_the_bound_is_compared_only_on_request(direction, strong):
    ran_strong = 0
    for seed in range(12):
        tree = filled_tree(seed, direction, 6)
        greedy, default, compared, alone = (
            solved(tree, "pc", f"cut-one-link{options}")
            for options in ("[tree=greedy]", "", "[fallback=compare]", "[fallback=none]")
        )
        assert greedy.objective <= 9
        assert (default.calls, default.method, default.notes) == (greedy.calls, "greedy", {})
        assert compared.objective == min(greedy.objective, alone.objective)
        ran_strong += compared.method == strong or "tree nodes" in compared.notes
    assert ran_strong


def random_tree(seed, direction, shape, bridges, calls):
    traffic = ["uniform", "local"][seed % 2]
    settings = {"shape": shape, "bridges": bridges, "calls": calls, "traffic": traffic}
    return generate("random", seed, direction=direction, rings=0, **settings)


@pytest.mark.parametrize(
    ("shape", "bridges", "calls"),
    [("chain", 12, 30), ("random", 40, 120), ("star", 16, 40), ("star", 17, 90), ("hub", 150, 400)],
)
def test_the_compiled_matching_is_as_heavy_as_the_plain_one(shape, bridges, calls):
    for seed in range(8):
        instance = random_tree(seed, "undirected", shape, bridges, calls)
        tree = paths_of(instance)
        offered = np.random.default_rng(seed).permutation(calls)[: calls - 5]
        for weights in (instance.calls.weights, Weights.ones(calls)):
            selected = fast_select_by_matching(tree, weights, offered)
            plain = select_by_matching(tree, weights, offered)
            assert weights.total(selected) == weights.total(plain)
            assert set(selected) <= set(offered)
            assert np.bincount(tree.routing.edges.take(selected).values).max() == 1


def test_a_path_from_above_pays_for_its_way_through_a_wide_node():
    leaves = [f"leaf{i}" for i in range(20)]
    network = Network([("root", "hub"), *(("hub", leaf) for leaf in leaves)])
    pairs = [Call(a, b, 5) for a, b in zip(leaves[::2], leaves[1::2], strict=True)]
    for weight, best in ((4, 50), (6, 51)):
        instance = Instance(network, [*pairs, Call("root", "leaf3", weight)])
        assert solved(instance, "mwedp", "cut-one-link").objective == best


def test_the_matching_takes_weights_beyond_64_bits():
    calls = [Call(0, 2, 2 * 10**25 + 1), Call(0, 1, 10**25), Call(1, 2, 10**25)]
    instance = Instance(Network([(0, 1), (1, 2)]), calls)
    assert solved(instance, "mwedp", "cut-one-link").objective == 2 * 10**25 + 1


@pytest.mark.parametrize(
    ("shape", "bridges", "calls"),
    [("chain", 12, 30), ("random", 30, 60), ("star", 8, 30), ("random", 200, 1200)],
)
def test_the_reduced_relaxation_has_the_optimum_of_the_whole(shape, bridges, calls):
    for seed in range(6):
        instance = random_tree(seed, "bidirected", shape, bridges, calls)
        edges = paths_of(instance).routing.edges
        uses = np.zeros((2 * instance.network.slot_count, calls))
        uses[edges.values, edges.owners] = 1
        for gains in (instance.calls.weights.units / 20, np.ones(calls)):
            optimum = -linprog(-gains, uses, np.ones(len(uses))).fun
            shares, bound = solve_relaxation(edges, gains)
            assert (shares @ gains, bound) == pytest.approx((optimum, optimum))
            assert shares.min() >= 0
            assert (uses @ shares).max() <= 1 + 1e-9
