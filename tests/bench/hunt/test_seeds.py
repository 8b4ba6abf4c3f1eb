"""A randomised solver is judged by its mean, on seeds that did not choose the find."""

import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random
from statistics import mean
from types import SimpleNamespace

import pytest

from bench.adapters.adapter import find_adapter
from bench.cli.commands.hunt import _broken_guarantee
from bench.hunt.annealing import CandidateAnnealing
from bench.hunt.candidate import Candidate, Route
from bench.hunt.filled import depends_on_seed
from bench.hunt.goal import HuntGoal
from bench.hunt.seeds import SeedWatch
from bench.hunt.shrinking import shrink
from bench.judging.measures import Measure
from generators import read_instance, write_instance
from solvers import solve
from solvers.model import Problem

# It serves its one call with six seeds in ten, and nothing with the others.
UNLUCKY = """
def solve(instance, problem, seed):
    return [dict(index=0, path=instance.calls[0].path)] if seed % 10 < 6 else []
"""
DRAWS_GLOBALLY = """
import random
{}
def solve(instance, problem):
    index = random.randrange(len(instance.calls))
    return [dict(index=index, path=instance.calls[index].path)]
"""
ONE_CALL = Candidate(False, links=((0, 1),), routes=(Route((0, 1)),))


def ignore(stage):
    """Stands in for the function by which a worker announces its stage."""


@pytest.fixture
def goal_for(write, monkeypatch):
    monkeypatch.setattr("sys.path", list(sys.path))

    def goal(code):
        adapter = find_adapter(f"{write('mine.py', code)}:solve", Path())
        return HuntGoal(Problem.MEDPWPP, adapter.spec, False, Measure.RATIO, False, True)

    return goal


@pytest.mark.parametrize("was_noticed", [True, False])
def test_the_value_is_that_of_the_mean_even_if_the_search_took_one_seed(goal_for, was_noticed):
    goal = replace(goal_for(UNLUCKY), is_randomised=was_noticed)
    _, proven = shrink((goal, [ONE_CALL]), ignore)
    assert len(proven.runs) == 100
    assert proven.value == Fraction(10, 6)


def test_the_search_reports_no_lucky_step(goal_for):
    # Four seeds in a row can all serve nothing, which would be an infinite ratio.
    annealing = CandidateAnnealing.fresh(goal_for(UNLUCKY), ONE_CALL, Random(0), age=0)
    sizes = replace(annealing.sizes, most_calls=1)
    best = replace(annealing, sizes=sizes, length=300).advance(10**6, ignore).best
    assert Fraction(32, 20) <= best.badness <= Fraction(32, 18)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        (DRAWS_GLOBALLY.format(""), True),
        (DRAWS_GLOBALLY.format("random.seed(5)"), False),
        ("def solve(instance, problem, seed): return []", False),
        ("def solve(instance, problem): raise ValueError", False),
    ],
    ids=["global generator", "seeded on import", "idle seed", "failing"],
)
def test_a_users_solver_is_tried_for_whether_the_seed_matters(goal_for, code, expected):
    assert depends_on_seed(goal_for(code), ignore) is expected


def test_a_failure_names_its_seed(goal_for):
    goal = goal_for("def solve(instance, problem, seed): return [] if seed != 77 else 1 / 0")
    failure = shrink((goal, [ONE_CALL]), ignore)
    assert failure.startswith("error: ZeroDivisionError")
    assert failure.endswith("(with the seed 77)")


def test_one_seed_is_enough_to_break_a_guarantee(goal_for):
    goal = goal_for(UNLUCKY)
    _, proven = shrink((goal, [ONE_CALL]), ignore)
    adapter = find_adapter("greedy-selection", Path())  # Its ratio of 4 holds for the mean.
    broken = _broken_guarantee(adapter, ONE_CALL.instance(), goal, proven)
    assert broken == "4 with the seed 6"


def test_the_time_limit_is_for_one_run_and_not_for_all_seeds(monkeypatch):
    stages = []
    now = [0.0]
    monkeypatch.setattr("bench.hunt.seeds.time", SimpleNamespace(monotonic=lambda: now[0]))
    for _ in SeedWatch(stages.append).over(range(4)):
        now[0] += 5
    assert len(stages) == 3


def test_hunt_prints_and_stores_a_mean_that_solve_confirms(cli):
    solver = "cut-one-link[cut=random]"
    triangle = Candidate(False, ((0, 1), (1, 2), (2, 0)), (Route((0, 1)), Route((1, 2))))
    write_instance(triangle.instance(), "start.json")
    task = ("--problem", "medp", "--solver", solver, "--start", "start.json", "--jobs", 1)
    ran = cli("hunt", *task, "--time-limit", 0.01, "-o", "worst.json")
    assert ran.code == 0
    assert "on average over the seeds 0 to 99" in ran.out

    find = read_instance("worst.json")
    served = [solve(find, "medp", solver, seed=seed).objective for seed in range(100)]
    assert len(set(served)) > 1
    optimum = find.known["medp"]
    assert find.meta["seeds"] == 100
    assert Fraction(find.meta["fraction"]) == optimum / mean(map(Fraction, served))
    assert served[find.meta["worst_seed"]] == min(served)
    assert find.meta["worst_value"] == pytest.approx(optimum / min(served))
