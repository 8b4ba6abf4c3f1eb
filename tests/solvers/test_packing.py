from collections import Counter
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest
from hypothesis import given, settings

from generators import generate
from solvers import Call, Instance, Network
from solvers.contract import Answer
from tests.support.instances import DIRECTIONS, instances, path_edges, ring_links, solved


def total_length(solution):
    return sum(len(call.path) - 1 for call in solution.calls)


@pytest.fixture(params=["programs", "enumeration"])
def method(request, monkeypatch):
    if request.param == "programs":
        monkeypatch.setattr("solvers.packing.ring._MOST_ENUMERATED", 0)


@pytest.mark.usefixtures("method")
@settings(max_examples=150)
@given(instances(blocks=2, sizes=(2, 4, 5, 7, 9), calls=7))
def test_no_routing_has_less_load_or_at_that_load_fewer_links(instance):
    graph = instance.network.to_networkx()
    routes = [
        [path_edges(instance, path) for path in nx.all_simple_paths(graph, c.source, c.target)]
        for c in instance.calls
    ]
    loads = (Counter(edge for edges in routing for edge in edges) for routing in product(*routes))
    solution = solved(instance, "pp", "ring-packing")
    assert (solution.objective, total_length(solution)) == min(
        (max(load.values()), load.total()) for load in loads
    )


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("traffic", ["uniform", "local", "hotspot"])
@pytest.mark.parametrize(("rings", "size"), [(1, 9), (1, 150), (5, 12)])
def test_larger_instances_agree_with_cpsat(direction, traffic, rings, size):
    for seed in range(3):
        shape = {"rings": rings, "min_size": size, "max_size": size, "reach": 12}
        instance = generate("random", seed, direction=direction, traffic=traffic, calls=90, **shape)
        packed, proven = (solved(instance, "pp", solver) for solver in ("ring-packing", "cpsat"))
        assert (packed.status, packed.objective) == (proven.status, proven.objective)


@pytest.mark.parametrize("n", range(3, 17))
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_all_to_all_on_a_ring_has_the_known_load(n, direction):
    instance = generate(
        "random", rings=1, min_size=n, max_size=n, traffic="all-to-all", direction=direction
    )
    undirected = (n * n - 1) // 8 if n % 2 else n * n // 8 + 1
    expected = -(-(n * n // 4) // 2) if direction == "bidirected" else undirected
    assert solved(instance, "pp", "ring-packing").objective == expected


@pytest.mark.parametrize("seed", range(4))
def test_all_to_all_in_a_bidirected_tree_of_rings_needs_as_many_colors_as_its_load(seed):
    instance = generate(
        "random", seed, rings=2, max_size=4, traffic="all-to-all", direction="bidirected"
    )
    colors = solved(instance, "pc")
    assert colors.status == "optimal"
    assert colors.objective == solved(instance, "pp", "ring-packing").objective


def test_pack_greedy_colors_the_packed_routes():
    instance = Instance(Network(ring_links(6)), [Call(0, 1)] * 4)
    packed, colored = solved(instance, "pp", "ring-packing"), solved(instance, "pc", "pack-greedy")
    assert [call.path for call in packed.calls] == [call.path for call in colored.calls]
    assert (colored.load, colored.objective) == (2, 2)


def test_exact_would_expose_a_wrong_packing(monkeypatch):
    def shortest_called_optimal(instance):
        routing = instance.routing(instance.legs.shortest_sides())
        return Answer.uncolored(routing, Fraction(routing.load))

    monkeypatch.setattr("solvers.start.ring_packing", shortest_called_optimal)
    assert solved(Instance(Network(ring_links(6)), [Call(0, 1)] * 4), "pp").objective == 2
