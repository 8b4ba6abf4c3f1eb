"""The fractional colouring bound, on the busiest part of the network.

Give the calls any whole prices. If no colour can hold more than H in prices, and all calls
together cost P, then P/H colours are needed. CP-SAT proves H in integers, so the linear program
that looks for good prices cannot fake a bound. This covers cliques, odd cycles of conflicts, and
odd sets of links at a hub.
"""

from collections.abc import Iterator

import numpy as np
from ortools.linear_solver import pywraplp

from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import Answer, Request
from solvers.exact.engines.cpsat import cpsat_engine
from solvers.exact.models.compact import CompactModel
from solvers.exact.models.linear import LinearModel, check_deadline
from solvers.model.arrays import Bools, Ints, ints, offsets_of
from solvers.model.legs import Legs

_PRICE_SCALE = 10**6
_SMOOTHING = 0.7  # the share of the best prices so far, which stops the others from swinging
_MOST_KINDS = 1500
_PRICING = cpsat_engine(work=0.5, lean=True)


def fractional_bounds(request: Request, coloring: Answer, known: int) -> Iterator[int]:
    """Bounds from ever larger parts, one per round of pricing. It leaves a part that cannot
    beat `known`.
    """
    for bound, _, _ in fractional_prices(request, coloring, known):
        known = max(known, bound)
        yield known


def fractional_prices(
    request: Request, coloring: Answer, known: int
) -> Iterator[tuple[int, Ints, Bools]]:
    """Each round's bound, with the calls' prices and the legs inside the part that prove it."""
    busiest = np.argsort(-coloring.routing.block_loads(), kind="stable")
    count = 1
    while count < 2 * len(busiest):
        inside = np.isin(request.instance.legs.block, busiest[:count])
        part = _Part(request, inside)
        if len(part.demands) > _MOST_KINDS:
            return
        for bound, prices in part.bounds(coloring.colors, known):
            known = max(known, bound)
            yield bound, prices, inside
        count *= 2


class _Part:
    """The calls as some blocks see them. Calls that look alike there are one *kind*."""

    def __init__(self, request: Request, inside: Bools) -> None:
        legs, allowed = request.instance.legs, allowed_sides(request)
        traits = np.column_stack((legs.block, legs.entry, legs.exit, allowed))
        if not request.instance.bidirected:
            flipped = legs.entry > legs.exit
            traits[flipped] = traits[flipped][:, [0, 2, 1, 4, 3]]
        kinds: dict[bytes, int] = {}
        examples: list[Ints] = []
        self._kind_of = np.full(legs.call_count, -1)
        for call in np.unique(legs.call[inside]).tolist():
            own = legs.of_call[call][inside[legs.of_call[call]]]
            own = own[np.argsort(legs.block[own])]
            self._kind_of[call] = kinds.setdefault(traits[own].tobytes(), len(kinds))
            if len(kinds) > len(examples):
                examples.append(own)
        self.demands = np.bincount(self._kind_of[self._kind_of >= 0])
        chosen = np.concatenate(examples)
        offsets = offsets_of([len(own) for own in examples])
        kind_legs = Legs(
            legs.network, offsets, legs.block[chosen], legs.entry[chosen], legs.exit[chosen]
        )
        self._model = LinearModel(request.deadline)
        copies = np.minimum(self.demands, 2)  # a leg has two sides at most
        self._served = CompactModel(
            self._model, kind_legs, allowed[chosen], request.instance.bidirected, copies, 1
        ).served

    def bounds(self, colors: Ints, known: int) -> Iterator[tuple[int, Ints]]:
        """Column generation, starting from the classes of a colouring."""
        cover = _Cover(self.demands)
        for color in np.unique(colors):
            kinds = self._kind_of[(colors == color) & (self._kind_of >= 0)]
            cover.add(np.bincount(kinds, minlength=len(self.demands)))
        center, best, smoothing = np.zeros(len(self.demands)), 0.0, 0.0
        while (solved := cover.solve()) and solved[0] > max(known, np.ceil(best - 1e-9)) + 1e-6:
            check_deadline(self._model.deadline)
            prices = ints((smoothing * center + (1 - smoothing) * solved[1]) * _PRICE_SCALE)
            self._model.costs = dict(zip(self._served.tolist(), (-prices).tolist(), strict=True))
            heaviest = _PRICING.minimise(self._model, 0)
            if heaviest.values is None or not heaviest.bound:
                return
            total, most = int(prices @ self.demands), -heaviest.bound
            yield -(-total // most), np.append(prices, 0)[self._kind_of]
            if total / most > best:
                best, center = total / most, prices / most
            color_class = heaviest.values[self._served]
            helps = color_class @ solved[1] > 1 + 1e-6
            if not helps and not smoothing:
                return
            smoothing = _SMOOTHING if helps else 0.0
            cover.add(color_class)


class _Cover:
    """The linear program: fewest colour classes, in fractions, that cover the demands."""

    def __init__(self, demands: Ints) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(
            "use_preprocessing: false"
        )  # keeps the basis
        self._rows = [self._solver.Constraint(d, self._solver.infinity()) for d in demands.tolist()]

    def add(self, color_class: Ints) -> None:
        variable = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(variable, 1)
        for kind in np.flatnonzero(color_class).tolist():
            self._rows[kind].SetCoefficient(variable, int(color_class[kind]))

    def solve(self) -> tuple[float, np.ndarray] | None:
        """Its value and its prices."""
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        return self._solver.Objective().Value(), np.maximum(
            [row.dual_value() for row in self._rows], 0
        )
