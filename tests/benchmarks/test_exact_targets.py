"""`exact` keeps its limit, is behind no other solver, and reaches 100,000 calls in under 2 GB."""

import json
from functools import lru_cache

import pytest

from bench.verifier import verify
from generators import generate
from solvers import solve
from solvers.core.registry import find_solver
from solvers.model import Problem
from tests.support.contests import rivals
from tests.support.measuring import benchmarked_seconds, peak_megabytes

SEED = 68_113
LARGE_SEEDS = (47_221, 90_863)  # At 100,000 calls the gap depends much on the seed.
LIMIT = 10
LARGE = {"rings": 10_000, "calls": 100_000, "routes": "random"}

# All settings are of the family `random`.
SHAPES = {
    "local": {**LARGE, "traffic": "local", "reach": 8},
    "uniform": LARGE,
    "hotspot": {**LARGE, "traffic": "hotspot"},
    "huge-ring": {"rings": 1, "ring_size": 300, "calls": 100_000, "traffic": "hotspot"},
    "3000-wavelengths": {**LARGE, "wavelengths": 3000},
    "long-chain": {"shape": "chain", "rings": 150, "calls": 100_000},
    "40-wavelengths": {"shape": "chain", "rings": 20, "calls": 800, "wavelengths": 40},
    "16-wavelengths": {"rings": 2, "min_size": 16, "max_size": 24, "calls": 400, "wavelengths": 16},
    "2-wavelengths": {
        "rings": 100,
        "calls": 2000,
        "traffic": "local",
        "reach": 8,
        "wavelengths": 2,
    },
    "heavy-tailed": {
        "rings": 30,
        "calls": 1000,
        "wavelengths": 4,
        "weights": "heavy-tailed",
        "max_weight": 10**9,
    },
    "filled": {"rings": 60, "traffic": "fill", "load": 12, "routes": "shortest"},
    "3000-calls": {"rings": 300, "calls": 3000, "traffic": "hotspot"},
}
SHORT_LIMITS = [
    *(
        (shape, problem, solver)
        for shape in ("uniform", "local", "huge-ring")
        for problem, solver in (
            ("pp", "exact"),
            ("pc", "exact"),
            ("pcwpp", "exact"),
            ("mwedp", "exact"),
            ("pc", "local-search"),
            ("mwedp", "local-search"),
        )
    ),
    ("3000-wavelengths", "mwedp", "exact"),
    ("40-wavelengths", "mwedpwpp", "exact"),
]
CONTESTS = [
    ("40-wavelengths", "mwedpwpp", "undirected"),
    ("40-wavelengths", "mwedpwpp", "bidirected"),
    ("16-wavelengths", "mwedp", "bidirected"),
    ("2-wavelengths", "mwedp", "undirected"),
    ("heavy-tailed", "mwedpwpp", "bidirected"),
    ("filled", "pc", "undirected"),
    ("3000-calls", "pcwpp", "undirected"),
    ("3000-calls", "mwedp", "undirected"),
]
LARGE_CASES = [
    ("local", "medp", "undirected"),
    ("local", "medp", "bidirected"),
    ("local", "mwedp", "undirected"),
    *(
        (shape, problem, direction)
        for shape in ("local", "uniform", "hotspot")
        for problem, direction in (
            ("mwedp", "bidirected"),
            ("pcwpp", "undirected"),
            ("pc", "undirected"),
        )
    ),
    ("uniform", "medp", "undirected"),
    ("hotspot", "medp", "undirected"),
    *(
        (shape, problem, direction)
        for shape, problem in (
            ("long-chain", "pc"),
            ("long-chain", "pcwpp"),
            ("3000-wavelengths", "mwedp"),
        )
        for direction in ("undirected", "bidirected")
    ),
]

# Each large case has a process of its own, so that its peak memory is its own.
ONE_LARGE_CASE = """
import json, sys, time
from bench.verifier import verify
from generators import generate
from solvers import solve
from solvers.core.registry import find_solver
from solvers.model import Problem

seed, settings, problem, limit = json.loads(sys.argv[1])
instance = generate("random", seed, **settings)
find_solver("exact").prepare(instance, Problem(problem))
started = time.perf_counter()
solution = solve(instance, problem, time_limit=limit)
seconds = time.perf_counter() - started
print(json.dumps([int(verify(instance, solution).objective), solution.bound, seconds]))
"""


def settings_of(shape, direction):
    return {"routes": "random", "direction": direction, **SHAPES[shape]}


@lru_cache(maxsize=1)
def instance_of(shape, direction="undirected"):
    return generate("random", SEED, **settings_of(shape, direction))


def allowance(limit):
    return 1.1 * limit + 0.5


def timed_solution(benchmark, instance, problem, solver, limit):
    """Return the verified solution, and the seconds."""
    find_solver(solver).prepare(instance, Problem(problem))
    solutions = []

    def run():
        solutions.append(solve(instance, problem, solver, time_limit=limit))

    seconds = benchmarked_seconds(benchmark, run, rounds=1)
    verify(instance, solutions[0])
    return solutions[0], seconds


@pytest.mark.parametrize(("shape", "problem", "solver"), SHORT_LIMITS)
def test_a_limit_of_one_second_holds(benchmark, target, shape, problem, solver):
    _, seconds = timed_solution(benchmark, instance_of(shape), problem, solver, limit=1)
    target("time over 1.1·T + 0.5 s", seconds / allowance(1), most=1)


@pytest.mark.parametrize(("shape", "problem", "direction"), CONTESTS)
def test_exact_is_behind_no_other_solver(benchmark, target, shape, problem, direction):
    instance = instance_of(shape, direction)
    ours, seconds = timed_solution(benchmark, instance, problem, "exact", LIMIT)
    target("time over 1.1·T + 0.5 s", seconds / allowance(LIMIT), most=1)

    # No solver can beat an optimum, so a short turn is enough to compare with one.
    limit = 1 if ours.status == "optimal" else LIMIT
    values = []
    for rival in rivals(instance, problem):
        label = "local-search[patience=100000]" if rival == "local-search" else rival
        values.append(verify(instance, solve(instance, problem, label, time_limit=limit)).objective)
    if Problem(problem).maximises:
        behind = 1 - ours.objective / max(values)
    else:
        behind = ours.objective / min(values) - 1
    target("per cent behind the best other solver", float(100 * behind), most=0.5)


@pytest.mark.parametrize(("shape", "problem", "direction"), LARGE_CASES)
@pytest.mark.parametrize("seed", LARGE_SEEDS)
def test_exact_reaches_100_000_calls(benchmark, target, tmp_path, seed, shape, problem, direction):
    task = json.dumps([seed, settings_of(shape, direction), problem, LIMIT])
    result = tmp_path / "result.json"
    with result.open("w") as output:
        arguments = ("-c", ONE_LARGE_CASE, task)
        megabytes = benchmark.pedantic(peak_megabytes, arguments, {"output": output}, rounds=1)
    objective, bound, seconds = json.loads(result.read_text())

    target("time over 1.1·T + 0.5 s", seconds / allowance(LIMIT), most=1)
    target("gigabytes", megabytes / 1024, most=2)
    # The selections with local traffic must be within 1%. For the others that is only an aim.
    most = 1 if shape == "local" and Problem(problem).maximises else 5
    gap = 100 * abs(objective - bound) / bound
    target(f"per cent between {objective} and its bound {bound}", gap, most=most)
