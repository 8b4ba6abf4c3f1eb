"""Each baseline against a literal version of its method, which shares no code with it."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import combinations, count
from types import SimpleNamespace

import networkx as nx
import pytest
from hypothesis import given, settings

from generators import generate
from solvers import Call, Instance, Network, solve
from solvers.baselines.best_fit_decreasing import diameter, hop_bound
from solvers.core.contract import TooLargeError
from solvers.core.registry import find_solver
from solvers.model.catalogue import Role, with_role
from tests.support.instances import (
    SELECTIONS,
    case,
    instances,
    path_edges,
    random_links,
    ring_links,
    solved,
)

BUSY = instances(calls=16, blocks=4, sizes=(2, 3, 4, 4, 5, 6, 9), wavelengths=(1, 1, 2, 3))


def served(solution):
    return {call.index: (list(call.path), call.color) for call in solution.calls}


@cache
def all_routes(instance):
    """List each call's routes, so that of two equally long ones the forward one comes first.

    The forward way round a ring is the one in which the depth-first search goes round it.
    """
    graph = nx.Graph(instance.network.links)
    reached = list(nx.dfs_preorder_nodes(graph, instance.network.links[0][0]))
    forward = set()
    for ring in nx.cycle_basis(graph):
        ring.sort(key=reached.index)
        forward |= set(nx.utils.pairwise(ring, cyclic=True))

    def backward_steps(route):
        return len(set(nx.utils.pairwise(route)) - forward)

    return [
        sorted(nx.all_simple_paths(graph, call.source, call.target), key=backward_steps)
        for call in instance.calls
    ]


def literal_shortest_first(instance, problem):
    calls = list(instance.calls)
    offers = []
    for index, call in enumerate(calls):
        weight = Fraction(str(call.weight)) if problem.startswith("mw") else Fraction(1)
        routes = [list(call.path)] if problem.endswith("wpp") else all_routes(instance)[index]
        for color in range(instance.wavelengths):
            for rank, route in enumerate(routes):
                offers.append(((len(route) - 1) / weight, index, color, rank, route))

    result = {}
    while offers:
        _, index, color, _, route = min(offers)
        result[index] = (route, color)
        taken = path_edges(instance, route)
        still_free = []
        for offer in offers:
            _, other, other_color, _, other_route = offer
            clashes = other_color == color and taken & path_edges(instance, other_route)
            if other != index and not clashes:
                still_free.append(offer)
        offers = still_free
    return result


def literal_best_fit_decreasing(instance):
    graph = nx.Graph(instance.network.links)
    most_links = max(nx.diameter(graph), math.ceil(math.sqrt(graph.number_of_edges())))
    routes = all_routes(instance)
    shortest = [min(own, key=len) for own in routes]

    bins = []
    result = {}
    for index in sorted(range(len(routes)), key=lambda index: -len(shortest[index])):
        fits = []
        for color, taken in enumerate(bins):
            for route in routes[index]:
                if len(route) - 1 <= most_links and not taken & path_edges(instance, route):
                    fits.append((route, color))
        if not fits:
            fits.append((shortest[index], len(bins)))
            bins.append(set())
        route, color = min(fits, key=lambda fit: len(fit[0]))
        bins[color] |= path_edges(instance, route)
        result[index] = (route, color)
    return result


def literal_dsatur(instance, paths):
    edges = [path_edges(instance, path) for path in paths]
    conflicts = nx.empty_graph(len(paths))
    conflicts.add_edges_from((p, q) for p, q in combinations(conflicts, 2) if edges[p] & edges[q])
    colors = {}

    def seen_by(p):
        return {colors[q] for q in conflicts[p] if q in colors}

    def priority(p):
        return len(seen_by(p)), sum(q not in colors for q in conflicts[p]), -p

    while len(colors) < len(paths):
        p = max(set(conflicts) - set(colors), key=priority)
        seen = seen_by(p)
        colors[p] = next(color for color in count() if color not in seen)
    return {p: (list(paths[p]), colors[p]) for p in colors}


@settings(max_examples=50)
@given(BUSY)
def test_shortest_first_follows_its_method(instance):
    for problem in SELECTIONS:
        solution = solved(instance, problem, "shortest-first")
        assert served(solution) == literal_shortest_first(instance, problem)


@settings(max_examples=15)
@given(BUSY)
def test_shortest_first_follows_its_method_with_weights_too_fine_for_floats(instance):
    calls = [
        Call(call.source, call.target, call.weight * 10**20 + index, call.path)
        for index, call in enumerate(instance.calls)
    ]
    fine = Instance(instance.network, calls, instance.direction, wavelengths=instance.wavelengths)
    for problem in ("mwedp", "mwedpwpp"):
        solution = solved(fine, problem, "shortest-first")
        assert served(solution) == literal_shortest_first(fine, problem)


def test_shortest_first_follows_its_method_past_one_word_of_wavelengths():
    calls = [Call(0, 1, weight=1 + index % 7) for index in range(133)]
    instance = Instance(Network(ring_links(3)), calls, wavelengths=65)
    solution = solved(instance, "mwedp", "shortest-first")
    assert len(solution.calls) == 130
    assert served(solution) == literal_shortest_first(instance, "mwedp")


@pytest.mark.parametrize(
    ("problem", "solver"), [("pc", "best-fit-decreasing"), ("medp", "shortest-first")]
)
def test_free_routes_may_outgrow_the_room_first_given(problem, solver):
    # Any two of these calls meet, so the load 60 takes 90 colours.
    star = Network([("hub", leaf) for leaf in "abc"])
    calls = [Call("a", "b"), Call("b", "c"), Call("c", "a")] * 30
    solution = solved(Instance(star, calls, wavelengths=100), problem, solver)
    assert [call.color for call in solution.calls] == list(range(90))


def test_shortest_first_ranks_a_blocked_call_by_the_route_that_is_left():
    # Call 1 starts out shorter than call 2. Once call 0 is served, it would need six links.
    calls = [Call(0, 1), Call(0, 1), Call(3, 5)]
    solution = solved(Instance(Network(ring_links(7)), calls), "medp", "shortest-first")
    assert set(served(solution)) == {0, 2}


def test_shortest_first_goes_the_long_way_if_that_is_free():
    instance = Instance(Network(ring_links(4)), [Call(0, 1)] * 3)
    solution = solved(instance, "medp", "shortest-first")
    assert served(solution) == {0: (["0", "1"], 0), 1: (["0", "3", "2", "1"], 0)}


@pytest.mark.parametrize("problem", ["mwedp", "mwedpwpp"])
@pytest.mark.parametrize(
    ("one_link", "three_links", "winner"),
    [(0.7, 2.1, 0), (0.1, 0.3, 0), (10**25, 3 * 10**25 + 1, 1), (10**25, 3 * 10**25 - 1, 0)],
)
def test_shortest_first_compares_weight_per_link_exactly(problem, one_link, three_links, winner):
    line = Network([(0, 1), (1, 2), (2, 3)])
    calls = [Call(0, 1, one_link, [0, 1]), Call(0, 3, three_links, [0, 1, 2, 3])]
    assert set(served(solved(Instance(line, calls), problem, "shortest-first"))) == {winner}


@pytest.mark.parametrize("problem", ["medp", "medpwpp"])
def test_shortest_first_pays_only_for_the_wavelengths_that_it_uses(problem):
    calls = [Call(0, 1, path=[0, 1])] * 100
    instance = Instance(Network(ring_links(4)), calls, wavelengths=10**9)
    solution = solved(instance, problem, "shortest-first")
    assert [call.color for call in solution.calls] == list(range(100))


@given(BUSY)
def test_best_fit_decreasing_follows_its_method(instance):
    solution = solved(instance, "pc", "best-fit-decreasing")
    assert served(solution) == literal_best_fit_decreasing(instance)


def test_best_fit_decreasing_follows_its_method_with_many_colors():
    instance = generate("random", rings=3, calls=300, min_size=5, max_size=7)
    solution = solved(instance, "pc", "best-fit-decreasing")
    assert solution.objective > 64
    assert served(solution) == literal_best_fit_decreasing(instance)


def test_best_fit_decreasing_opens_a_color_rather_than_pass_the_hop_bound():
    twice = [Call(0, 1)] * 2
    square = ring_links(4)
    assert solved(Instance(Network(square), twice), "pc", "best-fit-decreasing").objective == 2
    # A spur raises the bound from 2 to 3, which allows the way round.
    with_spur = Network([*square, ("2", "end")])
    assert solved(Instance(with_spur, twice), "pc", "best-fit-decreasing").objective == 1


@pytest.mark.parametrize(("links", "bound"), [(35, 6), (36, 6), (37, 7)])
def test_the_hop_bound_of_a_large_star_is_the_root_of_its_links_rounded_up(links, bound):
    assert hop_bound(Network([("hub", leaf) for leaf in range(links)])) == bound


def test_the_diameter_is_that_of_networkx():
    rng = random.Random(0)
    for _ in range(200):
        links = random_links(rng, rng.randint(1, 8), (2, 2, 3, 4, 5, 8, 11))
        assert diameter(Network(links)) == nx.diameter(nx.Graph(links))


@settings(max_examples=60)
@given(instances(calls=30, blocks=6))
def test_dsatur_follows_its_method(instance):
    paths = [call.path for call in instance.calls]
    assert served(solved(instance, "pcwpp", "dsatur")) == literal_dsatur(instance, paths)


@pytest.mark.parametrize("options", ["", "[packing=worst-ring]"])
@settings(max_examples=15)
@given(BUSY)
def test_dsatur_colors_the_routes_of_pack_greedy(options, instance):
    paths = [call.path for call in solve(instance, "pc", f"pack-greedy{options}").calls]
    assert served(solved(instance, "pc", f"dsatur{options}")) == literal_dsatur(instance, paths)


def test_dsatur_follows_its_method_past_one_word_of_colors():
    instance = generate("random", rings=2, calls=130, routes="longest")
    solution = solved(instance, "pcwpp", "dsatur")
    assert solution.objective > 64
    assert served(solution) == literal_dsatur(instance, [call.path for call in instance.calls])


def test_dsatur_may_outgrow_the_room_first_given():
    hard = case("needs-3L")
    instance = Instance(hard.network, list(hard.calls) * 30)
    assert solved(instance, "pcwpp", "dsatur").objective == 180


@pytest.mark.parametrize(
    ("problem", "solver", "message"),
    [("pcwpp", "dsatur", "on 30,000 calls"), ("pc", "best-fit-decreasing", "on 30,000 edges")],
)
def test_colors_that_cannot_fit_in_memory_are_refused(monkeypatch, problem, solver, message):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=2**26))
    instance = Instance(Network(ring_links(30_000)), [Call(0, 1, path=[0, 1])] * 30_000)
    with pytest.raises(TooLargeError, match=message):
        solve(instance, problem, solver)


@pytest.mark.parametrize("name", with_role(Role.BASELINE))
def test_a_baseline_promises_and_proves_nothing(name):
    solver = find_solver(name).solver
    assert solver.promise == "none"
    assert not solver.proves
