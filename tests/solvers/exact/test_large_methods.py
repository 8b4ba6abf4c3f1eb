"""The methods that `exact` keeps for large instances, held against brute force on small ones."""

import random
from dataclasses import replace
from itertools import combinations, product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from bench.verifier import verify
from bench.workers.certifying import certify
from generators import generate
from solvers import Call, Instance, Network, solve
from solvers.core.allowed_sides import allowed_sides
from solvers.core.bottlenecks import Bottlenecks
from solvers.core.budget import Budget
from solvers.core.contract import Request
from solvers.core.solving import solution_of
from solvers.exact.least_load import least_load as least_load_of
from solvers.heuristics.annealing import SelectionSearch
from solvers.heuristics.color_groups import cooled_in_groups
from solvers.heuristics.iterated_greedy import IteratedGreedy
from solvers.heuristics.refitting import Refitting
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.warm_start import colored_packing, greedy_start
from solvers.model import Problem
from solvers.proofs.conflicts import Conflicts
from solvers.proofs.finder import Purpose, Turn
from solvers.proofs.finders.cliques import cliques_of_kinds
from solvers.proofs.finders.edge_prices import EdgePriceFinder
from solvers.proofs.groups import CliqueSearch
from solvers.proofs.integers import exact_product
from solvers.proofs.linear.branch_and_cut import search_for
from solvers.proofs.linear.route_prices import least_route_prices
from tests.support import brute_force
from tests.support.instances import (
    DIRECTIONS,
    SELECTIONS,
    case,
    instances,
    path_edges,
    random_instance,
    ring_links,
    solved,
)

SMALL = instances(calls=6, wavelengths=(1, 2, 3), sizes=(2, 3, 4, 5, 7))
MEDIUM = instances(calls=40, blocks=5, wavelengths=(1, 2, 3))


def value_of(request, answer):
    """Return the objective of an answer that has passed the verifier."""
    return verify(request.instance, solution_of(request, answer)).objective


def reweighed(instance, weigh):
    calls = [replace(call, weight=weigh()) for call in instance.calls]
    return Instance(instance.network, calls, instance.direction, wavelengths=instance.wavelengths)


def optimum_among(instance, is_kept, problem):
    kept = [instance.calls[call] for call in np.flatnonzero(is_kept).tolist()]
    rest = Instance(instance.network, kept, instance.direction, wavelengths=instance.wavelengths)
    return brute_force.optimum(rest, problem)


def settled_prices(request):
    """Return the bound of the best prices, and the calls that they leave open for some weight."""
    finder = EdgePriceFinder(request, Purpose.SOLVING)
    turn = Turn(greedy_start(request), 0, request.weights.total(), request.budget, effort=0)
    with patch("solvers.proofs.finders.edge_prices.MANY_CALLS", 1):
        bounds = [prices.value for prices in finder.arguments(turn)]
    if not bounds:
        return turn.known, lambda weight: np.ones(request.call_count, bool)
    return bounds[-1], lambda weight: finder.best[1].can_reach(int(weight / request.weights.unit))


@pytest.fixture
def all_is_large(monkeypatch):
    monkeypatch.setattr("solvers.proofs.finders.edge_prices.MANY_CALLS", 1)
    monkeypatch.setattr("solvers.exact.heaviest_selection._FEW_CALLS", 0)
    monkeypatch.setattr("solvers.exact.fewest_colors.CALLS_FOR_REROUTING", 1)
    monkeypatch.setattr("solvers.proofs.finders.cliques._MANY_COLORS", 1)
    monkeypatch.setattr("solvers.proofs.finders.large_cliques.LEAST_CALLS", 1)
    monkeypatch.setattr("solvers.heuristics.annealing._LEAST_CALLS_TO_RECOMBINE", 1)


@settings(max_examples=20)
@given(SMALL, st.sampled_from(SELECTIONS))
def test_prices_bound_the_optimum_and_rule_out_no_call_that_is_needed(instance, problem):
    request = Request(instance, Problem(problem))
    best = brute_force.optimum(instance, problem)
    bound, can_reach = settled_prices(request)
    assert bound >= best
    assert optimum_among(instance, can_reach(best), problem) == best


def test_a_parity_cut_gets_a_price():
    network = Network(("hub", str(leaf)) for leaf in range(5))
    odd_cycle = Instance(network, [Call(a, b, weight=10) for a, b in ring_links(5)])
    assert settled_prices(Request(odd_cycle, Problem.MWEDP))[0] == 20


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("shape", ["star", "hub", "chain"])
def test_prices_with_cuts_never_pass_what_highs_proves(shape, direction):
    instance = generate("random", 2, shape=shape, direction=direction, rings=8, calls=80)
    best = solved(instance, "mwedp", "ilp[engine=highs]").objective
    assert best <= settled_prices(Request(instance, Problem.MWEDP))[0] <= 1.02 * best


def test_prices_come_close_and_rule_out_calls():
    instance = generate("random", 3, rings=30, calls=300, routes="random")
    best = solved(instance, "mwedp").objective
    bound, can_reach = settled_prices(Request(instance, Problem.MWEDP))
    assert best <= bound < 1.03 * best
    assert can_reach(best).sum() < 200


@settings(max_examples=20)
@given(SMALL, st.sampled_from(SELECTIONS), st.sampled_from([1, 10**24]))
def test_prices_that_are_sought_for_some_calls_bound_all(instance, problem, scale):
    weights = iter([call.weight * scale + 1 for call in instance.calls])
    instance = reweighed(instance, lambda: next(weights))
    best = brute_force.optimum(instance, problem)
    with patch("solvers.proofs.finders.edge_prices._MOST_HOPS", instance.legs.size.sum() // 2):
        bound, can_reach = settled_prices(Request(instance, Problem(problem)))
    assert bound >= best
    assert optimum_among(instance, can_reach(best), problem) == best


@given(SMALL, st.sampled_from(["medp", "medpwpp"]))
def test_a_route_price_is_that_of_the_cheapest_route(instance, problem):
    request = Request(instance, Problem(problem))
    edges = np.arange(request.plain_routing.edge_count)
    prices = edges**2 % 11
    allowed = allowed_sides(request)
    found = least_route_prices(request, edges, prices.astype(object))
    for call, own_legs in enumerate(instance.legs.of_call):
        costs = []
        for own_sides in product(*(np.flatnonzero(allowed[leg]) for leg in own_legs)):
            sides = request.plain_routing.sides.copy()
            sides[own_legs] = own_sides
            costs.append(prices[instance.routing(sides).edges[call]].sum())
        assert found[call] == min(costs)


@settings(max_examples=6)
@given(MEDIUM)
def test_overfull_cliques_and_cliques_of_kinds_meet_pairwise(instance):
    request = Request(instance, Problem.MEDPWPP)
    count = request.call_count
    search = CliqueSearch(Conflicts(request, np.arange(count)), request.budget)
    found = search.overfull(np.ones(count), 1, 0)
    of_kinds = list(cliques_of_kinds(request, request.plain_routing, effort=1))
    assert found
    assert max(map(len, of_kinds)) >= request.plain_routing.load
    edges = [path_edges(instance, call.path) for call in instance.calls]
    for clique in {tuple(clique.tolist()) for clique in found + of_kinds}:
        assert all(edges[one] & edges[other] for one, other in combinations(clique, 2))


def test_a_clique_of_kinds_has_any_number_of_calls():
    hard = case("needs-3L")
    request = Request(Instance(hard.network, list(hard.calls) * 2000), Problem.PCWPP)
    assert max(map(len, cliques_of_kinds(request, request.plain_routing))) == 12_000


@settings(max_examples=20)
@given(SMALL, st.sampled_from(SELECTIONS))
def test_cuts_per_colour_bound_the_optimum_and_pass_the_checker(instance, problem):
    best = brute_force.optimum(instance, problem)
    search = search_for(Request(instance, Problem(problem)), cuts_per_color=True)
    assert search.run(best - 1, most_steps=3) >= best
    assert optimum_among(instance, search.root_prices()[1].can_reach(best), problem) == best
    assert certify(instance, Problem(problem), best, seconds=10).bound >= best


def test_two_colours_serve_four_calls_of_an_odd_cycle_of_five():
    network = Network(("hub", str(leaf)) for leaf in range(5))
    calls = [Call(a, b) for a, b in ring_links(5)]
    instance = Instance(network, calls, wavelengths=2)
    assert search_for(Request(instance, Problem.MEDP)).run(0) == 5
    assert certify(instance, Problem.MEDP, 4, seconds=10).bound == 4


@pytest.mark.parametrize(
    "weigh",
    [
        lambda rng: rng.randint(1, 9) * rng.choice([1, 10**12, 10**24]),
        lambda rng: rng.random(),
        lambda rng: 10**17 + rng.randint(0, 3),
    ],
    ids=["far-apart", "17-digits", "huge-and-close"],
)
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_weights_beyond_floating_point_are_proven_by_branch_and_cut_and_certified(direction, weigh):
    for seed in range(3):
        rng = random.Random(seed)
        plain = generate("random", seed, rings=5, calls=30, direction=direction)
        instance = reweighed(plain, lambda rng=rng: weigh(rng))
        solution = solved(instance, "mwedp")
        assert (solution.status, solution.bound_source) == ("optimal", "branch-and-cut")
        assert certify(instance, Problem.MWEDP, solution.objective, 10).bound == solution.objective


def test_a_product_is_exact_for_numbers_of_any_size():
    matrix = np.array([[3, -7, 0], [-(2**20), 1, 5]])
    vector = np.array([10**40 + 1, 2**62, 0], object)
    assert exact_product(csr_array(matrix), vector).tolist() == (matrix @ vector).tolist()


@given(MEDIUM)
def test_two_sides_share_a_bottleneck_exactly_if_they_share_an_edge(instance):
    legs = instance.legs
    allowed = allowed_sides(Request(instance, Problem.PC))
    uses = Bottlenecks(legs, allowed, instance.bidirected).of_options()
    single_legs = replace(legs, offsets=np.arange(len(legs) + 1))
    edges = {}
    for side in range(2):
        routing = replace(instance.routing(np.full(len(legs), side)), legs=single_legs)
        for leg in np.flatnonzero(allowed[:20, side]).tolist():
            edges[2 * leg + side] = set(routing.edges[leg].tolist())
    for one, other in combinations(edges, 2):
        assert bool(set(uses[one]) & set(uses[other])) == bool(edges[one] & edges[other])


@settings(max_examples=20)
@given(MEDIUM, st.sampled_from(SELECTIONS))
def test_two_selections_recombine_into_one_that_is_no_lighter(instance, problem):
    request = Request(instance, Problem(problem))
    space = SearchSpace.within_budget(request)
    calls = np.arange(request.call_count)
    sides = request.plain_routing.sides
    one = Refitting(request).colored(calls, sides, instance.wavelengths)
    other = Refitting(request).colored(calls[::-1], sides, instance.wavelengths)
    search = SelectionSearch(space, one)
    search.absorb(other)
    assert value_of(request, search.best) >= max(value_of(request, one), value_of(request, other))


@pytest.mark.parametrize("problem", ["mwedp", "mwedpwpp"])
def test_annealing_in_groups_of_colours_gains_and_never_loses(monkeypatch, problem):
    monkeypatch.setattr("solvers.heuristics.color_groups._COLORS_PER_GROUP", 3)
    instance = generate("random", 1, calls=200, wavelengths=8, routes="random")
    request = Request(instance, Problem(problem))
    values = []
    found = greedy_start(request)
    for seed in range(6):
        values.append(value_of(request, found))
        found = cooled_in_groups(replace(request, seed=seed), found, sweeps=20)
    assert values == sorted(values)
    assert values[-1] > values[0]


def test_exact_anneals_in_groups_where_all_colours_do_not_fit(monkeypatch):
    instance = generate("random", 1, rings=30, calls=3000, wavelengths=150)
    monkeypatch.setattr("solvers.heuristics.search_space._MOST_CELLS", 15_000)
    monkeypatch.setattr("solvers.exact.heaviest_selection._MOST_HOPS_FOR_CUTS", 0)
    solution = solved(instance, "mwedp", "exact[work=0.8]")
    assert solution.objective >= 0.95 * solution.bound


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_rerouting_from_the_top_down_colours_a_chain_almost_with_its_load(direction):
    instance = generate("random", 1, shape="chain", rings=30, calls=5000, direction=direction)
    request = Request(instance, Problem.PC)
    start = colored_packing(request, least_load_of(request))
    found = IteratedGreedy(request, Refitting(request)).run(start, goal=0, rounds=1)
    assert value_of(request, found) < 1.05 * start.bound_value < 0.9 * value_of(request, start)


def test_refitting_given_paths_is_first_fit_even_in_thousands_of_colours():
    instance = generate("random", 1, rings=4, calls=6000, routes="random")
    request = Request(instance, Problem.PCWPP)
    refitting = Refitting(request)
    answer = refitting.colored(np.arange(6000), request.plain_routing.sides, palette=6000)
    assert answer.colors.max() > 2048
    assert answer.colors.tolist() == [
        call.color for call in solve(instance, "pcwpp", "first-fit").calls
    ]


@pytest.mark.parametrize("problem", ["pc", "pcwpp", *SELECTIONS])
def test_exact_agrees_with_brute_force_when_it_takes_all_for_large(all_is_large, problem):
    for seed in range(6):
        instance = random_instance(seed, DIRECTIONS[seed % 2], calls=8, wavelengths=1 + seed % 3)
        solution = solved(instance, problem)
        best = brute_force.optimum(instance, problem)
        assert (solution.status, solution.objective) == ("optimal", best)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_recovery_by_prices_and_annealing_agrees_with_cpsat(all_is_large, direction):
    for seed in range(4):
        instance = generate("recovery", seed, direction=direction, rings=6, wavelengths=3)
        ours = solved(instance, "owr")
        assert (ours.status, ours.objective) == ("optimal", solved(instance, "owr", "cpsat").bound)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_balanced_routes_stand_in_for_a_packing_that_would_be_late(monkeypatch, direction):
    instance = generate(
        "random", 1, rings=1, ring_size=40, calls=1500, traffic="hotspot", direction=direction
    )
    least_load = solved(instance, "pp", "ring-packing").objective
    assert solved(instance, "pp", "first-fit").objective > 1.02 * least_load
    monkeypatch.setattr("solvers.paper.packing.ring_program._FEW_TERMS", 0)
    monkeypatch.setattr("solvers.paper.packing.ring_program._PROGRAM_SHARE", 0)
    monkeypatch.setattr("solvers.exact.least_load._MOST_TERMS", 0)
    # ring-packing takes no time limit, since half-improved routes would break its guarantee.
    assert solve(instance, "pp", "ring-packing", time_limit=1e-6).objective == least_load

    answer = least_load_of(Request(instance, Problem.PP, deadline=Budget.of(1000).deadline))
    assert answer.bound.value <= least_load <= answer.routing.load <= 1.005 * least_load + 1


def test_a_start_that_the_deadline_cuts_off_is_still_a_colouring(monkeypatch):
    monkeypatch.setattr("solvers.greedy.smallest_free._WORK_AT_ONCE", 50)
    monkeypatch.setattr("solvers.heuristics.warm_start._LEAST_BUDGET", 1e-6)
    request = Request(generate("random", calls=100), Problem.PCWPP, deadline=0)
    assert value_of(request, greedy_start(request)) > 80
