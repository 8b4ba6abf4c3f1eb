"""The least load: ring-packing's routes, with a bound that does not rest on ring-packing."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from solvers.core.bottlenecks import bottleneck_users
from solvers.core.contract import Answer, Bound, Request
from solvers.exact.engines.cpsat import cpsat_engine
from solvers.exact.models.linear import Constraint, LinearModel, OutOfBudgetError, check_deadline
from solvers.model import Instance
from solvers.model.arrays import Ints, Ragged, ints
from solvers.model.legs import BACKWARD, Legs
from solvers.paper.packing.ring_packing import ring_packing

_MOST_CUT_PLACES = 1000
_MOST_TERMS = 400_000  # pairs of ends times links
_ENGINE = cpsat_engine(work=1, lean=True)


def least_load(request: Request) -> Answer:
    """Prove the packing's load by a cut or by CP-SAT on its fullest rings, or else improve it.

    Where neither settles the matter, the packing's own bound stands, under its own name.
    """
    instance = request.instance
    packing = ring_packing(instance)
    sides, loads = packing.routing.sides.copy(), packing.routing.block_loads()
    fullest = np.argsort(-loads, kind="stable").tolist()
    least, source, cuts = 0, "cut", {}
    with suppress(OutOfBudgetError):
        for block in fullest:
            if loads[block] <= least:
                break
            check_deadline(request.deadline)
            cuts[block] = cut_bound(instance, block)
            least = max(least, cuts[block])
        for block in sorted(cuts, key=lambda block: (-loads[block], -cuts[block])):
            if loads[block] > least:
                loads[block], bound = _improve(request, block, sides, least, int(loads[block]))
                if bound > least:
                    least, source = bound, _ENGINE.name
                if bound < loads[block]:
                    break
    if least < loads.max() == packing.bound_value:
        return packing
    return Answer.uncolored(instance.routing(sides), Bound(Fraction(least), source))


def cut_bound(instance: Instance, block: int) -> int:
    """Removing two links parts a ring, and every leg from one part to the other uses one of them.

    In a very long ring only some links are tried, which can only weaken the bound.
    """
    legs = instance.legs
    members = legs.of_block[block]
    places, ends = np.unique([legs.entry[members], legs.exit[members]], return_inverse=True)
    count = min(len(places), _MOST_CUT_PLACES)
    entry, leave = ends.reshape(2, -1) * count // max(len(places), 1) + 1
    sums = np.zeros((count + 1, count + 1), np.int64)
    np.add.at(sums, (entry, leave), 1)
    sums = sums.cumsum(axis=0).cumsum(axis=1)
    # At [i, j]: the legs within, out of and into the places from i up to j.
    within = sums.diagonal() + sums.diagonal()[:, None] - sums - sums.T
    outward, inward = (np.abs(total - total[:, None]) - within for total in (sums.T[-1], sums[-1]))
    parted = int((np.maximum(outward, inward) if instance.bidirected else outward + inward).max())
    return parted if instance.network.block_sizes[block] == 2 else -(-parted // 2)


def _improve(request: Request, block: int, sides: Ints, least: int, load: int) -> tuple[int, int]:
    """Reroute one ring in `sides`, to a load from `least` up. Returns that load and a bound."""
    legs = request.instance.legs
    members = legs.of_block[block]
    pairs, pair_of, counts = np.unique(
        np.column_stack((legs.entry[members], legs.exit[members])),
        axis=0,
        return_inverse=True,
        return_counts=True,
    )
    if len(pairs) * len(np.unique(pairs)) > _MOST_TERMS:
        return load, least
    model = LinearModel(request.deadline)
    backward, limit = model.variables(len(pairs)), model.variables(1, least, load)
    model.upper[: len(pairs)] = counts.tolist()
    model.costs = {int(limit[0]): 1}
    merged = Legs(
        legs.network, np.arange(len(pairs) + 1), np.full(len(pairs), block), *map(ints, pairs.T)
    )
    for options in bottleneck_users(
        merged, np.ones((len(pairs), 2), bool), request.instance.bidirected
    ):
        pair, side = np.divmod(options, 2)
        signs, forward = (
            np.where(side == BACKWARD, 1, -1),
            int(counts[pair[side != BACKWARD]].sum()),
        )
        model.add(
            Constraint(np.append(backward[pair], limit), np.append(signs, -1), -forward, False)
        )
    model.suggest(np.append(backward, limit), np.append(np.bincount(pair_of, sides[members]), load))
    outcome = _ENGINE.minimise(model, request.seed)
    if outcome.values is not None and model.cost(outcome.values) < load:
        load = model.cost(outcome.values)
        for index, equal in enumerate(Ragged.grouped(pair_of, members, len(pairs))):
            sides[equal] = np.arange(len(equal)) < outcome.values[backward[index]]
    return load, max(least, outcome.bound or 0)
