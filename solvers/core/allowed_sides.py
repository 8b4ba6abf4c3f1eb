"""The ring sides that a problem leaves open."""

import numpy as np

from solvers.core.contract import Request
from solvers.model.arrays import Bools
from solvers.model.legs import BACKWARD, FORWARD


def allowed_sides(request: Request) -> Bools:
    """`allowed[leg, side]`: may a solution take this side?"""
    instance = request.instance
    legs, network = instance.legs, instance.network
    allowed = np.ones((len(legs), 2), bool)
    if request.problem.keeps_paths:
        allowed[np.arange(len(legs)), 1 - instance.given_sides] = False
    dead = network.slot_link < 0
    if request.problem.recovers:
        dead[network.link_slot[instance.faulty_links]] = True
    dead_before = np.concatenate(([0], np.cumsum(dead)))
    first = network.blocks.offsets[legs.block]
    in_block = dead_before[first + legs.size] - dead_before[first]
    forward = dead_before[first + legs.exit] - dead_before[first + legs.entry]
    forward += np.where(legs.exit < legs.entry, in_block, 0)
    allowed[:, FORWARD] &= forward == 0
    allowed[:, BACKWARD] &= forward == in_block
    return allowed
