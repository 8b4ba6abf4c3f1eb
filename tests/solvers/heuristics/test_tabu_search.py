"""The tabu search, with routes that may change and with fixed paths."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bench.verifier import verify
from generators import generate
from solvers.core.contract import Request
from solvers.core.solving import solution_of
from solvers.heuristics.moves import UNPLACED
from solvers.heuristics.placing import LEFT_OUT, placing_of
from solvers.heuristics.search_space import SearchSpace
from solvers.model import Problem
from tests.support import brute_force
from tests.support.instances import instances, solved


def placed(instance, problem, colors, palette, work):
    request = Request(instance, Problem(problem))
    space = SearchSpace.within_budget(request)
    placing = placing_of(space, request.plain_routing.sides, colors, palette)
    placing.search(work, seed=0)
    return placing, verify(instance, solution_of(request, placing.answer()))


@settings(max_examples=40)
@given(instances(calls=8), st.sampled_from(["pc", "pcwpp"]))
def test_it_places_all_calls_in_the_fewest_colours(instance, problem):
    best = int(brute_force.optimum(instance, problem))
    colors = np.full(len(instance.calls), UNPLACED)
    assert placed(instance, problem, colors, best, work=0.01)[1].objective == best


@settings(max_examples=10)
@given(instances(calls=200, blocks=6, wavelengths=(1, 3)), st.sampled_from(["medp", "medpwpp"]))
def test_too_few_colours_leave_a_valid_selection_without_the_calls_left_out(instance, problem):
    is_left_out = np.arange(len(instance.calls)) % 3 == 0
    colors = np.where(is_left_out, LEFT_OUT, UNPLACED)
    placing, verified = placed(instance, problem, colors, instance.wavelengths, work=0.001)
    assert verified.objective == (~is_left_out).sum() - len(placing.waiting) > 0
    assert not placing.answer().served[is_left_out].any()


@pytest.mark.parametrize(
    ("seed", "direction", "shape"),
    [
        (1, "undirected", {"rings": 1, "ring_size": 60, "calls": 700}),
        (2, "bidirected", {"shape": "chain", "rings": 20, "calls": 1000}),
    ],
)
def test_on_long_given_paths_it_beats_dsatur_and_meets_the_clique(seed, direction, shape):
    instance = generate("random", seed, direction=direction, routes="random", **shape)
    solution = solved(instance, "pcwpp", "exact[work=2]")
    assert solution.status == "optimal"
    assert solution.objective < solved(instance, "pcwpp", "dsatur").objective
