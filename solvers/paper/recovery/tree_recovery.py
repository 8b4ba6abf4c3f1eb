"""Recovery by a tree algorithm (Theorem 4)."""

from dataclasses import replace
from functools import partial

from solvers.core.contract import Answer, Bound, Request, Solver
from solvers.core.guarantee import RATIO_ONE, Guarantee
from solvers.model import Problem
from solvers.paper.recovery.contraction import recover
from solvers.trees.algorithms import (
    EPSILON,
    FALLBACK,
    SELECTIONS,
    chosen,
    method,
    tree_parameter,
    unsupported_reason,
)
from solvers.trees.coloring import TreeLog


def tree_recovery(request: Request) -> Answer:
    """As good as the tree algorithm, for any faults: optimal if undirected, 5/3 + ε if not.

    Erlebach 2001, Theorem 4. The time is the tree algorithm's, once for each colour.
    """
    algorithm, log = chosen(SELECTIONS, request), TreeLog()
    answer = recover(request, lambda tree, calls: algorithm.select(request, tree, calls, log))
    answer = replace(answer, notes=log.notes, method=method(SELECTIONS, request, log))
    if algorithm.ratio(request) == 1:
        return replace(answer, bound=Bound(request.objective(answer), "tree-recovery"))
    return answer


def _guarantee(request: Request) -> Guarantee:
    ratio = chosen(SELECTIONS, request).ratio(request)
    return RATIO_ONE if ratio == 1 else Guarantee.of_ratio(ratio, f"α = {float(ratio):.4g}")


SOLVER = Solver(
    summary="shrink the intact rings, then run a tree algorithm in each colour (Theorem 4)",
    problems=[Problem.OR, Problem.OWR],
    run=tree_recovery,
    promise="optimal undirected, ratio 5/3 + ε bidirected",
    guarantee=_guarantee,
    parameters=[tree_parameter(*SELECTIONS), EPSILON, FALLBACK],
    unsupported_reason=partial(unsupported_reason, SELECTIONS),
    proves=True,
)
