"""How many gaps `exact` closes, above all on given paths, and that no quick heuristic beats it."""

import random
from itertools import combinations, product

import pytest

import bench
from bench.workers.certifying import certify
from generators import generate
from solvers import Call, Instance, Network
from solvers.core.solving import argument_of, solve_reporting
from solvers.model import Problem
from tests.support.contests import quick_winners, tasks_of
from tests.support.instances import DIRECTIONS, solved

SEEDS = (71_349, 83_561)  # No tuning has used these.
# Settings of the family `random`, with random given routes.
GIVEN_PATHS = [
    ("pcwpp", {"rings": 1, "ring_size": 60, "calls": 1500}),
    ("pcwpp", {"shape": "star", "rings": 30, "ring_size": 8, "traffic": "fill", "load": 16}),
    ("pcwpp", {"rings": 200, "calls": 2000}),
    ("pcwpp", {"rings": 200, "calls": 12_000}),
    ("pcwpp", {"shape": "chain", "rings": 30, "calls": 3000}),
    ("mwedpwpp", {"shape": "chain", "rings": 20, "calls": 1000, "wavelengths": 40}),
    ("pcwpp", {"rings": 1, "ring_size": 200, "calls": 4000}),
    ("pcwpp", {"rings": 3, "ring_size": 40, "calls": 2500}),
    ("pcwpp", {"shape": "star", "rings": 30, "ring_size": 8, "calls": 3000}),
    ("pcwpp", {"shape": "hub", "rings": 100, "traffic": "hotspot", "calls": 6000}),
    ("pcwpp", {"shape": "chain", "rings": 60, "calls": 5000}),
    ("mwedpwpp", {"rings": 100, "calls": 2000, "wavelengths": 16}),
]


def given_paths():
    for (problem, shape), direction, seed in product(GIVEN_PATHS, DIRECTIONS, SEEDS):
        yield generate("random", seed, routes="random", direction=direction, **shape), problem


def contest(benchmark, target, tasks, limit):
    """Return the solutions of `exact`, which keep the limit and which no quick rival beats."""
    solutions = []
    winners = []

    def run():
        for instance, problem in tasks:
            ours = solved(instance, problem, time_limit=limit)
            print(instance.name, repr(ours), f"{ours.seconds:.1f} s")
            solutions.append(ours)
            winners.extend(quick_winners(instance, ours, limit))

    benchmark.pedantic(run)
    print(*winners, sep="\n")
    target("quick heuristics that beat exact", len(winners), most=0)
    longest = max(solution.seconds for solution in solutions)
    target("time over 1.1·T + 0.5 s", longest / (1.1 * limit + 0.5), most=1)
    return solutions


def per_cent(solutions, holds):
    return 100 * sum(map(holds, solutions)) / len(solutions)


def is_proven(solution):
    return solution.status == "optimal"


def is_close(solution):
    """Say whether the solution is within one colour or 1% of its bound."""
    gap = abs(solution.objective - solution.bound)
    return gap <= solution.bound / 100 or (Problem(solution.problem).colors_all and gap <= 1)


@pytest.mark.parametrize("limit", [1, 10])
def test_given_paths(benchmark, target, limit):
    solutions = contest(benchmark, target, given_paths(), limit)
    if limit == 10:
        colorings = [each for each in solutions if each.problem == "pcwpp"]
        target("per cent of the colourings close", per_cent(colorings, is_close), least=90)
        target("per cent close", per_cent(solutions, is_close), least=90, ceiling=75)


@pytest.mark.parametrize("limit", [1, 10])
def test_hard(benchmark, target, limit):
    solutions = contest(benchmark, target, tasks_of("hard"), limit)
    if limit == 10:
        target("per cent proven", per_cent(solutions, is_proven), least=90)


@pytest.mark.parametrize("limit", [1, 3, 10])
def test_sweep(benchmark, target, limit):
    solutions = contest(benchmark, target, tasks_of("sweep"), limit)
    if limit == 3:  # the suite's own
        target("per cent proven", per_cent(solutions, is_proven), least=99.5, ceiling=98.7)


def odd_clique(spokes):
    return list(combinations(range(spokes), 2)), spokes


def pairings(senders, count):
    rng = random.Random(SEEDS[0])
    pairs = []
    for _ in range(count):
        pairs += enumerate(rng.sample(range(senders, 2 * senders), senders))
    rng.shuffle(pairs)
    return pairs, count


@pytest.mark.parametrize(
    ("make", "sizes"),
    [(odd_clique, [21]), (odd_clique, [401]), (pairings, [25_000, 3]), (pairings, [300, 300])],
)
def test_a_star_is_proven_certified_and_explained(benchmark, make, sizes):
    pairs, colors = make(*sizes)
    network = Network(("hub", str(spoke)) for spoke in sorted(set().union(*pairs)))
    instance = Instance(network, [Call(str(a), str(b)) for a, b in pairs])
    solution = benchmark.pedantic(solve_reporting, (instance, "pc", "exact", 10, 0, None))
    assert (solution.status, solution.objective) == ("optimal", colors)
    assert certify(instance, Problem.PC, colors, 1, argument=argument_of(solution)).bound == colors
    assert bench.explain(instance, solution).bound == colors
