"""The records: small worst cases that are stored as files."""

from fractions import Fraction

import networkx as nx
import pytest

from bench.judging.measures import Measure
from bench.verifier import verify
from generators import generate, read_instance
from generators.records import FILES
from solvers import Call, Instance
from solvers.model import Problem
from tests.support.instances import solved

# What docs/tightness.md reports. A new record may only be worse for its algorithm.
VALUES = {
    "cut-one-link-medp-bidirected": "3",
    "cut-one-link-medp-no-fallback-bidirected": "7/2",
    "cut-one-link-medp-undirected": "3",
    "cut-one-link-mwedp-bidirected": "53014/15007",
    "cut-one-link-pc-bidirected": "7/2",
    "cut-one-link-pc-undirected": "3",
    "greedy-coloring-bidirected": "6",
    "greedy-coloring-undirected": "31/8",
    "greedy-selection-bidirected": "8",
    "greedy-selection-undirected": "4",
    "pack-greedy-bidirected": "4",
    "pack-greedy-undirected": "7/2",
    "pack-greedy-worst-ring-bidirected": "2",
    "pack-greedy-worst-ring-undirected": "2",
    "pack-shannon-undirected": "3",
    "recoverable-bidirected": "5/13",
    "recoverable-undirected": "1/3",
    "two-phase-bidirected": "8",
    "two-phase-undirected": "4",
}


@pytest.mark.parametrize("name", FILES)
def test_every_value_is_recomputed_from_its_file(name):
    instance = read_instance(FILES[name])
    meta = instance.meta
    problem = Problem(meta["problem"])
    found = verify(instance, solved(instance, problem, meta["solver"]))
    best = solved(instance, problem)
    value = Measure(meta["measure"]).of(instance, problem, found, Fraction(best.objective))
    assert (best.status, best.objective) == ("optimal", instance.known[problem])
    assert (str(value), float(value)) == (meta["fraction"], meta["value"])
    assert str(value) == VALUES[name]
    assert name.endswith(instance.direction)
    assert meta["origin"].startswith(("search", "constructed"))


@pytest.mark.parametrize("solver", ["ilp", "cpsat"])
def test_the_independent_models_confirm_five_thirteenths(solver):
    instance = generate("records", name="recoverable-bidirected")
    solution = solved(instance, "or", solver)
    assert (solution.status, solution.objective, len(instance.calls)) == ("optimal", 5, 13)
    assert len(instance.faults) == instance.network.ring_count
    for ring in nx.biconnected_components(instance.network.to_networkx()):
        faults_in_ring = [fault for fault in instance.faults if set(fault) <= ring]
        assert len(faults_in_ring) == 1


def test_our_five_thirds_reaches_the_ceiling_of_ten_thirds_where_four_colors_would_do():
    instance = generate("records", name="cut-one-link-pc-bidirected")
    cut = solved(instance, "pc", "cut-one-link")
    best = solved(instance, "pc", "cpsat")
    assert (cut.objective, best.status, best.objective) == (7, "optimal", 2)
    assert solved(instance, "pp").objective == 2
    assert solved(instance, "pc", "cut-one-link[fallback=none]").objective == 7
    calls = [Call(call.path[0], call.path[-1], path=call.path) for call in cut.calls]
    assert solved(Instance(instance.network, calls, "bidirected"), "pcwpp").objective == 4


@pytest.mark.parametrize(
    ("name", "problem", "solver", "colors"),
    [
        ("greedy-coloring-bidirected", "pcwpp", "shannon-coloring", 12),
        ("pack-greedy-bidirected", "pc", "pack-shannon", 8),
        ("pack-greedy-bidirected", "pc", "pack-greedy[packing=worst-ring]", 8),
        ("pack-greedy-undirected", "pc", "pack-greedy[packing=worst-ring]", 7),
    ],
)
def test_some_records_are_witnesses_for_a_second_solver(name, problem, solver, colors):
    solution = solved(generate("records", name=name), problem, solver)
    assert (solution.objective, solution.load) == (colors, 2)


@pytest.mark.parametrize(
    "name", ["pack-greedy-undirected", "pack-greedy-bidirected", "pack-shannon-undirected"]
)
def test_the_packing_records_depend_on_the_order_of_the_calls(name):
    record = generate("records", name=name)
    backwards = Instance(record.network, list(record.calls)[::-1], record.direction)
    solver = record.meta["solver"]
    assert solved(backwards, "pc", solver).objective < solved(record, "pc", solver).objective


@pytest.mark.parametrize(("name", "kept"), [("medp", 4), ("medp-no-fallback", 3)])
def test_the_odd_cycles_owe_their_ratio_to_our_rounding(name, kept):
    record = generate("records", name=f"cut-one-link-{name}-bidirected")
    # With one wavelength each, all calls are served, and show their routes in the cut network.
    roomy = Instance(record.network, record.calls, "bidirected", wavelengths=len(record.calls))
    paths = [call.path for call in solved(roomy, "medp", "cut-one-link").calls]
    cut = Instance(record.network, [Call(p[0], p[-1], path=p) for p in paths], "bidirected")
    assert (len(paths), solved(cut, "medpwpp").objective) == (2 * kept + 1, kept)
    assert solved(record, "medp", record.meta["solver"]).objective == kept - 1


@pytest.mark.parametrize("name", ["medp", "medp-no-fallback"])
@pytest.mark.parametrize("epsilon", ["0.1", "0.05", "0.001"])
def test_lp_rounding_keeps_cut_one_link_within_ten_thirds_plus_2_epsilon(name, epsilon):
    # At ε = 0.1 the second record has the ratio 7/2, so a smaller ε must serve one call more.
    record = generate("records", name=f"cut-one-link-{name}-bidirected")
    served = solved(record, "medp", f"cut-one-link[fallback=none,epsilon={epsilon}]").objective
    assert record.known["medp"] / served <= Fraction(10, 3) + 2 * Fraction(epsilon)


def test_with_weights_cut_one_link_comes_within_a_thousandth_of_53_fifteenths():
    record = generate("records", name="cut-one-link-mwedp-bidirected")
    best = solved(record, "mwedp", "cpsat")
    assert (best.status, best.objective) == ("optimal", 106_028)
    ratio = Fraction(best.objective, solved(record, "mwedp", "cut-one-link").objective)
    assert Fraction(53, 15) - Fraction(1, 1000) < ratio < Fraction(53, 15)
    backwards = Instance(record.network, list(record.calls)[::-1], record.direction)
    assert solved(backwards, "mwedp", "cut-one-link").objective == 53_013


def test_a_seed_picks_the_record_that_it_picked_in_earlier_releases():
    picked = [len(generate("records", seed=seed).calls) for seed in range(8)]
    assert picked == [3, 5, 3, 13, 15, 6, 5, 5]
