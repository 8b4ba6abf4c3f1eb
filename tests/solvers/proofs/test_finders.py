"""A wrong bound fakes a proof. So every argument is held against brute force and the checker."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bench import explain
from bench.explaining.reasons import SENTENCES
from bench.workers.certifying import certify, checked_bound
from generators import generate
from solvers import Call, Instance, Network, solve
from solvers.core.contract import Request
from solvers.core.solving import argument_of, solve_reporting
from solvers.exact.certifying import Certificate
from solvers.heuristics.warm_start import greedy_start
from solvers.model import Problem
from solvers.proofs.arguments import Clique, Narrowed, Tree
from solvers.proofs.conflicts import Conflicts
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.finders.cliques import growing_cliques
from solvers.proofs.linear.branch_and_cut import search_for
from solvers.proofs.registry import FINDERS, read_argument
from solvers.proofs.steps import Group, Leaf, Writer
from solvers.proofs.storing import argument_text
from tests.support import brute_force
from tests.support.instances import DIRECTIONS, instances, path_edges, random_instance, ring_links

CROSSING = Instance(Network(ring_links(24)), [Call(i, i + 12) for i in range(12)])
PENTAGON = Instance(
    Network(("hub", str(leaf)) for leaf in range(5)),
    [Call(a, b, weight=10, path=[a, "hub", b]) for a, b in ring_links(5)],
)


def proven_by(request, argument):
    """Return the bound that the checker confirms, once the argument has been stored and written."""
    stored = read_argument(argument_text(argument))
    writer = Writer(request)
    proof = stored.write(writer)
    document = Certificate(stored.value, writer.lemmas, proof).document(request.problem)
    return checked_bound(request.instance, json.dumps(document))[1]


def examples(problem):
    if problem.recovers:
        for seed, direction in product(range(3), DIRECTIONS):
            shape = {"rings": 2, "wavelengths": 1 + seed % 2, "faults": "any-links"}
            yield generate("recovery", seed, direction=direction, **shape)
        return
    yield PENTAGON
    for seed in range(12):
        shape = {"calls": 7, "blocks": 1 + seed % 3, "sizes": (2, 3, 4, 5, 7)}
        yield random_instance(seed, DIRECTIONS[seed % 2], wavelengths=1 + seed // 8, **shape)


@pytest.fixture
def all_is_large(monkeypatch):
    monkeypatch.setattr("solvers.proofs.finders.edge_prices.MANY_CALLS", 1)
    monkeypatch.setattr("solvers.proofs.finders.large_cliques.LEAST_CALLS", 1)
    monkeypatch.setattr("solvers.proofs.finders.edge_prices._MOST_STALLED_ROUNDS", 1)
    monkeypatch.setattr("solvers.exact.heaviest_selection._FEW_CALLS", 0)


@pytest.mark.usefixtures("all_is_large")
@pytest.mark.parametrize("kind", FINDERS)
def test_every_finder_is_sound_and_its_arguments_pass_the_checker(kind):
    checked = 0
    for problem in kind.PROBLEMS:
        for number, instance in enumerate(examples(problem)):
            request = Request(instance, problem)
            best = Fraction(brute_force.optimum(instance, problem))
            purposes = list(kind.PURPOSES)
            purpose = purposes[number % len(purposes)]
            # No bound may depend on the goal, so every third one is false.
            goal = best if number % 3 != 2 else best + (-1 if problem.maximises else 1)
            nothing = request.weights.total() + 1 if problem.maximises else Fraction(0)
            turn = Turn(greedy_start(request), goal, nothing, request.budget, effort=1)

            by_value = {}
            for argument in islice(kind(request, purpose).arguments(turn), 30):
                assert not request.is_tighter(argument.value, best)
                assert purpose is not Purpose.EXPLAINING or type(argument) in SENTENCES
                by_value[argument.value] = argument
            for value, argument in by_value.items():
                assert proven_by(request, argument) == value
                checked += 1
    assert checked > 0


@settings(max_examples=30)
@given(instances(calls=6, sizes=(2, 3, 4, 5, 7)), st.sampled_from(["medp", "medpwpp"]))
def test_two_calls_conflict_exactly_if_no_routes_keep_them_apart(instance, problem):
    conflicts = Conflicts(Request(instance, Problem(problem)), np.arange(len(instance.calls)))
    matrix = conflicts.matrix()
    neighbors = conflicts.neighbors()
    routes = [
        [call.path] if problem == "medpwpp" else list(instance.routes_of(call))
        for call in instance.calls
    ]
    for one, other in combinations(range(len(routes)), 2):
        pairs = product(routes[one], routes[other])
        meet = all(path_edges(instance, a) & path_edges(instance, b) for a, b in pairs)
        assert (other in neighbors[one]) == (one in neighbors[other]) == meet
        assert matrix[one, other] == matrix[other, one] == meet


def test_every_user_of_the_conflicts_sees_all_66_pairs_of_12_crossing_calls():
    coloring = Request(CROSSING, Problem.PC)
    assert np.triu(Conflicts(coloring, np.arange(12)).matrix(), 1).sum() == 66
    assert max(map(len, growing_cliques(coloring, np.ones(12, np.int64)))) == 12
    assert solve_reporting(CROSSING, "pc", "exact", 10, 0, None).bound_source == "clique"

    # Three colours serve three of them, where the loads would allow at least four.
    selection = Request(Instance(CROSSING.network, CROSSING.calls, wavelengths=3), Problem.MEDP)
    assert search_for(selection).run(0, most_steps=1) == 3


def solved_with_argument(instance, problem, label="exact"):
    solution = solve_reporting(instance, problem, label, 600, 0, None)
    return solution, argument_of(solution)


@pytest.mark.usefixtures("all_is_large")
@pytest.mark.parametrize("problem", ["medpwpp", "mwedpwpp"])
def test_a_bound_on_the_open_calls_is_certified_for_all_calls(problem):
    with_exclusions = 0
    for seed in range(6):
        shape = {"rings": 6, "calls": 60, "wavelengths": 1 + seed // 4, "routes": "random"}
        instance = generate("random", seed, direction=DIRECTIONS[seed % 2], **shape)
        solution, argument = solved_with_argument(instance, problem, "exact[work=0.5]")
        if argument is not None:
            assert proven_by(Request(instance, Problem(problem)), argument) == solution.bound
            with_exclusions += isinstance(argument, Narrowed) and len(argument.exclusions) > 0
    assert with_exclusions > 0


@pytest.mark.parametrize("problem", ["pc", "pcwpp", "mwedpwpp"])
def test_an_open_bound_on_a_long_chain_is_certified_without_any_time_to_search(problem):
    instance = generate(
        "random", 1, shape="chain", rings=40, calls=700, routes="random", wavelengths=20
    )
    solution, argument = solved_with_argument(instance, problem, "exact[work=0.15]")
    # One unit past the best solution stays open, however good that solution is.
    value = solution.objective + (-1 if Problem(problem).maximises else 1)
    certified = certify(instance, Problem(problem), Fraction(value), 1e-9, argument=argument)
    assert certified.bound == solution.bound > 0


def test_a_clique_too_large_to_check_pair_by_pair_is_certified():
    triangle = [replace(call, weight=1) for call in PENTAGON.calls[:2]]
    triangle.append(Call("2", "0", path=["2", "hub", "0"]))
    instance = Instance(PENTAGON.network, triangle * 3400)
    assert certify(instance, Problem.PCWPP, Fraction(10_200), 60).bound == 10_200


def test_an_argument_that_is_too_large_to_check_gives_way_to_another(monkeypatch):
    each_link = Leaf(2, edges=[(edge, 0, 1) for edge in range(0, 10, 2)])
    long_winded = Tree(Fraction(2), [Group([np.array([0, 1])])] * 1000, [each_link])
    monkeypatch.setattr("bench.certificate_checker.MOST_BYTES", 2000)
    assert certify(PENTAGON, Problem.MEDP, Fraction(2), 10, argument=long_winded).bound == 2


def test_one_entry_in_the_list_serves_exact_the_certificates_and_the_explanations(monkeypatch):
    purposes = []

    class AllCross(Finder):
        PROBLEMS = (Problem.PC,)

        def arguments(self, turn):
            purposes.append(self.purpose)
            yield Clique.of(np.arange(12))

    monkeypatch.setattr("solvers.proofs.registry.FINDERS", [AllCross])
    solution = solve(CROSSING, "pc")
    assert (solution.bound, solution.bound_source) == (12, "clique")
    assert not certify(CROSSING, Problem.PC, Fraction(12), 10).text.count("uncolorable")
    assert explain(CROSSING, solution).bound == 12
    assert purposes == [Purpose.SOLVING, Purpose.CERTIFYING, Purpose.EXPLAINING]
