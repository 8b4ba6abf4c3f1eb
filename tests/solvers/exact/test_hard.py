"""Structures that defeat plain models."""

import math
from functools import cache

import pytest
from hypothesis import given, settings

from bench.verifier import verify
from bench.workers.certifying import certify
from generators import generate
from solvers import InputError
from solvers.core.contract import Answer, Request
from solvers.core.solving import argument_of, solution_of, solve_reporting
from solvers.heuristics.ring_tiling import tile_ring
from solvers.model import Problem
from solvers.proofs.linear.branch_and_cut import search_for
from tests.support import brute_force
from tests.support.instances import DIRECTIONS, instances, solved


def ring(size, **settings):
    return generate("random", rings=1, min_size=size, max_size=size, **settings)


@pytest.mark.parametrize("size", range(3, 31))
def test_all_to_all_on_a_bidirected_ring_needs_only_its_load(size):
    solution = solved(ring(size, traffic="all-to-all", direction="bidirected"), "pc")
    calls_across_middle = size * size // 4  # in each direction, over two links
    assert (solution.status, solution.objective) == ("optimal", math.ceil(calls_across_middle / 2))


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_ring_with_calls_missing_and_one_with_long_arcs_are_proven(direction):
    nearly = ring(24, traffic="all-to-all", direction=direction, missing=3)
    all_calls = 24 * 23 if nearly.bidirected else 24 * 23 // 2
    assert len(nearly.calls) == all_calls - 3
    arcs = ring(60, traffic="local", min_reach=12, reach=30, calls=2000, direction=direction)
    assert {len(call.path) - 1 for call in arcs.calls} == set(range(12, 31))
    for instance, problem in ((nearly, "pc"), (arcs, "pcwpp")):
        solution = solved(instance, problem)
        assert (solution.status, solution.objective) == ("optimal", solution.load)


@settings(max_examples=150)
@given(instances(blocks=1, sizes=(2, 3, 5, 8), calls=9))
def test_laps_colour_a_ring_exactly_when_that_is_possible(instance):
    routing = instance.given_routing()
    best = brute_force.optimum(instance, "pcwpp")
    assert tile_ring(routing, best - 1, work=10**4, seed=0) is None
    answer = Answer(routing, tile_ring(routing, best, work=10**6, seed=0))
    solution = solution_of(Request(instance, Problem.PCWPP), answer)
    assert verify(instance, solution).objective == best


def test_copies_repeat_each_call():
    calls = [(call.source, call.target) for call in generate("random", calls=4, copies=3).calls]
    assert len(calls) == 12
    assert calls[::3] == calls[2::3]


def test_a_least_reach_above_the_reach_is_refused():
    with pytest.raises(InputError, match="raise reach"):
        generate("random", traffic="local", min_reach=9)


@cache
def local_traffic(direction):
    return generate("random", direction=direction, rings=40, calls=400, traffic="local", reach=8)


@pytest.mark.parametrize("problem", ["medp", "mwedp", "mwedpwpp"])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_branch_and_cut_agrees_with_highs(problem, direction):
    instance = local_traffic(direction)
    ours = solved(instance, problem, "exact")
    theirs = solved(instance, problem, "ilp[engine=highs]")
    assert ours.bound_source == "branch-and-cut"
    assert ours.status == theirs.status == "optimal"
    assert ours.objective == theirs.objective


def test_diving_finds_solutions_where_many_calls_are_split(monkeypatch):
    for module in ("rounding", "branch_and_cut"):
        monkeypatch.setattr(f"solvers.proofs.linear.{module}.MOST_SPLIT", 5)
    instance = generate("3dm-b4", seed=2, elements=20)
    solution = solved(instance, "medp")
    assert (solution.status, solution.objective) == ("optimal", instance.known["medp"])


def test_branch_and_cut_may_give_up_with_a_sound_bound():
    instance = generate("random", 1, rings=100, calls=1000, shape="star", routes="random")
    search = search_for(Request(instance, Problem.MEDPWPP))
    bound = search.run(0, may_give_up=True)
    solution = solved(instance, "medpwpp")
    assert len(search.steps) == 1
    assert solution.status == "optimal"
    assert solution.objective <= bound < 1.1 * solution.objective


@pytest.mark.parametrize("problem", ["medpwpp", "mwedpwpp"])
def test_the_heaviest_calls_that_keep_the_loads_get_their_colours(problem):
    shape = {"shape": "star", "ring_size": 6, "calls": 200, "wavelengths": 8}
    instance = generate("random", 2, rings=20, routes="random", **shape)
    solution = solved(instance, problem, "exact[work=2]")
    assert (solution.status, solution.bound_source) == ("optimal", "branch-and-cut")


@pytest.mark.parametrize(
    ("seed", "direction", "problem"), [(2, "undirected", "pc"), (127, "bidirected", "pcwpp")]
)
def test_the_search_shows_where_a_filled_network_needs_another_colour(seed, direction, problem):
    instance = generate("random", seed, direction=direction, rings=60, traffic="fill", load=12)
    solution = solve_reporting(instance, problem, "exact[work=4]", 600, 0, None)
    assert (solution.objective, solution.bound, solution.bound_source) == (13, 13, "fractional")
    assert certify(instance, Problem(problem), 13, 60, argument=argument_of(solution)).bound == 13
