"""How often the intervals and `compare` are right, on the results of real solvers."""

import math

import numpy as np
import pytest

import bench
from bench.comparison.pairing import Pair, Pairing, Sample
from bench.comparison.regressions import regressions
from generators import generate
from reports.stats.intervals import mean_interval
from solvers import solve
from solvers.model import Problem
from tests.support.results import row

SAMPLES = 2000
NIGHTS = 2000
INSTANCES = 30
SEEDS = 60


@pytest.fixture(scope="module")
def populations(tmp_path_factory):
    """Give the ratios of each solver, problem and direction, on 200 instances."""
    settings = {"rings": 10, "calls": 100, "traffic": ["uniform", "local"], "routes": "random"}
    suite = {
        "seed": 2812,
        "problems": ["pc", "pcwpp", "medp", "mwedpwpp"],
        "solvers": [
            "greedy-coloring", "pack-greedy", "two-phase", "shortest-first", "dsatur", "first-fit",
            "exact",
        ],
        "repetitions": 100,
        "instances": [{"family": "random", "set": settings | {"direction": "*"}}],
        "certify": 0,
        "figures": [],
    }  # fmt: skip
    frame = bench.run(suite, out=tmp_path_factory.mktemp("ratios"))
    groups = frame[~frame.exact & frame.proven].groupby(["solver", "problem", "direction"])
    return {names: rows.ratio_low.to_numpy() for names, rows in groups}


def coverage(populations, size):
    """Return how many samples get an interval, and how many of those hold the true mean."""
    rng = np.random.default_rng(size)
    given = []
    held = []
    for ratios in populations:
        intervals = map(mean_interval, rng.choice(ratios, (SAMPLES, size)))
        holds = [low <= ratios.mean() <= high for low, high in intervals if not math.isnan(low)]
        given.append(len(holds) / SAMPLES)
        held.append(np.mean(holds))
    return np.array(given), np.array(held)


@pytest.mark.parametrize("size", [3, 5, 10, 30])
def test_the_intervals_hold_the_mean_ratio(benchmark, target, populations, size):
    _, held = benchmark.pedantic(coverage, (populations.values(), size))
    of_dsatur = [ratios for names, ratios in populations.items() if names[0] == "dsatur"]
    given_for_dsatur, held_for_dsatur = coverage(of_dsatur, size)
    with_interval = f"{given_for_dsatur.mean():.0%} with an interval"
    target(f"coverage for dsatur, {with_interval}", held_for_dsatur.mean(), least=0.95)
    target(f"mean coverage, of which the least is {held.min():.3f}", held.mean(), least=0.94)


def objectives_by_seed(problem, solver):
    """Return a table with a row for each instance, and a column for each seed."""
    table = []
    for number in range(INSTANCES):
        instance = generate("random", 2812 + number, rings=12, calls=120, routes="random")
        solutions = [solve(instance, problem, solver, seed=seed) for seed in range(SEEDS)]
        table.append([float(solution.objective) for solution in solutions])
    return np.array(table)


def share_of_alarms(problem, solver, table, seeds, loss):
    """Compare two nights that draw other seeds. The second is worse by the share `loss`."""
    rng = np.random.default_rng(seeds)
    factor = 1 - loss if Problem(problem).maximises else 1 + loss

    def samples(objectives):
        return [
            Sample(
                row(problem=problem, solver=solver, instance=str(i), repeat=r, objective=value),
                None,
            )
            for (i, r), value in np.ndenumerate(objectives)
        ]

    alarms = 0
    for _ in range(NIGHTS):
        drawn = rng.permuted(table, axis=1)
        old = drawn[:, :seeds]
        # Rounding at random keeps the objectives whole, and the loss right on average.
        new = np.floor(factor * drawn[:, seeds : 2 * seeds] + rng.random(old.shape))
        alarms += bool(regressions(Pairing(list(map(Pair, samples(old), samples(new))), [], [])))
    return alarms / NIGHTS


@pytest.mark.parametrize(
    ("problem", "solver"),
    [
        ("pcwpp", "greedy-coloring[root=random,order=random]"),
        ("pc", "cut-one-link[cut=random]"),
        ("medpwpp", "greedy-selection[root=random,order=random]"),
    ],
)
def test_compare_tells_a_loss_from_another_seed(benchmark, target, problem, solver):
    table = benchmark.pedantic(objectives_by_seed, (problem, solver))
    spread = np.mean(table.std(axis=1) / table.mean(axis=1))
    for seeds in (1, 5):
        passed = 1 - share_of_alarms(problem, solver, table, seeds, loss=0)
        target(f"share that passes with {seeds} other seeds", passed, least=0.99)
    # With one seed, a loss must stand out from the spread between seeds, so that has no target.
    with_one = share_of_alarms(problem, solver, table, 1, loss=0.05)
    caught = share_of_alarms(problem, solver, table, 5, loss=0.05)
    what = f"losses of 5% caught with 5 seeds ({with_one:.3f} with 1; spread {spread:.1%})"
    target(what, caught, least=0.99)
