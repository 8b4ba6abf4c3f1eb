"""The tree that is left to compete for after the faults (Section 4)."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import REJECTED, Answer, Request
from solvers.model import Instance
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.routing import Routing
from solvers.trees.tree import TreePaths


def recover(request: Request, select: Callable[[TreePaths, Ints], Ints]) -> Answer:
    """Let `select` choose, colour by colour, among the calls that meet in rings with faults.

    In such a ring a call has one side left, or none. Elsewhere it keeps its path, on which it
    meets no call of its colour, so those blocks shrink to nodes. What remains has load 2.
    """
    instance = request.instance
    routing, cut_off = rerouted(request)
    colors = np.where(cut_off, REJECTED, instance.given_colors)

    contracted, tree_links = _contract(instance)
    sources, targets = contracted[instance.calls.sources], contracted[instance.calls.targets]
    contending = np.flatnonzero((colors != REJECTED) & (sources != targets))
    if len(contending):
        # The other calls get some path too, so that calls keep their numbers in the tree.
        idle = sources == targets
        sources[idle], targets[idle] = tree_links[0]
        tree = TreePaths.between(tree_links, sources, targets, instance.bidirected)
        palette, layer = np.unique(colors[contending], return_inverse=True)
        colors[contending] = REJECTED
        for color, calls in zip(
            palette, Ragged.grouped(layer, contending, len(palette)), strict=True
        ):
            colors[select(tree, calls)] = color
    return Answer(routing, colors)


def rerouted(request: Request) -> tuple[Routing, Bools]:
    """The given routes, led round the faults, and which calls have no way round."""
    instance, legs = request.instance, request.instance.legs
    allowed, given = allowed_sides(request), instance.given_sides
    sides = legs.sides_where_free(np.where(allowed[np.arange(len(legs)), given], given, 1 - given))
    cut_off = np.bincount(legs.call[~allowed.any(axis=1)], minlength=legs.call_count) > 0
    return instance.routing(sides), cut_off


def fault_counts(instance: Instance) -> Ints:
    """The number of faulty links in each block."""
    network = instance.network
    blocks = network.blocks.owners[network.link_slot[instance.faulty_links]]
    return np.bincount(blocks, minlength=len(network.blocks))


def _contract(instance: Instance) -> tuple[Ints, Ints]:
    """Each node's place in the tree, and the tree's links: a faulty ring less one of its faults.

    Further faults stay in the tree, where no call that is left uses them.
    """
    network = instance.network
    link_block = network.blocks.owners[network.link_slot]
    in_tree = ((fault_counts(instance) > 0) & (network.block_sizes > 2))[link_block]
    intact, count = network.ends[~in_tree], len(network.nodes)
    graph = coo_array((np.ones(len(intact)), intact.T), (count, count))
    contracted = ints(connected_components(graph, directed=False)[1])
    _, first_faults = np.unique(link_block[instance.faulty_links], return_index=True)
    in_tree[instance.faulty_links[first_faults]] = False
    return contracted, contracted[network.ends[in_tree]]
