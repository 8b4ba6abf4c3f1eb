import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import pytest

from bench.hunt.annealing import CandidateAnnealing
from bench.hunt.candidate import Candidate
from bench.hunt.conflicts import conflict_masks, paths_in
from bench.hunt.goal import HuntGoal
from bench.hunt.kernels import color_counts, heaviest_independent
from bench.hunt.mutations import first_candidate, mutated
from bench.hunt.shrinking import shrink
from bench.hunt.size_limits import SizeLimits
from bench.hunt.tree_annealing import TreeAnnealing
from bench.judging.measures import Measure
from generators import read_instance
from solvers.model import Problem
from solvers.model.arrays import ints
from tests.support import brute_force
from tests.support.instances import CASES, TRIANGLE, random_instance
from tests.support.runs import WASTEFUL


def goal(problem, solver, bidirected=False, measure="ratio"):
    is_exact = solver == "exact"
    return HuntGoal(Problem(problem), {"name": solver}, bidirected, Measure(measure), is_exact)


def ignore(stage):
    """Stands in for the function by which a worker announces its stage."""


def small_run(hunted, seed, length):
    random = Random(seed)
    sizes = SizeLimits(most_calls=8, most_links=15, most_load=3)
    start = first_candidate(False, sizes, random)
    return CandidateAnnealing(
        hunted, start, sizes, floor=1, temperature=0.05, length=length, random=random
    )


def finished(annealing):
    """Run to the last step, so that the result does not depend on the clock."""
    return annealing.advance(10**6, ignore)


def random_walk(sizes, bidirected, steps):
    random = Random(1)
    candidate = first_candidate(bidirected, sizes, random)
    walk = []
    for _ in range(steps):
        candidate = mutated(candidate, sizes, random)
        walk.append(candidate)
    return walk


def disjoint_sets(masks):
    rivals = [paths_in(mask) for mask in masks]
    for size in range(len(masks) + 1):
        for paths in combinations(range(len(masks)), size):
            if all(rivals[path].isdisjoint(paths) for path in paths):
                yield paths


@pytest.mark.parametrize("bidirected", [False, True])
@pytest.mark.parametrize("trees", [False, True])
def test_mutations_keep_a_candidate_valid_and_vary_every_part(bidirected, trees):
    sizes = SizeLimits(8, 15, 2, trees, weighted=True, faults=not trees)
    walk = random_walk(sizes, bidirected, 1500)
    for candidate in walk:
        instance = candidate.instance()
        assert instance.given_routing().load <= 2
        if trees:
            assert instance.network.ring_count == 0
        else:
            assert instance.network.bridge_count == 0
    assert len({candidate.links for candidate in walk}) > 50
    assert max(route.weight for candidate in walk for route in candidate.routes) > 2
    if not trees:
        assert len({candidate.faults for candidate in walk}) > 20


@pytest.mark.parametrize("seed", range(30))
def test_the_quick_optima_match_brute_force(seed):
    instance = random_instance(seed, "undirected", calls=10, blocks=5)
    masks = conflict_masks(Candidate.of(instance).edges())
    weights = instance.calls.weights.units

    heaviest, _ = heaviest_independent(ints(masks), weights, 2.0)
    assert heaviest == brute_force.optimum(instance, "mwedpwpp")

    [colors] = color_counts(ints(masks), ints([len(masks)]))
    assert colors >= brute_force.optimum(instance, "pcwpp")

    _, smooth = heaviest_independent(ints(masks), np.ones_like(weights), 2.0)
    assert 2**smooth == pytest.approx(sum(2 ** len(paths) for paths in disjoint_sets(masks)))


@pytest.mark.parametrize(
    ("problem", "solver", "measure"),
    [
        ("pp", "first-fit", "ratio"),
        ("pc", "cut-one-link", "ratio"),
        ("pcwpp", "greedy-coloring", "colors-per-load"),
        ("mwedp", "cut-one-link", "ratio"),
        ("owr", "color-class", "ratio"),
        ("owr", "color-class", "recoverable"),
        ("or", "exact", "recoverable"),
    ],
)
def test_an_estimate_is_never_worse_than_the_proven_value(problem, solver, measure):
    hunted = goal(problem, solver, True, measure)
    sizes = CandidateAnnealing.fresh(hunted, None, Random(0), 0).sizes
    for candidate in random_walk(sizes, True, 400)[::20]:
        estimate = hunted.estimate(candidate, floor=1, step=1)
        proven = hunted.prove(hunted.instance(candidate))
        assert estimate.badness <= hunted.measure.badness(proven.value)


def test_search_and_shrinking_reach_the_tight_ratio_4_with_five_calls():
    hunted = goal("medpwpp", "greedy-selection")
    find = finished(small_run(hunted, seed=0, length=2000)).best
    assert len(find.candidate.routes) > 5
    candidate, proven = shrink((hunted, [find.candidate]), ignore)
    assert proven.value == 4
    assert len(candidate.routes) == 5
    for ring in candidate.blocks():
        assert hunted.prove(candidate.contracted(ring).instance()).value < 4


def test_the_compiled_search_reaches_five_thirteenths():
    hunted = goal("or", "exact", True, "recoverable")
    shares = []
    for seed in range(40):
        annealing = TreeAnnealing.fresh(True, Random(seed))
        if len(annealing.ends) != 2 * 13:
            continue
        find = finished(annealing).best
        share = hunted.prove(hunted.instance(find.candidate)).value
        assert share == -find.badness
        shares.append(share)
        if share < Fraction(2, 5):
            break
    assert min(shares) == Fraction(5, 13)


@pytest.mark.parametrize("solver", ["first-fit", "cut-one-link[cut=random]"])
def test_pauses_do_not_change_a_run(solver):
    hunted = replace(goal("medp", solver), is_randomised="random" in solver)
    length = 80 if hunted.is_randomised else 300
    whole = finished(small_run(hunted, seed=3, length=length)).annealing
    paused = small_run(hunted, seed=3, length=length)
    while paused.done < paused.length:
        paused = paused.advance(0.01, ignore).annealing
    assert paused.candidate == whole.candidate


def test_hunt_writes_an_instance_on_which_solve_shows_the_same_value(cli):
    task = ("--problem", "medp", "--solver", "cut-one-link")
    start = CASES / "recover-one-third.json"
    ran = cli("hunt", *task, "--start", start, "--time-limit", 0.5, "-o", "worst.json")
    assert ran.code == 0
    assert "best so far: ratio 3" in ran.err
    assert ran.out.startswith("ratio 3:")

    expected = {"problem": "medp", "solver": "cut-one-link", "measure": "ratio", "value": 3}
    meta = read_instance("worst.json").meta
    assert {key: meta[key] for key in expected} == expected

    lines = cli("solve", "worst.json", *task).out.splitlines()
    assert ["ratio", "3"] in [line.split() for line in lines]


def test_hunt_takes_the_users_own_solver_and_reports_what_breaks_it(cli, write):
    task = ("--problem", "pcwpp", "--solver", "mine.py:solve")
    hunt = ("hunt", *task, "--jobs", 1, "--time-limit", 0.5)

    write("mine.py", WASTEFUL)
    ran = cli(*hunt, "--start", CASES / "mixed-undirected.json")
    assert ran.code == 0
    assert json.loads(ran.out)["meta"]["value"] >= 2

    write("mine.py", WASTEFUL.replace('"color": i', '"color": 0'))
    ran = cli(*hunt, "--start", CASES / "needs-3L.json", "-o", "failed_on.json")
    assert ran.code == 1
    assert "share a colour" in read_instance("failed_on.json").meta["failure"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--problem pc --solver two-phase", "two-phase serves"),
        ("--problem medp --measure recoverable", "unknown measure of medp"),
        ("--problem pc -o .", "cannot be written"),
    ],
    ids=["solver", "measure", "output"],
)
def test_bad_hunts_are_refused_before_they_start(cli, words, message):
    ran = cli("hunt", *words.split())
    assert ran.code == 2
    assert message in ran.err


CALL = {"source": "a", "target": "b"}


@pytest.mark.parametrize(
    ("problem", "changes", "message"),
    [
        ("pc", {"direction": "bidirected"}, "give --direction bidirected"),
        ("pc", {"calls": []}, "cannot start from 0 calls"),
        ("mwedp", {"calls": [CALL, CALL | {"weight": 2**41}]}, "too many digits"),
        ("or", {}, "leave --start out"),
    ],
    ids=["direction", "calls", "weights", "measure"],
)
def test_an_unfit_start_is_refused(cli, write, problem, changes, message):
    start = write("start.json", TRIANGLE | {"known": {}} | changes)
    ran = cli("hunt", "--problem", problem, "--start", start)
    assert ran.code == 2
    assert message in ran.err


def test_a_start_with_several_wavelengths_gets_a_warning(cli, write):
    start = write("start.json", TRIANGLE | {"known": {}, "wavelengths": 3})
    task = ("--problem", "medp", "--solver", "shortest-first", "--jobs", 1)
    ran = cli("hunt", *task, "--start", start, "--time-limit", 0.1, "-o", "worst.json")
    assert "has 3 wavelengths, but a hunt uses one" in ran.err
    assert read_instance("worst.json").wavelengths == 1
