"""What every registered solver must do."""

import os
import shutil
import subprocess
import sys
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given, settings

from bench.core.fingerprint import PROJECT_ROOT, _sources
from bench.judging.optimum import Interval
from bench.judging.verdicts import verdict
from generators import generate
from solvers import Call, InputError, Instance, Network, solve
from solvers.core.contract import Request
from solvers.core.guarantee import Basis
from solvers.core.registry import MODULES, find_solver, own_code
from solvers.model import Problem
from tests.support import brute_force
from tests.support.instances import (
    DIRECTIONS,
    instances,
    random_instance,
    ring_links,
    solved,
)


def labels():
    """Yield every solver with its defaults, and with each other choice of each option."""
    for name in MODULES:
        yield name
        for parameter in find_solver(name).solver.parameters:
            for choice in parameter.choices:
                if choice != parameter.default:
                    yield f"{name}[{parameter.name}={choice}]"


@cache
def empty(direction):
    return Instance(Network(ring_links(4)), [], direction)


@cache
def examples(direction):
    """Draw the instances once. All solvers get the same, and share their brute-force optima."""
    drawn = []

    @settings(max_examples=15)
    @given(instances(direction, wavelengths=(1, 1, 2)))
    def draw(instance):
        drawn.append(instance)

    draw()
    assert len(drawn) == 15
    return drawn


@cache
def recoveries(direction):
    """Return small instances with established calls and faults."""
    drawn = []
    for seed in range(8):
        faults = ("any-links", "some-rings")[seed % 2]
        shape = {"rings": 2, "wavelengths": 1 + seed // 4, "faults": faults}
        drawn.append(generate("recovery", seed, direction=direction, **shape))
    return drawn


SERVED = [
    (label, problem, direction)
    for label in labels()
    for problem in [each.value for each in Problem]
    for direction in DIRECTIONS
    if not find_solver(label).unsupported_reason(empty(direction), Problem(problem))
]


@pytest.mark.parametrize(("label", "problem", "direction"), SERVED)
def test_solutions_are_feasible_and_keep_their_claims(label, problem, direction):
    chosen = find_solver(label)
    goal = Problem(problem)
    for instance in recoveries(direction) if goal.recovers else examples(direction):
        solution = solved(instance, problem, label)
        best = brute_force.optimum(instance, problem)
        if solution.bound is not None:
            assert solution.bound >= best if goal.maximises else solution.bound <= best
        if solution.status == "optimal":
            assert solution.objective == best

        guarantee = chosen.solver.guarantee(Request(instance, goal, chosen.options))
        if guarantee:
            values = {
                Basis.OPTIMUM: best,
                Basis.TOTAL: instance.weights_for(goal).total(),
                Basis.LOAD: solution.load,
                Basis.OPTIMAL_LOAD: brute_force.optimum(instance, "pp"),
            }
            bases = {basis: Interval(value, value) for basis, value in values.items()}
            objective = Fraction(solution.objective)
            assert verdict(guarantee, objective, bases, goal.maximises) == "holds"


@pytest.mark.parametrize(("label", "problem", "direction"), SERVED)
def test_no_calls_give_zero_and_a_seed_gives_one_result(label, problem, direction):
    assert solved(empty(direction), problem, label).objective == 0
    instance = random_instance(5, direction, calls=8)
    if Problem(problem).recovers:
        instance = recoveries(direction)[-1]
    first = solve(instance, problem, label, seed=3)
    second = solve(instance, problem, label, seed=3)
    assert list(first.calls) == list(second.calls)


def test_only_the_searches_and_dp_claim_to_keep_a_time_limit():
    keeping = {name for name in MODULES if not find_solver(name).solver.runs_to_its_end}
    assert keeping == {"local-search", "dp", "ilp", "cpsat", "exact"}


def test_an_unserved_problem_names_the_solvers_that_serve_it():
    with pytest.raises(InputError, match=r"greedy-coloring serves pcwpp, not medp.*cut-one-link"):
        solve(empty("undirected"), "medp", "greedy-coloring")


def test_given_route_problems_need_paths():
    with pytest.raises(InputError, match=r"calls\[0\]: has no path"):
        solve(Instance(Network(ring_links(3)), [Call(0, 1)]), "pcwpp")


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("two-phas", "did you mean 'two-phase'"),
        ("cut-one-link[tre=greedy]", "did you mean 'tree'"),
        ("cut-one-link[tree=gredy]", "did you mean 'greedy'"),
        ("cut-one-link[tree]", "KEY=VALUE"),
        ("cut-one-link[tree=greedy", "is not a solver"),
    ],
)
def test_misspelt_solvers_get_a_cure(label, message):
    with pytest.raises(InputError, match=message):
        find_solver(label)


def test_a_label_lists_only_changed_options():
    assert find_solver("cut-one-link[tree=best, cut=random]").label == "cut-one-link[cut=random]"


def test_a_solver_that_runs_a_proving_one_counts_that_as_its_own_code():
    provers = {name: module for name, module in MODULES.items() if find_solver(name).solver.proves}
    for name, module in MODULES.items():
        imported = _sources(PROJECT_ROOT, [module])
        used = {prover for prover, source in provers.items() if source in imported}
        if name == "exact":
            # It reports the bounds of the engine cpsat under that name, and is judged by none.
            used.discard("cpsat")
        assert used <= own_code(name), name


NEW_PROBLEM = """
from generators import generate
from solvers import InputError, solve
from solvers.core.contract import Request
from solvers.exact.models.compact import CompactFormulation
from solvers.exact.models.plain import PlainFormulation
from solvers.model import Problem
from solvers.core.registry import MODULES
import pytest

instance = generate("random")
for name in MODULES:
    with pytest.raises(InputError, match="not new; no solver does"):
        solve(instance, "new", name)
for model in (PlainFormulation, CompactFormulation):
    with pytest.raises(ValueError, match="not of new"):
        model(Request(instance, Problem.NEW), None, None)
with pytest.raises(ValueError, match="no objective is defined for new"):
    Request(instance, Problem.NEW).objective(None)
"""


def test_a_new_problem_is_refused_by_every_solver_and_model(tmp_path):
    shutil.copytree(PROJECT_ROOT / "solvers", tmp_path / "solvers")
    file = tmp_path / "solvers/model/problem.py"
    file.write_text(file.read_text().replace('OWR = "owr"', 'OWR = "owr"\n    NEW = "new"'))
    environment = os.environ | {"PYTHONPATH": str(PROJECT_ROOT)}
    done = subprocess.run([sys.executable, "-c", NEW_PROBLEM], cwd=tmp_path, env=environment)
    assert done.returncode == 0
