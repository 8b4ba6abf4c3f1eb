"""`exact` against the built-in solvers that prove nothing."""

from bench.suites.instances import instances_of
from bench.suites.reader import read_suite
from solvers.core.registry import MODULES, find_solver
from solvers.model import Problem
from tests.support.instances import solved


def rivals(instance, problem):
    """Yield the names of those solvers. The suite `hard` has the general engines."""
    for name in MODULES:
        configured = find_solver(name)
        serves = configured.unsupported_reason(instance, Problem(problem)) is None
        if serves and not configured.solver.proves:
            yield name


def quick_winners(instance, ours, limit):
    """Return the rivals that beat a solution of `exact` in a tenth of its time limit."""
    if ours.status == "optimal":
        return []
    winners = []
    for rival in rivals(instance, ours.problem):
        # A search is stopped a little early, so that it counts.
        theirs = solved(instance, ours.problem, rival, time_limit=0.09 * limit)
        gain = theirs.objective - ours.objective
        is_better = gain > 0 if Problem(ours.problem).maximises else gain < 0
        if is_better and theirs.seconds <= limit / 10:
            winners.append(f"{instance.name}: {theirs!r} beats {ours!r}")
    return winners


def tasks_of(suite_name):
    """Yield each instance of a suite with each of its problems."""
    suite = read_suite(suite_name)
    for table in suite.instance_sets:
        for repetition in range(table.repetitions):
            for instance, _ in instances_of(suite, table, repetition, remarks=[]):
                for problem in table.problems:
                    yield instance, problem.value
