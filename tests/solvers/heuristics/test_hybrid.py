from fractions import Fraction
from itertools import count
from statistics import mean

import pytest

from bench.judging.optimum import Interval
from bench.judging.verdicts import verdict
from generators import generate
from generators.records import FILES
from generators.registry import WITNESS_FAMILIES, find_family
from solvers.core.contract import Request
from solvers.core.guarantee import Basis
from solvers.core.registry import find_solver
from solvers.model import Problem
from solvers.model.catalogue import Role, with_role
from tests.support.instances import DIRECTIONS, SELECTIONS, solved

PROBLEMS = ["pc", "pcwpp", *SELECTIONS]
GUARANTEED = [
    "greedy-coloring",
    "shannon-coloring",
    "pack-greedy",
    "pack-shannon",
    "cut-one-link",
    "greedy-selection",
    "two-phase",
]


def witnesses():
    """Yield every record, and every other family of witnesses in each direction that it has."""
    for family in WITNESS_FAMILIES:
        keys = [parameter.name for parameter in find_family(family).parameters]
        if family == "records":
            yield from ((family, {"name": name}) for name in FILES)
        elif "direction" in keys:
            yield from ((family, {"direction": direction}) for direction in DIRECTIONS)
        else:
            yield family, {}


def guarantee_of(instance, problem):
    return find_solver("hybrid").solver.guarantee(Request(instance, Problem(problem)))


def assert_no_part_is_better(instance, solution):
    problem = Problem(solution.problem)
    for name in (*GUARANTEED, *with_role(Role.BASELINE)):
        if problem in find_solver(name).solver.problems:
            gain = solution.objective - solved(instance, problem, name).objective
            assert gain >= 0 if problem.maximises else gain <= 0, name


def crowded(seed, direction, **changes):
    settings = {"shape": "star", "rings": 12, "ring_size": 6, "calls": 120, "routes": "random"}
    return generate("random", seed, direction=direction, **settings | changes)


@pytest.mark.parametrize(("family", "settings"), list(witnesses()), ids=str)
def test_it_keeps_its_guarantee_on_every_witness(family, settings):
    instance = generate(family, **settings)
    has_paths = instance.calls.paths.lengths.all()
    least_load = solved(instance, "pp", "ring-packing").objective
    for problem in map(Problem, PROBLEMS):
        if problem.keeps_paths and not has_paths:
            continue
        solution = solved(instance, problem, "hybrid")
        assert_no_part_is_better(instance, solution)
        values = {Basis.LOAD: solution.load, Basis.OPTIMAL_LOAD: least_load}
        if problem.maximises:
            if problem not in instance.known:
                continue  # It is no worse than the algorithm whose guarantee it has.
            values[Basis.OPTIMUM] = instance.known[problem]
        bases = {basis: Interval(value, value) for basis, value in values.items()}
        guarantee = guarantee_of(instance, problem)
        assert verdict(guarantee, Fraction(solution.objective), bases, problem.maximises) == "holds"


@pytest.mark.parametrize(
    ("problem", "labels"),
    [
        ("pcwpp", ["3L", "6L"]),
        ("pc", ["3L*", "⌈10L*/3⌉"]),
        ("medp", ["3α = 3", "3α = 5.3"]),
        ("mwedp", ["3α = 3", "3α = 5.3"]),
        ("medpwpp", ["4", "8"]),
        ("mwedpwpp", ["4", "8"]),
    ],
)
def test_it_is_held_to_the_best_guarantee(problem, labels):
    assert [guarantee_of(crowded(0, way), problem).label for way in DIRECTIONS] == labels


@pytest.mark.parametrize(("direction", "most"), [("undirected", 6), ("bidirected", 7)])
def test_its_colors_are_held_to_the_least_load_and_not_to_its_own(direction, most):
    guarantee = guarantee_of(crowded(0, direction), "pc")
    bases = {Basis.OPTIMAL_LOAD: Interval(2, 2), Basis.LOAD: Interval(2, 2)}
    outcomes = [verdict(guarantee, Fraction(colors), bases, False) for colors in (most, most + 1)]
    assert outcomes == ["holds", "violated"]


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_neither_the_clock_nor_the_seed_changes_its_solution(monkeypatch, problem, direction):
    instance = crowded(1, direction, traffic="fill", load=6, wavelengths=2)
    usual = solved(instance, problem, "hybrid")
    assert_no_part_is_better(instance, usual)
    hours = count(step=3600)
    monkeypatch.setattr("time.monotonic", lambda: next(hours))
    hurried = solved(instance, problem, "hybrid", time_limit=1e-9, seed=7)
    assert (hurried.calls, hurried.method) == (usual.calls, usual.method)


@pytest.mark.parametrize("problem", ["medp", "medpwpp", "mwedpwpp"])
def test_its_search_ends_near_the_heaviest_selection(problem):
    ratios = []
    methods = set()
    for seed in range(8):
        instance = crowded(seed, DIRECTIONS[seed % 2])
        solution = solved(instance, problem, "hybrid")
        ratios.append(solved(instance, problem).bound / solution.objective)
        methods.add(solution.method)
    assert mean(ratios) <= 1.02
    assert "shortest-first+search" in methods


def test_its_search_saves_colors_in_a_full_network():
    instance = crowded(0, "undirected", traffic="fill", load=8)
    solution = solved(instance, "pcwpp", "hybrid")
    assert solution.objective < solved(instance, "pcwpp", "dsatur").objective
    assert solution.method.endswith("+search")


def test_it_stays_near_dsatur_where_that_is_left_out(monkeypatch):
    instance = generate("random", 2, rings=100, calls=2500, routes="random")
    baseline = solved(instance, "pcwpp", "dsatur").objective
    monkeypatch.delattr("solvers.heuristics.hybrid.dsatur_coloring")
    assert solved(instance, "pcwpp", "greedy-coloring").objective > 1.02 * baseline
    assert solved(instance, "pcwpp", "hybrid").objective <= 1.02 * baseline


@pytest.mark.parametrize("limit", ["_MOST_USES", "_MOST_CELLS"])
@pytest.mark.parametrize("problem", ["pcwpp", "mwedp"])
def test_without_room_for_its_search_it_keeps_its_start(monkeypatch, limit, problem):
    monkeypatch.setattr(f"solvers.heuristics.search_space.{limit}", 0)
    instance = crowded(0, "undirected", traffic="fill", load=8, wavelengths=3)
    assert_no_part_is_better(instance, solved(instance, problem, "hybrid"))
