"""The cut-one-link heuristic (Section 1.3 for colouring, Theorem 7 for selection).

Remove a link from every ring and run a tree algorithm on what is left. Rerouting round the cuts
at most doubles the load, and at least a third of any edge-disjoint paths stay edge-disjoint.
"""

from dataclasses import replace

import numpy as np

from solvers.contract import Answer, Request, Solver
from solvers.guarantee import Basis, Guarantee
from solvers.model import Problem
from solvers.model.arrays import Ints, ints
from solvers.model.parameters import Parameter
from solvers.selection.wavelengths import fill_wavelengths
from solvers.trees.algorithms import (
    COLORINGS,
    EPSILON,
    FALLBACK,
    SELECTIONS,
    chosen,
    falls_back,
    method,
    misfit,
    tree_parameter,
)
from solvers.trees.coloring import TreeLog
from solvers.trees.tree import TreePaths


def cut_one_link(request: Request) -> Answer:
    """A tree algorithm with αL colours gives ratio 2α for `pc`; one with ratio α gives 3α."""
    instance, network = request.instance, request.instance.network
    cut_slots = _cut_slots(request)
    routing = instance.routing(
        instance.legs.sides_avoiding(cut_slots - network.blocks.offsets[:-1])
    )
    kept_links = np.delete(network.ends, np.setdiff1d(network.slot_link[cut_slots], -1), axis=0)
    calls = instance.calls
    tree = TreePaths.between(kept_links, calls.sources, calls.targets, instance.bidirected)
    log = TreeLog()
    if request.problem is Problem.PC:
        colors = chosen(COLORINGS, request).color(request, tree, log)
        return Answer(routing, colors, notes=log.notes, method=method(COLORINGS, request, log))

    def select(candidates: Ints) -> Ints:
        return chosen(SELECTIONS, request).select(request, tree, candidates, log)

    colors = fill_wavelengths(select, np.arange(len(calls)), instance.wavelengths)
    return Answer(routing, colors, notes=log.notes, method=method(SELECTIONS, request, log))


def _cut_slots(request: Request) -> Ints:
    """One slot per block. A bridge gives up its empty slot; ties go to the last in link order."""
    network, rule = request.instance.network, request.options["cut"]
    cost = np.zeros(network.slot_count)
    if rule == "random":
        cost = np.random.default_rng(request.seed).random(network.slot_count)
    elif rule == "least-loaded":
        cost += request.plain_routing.loads().reshape(-1, network.slot_count).sum(axis=0)
    cost[network.slot_link < 0] = -1
    by_block = np.lexsort((-network.slot_link, cost, network.blocks.owners))
    return ints(by_block[network.blocks.offsets[:-1]])


def _guarantee(request: Request) -> Guarantee:
    if request.problem is Problem.PC:
        coloring = chosen(COLORINGS, request)
        limits = [coloring.limit]
        if falls_back(request) and coloring is not COLORINGS["greedy"]:
            limits.append(COLORINGS["greedy"].limit)
        doubled = [
            replace(limit, basis=Basis.OPTIMAL_LOAD, factor=2 * limit.factor) for limit in limits
        ]
        return Guarantee(coloring.label, doubled[0].factor, (*limits, *doubled))
    ratio = 3 * chosen(SELECTIONS, request).ratio(request)
    guarantee = Guarantee.of_ratio(ratio, f"3α = {float(ratio):.4g}")
    return guarantee.repeated(request.instance.wavelengths)


def _misfit(request: Request) -> str | None:
    if request.problem is Problem.PC:
        return misfit(COLORINGS, request)
    return misfit(SELECTIONS, request)


SOLVER = Solver(
    summary="cut each ring, then run a tree algorithm (Section 1.3, Theorem 7)",
    problems=[Problem.PC, Problem.MEDP, Problem.MWEDP],
    run=cut_one_link,
    promise="pc: 3L* colours undirected, ⌈10L*/3⌉ bidirected; otherwise ratio 3α, so 3 and 5 + 3ε",
    guarantee=_guarantee,
    parameters=[
        tree_parameter(*COLORINGS, *SELECTIONS),
        EPSILON,
        FALLBACK,
        Parameter(
            "cut",
            "fixed",
            "the link to cut: a ring's last, a random one, or the least loaded by shortest routes",
            choices=["fixed", "random", "least-loaded"],
        ),
    ],
    misfit=_misfit,
)
