"""The cut-one-link heuristic (Section 1.3 for colouring, Theorem 7 for selection).

Remove a link from every ring and run a tree algorithm on what is left. Rerouting round the cuts
at most doubles the load, and at least a third of any edge-disjoint paths stay edge-disjoint.
"""

from dataclasses import replace

import numpy as np

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis, Guarantee
from solvers.greedy.wavelengths import fill_wavelengths
from solvers.model import Problem
from solvers.model.arrays import Ints, ints
from solvers.model.parameters import Parameter
from solvers.trees.algorithms import (
    COLORINGS,
    EPSILON,
    FALLBACK,
    NOT_POLYNOMIAL,
    SELECTIONS,
    chosen,
    falls_back,
    method,
    tree_parameter,
    unsupported_reason,
)
from solvers.trees.coloring import TreeLog
from solvers.trees.tree import TreePaths


def cut_one_link(request: Request) -> Answer:
    """Cut every ring, and let a tree algorithm colour or select the calls in the remaining tree.

    A tree colouring with αL colours gives ratio 2α for `pc` (Erlebach 2001, Section 1.3). A tree
    selection with ratio α gives ratio 3α (Theorem 7). The time is the tree algorithm's.
    If bidirected, that has no polynomial bound, since five-thirds may take an exact step.
    """
    instance = request.instance
    network = instance.network
    calls = instance.calls

    cut_slots = _cut_slots(request)
    cut_positions = cut_slots - network.blocks.offsets[:-1]
    routing = instance.routing(instance.legs.sides_avoiding(cut_positions))

    cut_links = network.slot_link[cut_slots]
    cut_links = cut_links[cut_links >= 0]  # bridges lose no link
    kept_links = np.delete(network.ends, cut_links, axis=0)
    tree = TreePaths.between(kept_links, calls.sources, calls.targets, instance.bidirected)

    log = TreeLog()
    if request.problem is Problem.PC:
        colors = chosen(COLORINGS, request).color(request, tree, log)
        used = method(COLORINGS, request, log)
        return Answer(routing, colors, notes=log.notes, method=used, cut_links=cut_links)

    def select(candidates: Ints) -> Ints:
        return chosen(SELECTIONS, request).select(request, tree, candidates, log)

    colors = fill_wavelengths(select, np.arange(len(calls)), instance.wavelengths)
    used = method(SELECTIONS, request, log)
    return Answer(routing, colors, notes=log.notes, method=used, cut_links=cut_links)


def _cut_slots(request: Request) -> Ints:
    """Return the slot to cut in each block: the cheapest, and of equals the last in link order."""
    network = request.instance.network
    rule = request.options["cut"]
    costs = np.zeros(network.slot_count)
    if rule == "random":
        costs = np.random.default_rng(request.seed).random(network.slot_count)
    elif rule == "least-loaded":
        loads_by_direction = request.plain_routing.loads().reshape(-1, network.slot_count)
        costs += loads_by_direction.sum(axis=0)
    # A bridge must keep its link, so it gives up its empty slot.
    costs[network.slot_link < 0] = -1

    # Sorted by block first, each block's slots stay in their range, with the one to cut in front.
    sorted_slots = np.lexsort((-network.slot_link, costs, network.blocks.owners))
    return ints(sorted_slots[network.blocks.offsets[:-1]])


def _guarantee(request: Request) -> Guarantee:
    if request.problem is Problem.PC:
        return _coloring_guarantee(request)
    selection = chosen(SELECTIONS, request)
    alpha = selection.ratio(request)
    guarantee = Guarantee.of_ratio(3 * alpha, f"3α = {float(3 * alpha):.4g}")
    if selection is SELECTIONS["lp-rounding"]:
        # Its α holds against the linear relaxation, which has half the optimum wherever the rings
        # are cut. That is Theorem J in docs/tightness.md.
        guarantee = guarantee.sharpened(2 * alpha)
    return guarantee.repeated(request.instance.wavelengths)


def _coloring_guarantee(request: Request) -> Guarantee:
    coloring = chosen(COLORINGS, request)
    by_load = [coloring.inequality]
    if falls_back(request) and coloring is not COLORINGS["greedy"]:
        # The result is never worse than the greedy colouring, so that one's bound holds too.
        by_load.append(COLORINGS["greedy"].inequality)

    # The load in the tree is at most twice the optimal load.
    by_optimal_load = [
        replace(inequality, basis=Basis.OPTIMAL_LOAD, factor=2 * inequality.factor)
        for inequality in by_load
    ]
    ratio = 2 * coloring.inequality.factor
    return Guarantee(coloring.label, ratio, (*by_load, *by_optimal_load))


def _unsupported_reason(request: Request) -> str | None:
    if request.problem is Problem.PC:
        return unsupported_reason(COLORINGS, request)
    return unsupported_reason(SELECTIONS, request)


SOLVER = Solver(
    summary="cut each ring, then run a tree algorithm (Section 1.3, Theorem 7)",
    problems=[Problem.PC, Problem.MEDP, Problem.MWEDP],
    run=cut_one_link,
    promise=(
        "pc: 3L* colours undirected, ⌈10L*/3⌉ bidirected; otherwise ratio 3α, so 3 and 5 + 3ε "
        f"(we prove 10/3 + 2ε); {NOT_POLYNOMIAL}"
    ),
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
    unsupported_reason=_unsupported_reason,
    is_randomised=lambda options: options["cut"] == "random",
    runs_to_its_end=True,
)
