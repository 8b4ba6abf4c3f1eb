import time

import pytest
from hypothesis import given, settings

from generators import generate
from solvers import Call, Instance, Network, solve
from solvers.core.budget import Budget
from solvers.core.contract import Request, TooLargeError
from solvers.core.memory import LIMIT_VARIABLE
from solvers.exact.dynamic.limits import paced
from solvers.model import Problem
from tests.support.instances import DIRECTIONS, SELECTIONS, instances, ring_links, solved


def assert_optimal(instance, problem):
    found = solved(instance, problem, "dp")
    proven = solved(instance, problem, "cpsat")
    assert (found.status, found.objective) == (proven.status, proven.objective)


@pytest.mark.parametrize("problem", SELECTIONS)
@settings(max_examples=80)
@given(instances(blocks=1, sizes=(3, 4, 6, 9, 14), calls=14))
def test_single_rings(problem, instance):
    assert_optimal(instance, problem)


@pytest.fixture(scope="module", params=DIRECTIONS)
def of_degree_four(request):
    shape = {"rings": 8, "bridges": 3, "max_degree": 4, "direction": request.param}
    calls = {"calls": 24, "traffic": "local", "routes": "random"}
    return [generate("random", seed, **shape, **calls) for seed in range(6)]


@pytest.mark.parametrize("problem", SELECTIONS)
def test_bounded_degree(problem, of_degree_four):
    for instance in of_degree_four:
        assert_optimal(instance, problem)


def test_a_bidirected_ring_accepts_no_call_twice():
    instance = Instance(Network(ring_links(4)), [Call(0, 2, 9), Call(0, 2, 1)], "bidirected")
    assert solved(instance, "mwedp", "dp").objective == 10


def test_a_ring_with_weights_beyond_64_bits():
    calls = [Call(0, 2, 10**25), Call(1, 3, 10**25 + 1), Call(0, 1, 1)]
    assert solved(Instance(Network(ring_links(4)), calls), "mwedp", "dp").objective == 10**25 + 2


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"shape": "star", "rings": 12, "calls": 100}, "calls at node 'n0'"),
        ({"rings": 1, "calls": 2000, "direction": "bidirected"}, "steps"),
    ],
)
def test_large_tables_are_refused_up_front_with_the_reason(settings, reason):
    with pytest.raises(TooLargeError, match=f"{reason}.*use exact"):
        solve(generate("random", **settings), "medp", "dp")


def test_long_routes_are_refused_before_any_table_is_begun(monkeypatch):
    monkeypatch.delattr("solvers.exact.dynamic.passages.Passage")
    instance = generate("random", rings=2, ring_size=3000, calls=1000)
    with pytest.raises(TooLargeError, match=r"its routes have .* links"):
        solve(instance, "medp", "dp")


def test_tables_that_would_not_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setenv(LIMIT_VARIABLE, "100")
    instance = generate("random", rings=2, ring_size=300, calls=400)
    with pytest.raises(TooLargeError, match="would not fit in memory"):
        solve(instance, "medp", "dp")


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("rings", [1, 3])
def test_at_the_time_limit_it_gives_up(rings, direction):
    instance = generate("random", rings=rings, calls=8, direction=direction)
    with pytest.raises(TooLargeError, match="not finished in time"):
        solve(instance, "mwedp", "dp", time_limit=1e-9)


def test_hopeless_work_is_given_up_long_before_the_limit(monkeypatch):
    monkeypatch.setattr("solvers.exact.dynamic.limits._SECONDS_TO_JUDGE_THE_PACE", 0)
    request = Request(generate("random"), Problem.MEDP, deadline=Budget.of(100).deadline)
    steps = paced(request, range(10**9))
    next(steps)
    time.sleep(0.001)
    with pytest.raises(TooLargeError, match="it would take about"):
        next(steps)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_anchors_in_batches_give_the_same_selection(direction, monkeypatch):
    instance = generate("random", 2, rings=1, ring_size=12, calls=20, direction=direction)
    at_once = solved(instance, "mwedp", "dp")
    monkeypatch.setattr("solvers.exact.dynamic.single_ring._STEPS_BETWEEN_LOOKS", 100)
    assert list(solved(instance, "mwedp", "dp").calls) == list(at_once.calls)
