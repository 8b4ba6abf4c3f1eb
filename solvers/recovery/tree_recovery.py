"""Recovery by a tree algorithm (Theorem 4)."""

from dataclasses import replace
from functools import partial

from solvers.contract import Answer, Request, Solver
from solvers.guarantee import OPTIMAL, Guarantee
from solvers.model import Problem
from solvers.recovery.shrinking import recover
from solvers.trees.algorithms import EPSILON, SELECTIONS, chosen, misfit, tree_parameter


def tree_recovery(request: Request) -> Answer:
    """As good as the tree algorithm, for any faults: optimal if undirected, 5/3 + ε if not."""
    algorithm = chosen(SELECTIONS, request)
    answer = recover(request, partial(algorithm.select, request))
    if algorithm.ratio(request) == 1:
        return replace(answer, bound=request.objective(answer))
    return answer


def _guarantee(request: Request) -> Guarantee:
    ratio = chosen(SELECTIONS, request).ratio(request)
    return OPTIMAL if ratio == 1 else Guarantee.of_ratio(ratio, f"α = {float(ratio):.4g}")


SOLVER = Solver(
    summary="shrink the intact rings, then run a tree algorithm in each colour (Theorem 4)",
    problems=[Problem.OR, Problem.OWR],
    run=tree_recovery,
    promise="optimal undirected, ratio 5/3 + ε bidirected",
    guarantee=_guarantee,
    parameters=[tree_parameter(*SELECTIONS), EPSILON],
    misfit=partial(misfit, SELECTIONS),
    proves=True,
)
