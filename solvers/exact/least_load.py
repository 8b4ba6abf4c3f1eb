"""The least load: ring-packing's routes, with a bound that does not rest on ring-packing."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.core import costs
from solvers.core.bottlenecks import bottleneck_users
from solvers.core.contract import Answer, Bound, Request
from solvers.exact.engines.cpsat import cpsat_engine, metered
from solvers.exact.models.linear import Constraint, LinearModel, OutOfBudgetError
from solvers.heuristics.balancing import packing_in_time
from solvers.model import Problem
from solvers.model.arrays import Ints, Ragged, ints
from solvers.model.legs import BACKWARD, FORWARD, Legs
from solvers.proofs.finder import Purpose, Turn
from solvers.proofs.finders.cuts import CutFinder

_MOST_TERMS = 400_000  # pairs of ends times links
_SHARE_FOR_COLORINGS = 0.15  # of the budget
_LEAST_BUDGET = 0.1
_CPSAT_WORK = 1


def least_load(request: Request) -> Answer:
    """Prove the packing's load by a cut or by CP-SAT on its fullest rings, or else improve it.

    Where neither settles the matter, the packing's own bound stands, under its own name.
    """
    instance = request.instance
    packing = packing_in_time(request)
    if request.problem is Problem.PC:
        request = request.within(_SHARE_FOR_COLORINGS, least=_LEAST_BUDGET)
    sides = packing.routing.sides.copy()
    loads = packing.routing.block_loads()
    proven = Bound(Fraction(0), "cut")

    # 1. Try cuts, the fullest block first.
    finder = CutFinder(request, Purpose.SOLVING)
    if not request.budget.is_spent:
        goal = Fraction(packing.routing.load)
        for cut in finder.improvements(Turn(packing, goal, proven.value, request.budget, effort=0)):
            proven = cut.bound

    # 2. Give CP-SAT the rings that are still fuller than that.
    with suppress(OutOfBudgetError):
        for ring in sorted(finder.cuts, key=lambda ring: (-loads[ring], -finder.cuts[ring].value)):
            if loads[ring] <= proven.value or request.budget.is_spent:
                continue
            known = int(proven.value)
            loads[ring], bound = _reroute_ring(request, ring, sides, known, int(loads[ring]))
            if bound > known:
                proven = Bound(Fraction(bound), "cpsat")
            if bound < loads[ring]:
                break  # CP-SAT has left this ring open

    load = int(loads.max())
    # A bound of the packing's that these routes beat would be false.
    if packing.bound is not None and proven.value < packing.bound.value <= load:
        proven = packing.bound
    if load == packing.routing.load:
        return replace(packing, bound=proven)
    return Answer.uncolored(instance.routing(sides), proven)


def _reroute_ring(
    request: Request, block: int, sides: Ints, proven: int, load: int
) -> tuple[int, int]:
    """Lower the load of one ring by changing `sides`. Return its load and a bound for the network.

    The model minimises the larger of the ring's load and `proven`. Some block carries `proven` in
    every routing, so the model's bound holds for the network, though maybe not for this ring.
    """
    legs = request.instance.legs
    members = legs.of_block[block]

    # Legs with the same pair of ends are interchangeable. One variable counts those that go
    # backward, and the others go forward.
    size = legs.network.block_sizes[block]
    ends = legs.entry[members] * size + legs.exit[members]
    codes, pair_of, leg_counts = np.unique(ends, return_inverse=True, return_counts=True)
    pairs = np.column_stack(np.divmod(codes, size))
    pair_count = len(pairs)
    terms = pair_count * len(np.unique(pairs))
    if terms > _MOST_TERMS or not request.budget.allows(costs.LOADED_TERM * terms):
        return load, proven

    model = LinearModel(request.deadline)
    backward = model.variables(pair_count)
    model.upper[:pair_count] = leg_counts.tolist()
    capacity = model.variables(1, lower=proven, upper=load)
    model.costs = {int(capacity[0]): 1}

    pair_legs = Legs(
        legs.network,
        offsets=np.arange(pair_count + 1),
        block=np.full(pair_count, block),
        entry=ints(pairs[:, 0]),
        exit=ints(pairs[:, 1]),
    )
    both_sides = np.ones((pair_count, 2), bool)
    for options in bottleneck_users(pair_legs, both_sides, request.instance.bidirected):
        # A pair puts `backward` legs on an edge of its backward side, and `count - backward` on
        # an edge of its forward side. The counts move to the right of "load - capacity ≤ 0".
        pair, side = np.divmod(options, 2)
        signs = np.where(side == BACKWARD, 1, -1)
        load_if_all_forward = int(leg_counts[pair[side == FORWARD]].sum())
        variables = np.append(backward[pair], capacity)
        coefficients = np.append(signs, -1)
        model.add(Constraint(variables, coefficients, -load_if_all_forward, equal=False))

    model.suggest(backward, np.bincount(pair_of, weights=sides[members]))
    model.suggest(capacity, [load])
    with metered(request.budget, terms, _CPSAT_WORK) as work:
        outcome = cpsat_engine(work, lean=True).minimise(model, request.seed)

    if outcome.values is not None and model.cost(outcome.values) < load:
        load = model.cost(outcome.values)
        for index, equal_legs in enumerate(Ragged.grouped(pair_of, members, pair_count)):
            backward_count = outcome.values[backward[index]]
            sides[equal_legs[:backward_count]] = BACKWARD
            sides[equal_legs[backward_count:]] = FORWARD
    if outcome.bound is None:
        return load, proven
    return load, max(proven, outcome.bound)
