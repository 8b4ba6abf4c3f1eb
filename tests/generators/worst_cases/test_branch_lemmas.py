"""Lemmas 8 and 9 of docs/tightness.md, on which Theorems G and H rest."""

from collections import Counter
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product

import networkx as nx
import pytest

from generators import generate
from tests.support.instances import solved

# One branch at the node 0: a ring of four, and a triangle that hangs from it.
BRANCH = nx.Graph([*pairwise([0, 1, 2, 3, 0]), *pairwise([2, 4, 5, 2])])
ENDS = list(permutations(BRANCH, 2))
PATHS = {ends: [tuple(path) for path in nx.all_simple_paths(BRANCH, *ends)] for ends in ENDS}
# These include the paths that pass through 0 within the ring, and so have two halves there.
PATHS_AT_TOP = [path for paths in PATHS.values() for path in paths if 0 in path]


def edges(path, bidirected=True):
    return [step if bidirected else frozenset(step) for step in pairwise(path)]


def inward_half(path):
    return path[: path.index(0) + 1]


def outward_half(path):
    return path[path.index(0) :]


def meet(one, other, bidirected=True):
    return not set(edges(one, bidirected)).isdisjoint(edges(other, bidirected))


def loads(paths, bidirected=True):
    return Counter(edge for path in paths for edge in edges(path, bidirected))


def other_routings(paths):
    routings = product(*(PATHS[path[0], path[-1]] for path in paths))
    return [routing for routing in routings if routing != paths]


def assert_follows(cases):
    """Check a count of cases by (premise, conclusion, whether a path has two halves)."""
    for has_two_halves in (False, True):
        assert cases[True, False, has_two_halves] == 0
        assert cases[True, True, has_two_halves] > 0
        assert cases[False, False, has_two_halves] > 0  # so the premise is needed


def has_two_halves(paths):
    return any(0 in path[1:-1] for path in paths)


def test_lemma_8_the_opposite_halves_that_one_half_meets_share_an_edge():
    cases = Counter()
    for path in PATHS_AT_TOP:
        met = [other for other in PATHS_AT_TOP if meet(outward_half(path), inward_half(other))]
        for pair in combinations_with_replacement(met, 2):
            paths = (path, *pair)
            used = loads(paths)
            can_be_shortened = any(loads(other) < used for other in other_routings(paths))
            share_an_edge = meet(*map(inward_half, pair))
            cases[not can_be_shortened, share_an_edge, has_two_halves(pair)] += 1
    assert_follows(cases)


@pytest.mark.parametrize("bidirected", [False, True])
def test_lemma_9_halves_that_meet_leave_by_the_same_link(bidirected):
    cases = Counter()
    for paths in combinations_with_replacement(PATHS_AT_TOP, 2):
        one, other = map(outward_half, paths)
        if meet(one, other, bidirected):
            used = loads(paths, bidirected)
            has_tie = any(loads(each, bidirected) <= used for each in other_routings(paths))
            cases[not has_tie, one[1] == other[1], has_two_halves(paths)] += 1
    assert_follows(cases)


@pytest.mark.parametrize("packing", ["each-ring", "worst-ring"])
@pytest.mark.parametrize("size", [4, 9, 70])  # Rings of more than 64 nodes have their own code.
def test_no_two_routes_of_pack_greedy_get_shorter_by_changing_sides(packing, size):
    # This is all that the proof of Theorem G needs of the packing.
    settings = {"rings": 2, "min_size": size, "max_size": size, "calls": 30}
    for seed in range(3):
        instance = generate("random", seed=seed, direction="bidirected", **settings)
        solution = solved(instance, "pc", f"pack-greedy[packing={packing}]")
        graph = instance.network.to_networkx()
        for ring in nx.biconnected_components(graph):
            legs = [[node for node in call.path if node in ring] for call in solution.calls]
            legs = [leg for leg in legs if len(leg) > 1]
            sides = [(leg, other_side(graph.subgraph(ring), leg)) for leg in legs]
            for (one, one_changed), (other, other_changed) in combinations(sides, 2):
                assert not loads([one_changed, other_changed]) < loads([one, other])


def other_side(ring, leg):
    return nx.shortest_path(nx.restricted_view(ring, [], [(leg[0], leg[1])]), leg[0], leg[-1])
