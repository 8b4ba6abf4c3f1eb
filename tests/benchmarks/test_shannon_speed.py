from functools import partial

import pytest

from generators import generate
from solvers import solve
from tests.support.measuring import benchmarked_seconds, least_seconds

SHAPES = {
    "local": {"traffic": "local"},
    "local-bidirected": {"traffic": "local", "direction": "bidirected"},
    "uniform": {"traffic": "uniform"},
    "hub-local": {"shape": "star", "traffic": "local"},
    "hub-uniform": {"shape": "star", "traffic": "uniform"},
    "hub-hotspot": {"shape": "star", "traffic": "hotspot"},
}


def coloring(solver, instances):
    return lambda: [solve(instance, "pcwpp", solver).load for instance in instances]


@pytest.mark.parametrize("shape", SHAPES)
def test_shannon_coloring_against_greedy_coloring(benchmark, target, shape):
    """100,000 calls in 10,000 rings, and ten instances of a tenth of that."""
    instance = partial(generate, "random", routes="random", **SHAPES[shape])
    large = [instance(seed=100, rings=10_000, calls=100_000)]
    smalls = [instance(seed=seed, rings=1000, calls=10_000) for seed in range(101, 111)]
    factor = benchmarked_seconds(benchmark, coloring("shannon-coloring", large))
    factor /= least_seconds(coloring("greedy-coloring", large))
    small_factor = least_seconds(coloring("shannon-coloring", smalls))
    small_factor /= least_seconds(coloring("greedy-coloring", smalls))
    target("time over greedy-coloring's", factor, most=20)
    # Equal growth is 1. The rest allows for the noise of four timings.
    target("growth over greedy-coloring's", factor / small_factor, most=1.25)


def test_a_node_of_100_000_paths_that_must_be_recolored(benchmark, target):
    trap = [generate("greedy-trap", load=160)]
    ours = benchmarked_seconds(benchmark, coloring("shannon-coloring", trap))
    theirs = least_seconds(coloring("greedy-coloring", trap))
    target("time over greedy-coloring's", ours / theirs, most=20)
