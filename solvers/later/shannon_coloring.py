"""The solver `shannon-coloring`: strong_coloring.py, and then a pass that saves colours."""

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
    """Colour the routed paths with at most 3L colours, or 6L if bidirected.

    The bound 3L is Bian, Gu and Zhou's (2009). The method is our reconstruction, and may differ
    from theirs. It ignores directions, which at most doubles the load, and that gives the 6L.

    The time is O(total path length · colours / 64) after two sorts of the calls. A node with k
    paths that has to be recoloured takes O(k(k + L)) more at worst.
    """
    colors, recolored_nodes = strong_colors(routing)
    if request.options[COMPACT.name] != "none":
        # Class by class, each path takes the smallest free colour. A path of class c meets only
        # earlier paths of lower classes, so it needs no colour above c, and the bound still holds.
        by_class = np.argsort(colors, kind="stable")
        colors = smallest_free_colors(routing, ints(by_class))
    if recolored_nodes == 0:
        return Answer(routing, colors)
    return Answer(routing, colors, notes={"recolored nodes": recolored_nodes})


def shannon_guarantee(request: Request, basis: Basis = Basis.LOAD) -> Guarantee:
    """Return the guarantee of 3 times the load that `basis` names, or 6 times if bidirected."""
    return colors_guarantee(request, basis, undirected=3)


SOLVER = Solver(
    summary="Shannon's edge colouring at each node (our method for Bian, Gu and Zhou's 3L, 2009)",
    problems=[Problem.PCWPP],
    run=lambda request: shannon_coloring(request, request.plain_routing),
    promise="3L colours undirected, 6L bidirected",
    guarantee=shannon_guarantee,
    parameters=[COMPACT],
    runs_to_its_end=True,
)
