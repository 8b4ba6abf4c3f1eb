"""The baselines on 100,000 calls, in CPU time."""

import time
import timeit
from functools import cache, partial

import pytest

from bench.verifier import verify
from generators import generate
from solvers import solve
from tests.support.measuring import peak_bytes

SCALING = [
    ("medp", "shortest-first"),
    ("mwedp", "shortest-first"),
    ("mwedpwpp", "shortest-first"),
    ("pcwpp", "dsatur"),
    ("pc", "dsatur"),
    ("pc", "best-fit-decreasing"),
]
EXTREMES = {
    "one-ring": {"rings": 1, "min_size": 35_000, "max_size": 35_000},
    "chain": {"shape": "chain", "rings": 10_000},
    "hub": {"shape": "star", "rings": 10_000},
}


@cache
def local(**settings):
    """Local traffic keeps the paths short and the loads bounded as the network grows."""
    return generate("random", traffic="local", wavelengths=4, **settings)


def cpu_seconds(instance, problem, solver):
    run = partial(solve, instance, problem, solver)
    return min(timeit.repeat(run, timer=time.process_time, number=1, repeat=2))


@cache
def usual_seconds(problem, solver):
    return cpu_seconds(local(rings=10_000, calls=100_000), problem, solver)


@pytest.mark.parametrize(("problem", "solver"), SCALING)
def test_ten_times_the_size(benchmark, target, problem, solver):
    """Against the mean of five small instances: one alone, repeated, would sit in the cache."""
    smalls = [local(seed=seed, rings=1000, calls=10_000) for seed in range(5)]
    large = local(rings=10_000, calls=100_000)
    verify(large, benchmark.pedantic(solve, (large, problem, solver)))

    small_seconds = sum(cpu_seconds(small, problem, solver) for small in smalls) / len(smalls)
    target("time factor", usual_seconds(problem, solver) / small_seconds, most=15)
    small_memory = peak_bytes(partial(solve, smalls[0], problem, solver))
    large_memory = peak_bytes(partial(solve, large, problem, solver))
    target("memory factor", large_memory / small_memory, most=15)


@pytest.mark.parametrize("shape", EXTREMES)
@pytest.mark.parametrize(("problem", "solver"), SCALING)
def test_extreme_shapes_have_no_cliff(benchmark, target, problem, solver, shape):
    instance = local(calls=100_000, **EXTREMES[shape])
    seconds = benchmark.pedantic(cpu_seconds, (instance, problem, solver))
    target("time over a random shape's", seconds / usual_seconds(problem, solver), most=5)
