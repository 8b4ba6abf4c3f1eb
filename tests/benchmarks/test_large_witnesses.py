"""The theorems of docs/tightness.md at sizes that are too slow for `make test`."""

import time

import pytest

from generators import generate
from solvers import InputError
from tests.support.instances import solved
from tests.support.witnesses import greedy_colors_at_root, is_coloring, load_of, met_by_each


@pytest.mark.parametrize(
    ("family", "settings", "load", "colors"),
    [
        ("greedy-trap", {"load": 40}, 40, 159),
        ("greedy-trap-8L", {"load": 12}, 12, 92),
        ("greedy-ratio-trap", {"optimum": 20}, 20, 76),
        ("greedy-ratio-trap", {"optimum": 5, "direction": "bidirected"}, 5, 30),
        ("greedy-ratio-trap", {"optimum": 6, "direction": "bidirected"}, 6, 38),
    ],
)
def test_greedy_coloring_on_large_traps(benchmark, family, settings, load, colors):
    instance = benchmark.pedantic(generate, [family], settings, rounds=1)
    assert load_of(instance) == load
    assert greedy_colors_at_root(instance) == colors
    assert solved(instance, "pcwpp", "greedy-coloring").objective == colors
    if family == "greedy-ratio-trap":
        assert is_coloring(instance, instance.meta["optimal_colors"])
        assert len(set(instance.meta["optimal_colors"])) == load


def test_all_paths_meet_at_load_100(benchmark):
    instance = benchmark.pedantic(generate, ["needs-6L"], {"load": 100}, rounds=1)
    assert load_of(instance) == 100
    assert [len(others) for others in met_by_each(instance)] == [593] * 594


@pytest.mark.parametrize(
    ("direction", "optimum", "colors"),
    [("undirected", 20, 77), *[("bidirected", k, 6 * k - 5) for k in range(5, 9)]],
)
def test_packing_on_large_traps(benchmark, direction, optimum, colors):
    settings = {"direction": direction, "optimum": optimum}
    instance = benchmark.pedantic(generate, ["pack-greedy-trap"], settings, rounds=1)
    assert is_coloring(instance, instance.meta["optimal_colors"])
    assert len(set(instance.meta["optimal_colors"])) == optimum
    assert solved(instance, "pc", "pack-greedy").objective == colors
    if direction == "bidirected":
        assert solved(instance, "pc", "pack-shannon").objective == colors


@pytest.mark.parametrize("optimum", [5, 6, 7])
def test_packing_on_long_chains_of_stages(benchmark, optimum):
    instance = benchmark.pedantic(generate, ["pack-greedy-trap-7L"], {"optimum": optimum}, rounds=1)
    assert is_coloring(instance, instance.meta["optimal_colors"])
    assert len(set(instance.meta["optimal_colors"])) == optimum
    for solver in ("pack-greedy", "pack-greedy[packing=worst-ring]"):
        assert solved(instance, "pc", solver).objective == 7 * optimum - 7


def test_refusing_a_huge_trap_is_quicker_than_building_a_small_one(target, benchmark):
    def refuse():
        with pytest.raises(InputError, match="would take"):
            generate("greedy-ratio-trap", direction="bidirected", optimum=1000)

    def cpu_seconds(action):
        started = time.process_time()
        action()
        return time.process_time() - started

    benchmark.pedantic(refuse, rounds=1)
    building = cpu_seconds(lambda: generate("greedy-ratio-trap", direction="bidirected", optimum=4))
    target("refusing k = 1000 over building k = 4", cpu_seconds(refuse) / building, most=1)
