"""The cliques for tens of thousands of given paths, held against networkx and plain sets."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import csr_array

from generators import generate
from solvers.core.budget import Budget
from solvers.core.contract import Request
from solvers.heuristics.warm_start import greedy_start
from solvers.model import Problem
from solvers.proofs.finders.compatible_pairs import CompatiblePairs
from solvers.proofs.finders.large_cliques import LargeCliqueFinder, large_cliques, largest_in_union
from tests.support import brute_force
from tests.support.instances import DIRECTIONS, instances, path_edges, solved


def cliques_of(instance, deadline=math.inf):
    coloring = greedy_start(Request(instance, Problem.PCWPP))
    return list(large_cliques(coloring, Budget(deadline)))


def chain(calls, **more):
    return generate("random", 1, shape="chain", rings=30, calls=calls, routes="random", **more)


def two_cliques(seed, calls, edges, density):
    """Return random uses, in which each call has the last edge, the one before it, or both."""
    random = np.random.default_rng(seed)
    uses = random.random((calls, edges)) < density
    uses[:, -1] = random.random(calls) < 0.5
    uses[:, -2] |= ~uses[:, -1]
    return uses, uses[:, -1], uses[:, -2]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("calls", "edges", "density"),
    [(1, 2, 0.5), (6, 4, 0.3), (130, 20, 0.45), (400, 70, 0.27), (400, 200, 0.16)],
)
def test_the_union_of_two_cliques_gives_its_largest(seed, calls, edges, density):
    uses, one, other = two_cliques(seed, calls, edges, density)
    conflicts = uses @ uses.T
    joined = largest_in_union(csr_array(uses), np.arange(calls), one, other, Budget())

    assert conflicts[joined][:, joined].all()
    # By König's theorem, each pair of a maximum matching costs the largest clique one call.
    compatible = nx.from_numpy_array(~conflicts)
    matching = nx.bipartite.maximum_matching(compatible, np.flatnonzero(one).tolist())
    assert joined.sum() == calls - len(matching) // 2


def test_calls_that_share_their_first_edges_are_passed_over_only_if_they_conflict():
    random = np.random.default_rng(0)
    kinds = random.random((6, 80)) < 0.1
    uses = kinds[random.integers(6, size=900)] | (random.random((900, 80)) < 0.1)
    is_left = np.arange(900) < 40
    pairs = CompatiblePairs(csr_array(uses), is_left, ~is_left)

    compatible = ~(uses[pairs.left] @ uses[pairs.right].T)
    assert 0 < compatible.mean() < 0.5
    for left, expected in enumerate(compatible):
        found = pairs.compatible_with_any(np.array([left]), among=np.ones(860, bool))
        assert found.tolist() == expected.tolist()


@settings(max_examples=40)
@given(instances(calls=6, sizes=(2, 3, 4, 5, 7)))
def test_no_clique_passes_the_optimum(instance):
    largest = cliques_of(instance)[-1]
    assert len(largest) <= brute_force.optimum(instance, "pcwpp")


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_long_paths_have_a_clique_far_above_their_load(direction):
    instance = chain(500, direction=direction)
    edge_clique, *_, largest = cliques_of(instance)

    edges = [path_edges(instance, call.path) for call in instance.calls]
    assert all(edges[one] & edges[other] for one, other in combinations(largest, 2))
    assert len(largest) > 1.2 * len(edge_clique)


def test_after_the_deadline_only_the_fullest_edge_is_left():
    instance = chain(100)
    (clique,) = cliques_of(instance, deadline=0)
    assert len(clique) == Request(instance, Problem.PCWPP).plain_routing.load


def test_exact_takes_its_bound_from_them(monkeypatch):
    monkeypatch.setattr("solvers.proofs.finders.large_cliques.LEAST_CALLS", 1)
    monkeypatch.setattr("solvers.proofs.registry.FINDERS", [LargeCliqueFinder])
    monkeypatch.setattr("solvers.exact.fewest_colors._Gap.can_go_on", False)
    instance = chain(100)

    solution = solved(instance, "pcwpp", "exact")
    assert solution.bound == len(cliques_of(instance)[-1]) > solution.load
    # With free routes, calls that conflict on their given paths need not conflict at all.
    assert solved(instance, "pc", "exact").bound_source != "clique"
