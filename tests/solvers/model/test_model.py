import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from solvers import Call, InputError, Instance, Network
from tests.support.instances import instances, path_edges, ring_links, solved


@given(instances(blocks=8))
def test_blocks_are_the_biconnected_components(instance):
    network = instance.network
    blocks = {frozenset(network.nodes[node] for node in block) for block in network.blocks}
    assert blocks == set(map(frozenset, nx.biconnected_components(network.to_networkx())))


def test_exactly_the_graphs_of_rings_and_bridges_are_networks():
    rng, accepted = random.Random(1), 0
    for _ in range(400):
        links = rng.sample(list(combinations("abcdefg", 2)), rng.randint(4, 9))
        graph = nx.Graph(links)
        blocks = [nx.Graph(block) for block in nx.biconnected_component_edges(graph)]
        if nx.is_connected(graph) and all(block.size() <= len(block) for block in blocks):
            accepted += 1
            assert Network(links).ring_count == len(nx.cycle_basis(graph))
        else:
            with pytest.raises(InputError, match=r"mesh|disconnected"):
                Network(links)
    assert 100 < accepted < 350


@given(instances(blocks=6, calls=10))
def test_paths_share_an_edge_number_exactly_if_they_share_an_edge(instance):
    edges = instance.routing(instance.given_sides).edges
    for (i, a), (j, b) in combinations(enumerate(instance.calls), 2):
        shared = path_edges(instance, a.path) & path_edges(instance, b.path)
        assert len(np.intersect1d(edges[i], edges[j])) == len(shared)


@given(instances(blocks=6, calls=10))
def test_shortest_sides_give_shortest_paths(instance):
    graph, paths = (
        instance.network.to_networkx(),
        instance.routing(instance.legs.shortest_sides()).paths,
    )
    for call, path in zip(instance.calls, paths, strict=True):
        assert len(path) - 1 == nx.shortest_path_length(graph, call.source, call.target)


def test_exactly_the_simple_paths_are_accepted():
    links = [*ring_links(4), ("0", "x"), ("x", "y"), ("y", "0"), ("2", "z")]
    network, graph, rng, accepted = Network(links), nx.Graph(links), random.Random(2), 0
    for _ in range(600):
        walk = [rng.choice(network.nodes)]
        for _ in range(rng.randint(1, 5)):
            walk.append(rng.choice(sorted(graph[walk[-1]] if rng.random() < 0.9 else graph)))
        calls = [Call("0", "1"), Call(walk[0], walk[-1], path=walk)]
        if nx.is_simple_path(graph, walk):
            accepted += 1
            assert Instance(network, calls).calls[1].path == tuple(walk)
        else:
            with pytest.raises(InputError, match=r"calls\[1\]"):
                Instance(network, calls)
    assert accepted > 100


def test_an_undirected_path_may_be_written_from_either_end():
    network, call = Network(ring_links(3)), Call("0", "2", path=["2", "1", "0"])
    assert Instance(network, [call]).calls[0].path == ("0", "1", "2")
    with pytest.raises(InputError, match="runs from '2' to '0'"):
        Instance(network, [call], "bidirected")


def test_a_chain_of_many_rings_needs_no_recursion():
    rings = 20_000
    links = [
        link for i in range(0, 2 * rings, 2) for link in ((i, i + 1), (i + 1, i + 2), (i + 2, i))
    ]
    instance = Instance(Network(links), [Call(0, 2 * rings), Call(1, 2 * rings - 1)])
    assert solved(instance, "pc", "cut-one-link").objective == 2
    assert solved(instance, "medp", "cut-one-link").objective == 1


def test_solvers_see_neither_known_nor_meta():
    instance = Instance(Network(ring_links(3)), [], known={"pc": 0}, meta={"matching": 1})
    blind = instance.without_answers()
    assert (blind.known, blind.meta, instance.known) == ({}, {}, {"pc": 0})
