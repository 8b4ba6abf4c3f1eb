"""Searches that start from filled networks, or from an instance that is too large for them."""

from dataclasses import replace
from random import Random

import pytest

from bench.hunt.annealing import CandidateAnnealing
from bench.hunt.candidate import Candidate, Route
from bench.hunt.filled import FilledDraws, filled_candidate
from bench.hunt.goal import HuntGoal
from bench.hunt.hunting import _Search
from bench.hunt.large_starts import cut_down
from bench.hunt.shrinking import shrink
from bench.judging.measures import Measure
from generators import generate, read_instance, write_instance
from solvers.model import Problem


def goal(problem, solver, bidirected=False, measure="ratio"):
    return HuntGoal(Problem(problem), {"name": solver}, bidirected, Measure(measure), False)


def ignore(stage):
    """Stands in for the function by which a worker announces its stage."""


@pytest.mark.parametrize("problem", list(Problem))
def test_a_filled_network_suits_its_problem_and_the_search(problem):
    candidate = filled_candidate(goal(problem, "exact", bidirected=True), Random(0))
    instance = candidate.instance()
    instance.require(problem)
    assert instance.bidirected
    assert 1 < len(instance.calls) <= 58
    assert len(instance.faults) == (instance.network.ring_count if problem.recovers else 0)


def test_filled_networks_expose_a_solver_that_the_estimate_cannot():
    hunted = goal("pc", "dsatur", bidirected=True)
    draws = FilledDraws(hunted, length=0, random=Random(0))
    while draws.length < 300 and (draws.worst is None or draws.worst.badness == 1):
        draws = replace(draws, length=draws.length + 1).advance(10**6, ignore).annealing
    assert draws.worst.badness > 1
    assert hunted.prove(draws.worst.candidate.instance()).value == draws.worst.badness

    annealing = _Search(hunted, Random(0), None).next_annealing(draws)
    assert annealing.candidate == draws.worst.candidate


def test_only_a_hunt_without_a_start_draws_filled_networks():
    hunted = goal("medp", "first-fit")
    start = filled_candidate(hunted, Random(0))
    for given, draw_count in ((None, 2), (start, 0)):
        search = _Search(hunted, Random(0), given)
        kinds = [type(search.next_annealing()) for _ in range(6)]
        assert kinds.count(FilledDraws) == draw_count
        assert kinds.count(CandidateAnnealing) == 6 - draw_count

    randomised = _Search(replace(hunted, is_randomised=True), Random(0), None)
    assert isinstance(randomised.next_annealing(), FilledDraws)


def test_a_large_start_keeps_what_is_bad_in_it():
    # On a chain of bridges, first-fit takes a third colour for only these four of the calls.
    trap = [Route((0, 1)), Route((2, 3)), Route((0, 1, 2)), Route((1, 2, 3))]
    routes = [Route((node, node + 1)) for node in range(5, 205)]
    for place, route in enumerate(trap):
        routes.insert(30 + 45 * place, route)
    start = Candidate(False, tuple((node, node + 1) for node in range(205)), tuple(routes))
    hunted = goal("pcwpp", "first-fit")
    assert hunted.prove(start.instance()).value == 1.5

    as_bad, to_search = cut_down((hunted, start), ignore)
    assert as_bad == to_search
    assert len(to_search.routes) <= 58
    assert len(to_search.links) <= 20
    assert hunted.prove(to_search.instance()).value == 1.5


def test_a_start_that_needs_all_its_calls_is_kept_beside_a_part_for_the_search():
    class WorseWithEachCall(HuntGoal):
        def value_of(self, instance, runs, optimum):
            return len(instance.calls)

    hunted = WorseWithEachCall(Problem.PCWPP, {"name": "first-fit"}, False, Measure.RATIO, False)
    start = Candidate(False, ((0, 1),), (Route((0, 1)),) * 64)
    as_bad, to_search = cut_down((hunted, start), ignore)
    assert as_bad == start
    assert len(to_search.routes) == 58
    assert shrink((hunted, [to_search, as_bad]), ignore)[0] == start


def test_hunt_takes_a_start_of_more_than_62_calls(cli):
    write_instance(generate("random", rings=4, calls=70), "large.json")
    task = ("--problem", "medp", "--solver", "cut-one-link", "--start", "large.json", "--jobs", 1)
    ran = cli("hunt", *task, "--time-limit", 0.01, "-o", "worst.json")
    assert ran.code == 0
    assert "shrinking the start" in ran.err
    find = read_instance("worst.json")
    assert len(find.calls) < 30
    assert find.meta["value"] > 1
