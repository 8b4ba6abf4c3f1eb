from dataclasses import replace
from random import Random

import pytest

from bench.hunt.annealing import CandidateAnnealing
from bench.hunt.batch import COPIES, ROUNDS, Batch, suits_batches
from bench.hunt.goal import HuntGoal
from bench.hunt.mutations import SizeLimits, first_candidate, mutated
from bench.judging.measures import Measure
from solvers.model import Problem


def goal(problem, solver, bidirected=False, measure="ratio"):
    return HuntGoal(Problem(problem), {"name": solver}, bidirected, Measure(measure), False)


@pytest.mark.parametrize("bidirected", [False, True])
@pytest.mark.parametrize(
    ("problem", "solver", "measure"),
    [
        ("pcwpp", "greedy-coloring", "ratio"),
        ("pcwpp", "greedy-coloring", "colors-per-load"),
        ("medpwpp", "greedy-selection", "ratio"),
        ("mwedpwpp", "two-phase", "ratio"),
        ("pc", "pack-greedy", "ratio"),
    ],
)
def test_a_batch_judges_each_candidate_as_it_is_judged_alone(problem, solver, measure, bidirected):
    hunted, random = goal(problem, solver, bidirected, measure), Random(2)
    sizes = SizeLimits(12, 18, 3, weighted=hunted.problem.weighted)
    start = first_candidate(bidirected, sizes, random)
    start = replace(start, links=(*start.links, (1, 100), (100, 101)))  # two bridges
    for _ in range(80):
        start = mutated(start, sizes, random)
    batch = Batch(hunted, start, sizes, 2)
    population = batch.first_population()
    unchanged = batch.candidate(population.calls[0, : len(start.routes)])
    assert list(unchanged.instance().calls) == list(start.instance().calls)
    for seed in range(3):
        population = batch.changed(population, seed)
    assert len(set(population.scores)) > 3
    for calls, count, badness, score in list(zip(*population, strict=True))[::9]:
        candidate = batch.candidate(calls[:count])
        alone = hunted.estimate(candidate, 2, 0)
        assert sizes.holds(candidate)
        assert (badness, score) == pytest.approx((float(alone.badness), alone.score))


def test_only_solvers_that_keep_the_copies_apart_get_batches():
    sizes = SizeLimits(8, 15, 2)
    assert suits_batches(goal("pc", "pack-greedy"), sizes)
    for solver in ("pack-greedy[packing=worst-ring]", "cut-one-link", "mine.py:solve"):
        assert not suits_batches(goal("pc", solver), sizes)


def test_a_batched_run_reaches_the_ratio_4_whatever_its_pauses():
    def annealing():
        random, sizes = Random(0), SizeLimits(8, 21, 3)
        start, hunted = first_candidate(False, sizes, random), goal("medpwpp", "greedy-selection")
        return CandidateAnnealing(hunted, start, sizes, 1, 0.05, 96, random, batched=True)

    whole, paused = annealing().advance(10**6, lambda stage: None), annealing()
    while paused.done < paused.length:
        paused = paused.advance(0.01, lambda stage: None).annealing
    assert (whole.best.badness, whole.evaluations) == (4, 92 + 4 * COPIES * ROUNDS)
    assert paused.candidate == whole.annealing.candidate
