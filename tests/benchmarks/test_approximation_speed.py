"""The approximations and baselines against `greedy-coloring` and `exact`, in processor time."""

import json
import time
from functools import lru_cache
from itertools import product
from statistics import mean, median

import pytest

from bench.verifier import verify
from generators import generate
from solvers import solve
from solvers.core.registry import MODULES, find_solver
from tests.support.instances import DIRECTIONS, SELECTIONS
from tests.support.measuring import peak_megabytes

SEED = 9100  # No tuning has used the seeds from here on.
# The most that each may take, as a multiple of greedy-coloring's time on the same instance.
MOST = {
    ("pp", "ring-packing"): 15,
    ("pc", "pack-greedy"): 15,
    ("pc", "pack-shannon"): 15,
    **{(problem, "cut-one-link"): 30 for problem in ("pc", "medp", "mwedp")},
    **{(problem, "shortest-first"): 10 for problem in SELECTIONS},
    **{(problem, "hybrid"): 50 for problem in ("pc", "pcwpp", *SELECTIONS)},
}
MOST_IF_LOCAL = {("pcwpp", "dsatur"): 10, ("pc", "dsatur"): 10, ("pc", "best-fit-decreasing"): 10}
# With or without weights, these take much the same steps, so a million calls are tried only once.
TWINS = [("mwedp", "hybrid"), ("medpwpp", "hybrid"), ("medpwpp", "shortest-first")]
AT_A_MILLION = [task for task in MOST | MOST_IF_LOCAL if task not in TWINS]


@lru_cache(maxsize=1)
def instance_of(calls, traffic, direction, seed=SEED, routes="shortest"):
    reach = {"reach": 6} if traffic == "local" else {}
    settings = {"traffic": traffic, "direction": direction, "routes": routes, **reach}
    return generate("random", seed, rings=calls // 10, calls=calls, **settings)


def cpu_seconds(instance, problem, solver, rounds=5, within=0.5):
    """Return the best of several rounds, or of as many as begin `within` so many seconds."""
    find_solver(solver)
    times = []
    while len(times) < rounds and sum(times) < within:
        started = time.process_time()
        solve(instance, problem, solver)
        times.append(time.process_time() - started)
    return min(times)


def cases():
    for calls, traffic, direction in product((5000, 50_000), ("local", "uniform"), DIRECTIONS):
        limits = MOST | MOST_IF_LOCAL if traffic == "local" else MOST
        for (problem, solver), most in limits.items():
            yield calls, traffic, direction, problem, solver, most


@lru_cache(maxsize=1)
def greedy_seconds(instance):
    return cpu_seconds(instance, "pcwpp", "greedy-coloring", rounds=20)


@pytest.mark.parametrize(
    ("calls", "traffic", "direction", "problem", "solver", "most"), list(cases())
)
def test_against_greedy(benchmark, target, calls, traffic, direction, problem, solver, most):
    instance = instance_of(calls, traffic, direction)
    seconds = benchmark.pedantic(cpu_seconds, (instance, problem, solver))
    target("time over greedy-coloring's", seconds / greedy_seconds(instance), most=most)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize(
    ("calls", "problem", "baseline"),
    [(5000, "pcwpp", "dsatur"), (5000, "pc", "dsatur"), (50_000, "pc", "best-fit-decreasing")],
)
def test_hybrid_without_a_baseline(benchmark, target, calls, problem, baseline, direction):
    """With shortest paths, the greedy colouring would meet the load at once."""
    instance = instance_of(calls, "uniform", direction, routes="random")
    solution = benchmark.pedantic(solve, (instance, problem, "hybrid"))
    colors = verify(instance, solution).objective
    baseline_colors = solve(instance, problem, baseline).objective
    target("colours over the baseline's", float(colors / baseline_colors), most=1.02)


def headline_instances():
    """Yield the settings of the default suite's headline, on other seeds."""
    traffics = ("uniform", "local", "hotspot")
    sizes = [*product((6, 12), ("chain", "star", "random", "hub")), (25, "random"), (25, "hub")]
    for seed, ((rings, shape), traffic, direction) in enumerate(
        product(sizes, traffics, DIRECTIONS), SEED
    ):
        settings = {"shape": shape, "traffic": traffic, "direction": direction, "routes": "random"}
        yield generate("random", seed, rings=rings, calls=10 * rings, **settings)


@pytest.mark.parametrize("problem", ["pp", "pc", "pcwpp", "medp", "medpwpp", "mwedpwpp"])
def test_against_exact(benchmark, target, problem):
    def medians():
        times = {solver: [] for solver in ("exact", *solvers)}
        for instance, solver in product(headline_instances(), times):
            times[solver].append(cpu_seconds(instance, problem, solver, rounds=2))
        return {solver: median(own) for solver, own in times.items()}

    solvers = [
        name
        for name in MODULES
        if (solver := find_solver(name).solver).runs_to_its_end and problem in solver.problems
    ]
    seconds = benchmark.pedantic(medians)
    slowest = max(solvers, key=seconds.get)
    target(f"median of {slowest} over exact's", seconds[slowest] / seconds["exact"], most=1)


def print_growth(direction):
    """Print each task's time at a million calls over its mean time on two instances of 100,000."""
    smalls = [instance_of(10**5, "local", direction, seed) for seed in (SEED, SEED + 1)]
    large = instance_of(10**6, "local", direction)
    factors = {}
    for task in [("pcwpp", "greedy-coloring"), *AT_A_MILLION]:
        small_seconds = mean(cpu_seconds(small, *task, rounds=1) for small in smalls)
        factors[" ".join(task)] = cpu_seconds(large, *task, rounds=2, within=2) / small_seconds
    print(json.dumps(factors))


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_million_calls(benchmark, target, tmp_path, direction):
    """One process runs all solvers, so its peak is that of the hungriest, with the instances."""
    module = "tests.benchmarks.test_approximation_speed"
    code = f"from {module} import print_growth; print_growth({direction!r})"
    file = tmp_path / "factors.json"
    with file.open("w") as output:
        megabytes = benchmark.pedantic(peak_megabytes, ("-c", code), {"output": output})
    factors = json.loads(file.read_text())
    target("share of 2 GB", megabytes / 2000, most=1)
    slowest = max(factors, key=factors.get)
    missed = sum(factor > 15 for factor in factors.values())
    what = f"time of {slowest} over that at 100,000 ({missed} of {len(factors)} tasks miss)"
    target(what, factors[slowest], most=15, ceiling=22)
