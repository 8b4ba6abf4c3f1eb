"""The baseline that a practitioner would try first."""

import numpy as np

from solvers.core.contract import Answer, Request, Solver
from solvers.greedy.smallest_free import smallest_free_colors
from solvers.model import Problem
from solvers.model.problem import COLORING, SELECTION


def first_fit(request: Request) -> Answer:
    """Take the calls in order, on shortest (or given) routes, each in the first free colour.

    A call that finds no free wavelength is rejected. There is no guarantee, as the family
    `first-fit-trap` shows. The time is O(total path length · colours / 64).
    """
    routing = request.plain_routing
    if request.problem is Problem.PP:
        return Answer.uncolored(routing)
    palette = request.instance.wavelengths if request.problem.maximises else None
    order = np.arange(request.call_count)
    return Answer(routing, smallest_free_colors(routing, order, palette))


SOLVER = Solver(
    summary="calls in order, on shortest routes, each in the first free colour",
    problems=[Problem.PP, *COLORING, *SELECTION],
    run=first_fit,
    runs_to_its_end=True,
)
