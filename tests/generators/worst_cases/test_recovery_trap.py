"""The share of calls that faults leave recoverable (Theorem I of docs/tightness.md)."""

from itertools import combinations

import networkx as nx
import pytest

from generators import generate
from solvers import Instance
from tests.support.instances import solved
from tests.support.witnesses import calls_by_edge, load_of


def conflicts_after_the_faults(instance):
    tree = instance.network.to_networkx()
    tree.remove_edges_from(instance.faults)
    assert nx.is_tree(tree)
    paths = [nx.shortest_path(tree, call.source, call.target) for call in instance.calls]
    conflicts = nx.empty_graph(len(paths))
    for calls in calls_by_edge(instance, paths).values():
        conflicts.add_edges_from(combinations(calls, 2))
    return conflicts


@pytest.mark.parametrize("steps", range(5))
def test_3j_plus_2_of_8j_plus_5_calls_can_be_recovered(steps):
    instance = generate("recovery-trap", steps=steps)
    assert (len(instance.calls), load_of(instance)) == (8 * steps + 5, 1)
    compatible = nx.complement(conflicts_after_the_faults(instance))
    _, most = nx.max_weight_clique(compatible, weight=None)
    assert most == instance.known["or"] == instance.known["owr"] == 3 * steps + 2


def test_the_rerouted_calls_stay_within_the_degree_of_theorem_l():
    instance = generate("recovery-trap", steps=3)
    tree = instance.network.to_networkx()
    tree.remove_edges_from(instance.faults)
    used = nx.Graph()
    for call in instance.calls:
        nx.add_path(used, nx.shortest_path(tree, call.source, call.target))
    assert max(degree for _, degree in used.degree) == 3


def test_the_exact_solver_recovers_8_of_21():
    solution = solved(generate("recovery-trap", steps=2), "or")
    assert (solution.status, solution.objective) == ("optimal", 8)


def test_cutting_the_rings_alone_costs_cut_one_link_as_much_as_the_faults():
    instance = generate("recovery-trap", steps=2)
    assert solved(instance, "medpwpp").objective == 21
    # With a wavelength for each, all calls are served, and show their routes in the cut network.
    roomy = Instance(instance.network, instance.calls, "bidirected", wavelengths=21)
    paths = [call.path for call in solved(roomy, "medp", "cut-one-link").calls]
    assert len(paths) == 21
    for a, b in instance.faults:
        assert not {(a, b), (b, a)} & set(calls_by_edge(instance, paths))
