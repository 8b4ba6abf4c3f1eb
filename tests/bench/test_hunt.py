import json
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

from bench.hunt.annealing import DraftChain
from bench.hunt.draft import Draft
from bench.hunt.estimates import color_count, conflict_masks
from bench.hunt.kernels import heaviest_independent
from bench.hunt.mutations import Space, first_draft, mutated
from bench.hunt.quarry import Quarry
from bench.hunt.shrinking import shrink
from bench.hunt.tree_annealing import TreeChain
from bench.measures import Measure
from generators import read_instance
from solvers.model import Problem
from solvers.model.arrays import ints
from tests.support import brute_force
from tests.support.instances import CASES, random_instance
from tests.support.runs import WASTEFUL


def quarry(problem, solver, bidirected=False, measure="ratio"):
    return Quarry(
        Problem(problem), {"name": solver}, bidirected, Measure(measure), solver == "exact"
    )


def finished(chain):
    """A whole run, by its count of evaluations and not by the clock."""
    return chain.advance(10**6, lambda stage: None)


def drafts(space, bidirected, count):
    random = Random(1)
    draft = first_draft(bidirected, space, random)
    for _ in range(count):
        yield (draft := mutated(draft, space, random))


@pytest.mark.parametrize("bidirected", [False, True])
@pytest.mark.parametrize("trees", [False, True])
def test_mutations_keep_a_draft_valid_and_vary_every_part(bidirected, trees):
    walk = list(drafts(Space(8, 15, 2, trees, weighted=True, faults=not trees), bidirected, 1500))
    for draft in walk:
        instance = draft.instance()
        assert instance.given_routing().load <= 2
        assert (instance.network.ring_count if trees else instance.network.bridge_count) == 0
    assert len({draft.links for draft in walk}) > 50
    assert max(route.weight for draft in walk for route in draft.routes) > 2
    assert trees or len({draft.faults for draft in walk}) > 20


@pytest.mark.parametrize("seed", range(30))
def test_the_quick_optima_match_brute_force(seed):
    instance = random_instance(seed, "undirected", calls=10, blocks=5)
    masks, weights = conflict_masks(Draft.of(instance).edges()), instance.calls.weights.units
    assert heaviest_independent(ints(masks), weights, 2.0)[0] == brute_force.optimum(
        instance, "mwedpwpp"
    )
    assert color_count(masks) >= brute_force.optimum(instance, "pcwpp")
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
    hunted = quarry(problem, solver, True, measure)
    space = DraftChain.fresh(hunted, None, Random(0), 0).space
    for draft in list(drafts(space, True, 400))[::20]:
        proven = hunted.prove(hunted.instance(draft))
        assert hunted.estimate(draft, 1, 1).badness <= hunted.measure.badness(proven.value)


def test_search_and_shrinking_reach_the_tight_ratio_4_with_five_calls():
    hunted, random, space = quarry("medpwpp", "greedy-selection"), Random(0), Space(8, 15, 3)
    find = finished(
        DraftChain(hunted, first_draft(False, space, random), space, 1, 0.05, 6000, random)
    ).best
    draft, proven = shrink((hunted, [find.draft]), lambda stage: None)
    assert (proven.value, len(draft.routes)) == (4, 5)
    for ring in draft.blocks():
        assert hunted.prove(draft.contracted(ring).instance()).value < 4


def test_the_compiled_search_reaches_five_thirteenths():
    chains = (TreeChain.fresh(True, Random(seed)) for seed in range(40))
    finds = [finished(chain).best for chain in chains if len(chain.ends) == 26]
    best, hunted = (
        max(finds, key=lambda find: find.badness),
        quarry("or", "exact", True, "recoverable"),
    )
    assert hunted.prove(hunted.instance(best.draft)).value == -best.badness == Fraction(5, 13)


def test_pauses_do_not_change_a_run():
    def chain():
        random, space = Random(3), Space(8, 15, 3)
        return DraftChain(
            quarry("medp", "first-fit"),
            first_draft(False, space, random),
            space,
            1,
            0.05,
            300,
            random,
        )

    paused = chain()
    while paused.done < paused.length:
        paused = paused.advance(0.01, lambda stage: None).chain
    assert paused.draft == finished(chain()).chain.draft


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
        line.split() for line in cli("solve", "worst.json", *words).out.splitlines()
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
    ran = cli(*words, "--start", CASES / "needs-3L.json", "-o", "culprit.json")
    assert (ran.code, "share a colour" in read_instance("culprit.json").meta["failure"]) == (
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
