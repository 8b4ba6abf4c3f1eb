"""The linear relaxation of selecting edge-disjoint paths in a bidirected tree.

It gives each path a *share* of at least 0, so that the shares on each edge add up to at most 1, and
maximises the sum of the shares times the paths' gains. Its dual gives each edge a *price*, so that
every path costs at least its gain. Two rules settle most of the program before HiGHS sees it, and
neither changes the optimum.

1. If all paths on an edge go on to the same next edge, or come from the same edge, then that other
   edge limits them already, and this one is dropped.
2. If a path has only one edge left, that edge must cost at least the path's gain. So it gets this
   price at once, which comes off the gains of all its paths, and the paths with no gain left are
   dropped. In the end, the path takes whatever share the others leave free.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from solvers.core.scipy_highs import linprog
from solvers.model.arrays import Bools, Ints, Ragged, offsets_of

Floats = NDArray[np.float64]
_Optimum = tuple[Floats, Floats]  # the shares and the prices

_NO_EDGE = -1
_NO_GAIN = 1e-9  # where the greatest gain is 1
_WORTH_REPEATING = 0.97  # the share of the program that a round of both rules may leave
# The paths that join a program at once have so many edges together: at least, and for each edge.
_LEAST_HOPS_AT_ONCE = 3000
_HOPS_AN_EDGE = 4


class _Program(NamedTuple):
    """The `paths` that are left, with the edges and the gain that each has left."""

    paths: Ints
    edges: Ragged
    gains: Floats


def solve_relaxation(edges: Ragged, gains: Floats) -> tuple[Floats, float]:
    """Return each path's share in the fractional optimum, and an upper bound on that optimum.

    `edges` has a row for each path, in the path's order.
    """
    edge_count = int(edges.values.max()) + 1
    shares, prices = _solve_by_rules(edges, gains, edge_count)

    # The bound trusts neither the rules nor the solver. Give the edges any prices of at least 0. A
    # path's gain is at most the price of its edges plus its surplus over that price. Disjoint paths
    # pay for no edge twice, so all prices and all surpluses together bound their gain.
    surpluses = np.maximum(gains - _path_prices(edges, prices), 0)
    return shares, prices.sum() + surpluses.sum()


def _solve_by_rules(edges: Ragged, gains: Floats, edge_count: int) -> _Optimum:
    """Apply the two rules while they help, and solve what is left by columns."""
    prices = np.zeros(edge_count)
    program = _Program(np.arange(len(gains)), edges, gains)
    settled: list[Ints] = []  # the paths of rule 2, round by round
    while len(program.paths):
        size_before = len(program.edges.values)
        program = _without_implied_edges(program, edge_count)
        program, paths = _without_single_edges(program, prices)
        settled.append(paths)
        if len(program.edges.values) > _WORTH_REPEATING * size_before:
            break

    shares = np.zeros(len(gains))
    if len(program.paths):
        rest, further_prices = _solve_by_columns(program.edges, program.gains, edge_count)
        shares[program.paths] = rest
        prices += further_prices

    loads = np.bincount(edges.values, shares.repeat(edges.lengths), edge_count).astype(float)
    for paths in reversed(settled):
        # The paths of one round share no edge, so each can take all that is free on its own.
        own = edges.take(paths)
        shares[paths] = np.maximum(1 - np.maximum.reduceat(loads[own.values], own.offsets[:-1]), 0)
        loads[own.values] += shares[paths].repeat(own.lengths)
    return shares, prices


def _path_prices(edges: Ragged, prices: Floats) -> Floats:
    return np.add.reduceat(prices[edges.values], edges.offsets[:-1])


def _without_implied_edges(program: _Program, edge_count: int) -> _Program:
    """Apply rule 1 to all edges at once."""
    edges = program.edges
    following = np.append(edges.values[1:], _NO_EDGE)
    following[edges.offsets[1:] - 1] = _NO_EDGE
    preceding = np.append(_NO_EDGE, edges.values[:-1])
    preceding[edges.offsets[:-1]] = _NO_EDGE

    implied_by_next = _has_one_neighbor(edges.values, following, edge_count)
    # Two edges with the same paths imply each other, and then the later one must stay.
    preceding[implied_by_next[preceding]] = _NO_EDGE
    implied_by_previous = _has_one_neighbor(edges.values, preceding, edge_count)

    stays = ~(implied_by_next | implied_by_previous)[edges.values]
    offsets = offsets_of(stays)[edges.offsets]
    return program._replace(edges=Ragged(offsets, edges.values[stays]))


def _has_one_neighbor(edges: Ints, neighbors: Ints, edge_count: int) -> Bools:
    """Say for each edge whether all its entries have the same neighbour, which is an edge."""
    some_neighbor = np.full(edge_count, _NO_EDGE)
    some_neighbor[edges] = neighbors
    has_one: Bools = some_neighbor != _NO_EDGE
    has_one[edges[neighbors != some_neighbor[edges]]] = False
    return has_one


def _without_single_edges(program: _Program, prices: Floats) -> tuple[_Program, Ints]:
    """Apply rule 2 and raise `prices`. Return what is left, and the paths that set the prices."""
    edges = program.edges
    singles = np.flatnonzero(edges.lengths == 1)
    best_first = singles[np.argsort(-program.gains[singles], kind="stable")]
    priced_edges, places = np.unique(edges.values[edges.offsets[best_first]], return_index=True)
    best = best_first[places]
    rises = np.zeros_like(prices)
    rises[priced_edges] = program.gains[best]
    prices += rises

    gains = program.gains - _path_prices(edges, rises)
    left = np.flatnonzero(gains > _NO_GAIN)
    return _Program(program.paths[left], edges.take(left), gains[left]), program.paths[best]


def _solve_by_columns(edges: Ragged, gains: Floats, edge_count: int) -> _Optimum:
    """Solve ever larger programs, which have only the paths that promise most.

    Where the paths are long, few get a share. So the first program has those that gain most for
    each of their edges, and further paths come in as long as any gains more than its price.
    """
    lengths = edges.lengths
    used_edge_count = int(np.count_nonzero(np.bincount(edges.values)))
    hops_at_once = max(_LEAST_HOPS_AT_ONCE, _HOPS_AN_EDGE * used_edge_count)

    shares = np.zeros(len(gains))
    prices = np.zeros(edge_count)
    is_taken = np.zeros(len(gains), bool)
    while True:
        surpluses = gains - _path_prices(edges, prices)
        waiting = np.flatnonzero(~is_taken & (surpluses > _NO_GAIN))
        if not len(waiting):
            return shares, prices
        waiting = waiting[np.argsort(-surpluses[waiting] / lengths[waiting], kind="stable")]
        hops_before = offsets_of(lengths[waiting])[:-1]
        is_taken[waiting[hops_before < hops_at_once]] = True
        taken = np.flatnonzero(is_taken)
        shares[taken], prices = _solve_by_highs(edges.take(taken), gains[taken], edge_count)


def _solve_by_highs(edges: Ragged, gains: Floats, edge_count: int) -> _Optimum:
    # `uses` has a row for each edge that some path uses, and a column for each path.
    used_edges, rows = np.unique(edges.values, return_inverse=True)
    uses = csc_array((np.ones(len(rows)), (rows, edges.owners)))
    capacities = np.ones(len(used_edges))
    # After our two rules, HiGHS's own presolve costs more time than it saves.
    result = linprog(-gains, uses, capacities, method="highs-ds", options={"presolve": False})
    if not result.success:
        raise ArithmeticError(f"the linear program failed: {result.message}")
    prices = np.zeros(edge_count)
    prices[used_edges] = np.maximum(-result.ineqlin.marginals, 0)
    return np.maximum(result.x, 0), prices
