import json
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

from bench.hunt.annealing import CandidateAnnealing
from bench.hunt.candidate import Candidate
from bench.hunt.estimates import conflict_masks
from bench.hunt.goal import HuntGoal
from bench.hunt.kernels import color_counts, heaviest_independent
from bench.hunt.mutations import SizeLimits, first_candidate, mutated
from bench.hunt.shrinking import shrink
from bench.hunt.tree_annealing import TreeAnnealing
from bench.judging.measures import Measure
from generators import read_instance
from solvers.model import Problem
from solvers.model.arrays import ints
from tests.support import brute_force
from tests.support.instances import CASES, random_instance
from tests.support.runs import WASTEFUL


def goal(problem, solver, bidirected=False, measure="ratio"):
    return HuntGoal(
        Problem(problem), {"name": solver}, bidirected, Measure(measure), solver == "exact"
    )


def finished(annealing):
    """A whole run, by its count of evaluations and not by the clock."""
    return annealing.advance(10**6, lambda stage: None)


def candidates(sizes, bidirected, count):
    random = Random(1)
    candidate = first_candidate(bidirected, sizes, random)
    for _ in range(count):
        yield (candidate := mutated(candidate, sizes, random))


@pytest.mark.parametrize("bidirected", [False, True])
@pytest.mark.parametrize("trees", [False, True])
def test_mutations_keep_a_draft_valid_and_vary_every_part(bidirected, trees):
    walk = list(
        candidates(SizeLimits(8, 15, 2, trees, weighted=True, faults=not trees), bidirected, 1500)
    )
    for candidate in walk:
        instance = candidate.instance()
        assert instance.given_routing().load <= 2
        assert (instance.network.ring_count if trees else instance.network.bridge_count) == 0
    assert len({candidate.links for candidate in walk}) > 50
    assert max(route.weight for candidate in walk for route in candidate.routes) > 2
    assert trees or len({candidate.faults for candidate in walk}) > 20


@pytest.mark.parametrize("seed", range(30))
def test_the_quick_optima_match_brute_force(seed):
    instance = random_instance(seed, "undirected", calls=10, blocks=5)
    masks, weights = conflict_masks(Candidate.of(instance).edges()), instance.calls.weights.units
    assert heaviest_independent(ints(masks), weights, 2.0)[0] == brute_force.optimum(
        instance, "mwedpwpp"
    )
    assert color_counts(ints(masks), ints([len(masks)]))[0] >= brute_force.optimum(
        instance, "pcwpp"
    )
    subsets = (s for size in range(len(masks) + 1) for s in combinations(range(len(masks)), size))
    total = sum(2 ** len(s) for s in subsets if not any(masks[a] >> b & 1 for a in s for b in s))
    assert 2 ** heaviest_independent(ints(masks), weights**0, 2.0)[1] == pytest.approx(total)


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
    for candidate in list(candidates(sizes, True, 400))[::20]:
        proven = hunted.prove(hunted.instance(candidate))
        assert hunted.estimate(candidate, 1, 1).badness <= hunted.measure.badness(proven.value)


def test_search_and_shrinking_reach_the_tight_ratio_4_with_five_calls():
    hunted, random, sizes = goal("medpwpp", "greedy-selection"), Random(0), SizeLimits(8, 15, 3)
    find = finished(
        CandidateAnnealing(
            hunted, first_candidate(False, sizes, random), sizes, 1, 0.05, 6000, random
        )
    ).best
    candidate, proven = shrink((hunted, [find.candidate]), lambda stage: None)
    assert (proven.value, len(candidate.routes)) == (4, 5)
    for ring in candidate.blocks():
        assert hunted.prove(candidate.contracted(ring).instance()).value < 4


def test_the_compiled_search_reaches_five_thirteenths():
    chains = (TreeAnnealing.fresh(True, Random(seed)) for seed in range(40))
    finds = [finished(annealing).best for annealing in chains if len(annealing.ends) == 26]
    best, hunted = (
        max(finds, key=lambda find: find.badness),
        goal("or", "exact", True, "recoverable"),
    )
    assert hunted.prove(hunted.instance(best.candidate)).value == -best.badness == Fraction(5, 13)


def test_pauses_do_not_change_a_run():
    def annealing():
        random, sizes = Random(3), SizeLimits(8, 15, 3)
        return CandidateAnnealing(
            goal("medp", "first-fit"),
            first_candidate(False, sizes, random),
            sizes,
            1,
            0.05,
            300,
            random,
        )

    paused = annealing()
    while paused.done < paused.length:
        paused = paused.advance(0.01, lambda stage: None).annealing
    assert paused.candidate == finished(annealing()).annealing.candidate


def test_hunt_writes_an_instance_on_which_solve_shows_the_same_value(cli):
    words = ("--problem", "medp", "--solver", "cut-one-link")
    start = ("--start", CASES / "recover-one-third.json")
    ran = cli("hunt", *words, *start, "--time-limit", 0.5, "-o", "worst.json")
    meta = read_instance("worst.json").meta
    assert (ran.code, "best so far: ratio 3" in ran.err, ran.out[:8]) == (0, True, "ratio 3:")
    assert [meta[key] for key in ("problem", "solver", "measure", "value")] == [
        "medp",
        "cut-one-link",
        "ratio",
        3,
    ]
    assert ["ratio", "3"] in [
        search.split() for search in cli("solve", "worst.json", *words).out.splitlines()
    ]


def test_hunt_takes_the_users_own_solver_and_reports_what_breaks_it(cli, write):
    write("mine.py", WASTEFUL)
    words = (
        "hunt",
        "--problem",
        "pcwpp",
        "--solver",
        "mine.py:solve",
        "--jobs",
        1,
        "--time-limit",
        0.5,
    )
    ran = cli(*words, "--start", CASES / "mixed-undirected.json")
    assert (ran.code, json.loads(ran.out)["meta"]["value"] >= 2) == (0, True)
    write("mine.py", WASTEFUL.replace('"color": i', '"color": 0'))
    ran = cli(*words, "--start", CASES / "needs-3L.json", "-o", "failed_on.json")
    assert (ran.code, "share a colour" in read_instance("failed_on.json").meta["failure"]) == (
        1,
        True,
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--problem pc --solver two-phase", "two-phase serves"),
        ("--problem medp --measure recoverable", "unknown measure of medp"),
        ("--problem pc -o .", "cannot be written"),
        (f"--problem pc --start {CASES}/mixed-bidirected.json", "give --direction bidirected"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_hunts_are_refused_before_they_start(cli, words, message):
    ran = cli("hunt", *words.split(maxsplit=3) if "--start" in words else words.split())
    assert (ran.code, message in ran.err) == (2, True)
