import math
from collections import Counter
from fractions import Fraction
from itertools import chain, product
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings

from generators import generate
from solvers import Call, Instance, Network
from solvers.core.contract import Answer, Bound, Request
from solvers.model import Problem
from solvers.paper.packing.ring_packing import ring_packing
from solvers.paper.packing.small_rings import MOST_NODES
from solvers.proofs.finders.cuts import calls_across, fullest_cut
from tests.support import brute_force
from tests.support.instances import DIRECTIONS, instances, path_edges, ring_links, solved


def total_length(solution):
    return sum(len(call.path) - 1 for call in solution.calls)


def without_the_kernel():
    """Have all rings routed as the large ones are: by trying all routings, or else by HiGHS."""
    return patch("solvers.paper.packing.ring_packing.MOST_NODES", 0)


def by_each_method(instance, problem, solver):
    """Solve with the kernel, without it, and with HiGHS even for the rings with few routings."""
    compiled = solved(instance, problem, solver)
    with without_the_kernel():
        plain = solved(instance, problem, solver)
        with patch("solvers.paper.packing.ring_routing._MOST_ENUMERATED", 0):
            return compiled, plain, solved(instance, problem, solver)


def load_and_links(routing):
    """Measure a routing, which is given as a set of edges for each call."""
    loads = Counter(chain.from_iterable(routing))
    return max(loads.values(), default=0), loads.total()


def all_routes(instance):
    """Return, for each call, the set of edges of each of its paths."""
    graph = instance.network.to_networkx()
    routes = []
    for call in instance.calls:
        paths = nx.all_simple_paths(graph, call.source, call.target)
        routes.append([path_edges(instance, path) for path in paths])
    return routes


def within(ring, edges):
    return frozenset(edge for edge in edges if set(edge) <= ring)


@settings(max_examples=150)
@given(instances(blocks=2, sizes=(2, 4, 5, 7, 9), calls=7))
def test_no_routing_has_less_load_or_at_that_load_fewer_links(instance):
    best = min(map(load_and_links, product(*all_routes(instance))))
    for solution in by_each_method(instance, "pp", "ring-packing"):
        assert (solution.objective, total_length(solution)) == best


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("traffic", ["uniform", "local", "hotspot"])
@pytest.mark.parametrize(("rings", "size"), [(1, 9), (1, 150), (5, 12)])
def test_larger_instances_agree_with_cpsat(direction, traffic, rings, size):
    for seed in range(3):
        shape = {"rings": rings, "min_size": size, "max_size": size, "reach": 12}
        instance = generate("random", seed, direction=direction, traffic=traffic, calls=90, **shape)
        packed = solved(instance, "pp", "ring-packing")
        proven = solved(instance, "pp", "cpsat")
        assert (packed.status, packed.objective) == (proven.status, proven.objective)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("each_ring", [False, True])
@pytest.mark.parametrize(
    "shape",
    [
        {"rings": 30, "max_size": 9, "calls": 300, "traffic": "local"},
        {"rings": 8, "max_size": 16, "calls": 400, "traffic": "hotspot"},
        {"rings": 1, "ring_size": 7, "calls": 30_000},
        {"rings": 1, "ring_size": MOST_NODES, "calls": 500},
    ],
)
def test_the_kernel_agrees_with_highs(direction, each_ring, shape):
    def loads_and_links():
        routing = ring_packing(instance, each_ring).routing
        loads = routing.block_loads().tolist() if each_ring else routing.load
        return loads, len(routing.edges.values)

    instance = generate("random", direction=direction, **shape)
    compiled = loads_and_links()
    with without_the_kernel():
        assert compiled == loads_and_links()


@settings(max_examples=100)
@given(instances(blocks=2, sizes=(3, 4, 6, 8), calls=10))
def test_the_kernel_breaks_ties_as_trying_all_routings_does(instance):
    compiled = solved(instance, "pc", "pack-greedy")
    with without_the_kernel():
        assert compiled.calls == solved(instance, "pc", "pack-greedy").calls


def test_a_ring_gets_short_routes_back_when_a_later_one_raises_the_load():
    # The fuller ring can go down to 3, but the other cannot, so fewer detours will do.
    triangle = [("0", "a"), ("a", "b"), ("b", "0")]
    calls = [Call(1, 2)] * 6 + [Call("a", "b")] * 4 + [Call("0", "a")] * 2 + [Call("0", "b")] * 5
    instance = Instance(Network([*ring_links(3), *triangle]), calls)
    best = min(map(load_and_links, product(*all_routes(instance)[6:])))
    solution = solved(instance, "pp", "ring-packing")
    assert solution.objective == best[0] > 3
    assert total_length(solution) == best[1] + 6 + (6 - best[0])


@pytest.mark.parametrize("n", range(3, 17))
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_all_to_all_on_a_ring_has_the_known_load(n, direction):
    instance = generate(
        "random", rings=1, min_size=n, max_size=n, traffic="all-to-all", direction=direction
    )
    if direction == "bidirected":
        expected = math.ceil((n * n // 4) / 2)
    elif n % 2:
        expected = (n * n - 1) // 8
    else:
        expected = n * n // 8 + 1
    assert solved(instance, "pp", "ring-packing").objective == expected


@pytest.mark.parametrize("seed", range(4))
def test_all_to_all_in_a_bidirected_tree_of_rings_needs_as_many_colors_as_its_load(seed):
    instance = generate(
        "random", seed, rings=2, max_size=4, traffic="all-to-all", direction="bidirected"
    )
    colors = solved(instance, "pc")
    assert colors.status == "optimal"
    assert colors.objective == solved(instance, "pp", "ring-packing").objective


@settings(max_examples=100)
@given(instances(blocks=3, sizes=(2, 3, 4, 6), calls=7))
def test_each_ring_gets_its_own_least_load_and_at_that_load_the_fewest_links(instance):
    packings = by_each_method(instance, "pp", "ring-packing[packing=each-ring]")
    colorings = by_each_method(instance, "pc", "pack-greedy")
    for packed, colored in zip(packings, colorings, strict=True):
        assert [call.path for call in packed.calls] == [call.path for call in colored.calls]

    routes = all_routes(instance)
    for ring in nx.biconnected_components(instance.network.to_networkx()):
        sides = [{within(ring, edges) for edges in own_routes} for own_routes in routes]
        best = min(map(load_and_links, product(*sides)))
        for packed in packings:
            taken = [within(ring, path_edges(instance, call.path)) for call in packed.calls]
            assert load_and_links(taken) == best


def test_pack_greedy_can_stop_at_the_worst_rings_load():
    network = Network([*ring_links(3), ("0", "far")])
    instance = Instance(network, [Call(0, "far")] * 2 + [Call(1, 2)] * 2)
    for option, length in (("each-ring", 5), ("worst-ring", 4)):
        solution = solved(instance, "pc", f"pack-greedy[packing={option}]")
        assert (total_length(solution), solution.method) == (length, option)


def test_pack_greedy_colors_the_packed_routes():
    instance = Instance(Network(ring_links(6)), [Call(0, 1)] * 4)
    packed = solved(instance, "pp", "ring-packing")
    colored = solved(instance, "pc", "pack-greedy")
    assert [call.path for call in packed.calls] == [call.path for call in colored.calls]
    assert (colored.load, colored.objective) == (2, 2)


@settings(max_examples=150)
@given(instances(blocks=2, sizes=(2, 4, 5, 7, 9), calls=8))
def test_exact_proves_the_least_load_without_the_packings_bound(instance):
    solution = solved(instance, "pp")
    best = brute_force.optimum(instance, "pp")
    assert solution.bound == best
    assert solution.bound_source in ("cut", "cpsat")
    rings_in_use = set(instance.legs.block[instance.legs.on_ring].tolist())
    assert all(cut_bound(instance, ring) <= best for ring in rings_in_use)


def cut_bound(instance, ring):
    """Return the bound of a ring's cut, once the calls across its two edges are counted again."""
    cut = fullest_cut(Request(instance, Problem.PP), ring)
    assert (len(calls_across(instance, cut.edges)) + 1) // 2 == cut.value
    return cut.value


def test_a_coarse_cut_is_weaker_and_still_sound(monkeypatch):
    instance = generate("random", rings=1, min_size=40, max_size=40, calls=200)
    fine = cut_bound(instance, 0)
    monkeypatch.setattr("solvers.proofs.finders.cuts._MOST_CUT_PLACES", 3)
    assert 0 < cut_bound(instance, 0) < fine <= solved(instance, "pp").objective


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("calls", [12, 2000])
def test_exact_exposes_a_wrong_packing_at_any_size(monkeypatch, direction, calls):
    def shortest_called_optimal(instance, budget):
        routing = instance.routing(instance.legs.shortest_sides())
        return Answer.uncolored(routing, Bound(Fraction(routing.load), "ring-packing"))

    instance = generate("random", 1, direction=direction, traffic="hotspot", calls=calls)
    right = solved(instance, "pp", "ring-packing").objective
    assert solved(instance, "pp", "first-fit").objective > right
    monkeypatch.setattr("solvers.heuristics.balancing.ring_packing", shortest_called_optimal)
    solution = solved(instance, "pp")
    assert (solution.status, solution.objective) == ("optimal", right)
    assert solved(instance, "pc", time_limit=0.5).bound <= right + (calls == 12)


def test_a_load_that_nothing_else_proves_is_marked_as_the_packings(monkeypatch):
    instance = generate("random", rings=1, min_size=8, max_size=8, traffic="all-to-all")
    assert solved(instance, "pp").bound_source == "cpsat"
    monkeypatch.setattr("solvers.exact.least_load._MOST_TERMS", 0)
    assert solved(instance, "pp").bound_source == "ring-packing"
