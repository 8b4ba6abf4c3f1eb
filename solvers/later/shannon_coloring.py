"""The solver `shannon-coloring`: the strong colouring, and then the compacting pass."""

import numpy as np

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis, Guarantee
from solvers.greedy.smallest_free import smallest_free_colors
from solvers.later.strong_coloring import strong_colors
from solvers.model import Problem
from solvers.model.arrays import ints
from solvers.model.parameters import Parameter
from solvers.model.routing import Routing
from solvers.paper.coloring.fast_greedy_coloring import colors_guarantee

COMPACT = Parameter(
    "compact",
    "first-fit",
    "a last pass, class by class, in which only paths that intersect must differ",
    choices=["first-fit", "none"],
)


def shannon_coloring(request: Request, routing: Routing) -> Answer:
    """At most 3L colours, or 6L if bidirected, since ignoring directions at most doubles the load.

    The bound 3L is Bian, Gu and Zhou's (2009). The method is our reconstruction, and may differ
    from theirs. The time is O(total path length · colours / 64) after two sorts of the calls, and
    O(k(k + L)) at worst for a node of k paths that has to be recoloured.
    """
    colors, recolored = strong_colors(routing)
    if request.options[COMPACT.name] != "none":
        # The paths of a class do not intersect, so class c needs no colour above c.
        colors = smallest_free_colors(routing, ints(np.argsort(colors, kind="stable")))
    return Answer(routing, colors, notes={"recolored nodes": recolored} if recolored else {})


def shannon_guarantee(request: Request, basis: Basis = Basis.LOAD) -> Guarantee:
    """3 or 6 times the load that `basis` names."""
    return colors_guarantee(request, basis, undirected=3)


SOLVER = Solver(
    summary="Shannon's edge colouring at each node (our method for Bian, Gu and Zhou's 3L, 2009)",
    problems=[Problem.PCWPP],
    run=lambda request: shannon_coloring(request, request.plain_routing),
    promise="3L colours undirected, 6L bidirected",
    guarantee=shannon_guarantee,
    parameters=[COMPACT],
)
