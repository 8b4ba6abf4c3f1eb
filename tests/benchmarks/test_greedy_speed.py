from collections import defaultdict
from functools import cache, partial
from itertools import combinations

import pytest
import rustworkx

from generators import generate
from solvers import solve
from tests.support.instances import path_edges
from tests.support.measuring import benchmarked_seconds, least_seconds, peak_bytes, peak_megabytes

SCALING = [
    ("pcwpp", "greedy-coloring"),
    ("medpwpp", "greedy-selection"),
    ("mwedpwpp", "two-phase"),
    ("pp", "ring-packing"),
]
EXTREMES = {
    "one-ring": {"rings": 1, "min_size": 350_000, "max_size": 350_000, "calls": 10**6},
    "chain": {"shape": "chain", "rings": 100_000, "calls": 10**6},
    "hub": {"shape": "star", "rings": 10_000, "calls": 10**5},
}


@cache
def local(**settings):
    return generate("random", traffic="local", **settings)


def color_the_conflict_graph(instance):
    users = defaultdict(list)
    for index, call in enumerate(instance.calls):
        for edge in path_edges(instance, call.path):
            users[edge].append(index)
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(len(instance.calls)))
    graph.add_edges_from_no_data(list({p for on in users.values() for p in combinations(on, 2)}))
    return rustworkx.graph_greedy_color(graph)


def test_greedy_coloring_against_rustworkx(benchmark, target):
    instance = generate("random", shape="hub", rings=300, calls=3000, routes="random")
    ours = benchmarked_seconds(benchmark, partial(solve, instance, "pcwpp", "greedy-coloring"), 50)
    theirs = least_seconds(partial(color_the_conflict_graph, instance), rounds=3)
    target("times faster", theirs / ours, least=500)


@pytest.mark.parametrize("rings", [1000, 10_000])
@pytest.mark.parametrize(("problem", "solver"), SCALING)
def test_ten_times_the_size(benchmark, target, problem, solver, rings):
    """Against the mean of ten small instances: one alone, repeated, would sit in the cache."""
    smalls = [local(seed=seed, rings=rings, calls=10 * rings) for seed in range(10)]
    solve_large = partial(solve, local(rings=10 * rings, calls=100 * rings), problem, solver)
    large = benchmarked_seconds(benchmark, solve_large)
    small = least_seconds(lambda: [solve(one, problem, solver).load for one in smalls]) / 10
    small_memory = peak_bytes(partial(solve, smalls[0], problem, solver))
    target("memory factor", peak_bytes(solve_large) / small_memory, most=15)
    target("time factor", large / small, most=15)


@pytest.mark.parametrize("shape", EXTREMES)
@pytest.mark.parametrize(("problem", "solver"), SCALING)
def test_extreme_shapes_have_no_cliff(benchmark, target, problem, solver, shape):
    calls = EXTREMES[shape]["calls"]
    seconds = benchmarked_seconds(
        benchmark, partial(solve, local(**EXTREMES[shape]), problem, solver), 3
    )
    usual = least_seconds(partial(solve, local(rings=calls // 10, calls=calls), problem, solver), 3)
    target("time over a random shape's", seconds / usual, most=5)


def test_a_million_calls_in_memory(benchmark, target):
    code = f"""
from bench.verifier import verify
from generators import generate
from solvers import solve
instance = generate("random", traffic="local", rings=100_000, calls=10**6)
for problem, solver in {SCALING}:
    verify(instance, solve(instance, problem, solver))
"""
    target("share of 2 GB", benchmark.pedantic(peak_megabytes, ("-c", code)) / 2000, most=1)


def test_a_million_calls_through_files(benchmark, target, tmp_path):
    instance, solution = tmp_path / "instance.json", tmp_path / "solution.json"

    def three_commands():
        bench = partial(peak_megabytes, "-m", "bench")
        size = ("traffic=local", "rings=100000", "calls=1000000")
        peaks = [bench("generate", "random", "--set", *size, "-o", instance)]
        with solution.open("w") as output:
            words = ("--problem", "pcwpp", "--solver", "greedy-coloring", "--json")
            peaks.append(bench("solve", instance, *words, output=output))
        return max(*peaks, bench("verify", instance, solution))

    target("share of 2 GB", benchmark.pedantic(three_commands) / 2000, most=1)
