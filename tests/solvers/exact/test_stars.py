"""In a star, colouring the calls is colouring the edges of a multigraph, where theorems tell."""

import random
from itertools import combinations

import numpy as np
import pytest

from bench import explain
from bench.verifier import verify
from bench.workers.certifying import certify
from solvers import Call, Instance, Network
from solvers.core.contract import Answer, Request
from solvers.core.solving import argument_of, solution_of, solve_reporting
from solvers.heuristics.edge_coloring import edge_colored
from solvers.heuristics.search_space import SearchSpace
from solvers.model import Problem
from solvers.proofs.finder import Purpose, Turn
from solvers.proofs.finders.odd_sets import OddSetFinder
from tests.support.instances import ring_links, solved


def star(pairs, direction="undirected", other_links=()):
    spokes = dict.fromkeys(node for pair in pairs for node in pair if node != "hub")
    network = Network([*(("hub", spoke) for spoke in spokes), *other_links])
    calls = [Call(a, b, path=list(dict.fromkeys([a, "hub", b]))) for a, b in pairs]
    return Instance(network, calls, direction)


def all_pairs(count):
    return list(combinations([f"s{number}" for number in range(count)], 2))


def pairings(count, times, seed=1):
    rng = random.Random(seed)
    pairs = []
    for _ in range(times):
        pairs += [(f"a{a}", f"b{b}") for a, b in enumerate(rng.sample(range(count), count))]
    rng.shuffle(pairs)
    return pairs


def random_pairs(rng, spokes, count):
    return [tuple(f"s{end}" for end in rng.sample(range(spokes), 2)) for _ in range(count)]


def colors_by_kempe_chains(instance, extra):
    """Return the colours that the method takes from scratch, with `extra` more than the load."""
    request = Request(instance, Problem.PCWPP)
    routing = request.plain_routing
    one_each = Answer(routing, np.arange(request.call_count))
    found = edge_colored(SearchSpace.within_budget(request), one_each, routing.load + extra)
    return verify(instance, solution_of(request, found)).objective - routing.load


def odd_set_bound(instance, problem):
    request = Request(instance, Problem(problem))
    load = request.plain_routing.load
    turn = Turn(Answer.uncolored(request.plain_routing), 10**6, load, request.budget, effort=1)
    found = OddSetFinder(request, Purpose.SOLVING).improvements(turn)
    return max((argument.value for argument in found), default=load)


@pytest.mark.parametrize("problem", ["pc", "pcwpp"])
@pytest.mark.parametrize(
    ("pairs", "colors", "kind"),
    [
        (all_pairs(21), 21, "odd set"),
        (all_pairs(9) * 7, 63, "odd set"),
        (all_pairs(61), 61, "odd set"),
        # The odd set is only a part of the spokes that calls join.
        ([*all_pairs(11)[1:], *pairings(7, 9), ("s0", "a0")], 11, "odd set"),
        (pairings(2500, 3), 3, "link"),
        (pairings(40, 20) * 3, 60, "link"),
    ],
    ids=["21", "9-with-copies", "61", "11-and-more", "3-pairings", "60-pairings"],
)
def test_odd_cliques_and_bipartite_multigraphs_are_proven_certified_and_explained(
    pairs, colors, kind, problem
):
    instance = star(pairs)
    solution = solve_reporting(instance, problem, "exact[work=1]", 600, 0, None)
    assert (solution.status, verify(instance, solution).objective) == ("optimal", colors)
    certified = certify(instance, Problem(problem), colors, 1e-9, argument=argument_of(solution))
    assert certified.bound == colors
    explanation = explain(instance, solution).as_dict()
    assert (explanation["bound"], explanation["statements"][0]["kind"]) == (colors, kind)


def test_an_odd_set_is_put_into_words():
    instance = star(all_pairs(7))
    assert explain(instance, solved(instance, "pc")).lines == [
        "7 colours are needed: 21 calls must each use two of 7 links "
        "(hub–s0, hub–s1, hub–s2, hub–s3 and 3 more), so a colour has at most 3 of them."
    ]


def test_the_search_finds_the_densest_odd_set_that_trying_all_sets_finds():
    beats_the_load = 0
    for seed in range(40):
        rng = random.Random(seed)
        pairs = [*ring_links(5) * 4, *all_pairs(7)][: rng.choice([20, 41])]
        names = [*sorted({spoke for pair in pairs for spoke in pair})[:9], "x"]
        pairs = [pair for pair in pairs if set(pair) <= set(names) and rng.random() < 0.9]
        pairs += [tuple(rng.sample(names, 2)) for _ in range(3)]
        instance = star(pairs)

        densest = load = instance.given_routing().load
        for size in (3, 5, 7, 9):
            for spokes in map(set, combinations(names, size)):
                inside = sum(a in spokes and b in spokes for a, b in pairs)
                densest = max(densest, -(-inside // (size // 2)))
        assert odd_set_bound(instance, "pc") == densest
        beats_the_load += densest > load
    assert beats_the_load >= 5


def test_the_links_of_a_ring_count_only_where_the_paths_are_given():
    instance = star(ring_links(5), other_links=[("0", "1")])
    assert odd_set_bound(instance, "pcwpp") == 3
    assert odd_set_bound(instance, "pc") <= solved(instance, "pc", "cpsat").objective == 2


@pytest.mark.parametrize("seed", range(10))
def test_kempe_chains_keep_the_theorems_of_konig_and_vizing(seed):
    rng = random.Random(seed)
    to_the_hub = [("a0", "hub"), ("hub", "b1"), ("alone", "hub")]
    bipartite = pairings(rng.randint(3, 30), rng.randint(2, 12), seed) + to_the_hub
    assert colors_by_kempe_chains(star(bipartite), extra=0) == 0
    # A call comes in on one edge and leaves on another, so this multigraph is bipartite too.
    assert colors_by_kempe_chains(star(random_pairs(rng, 9, 150), "bidirected"), extra=0) == 0

    clique = all_pairs(2 * rng.randint(2, 15) + 1)
    rng.shuffle(clique)
    assert colors_by_kempe_chains(star(clique), extra=1) == 1
    assert colors_by_kempe_chains(star(clique), extra=0) > 1  # It fails, and keeps its start.
