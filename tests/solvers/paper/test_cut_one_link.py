from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings

from generators import generate
from solvers import Call, InputError, Instance, Network, solve
from solvers.core.contract import Request
from solvers.core.registry import find_solver
from solvers.model import Problem
from tests.support.instances import case, instances, ring_links, solved

TREES = {"sizes": (2,), "blocks": 14, "calls": 24}


def links_used(solution):
    return {frozenset(step) for call in solution.calls for step in pairwise(call.path)}


@settings(max_examples=60)
@given(instances("undirected", **TREES))
def test_matching_is_optimal_in_undirected_trees(tree):
    for problem in ("medp", "mwedp"):
        best = solved(tree, problem, "cpsat")
        assert best.status == "optimal"
        assert solved(tree, problem, "cut-one-link[tree=matching]").objective == best.objective


@settings(max_examples=60)
@given(instances(**TREES))
def test_the_greedy_tree_selection_keeps_half(tree):
    found = solved(tree, "mwedp", "cut-one-link[tree=greedy]").objective
    assert 2 * found >= solved(tree, "mwedp", "cpsat").bound


@given(instances(**TREES))
def test_the_greedy_tree_coloring_stays_below_twice_the_load(tree):
    solution = solved(tree, "pc", "cut-one-link[tree=greedy]")
    assert solution.objective <= 2 * solution.load - 1


@given(instances(blocks=6, calls=20))
def test_the_default_cut_is_each_rings_last_link(instance):
    links = [frozenset(link) for link in instance.network.links]
    blocks = nx.biconnected_component_edges(instance.network.to_networkx())
    cut = {max(map(frozenset, block), key=links.index) for block in blocks if len(block) > 1}
    assert not cut & links_used(solved(instance, "pc", "cut-one-link"))


def test_the_least_loaded_rule_cuts_an_idle_link():
    instance = Instance(Network(ring_links(5)), [Call(i, (i + 1) % 5) for i in (0, 2, 3, 4)])
    assert solved(instance, "pc", "cut-one-link[cut=least-loaded]").objective == 1
    assert solved(instance, "pc", "cut-one-link").objective == 2


def test_the_random_rule_can_cut_every_link():
    instance = Instance(Network(ring_links(4)), [Call(*link) for link in ring_links(4)])
    solutions = [solved(instance, "pc", "cut-one-link[cut=random]", seed=s) for s in range(30)]
    assert len({frozenset(links_used(solution)) for solution in solutions}) == 4


def test_the_ratio_three_is_reached():
    instance = case("recover-one-third")
    assert (solved(instance, "medp", "cut-one-link").objective, instance.known["medp"]) == (1, 3)


@pytest.mark.parametrize(
    ("tree", "direction", "ratio"),
    [
        ("best", "undirected", 3),
        ("greedy", "undirected", 6),
        ("greedy", "bidirected", 6),
        ("best", "bidirected", Fraction(53, 10)),
    ],
)
def test_the_guarantee_is_that_of_the_tree_algorithm_in_use(tree, direction, ratio):
    chosen = find_solver(f"cut-one-link[tree={tree}]")
    instance = Instance(Network(ring_links(3)), [], direction)
    assert chosen.solver.guarantee(Request(instance, Problem.MEDP, chosen.options)).ratio == ratio


def test_a_tree_algorithm_for_the_other_direction_is_refused():
    with pytest.raises(InputError, match="tree=matching does not serve bidirected medp"):
        solve(case("mixed-bidirected"), "medp", "cut-one-link[tree=matching]")


@pytest.mark.parametrize(
    ("direction", "strong"), [("undirected", "shannon"), ("bidirected", "five-thirds")]
)
def test_an_answer_names_its_method_and_needs_no_fallback(direction, strong, monkeypatch):
    instance = generate("random", direction=direction, calls=60)
    default, greedy = (
        solved(instance, "pc", f"cut-one-link[tree={t}]") for t in (strong, "greedy")
    )
    assert (default.method, greedy.method) == ("greedy", "greedy")
    assert list(default.calls) == list(greedy.calls)
    monkeypatch.delattr("solvers.trees.coloring.color_top_down")
    alone = solved(instance, "pc", f"cut-one-link[tree={strong},fallback=none]")
    assert (alone.method, alone.objective >= default.objective) == (strong, True)
    selecting = "matching" if direction == "undirected" else "lp-rounding+five-thirds"
    assert solved(instance, "medp", "cut-one-link[fallback=none]").method == selecting
    recovery = generate("recovery", direction=direction)
    assert solved(recovery, "or", "tree-recovery[fallback=none]").method == selecting


@pytest.mark.parametrize("cut", ["fixed", "random", "least-loaded"])
@pytest.mark.parametrize("problem", ["pc", "mwedp"])
def test_the_solution_lists_the_links_that_were_cut(problem, cut):
    # Every link has a call between its ends, so only a cut link can stay unused in a colouring.
    network = generate("random", rings=5, bridges=2).network
    instance = Instance(network, [Call(*link) for link in network.links])
    for seed in range(3):
        coloring = solve(instance, "pc", f"cut-one-link[cut={cut}]", seed=seed)
        unused = set(map(frozenset, network.links)) - links_used(coloring)
        solution = solve(instance, problem, f"cut-one-link[cut={cut}]", seed=seed)
        assert len(solution.cut_links) == 5
        assert set(map(frozenset, solution.cut_links)) == unused
