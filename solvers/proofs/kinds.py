"""The calls as some blocks see them. Calls with the same legs in those blocks are of one *kind*.

In the busiest blocks of a large network, many thousand calls fall into a few hundred kinds.
"""

import numpy as np

from solvers.core import costs
from solvers.core.contract import Request
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.legs import Legs

NO_KIND = -1  # of a call that crosses none of the blocks


def oriented_legs(legs: Legs, allowed: Bools, bidirected: bool) -> tuple[Ints, Bools]:
    """Describe each leg by a row that is the same for interchangeable legs, and mark the reversed.

    A row holds the block, the two ends, and whether FORWARD and BACKWARD are open. An undirected
    leg is the same as its reverse with the sides swapped, so it is described from its lower end.
    """
    is_reversed = (legs.entry > legs.exit) & (not bidirected)
    start = np.where(is_reversed, legs.exit, legs.entry)
    end = np.where(is_reversed, legs.entry, legs.exit)
    open_sides = np.where(is_reversed[:, None], allowed[:, ::-1], allowed)
    return np.column_stack((legs.block, start, end, open_sides)), is_reversed


def singled(legs: Legs, chosen: Ints) -> Legs:
    """Return the chosen legs as if each were a call of its own."""
    offsets = np.arange(len(chosen) + 1)
    return Legs(legs.network, offsets, legs.block[chosen], legs.entry[chosen], legs.exit[chosen])


def call_kinds(request: Request, allowed: Bools, inside: Bools, most_kinds: int) -> Ints | None:
    """Return the kind of each call, by the legs that are `inside`, or None if there are too many.

    The kinds are numbered in the order of their first calls.
    """
    legs = request.instance.legs
    chosen = np.flatnonzero(inside)
    request.budget.spend(costs.PASS + costs.SCANNED_LEG * (len(legs) + 2 * len(chosen)))
    single_legs = singled(legs, chosen)
    descriptions, _ = oriented_legs(single_legs, allowed[chosen], request.instance.bidirected)
    traits = descriptions[:, 1:].T
    shapes = 1 + np.ravel_multi_index(tuple(traits), traits.max(axis=1, initial=0) + 1)

    # Block by block, split the calls that were alike so far by their legs in that block.
    calls = legs.call[chosen]
    group_of = np.zeros(legs.call_count, np.int64)
    group_count = 1
    blocks, place_of_block = np.unique(single_legs.block, return_inverse=True)
    for members in Ragged.grouped(place_of_block, np.arange(len(chosen)), len(blocks)):
        _, shape_of = np.unique(shapes[members], return_inverse=True)
        keys = shape_of * group_count + group_of[calls[members]]
        new_groups, new_group_of = np.unique(keys, return_inverse=True)
        group_of[calls[members]] = group_count + new_group_of
        group_count += len(new_groups)

    crossing = np.flatnonzero(group_of)
    _, firsts, group = np.unique(group_of[crossing], return_index=True, return_inverse=True)
    if len(firsts) > most_kinds:
        return None
    kind_of = np.full(legs.call_count, NO_KIND)
    kind_of[crossing] = np.argsort(np.argsort(firsts))[group]
    return kind_of


def first_of_kinds(kind_of: Ints) -> Ints:
    """Return the first call of each kind."""
    kinds, first_calls = np.unique(kind_of, return_index=True)
    return ints(first_calls[kinds != NO_KIND])
