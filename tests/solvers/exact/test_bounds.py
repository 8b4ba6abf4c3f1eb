"""A wrong bound fakes a proof, so each one is held against brute force on its own."""

from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

from generators import generate
from solvers import Call, Instance, Network
from solvers.core.contract import Request
from solvers.exact.engines.cpsat import CPSAT
from solvers.exact.models.compact import CompactFormulation
from solvers.heuristics.warm_start import greedy_start
from solvers.model import Problem
from solvers.proofs.finders.cliques import growing_cliques
from solvers.proofs.finders.fractional import busiest_parts, fractional_prices
from tests.support import brute_force
from tests.support.instances import (
    DIRECTIONS,
    PROBLEMS,
    SELECTIONS,
    case,
    instances,
    path_edges,
    ring_links,
    solved,
)

CROWDED = instances(calls=9, blocks=4, sizes=(2, 2, 3, 4, 5, 6))


def cliques(instance, problem, effort=3):
    request = Request(instance, Problem(problem))
    return list(growing_cliques(request, np.ones(len(instance.calls), np.int64), effort))


def largest_clique(instance, problem, effort=3):
    return max(len(clique) for clique in cliques(instance, problem, effort))


def fractional(instance, problem):
    request = Request(instance, Problem(problem))
    start = greedy_start(request)
    found = fractional_prices(request, start, 0, busiest_parts(start.routing))
    return max((each.value for each in found), default=0)


def star(edges, copies=1):
    """Colouring these calls is colouring the edges of a multigraph."""
    leaves = sorted({end for edge in edges for end in edge})
    network = Network(("hub", leaf) for leaf in leaves)
    calls = [Call(a, b, path=[a, "hub", b]) for a, b in edges]
    return Instance(network, calls * copies)


@cache
def random_routes(seed, **settings):
    return generate("random", seed, routes="random", **settings)


@cache
def optimum_of_300_calls(problem):
    solution = solved(random_routes(2, rings=30, calls=300), problem)
    assert solution.status == "optimal"
    return solution.objective


@pytest.mark.parametrize("problem", ["pc", "pcwpp"])
@settings(max_examples=120)
@given(CROWDED)
def test_clique_and_fractional_bounds_never_pass_the_optimum(problem, instance):
    best = brute_force.optimum(instance, problem)
    least_load = brute_force.optimum(instance, "pp")
    assert largest_clique(instance, problem) <= best
    assert least_load - 1 <= fractional(instance, problem) <= best


@given(instances(calls=25, blocks=4))
def test_a_cliques_paths_intersect_pairwise(instance):
    edges = [path_edges(instance, call.path) for call in instance.calls]
    last_clique = cliques(instance, "pcwpp")[-1]
    for one, other in combinations(last_clique, 2):
        assert edges[one] & edges[other]


def test_the_walk_finds_a_clique_that_combining_cliques_misses():
    instance = generate("random", 509, rings=100, calls=1000, routes="random")
    without_walk = largest_clique(instance, "pcwpp", effort=0)
    with_walk = largest_clique(instance, "pcwpp", effort=2)
    assert without_walk < with_walk == 442


@pytest.mark.parametrize("problem", SELECTIONS)
@settings(max_examples=60)
@given(instances(calls=6, wavelengths=(1, 2, 3)))
def test_the_compact_model_is_exact_for_one_wavelength_and_a_bound_for_more(problem, instance):
    request = Request(instance, Problem(problem))
    model = CompactFormulation(request, greedy_start(request), request.weights.units).model
    bound = -CPSAT.minimise(model, 0).bound
    best = brute_force.optimum(instance, problem)
    if instance.wavelengths == 1:
        assert bound == best
    else:
        assert bound >= best


def test_a_clique_proves_three_times_the_load():
    hard = case("needs-3L")
    instance = Instance(hard.network, list(hard.calls) * 50)
    solution = solved(instance, "pcwpp")
    assert largest_clique(instance, "pcwpp") == 300
    assert (solution.status, solution.objective, solution.load) == ("optimal", 300, 100)


@pytest.mark.parametrize("problem", ["pc", "pcwpp"])
def test_the_fractional_bound_sees_an_odd_set_at_a_hub(problem):
    instance = star(ring_links(5), copies=40)
    assert largest_clique(instance, problem) == 80
    assert fractional(instance, problem) == 100
    assert solved(instance, problem).status == "optimal"


def test_the_fractional_bound_sees_crossing_calls_on_any_routes():
    instance = Instance(Network(ring_links(24)), [Call(i, i + 12) for i in range(12)])
    assert solved(instance, "pp").objective == 7
    assert fractional(instance, "pc") == 12


def test_cpsat_closes_what_the_fractional_bound_leaves_open():
    inner = [(f"i{n}", f"i{(n + 2) % 5}") for n in range(5)]
    spokes = [(str(n), f"i{n}") for n in range(5)]
    petersen = star(ring_links(5) + inner + spokes)
    solution = solved(petersen, "pcwpp")
    assert fractional(petersen, "pcwpp") == 3
    assert (solution.status, solution.objective) == ("optimal", 4)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_exact_agrees_with_cpsat_beyond_brute_force(problem, direction):
    for seed in range(4):
        settings = {"rings": 4, "bridges": seed, "calls": 24, "wavelengths": 1 + seed % 2}
        instance = random_routes(seed, direction=direction, **settings)
        ours = solved(instance, problem)
        theirs = solved(instance, problem, "cpsat")
        assert ours.status == theirs.status == "optimal"
        assert ours.objective == theirs.objective


@pytest.mark.parametrize("problem", PROBLEMS[1:])
def test_local_search_improves_on_first_fit_and_ends_near_the_optimum(problem):
    instance = random_routes(1, rings=15, calls=150)
    found = solved(instance, problem, "local-search").objective
    plain = solved(instance, problem, "first-fit").objective
    best = solved(instance, problem, "exact").objective
    assert abs(found - best) < abs(plain - best)
    assert abs(found - best) <= best * Fraction(3, 100)


@pytest.mark.parametrize("solver", ["exact", "local-search"])
@pytest.mark.parametrize("problem", ["pcwpp", "medp"])
@pytest.mark.parametrize("time_limit", [1e-4, 0.02, 0.1])
def test_searches_return_something_sound_at_any_time_limit(solver, problem, time_limit):
    instance = random_routes(2, rings=30, calls=300)
    early = solved(instance, problem, solver, time_limit=time_limit)
    best = optimum_of_300_calls(problem)
    if Problem(problem).maximises:
        assert early.objective <= best <= early.bound
    else:
        assert early.bound <= best <= early.objective
