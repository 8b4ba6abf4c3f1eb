"""The polynomial special cases: single rings, and networks of bounded degree."""

from dataclasses import replace

import numpy as np

from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import Answer, Bound, Request, Solver
from solvers.core.guarantee import RATIO_ONE, Guarantee
from solvers.exact.dynamic.bounded_degree import select_by_tables
from solvers.exact.dynamic.single_ring import select_in_ring
from solvers.greedy.wavelengths import fill_wavelengths
from solvers.model.arrays import Ints
from solvers.model.problem import SELECTION


def dp(request: Request) -> Answer:
    """Optimal for one wavelength, and repeated for more (Erlebach 2001, Sections 1.2 and 5).

    m calls take polynomial time on a ring, and tables of up to (m + 1)^Δ entries at degree Δ, or
    the square of that if bidirected. Raises TooLargeError up front.
    """
    instance, legs = request.instance, request.instance.legs
    is_ring = len(instance.network.blocks) == 1 and request.weights.units.dtype == np.int64
    program = select_in_ring if is_ring else select_by_tables
    allowed, sides = allowed_sides(request), request.plain_routing.sides.copy()

    def select(calls: Ints) -> Ints:
        chosen_legs, chosen_sides = np.divmod(
            program(request, allowed & np.isin(legs.call, calls)[:, None]), 2
        )
        sides[chosen_legs] = chosen_sides
        return legs.call[chosen_legs]

    colors = fill_wavelengths(select, np.arange(request.call_count), instance.wavelengths)
    answer = Answer(instance.routing(sides), colors)
    if instance.wavelengths > 1:
        return answer
    return replace(answer, bound=Bound(request.objective(answer), "dp"))


def _guarantee(request: Request) -> Guarantee:
    wavelengths = request.instance.wavelengths
    return RATIO_ONE if wavelengths == 1 else Guarantee.of_ratio(1).repeated(wavelengths)


SOLVER = Solver(
    summary="dynamic programs for a single ring and for bounded degree (Sections 1.2 and 5)",
    problems=SELECTION,
    run=dp,
    promise="optimal for one wavelength; refuses when its tables would be too large",
    guarantee=_guarantee,
    proves=True,
)
