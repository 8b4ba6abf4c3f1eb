"""The suite `paper` tests every theorem, and could refute each of them."""

import uuid
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bench.core.tasks import Task
from bench.judging.verdicts import judge
from bench.suites import plan
from bench.suites.reader import read_suite
from bench.workers.execution import execute
from generators.registry import generate_from
from reports.tables.theorem_list import THEOREMS
from reports.tables.theorems import theorem_table
from solvers.core import solving
from solvers.core.contract import REJECTED, Answer, Bound
from solvers.core.registry import find_solver
from solvers.heuristics.first_fit import first_fit
from solvers.paper.recovery.contraction import rerouted
from tests.support.results import results
from tests.support.runs import rows_of

EXACT = ("exact", "ilp", "cpsat")
# Each theorem has the solvers whose code is replaced, and the families that must expose that.
WRONG = {
    "Section 1.1": (["greedy-selection"], "first-fit-trap"),
    "Section 1.2, rings": (["dp"], "random"),
    "Section 1.2, trees": (["cut-one-link"], "first-fit-trap"),
    "Section 1.2, trees, greedy": (["cut-one-link"], "first-fit-trap"),
    "Section 1.3": (["cut-one-link"], "first-fit-trap"),
    "Section 1.3, all-to-all": (["exact", "pack-greedy", "cut-one-link"], "random"),
    "Theorem 1": (["ring-packing"], "random"),
    "Theorem 2": (["greedy-coloring"], "first-fit-trap"),
    "Theorem 2, for pc": (["pack-greedy"], "first-fit-trap"),
    "Lemma 1, Theorem 3": (EXACT, "3dm-tree"),
    "Lemma 2": (EXACT, "3dm-tree"),
    "Theorem 4": (["tree-recovery"], "recovery figure-2"),
    "Theorem 4, hardness": (EXACT, "3dm-recovery"),
    "Theorem 5": (["color-class"], "recovery figure-2"),
    "Figure 2": (EXACT, "figure-2"),
    "Corollary 1": (["color-class"], "recovery"),
    "Theorem 6, given paths": (EXACT, "3dm-b1 3dm-b2"),
    "Theorem 6, free routes": (EXACT, "3dm-b3 3dm-b4"),
    "Section 5, bounded degree": (["dp"], "random"),
    "Theorem 7": (["cut-one-link"], "first-fit-trap"),
    "Corollary 2": (["cut-one-link"], "first-fit-trap"),
    "Theorem 8": (["greedy-selection"], "first-fit-trap"),
    "Theorem 9": (["two-phase"], "first-fit-trap"),
    "Our Theorem G": (["pack-greedy"], "first-fit-trap"),
    "Our Theorem J": (["cut-one-link"], "first-fit-trap"),
}
# These theorems must be exposed by the instances of one population.
POPULATIONS = {
    "Section 1.2, rings": "one ring",
    "Section 1.3, all-to-all": "all-to-all",
    "Theorem 1": "random, few rings",
    "Section 5, bounded degree": "degree 4",
}
CLAIMS = [(theorem.source, direction) for theorem in THEOREMS for direction in theorem.claims]


def plausible(request):
    """Run first-fit. After faults, reroute all calls, and give up those that then clash."""
    if not request.problem.recovers:
        return first_fit(request)
    routing, cut_off = rerouted(request)
    colors = request.instance.given_colors
    edges = routing.edges
    # Each pair of a colour and an edge gets a number, and two calls with one number clash.
    uses = colors[edges.owners] * routing.edge_count + edges.values
    clashes = np.bincount(uses)[uses] > 1
    colors[edges.owners[clashes]] = REJECTED
    colors[cut_off] = REJECTED
    return Answer(routing, colors)


def plausible_and_sure(request):
    """Claim that the plausible answer is optimal."""
    answer = plausible(request)
    return replace(answer, bound=Bound(request.objective(answer), "cpsat"))


def with_wrong_code(real):
    """Return a solver that keeps the real one's name and guarantee, but not its code."""

    def run(request):
        if real.name == "exact" and request.problem == "pp":
            return real.solver.run(request)  # The checks need the true least load.
        if real.name in EXACT:
            return plausible_and_sure(request)
        return plausible(request)

    return replace(real, solver=replace(real.solver, run=run))


@pytest.fixture
def instances_stay_in_memory(monkeypatch):
    """Give a task a token in place of its instance's text.

    Theorem 2 needs 65,536 calls, and writing and parsing those takes longer than solving them.
    """
    instances = {}

    def token_for(instance):
        token = uuid.uuid4().hex
        instances[token] = instance
        return [token]

    monkeypatch.setattr("bench.suites.plan.instance_lines", token_for)
    monkeypatch.setattr("bench.workers.execution.parse_instance", instances.get)


@cache
def paper():
    return read_suite("paper")


def is_huge(instance_set):
    return instance_set.grid.get("size") == [17]


def instance_sets_for(source):
    """Return the instance sets of `paper` that must expose this theorem, the huge one last."""
    _, families = WRONG[source]
    population = POPULATIONS.get(source, "")
    chosen = []
    for instance_set in paper().instance_sets:
        if instance_set.family in families.split() and instance_set.population == population:
            chosen.append(instance_set)
    return sorted(chosen, key=is_huge)


def planned_instances(source, direction):
    for instance_set in instance_sets_for(source):
        grid = dict(instance_set.grid)
        if "direction" in grid:
            if direction not in grid["direction"]:
                continue
            grid["direction"] = [direction]
        suite = replace(paper(), instance_sets=[replace(instance_set, grid=grid)])
        for planned in plan.plan(suite, None):
            if planned.record.direction != direction:
                break  # Without a direction in its grid, a whole set has the same one.
            yield planned


def tasks_to_run(planned, wrong_solvers):
    """Return the tasks of the wrong solvers, and the exact ones that their verdicts depend on."""
    wrong = [task for task in planned.tasks if find_solver(task.solver).name in wrong_solvers]
    problems = {task.problem for task in wrong}
    # Colours are held against the load, and all other values against the optimum.
    needed_optima = set()
    if any(problem.maximises or problem == "pp" for problem in problems):
        needed_optima |= problems
    if "pc" in problems:
        needed_optima.add("pp")
    exact = [task for task in planned.tasks if task.is_exact and task.problem in needed_optima]
    return [task for task in planned.tasks if task in wrong or task in exact]


@pytest.mark.usefixtures("instances_stay_in_memory")
@pytest.mark.parametrize(("source", "direction"), CLAIMS)
def test_a_plausible_wrong_algorithm_is_reported_violated(source, direction, monkeypatch, tmp_path):
    wrong_solvers, _ = WRONG[source]

    def find_wrong_solver(label):
        real = find_solver(label)
        if real.name in wrong_solvers:
            return with_wrong_code(real)
        return real

    monkeypatch.setattr(solving, "find_solver", find_wrong_solver)
    for planned in planned_instances(source, direction):
        done = []
        for stored in tasks_to_run(planned, wrong_solvers):
            task = Task("", planned.file, stored.problem, stored.spec, stored.seed, stored.limits)
            result = execute(task, lambda _: None)
            assert result.objective is not None, result.message
            done.append((stored, result))
        table = theorem_table(results(tmp_path, *judge(planned.record, done)))
        if any(line[0] == source and "violated" in line[-1] for line in table.rows):
            return
    pytest.fail("no instance of the suite exposes it")


def first_of_each_kind(suite, instance_set, repetition, remarks):
    """Yield a set's first instance for each direction, source and number of wavelengths."""
    if repetition > 0 or is_huge(instance_set):
        return
    seen = set()
    for point in instance_set.points():
        kind = (point.get("direction"), point.get("source"), point.get("wavelengths"))
        if kind not in seen:
            seen.add(kind)
            yield generate_from(instance_set.family, 0, point, None), 0


@pytest.mark.usefixtures("no_figures")
def test_a_small_paper_suite_tests_every_theorem_in_every_direction(cli, monkeypatch):
    monkeypatch.setattr(plan, "instances_of", first_of_each_kind)
    ran = cli("run", "paper", "--out", "out")
    assert ran.code == 0
    _, table = ran.out.split("Do the paper's results hold?")
    lines = [line for line in table.splitlines() if "directed " in line]
    assert len(lines) == len(CLAIMS)
    assert all(line.endswith("holds") for line in lines)
    assert {row["finding"] for row in rows_of("out")} == {""}
