"""Counted work makes a search repeatable, and the clock still has the last word."""

import time
from itertools import count

import pytest

from generators import generate
from solvers import InputError, solve
from solvers.core.budget import Budget
from solvers.core.contract import STOPPED_BY_THE_CLOCK


def test_a_share_spends_from_the_whole():
    whole = Budget().with_work(4)
    quarter = whole.share(0.25)
    assert quarter.allows(0.9)
    assert not quarter.allows(0.9, share=0.5)
    quarter.spend(1)
    assert (quarter.is_spent, whole.is_spent, whole.left) == (True, False, 3)
    assert whole.affordable(cost=0.5, most=100) == 6
    assert whole.keeping_back(1).left == 2
    assert not whole.was_stopped_by_the_clock


@pytest.mark.parametrize(
    "is_refused",
    [lambda budget: not budget.allows(50), lambda budget: budget.affordable(1, most=50) <= 10],
)
def test_a_step_that_only_the_clock_refuses_is_remembered(is_refused):
    whole = Budget.of(10).with_work(1000)
    assert is_refused(whole.share(0.5))
    assert whole.was_stopped_by_the_clock


def outcome(solution):
    return list(solution.calls), solution.bound, solution.bound_source, solution.notes


@pytest.mark.parametrize("solver", ["exact[work=0.3]", "local-search[work=0.1,patience=1000]"])
@pytest.mark.parametrize(
    ("problem", "shape"),
    [
        ("pcwpp", {"shape": "star", "rings": 30, "ring_size": 8, "traffic": "fill", "load": 16}),
        ("mwedpwpp", {"shape": "chain", "rings": 20, "calls": 800, "wavelengths": 40}),
    ],
)
def test_the_same_work_gives_the_same_result_on_any_clock(monkeypatch, solver, problem, shape):
    instance = generate("random", 1, routes="random", **shape)
    usual = solve(instance, problem, solver, time_limit=1000)
    assert (usual.status, usual.notes) == ("feasible", {})

    # On this clock, a hundredth of a second passes with each look at it.
    looks = count()
    now = time.monotonic()
    monkeypatch.setattr(time, "monotonic", lambda: now + next(looks) / 100)
    assert outcome(solve(instance, problem, solver, time_limit=10**5)) == outcome(usual)


@pytest.mark.parametrize("solver", ["exact[work=1000]", "local-search[work=1000,patience=1000]"])
def test_a_solution_says_when_the_time_limit_came_first(solver):
    shape = {"shape": "chain", "rings": 20, "calls": 800, "wavelengths": 40, "routes": "random"}
    solution = solve(generate("random", 1, **shape), "mwedpwpp", solver, time_limit=0.05)
    assert solution.notes == {STOPPED_BY_THE_CLOCK: 1} == {"stopped by the clock": 1}


@pytest.mark.parametrize("work", ["-1", "nan", "inf", "much"])
def test_work_must_be_a_number_from_zero_up(work):
    with pytest.raises(InputError, match="work"):
        solve(generate("random"), "pc", f"exact[work={work}]")
