"""Recovery by a tree algorithm (Theorem 4)."""

from dataclasses import replace
from functools import partial

from solvers.core.contract import Answer, Bound, Request, Solver
from solvers.core.guarantee import RATIO_ONE, Guarantee
from solvers.model import Problem
from solvers.model.arrays import Ints
from solvers.paper.recovery.contraction import recover
from solvers.trees.algorithms import (
    EPSILON,
    FALLBACK,
    NOT_POLYNOMIAL,
    SELECTIONS,
    chosen,
    method,
    tree_parameter,
    unsupported_reason,
)
from solvers.trees.coloring import TreeLog
from solvers.trees.tree import TreePaths


def tree_recovery(request: Request) -> Answer:
    """Recover calls with the tree algorithm's ratio: 1 if undirected, and 5/3 + ε if bidirected.

    This is Erlebach 2001, Theorem 4, which holds for any faults. The time is the tree algorithm's,
    once for each colour.
    """
    algorithm = chosen(SELECTIONS, request)
    log = TreeLog()

    def select(tree: TreePaths, calls: Ints) -> Ints:
        return algorithm.select(request, tree, calls, log)

    answer = recover(request, select)
    answer = replace(answer, notes=log.notes, method=method(SELECTIONS, request, log))
    if algorithm.ratio(request) == 1:
        # Shrinking the network to a tree loses nothing, so an optimum there is an optimum here.
        return replace(answer, bound=Bound(request.objective(answer), "tree-recovery"))
    return answer


def _guarantee(request: Request) -> Guarantee:
    ratio = chosen(SELECTIONS, request).ratio(request)
    if ratio == 1:
        return RATIO_ONE
    return Guarantee.of_ratio(ratio, f"α = {float(ratio):.4g}")


SOLVER = Solver(
    summary="shrink the intact rings, then run a tree algorithm in each colour (Theorem 4)",
    problems=[Problem.OR, Problem.OWR],
    run=tree_recovery,
    promise=f"optimal undirected, ratio 5/3 + ε bidirected; {NOT_POLYNOMIAL}",
    guarantee=_guarantee,
    parameters=[tree_parameter(*SELECTIONS), EPSILON, FALLBACK],
    unsupported_reason=partial(unsupported_reason, SELECTIONS),
    proves=True,
    runs_to_its_end=True,
)
