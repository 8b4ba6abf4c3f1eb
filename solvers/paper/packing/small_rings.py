"""Route small rings by the programs of ring_program.py, with a compiled simplex method.

Calling a library costs milliseconds, and the program of a small ring takes microseconds. So this
file solves the same programs itself, by the dual simplex method in whole numbers, which needs no
tolerance. ring_program.py has the reasoning, serves the large rings, and is the tests' reference.

For a ring with m arcs, the variables 0 to m − 1 are the x(i), and variable m is j. Then comes one
variable for the value of each constraint: j − f(e) for each link, −f(e) for each link if the ring
is bidirected, and last Σ x − step · j. Every variable has two bounds, so a new load limit changes
nothing but bounds, and the method can go on from its last basis. The arrays hold:

    table[r, c]       the basic variable of row r is Σ table[r, c] · (variable of column c) / d
    table[-2, c]      the same for the cost
    table[-1, 0]      the common denominator d, which is positive
    basic[r]          the variable of row r
    nonbasic[c]       the variable of column c, which is at one of its bounds
    at_upper[v]       1 if that is its upper bound
    lower, upper      the bounds of each variable
    values[v]         d times the value of variable v

The entries of the table are determinants of the constraints. Those are nearly a network matrix, so
with r rows an entry is at most 2r², and all products fit into 64 bits up to the size MOST_NODES.
"""

import numpy as np

from solvers.model.arrays import Ints
from solvers.model.compiled import Changed, kernel, light_helper

MOST_NODES = 64  # of a small ring
_LINK_COST = 4096  # what a link costs, so that smaller amounts can decide ties
_NONE = -1

_Program = tuple[Ints, Ints, Ints, Ints, Ints, Ints, Ints]  # the arrays above, in that order


@light_helper
def _pivot(table: Ints, row: int, column: int) -> None:
    """Exchange a row's variable for a column's. By Bareiss's rule, each division is exact."""
    old_denominator = table[-1, 0]
    sign = 1 if table[row, column] > 0 else -1
    denominator = sign * table[row, column]
    for other in range(len(table) - 1):
        factor = sign * table[other, column]
        if other == row or (factor == 0 and denominator == old_denominator):
            continue
        for c in range(table.shape[1]):
            table[other, c] = table[other, c] * denominator - factor * table[row, c]
        if old_denominator > 1:
            for c in range(table.shape[1]):
                table[other, c] //= old_denominator
        table[other, column] = factor
    for c in range(table.shape[1]):
        table[row, c] *= -sign
    table[row, column] = sign * old_denominator
    table[-1, 0] = denominator


@light_helper
def _solve(program: _Program) -> bool:
    """Put an optimal solution into `values`, or return False if there is no solution."""
    table, basic, nonbasic, at_upper, lower, upper, values = program
    pivots = 0
    while True:
        denominator = table[-1, 0]
        for row in range(len(basic)):
            values[basic[row]] = 0
        for column in range(len(nonbasic)):
            variable = nonbasic[column]
            bound = upper[variable] if at_upper[variable] else lower[variable]
            values[variable] = bound * denominator
            if bound != 0:
                for row in range(len(basic)):
                    values[basic[row]] += table[row, column] * bound

        # 1. The variable that is furthest outside its bounds leaves the basis. That rule could
        #    cycle, so after many pivots Bland's takes over, which picks the first such variable.
        leaving = _NONE
        highest_rank = 0
        for row in range(len(basic)):
            variable = basic[row]
            above = values[variable] - upper[variable] * denominator
            below = lower[variable] * denominator - values[variable]
            rank = max(above, below)
            if rank > 0 and pivots > 4 * len(values):
                rank = len(values) - variable
            if rank > highest_rank:
                leaving = row
                highest_rank = rank
        if leaving == _NONE:
            return True
        is_too_high = values[basic[leaving]] > upper[basic[leaving]] * denominator

        # 2. Of the variables that can bring it back, the first with the least cost a unit enters.
        entering = _NONE
        for column in range(len(nonbasic)):
            slope = table[leaving, column]
            would_raise_it = (slope > 0) != (at_upper[nonbasic[column]] == 1)
            if slope == 0 or would_raise_it == is_too_high:
                continue
            if entering != _NONE:
                cost = abs(table[-2, column] * table[leaving, entering])
                least_cost = abs(table[-2, entering] * slope)
                if cost > least_cost:
                    continue
                if cost == least_cost and nonbasic[column] > nonbasic[entering]:
                    continue
            entering = column
        if entering == _NONE:
            return False

        _pivot(table, leaving, entering)
        at_upper[basic[leaving]] = is_too_high
        basic[leaving], nonbasic[entering] = nonbasic[entering], basic[leaving]
        pivots += 1


@light_helper
def _keep_if_cheaper(program: _Program, costs: Ints, backward: Ints, least_cost: int) -> int:
    """Round the solution into `backward` if it costs less than `least_cost`. Return the lesser."""
    table, _, _, _, _, _, values = program
    denominator = table[-1, 0]
    cost = 0
    for arc in range(len(costs)):
        cost += costs[arc] * values[arc]
    cost //= denominator  # The rounded solution costs the same, so this is a whole number.
    if cost >= least_cost:
        return least_cost
    prefix_sum = 0
    for arc in range(len(costs)):
        rounded_before = prefix_sum // denominator
        prefix_sum += values[arc]
        backward[arc] = prefix_sum // denominator - rounded_before
    return int(cost)


@light_helper
def _shortest_within(
    program: _Program, costs: Ints, base: Ints, limit: int, step: int, backward: Ints
) -> bool:
    """Put the cheapest routing within `limit` into `backward`, or return False if there is none."""
    table, _, _, _, lower, upper, values = program
    j = len(costs)
    most_j = upper[j]
    no_cost = int(np.int64(2**62))  # As a constant, it would have a helper compiled twice.
    least_cost = no_cost
    for parity in range(step):
        for link in range(len(base)):
            if step == 1:
                upper[j + 1 + link] = limit
                upper[j + 1 + len(base) + link] = limit - base[link]
            else:
                upper[j + 1 + link] = (limit - base[link] - parity) // 2
        lower[-1] = parity
        upper[-1] = parity
        if not _solve(program):
            continue
        j_below, remainder = divmod(values[j], table[-1, 0])
        # The least cost is convex in j, so the best whole j is next to the best fractional one.
        for whole_j in range(j_below, j_below + 1 + (remainder > 0)):
            lower[j] = whole_j
            upper[j] = whole_j
            if remainder == 0 or _solve(program):
                least_cost = _keep_if_cheaper(program, costs, backward, least_cost)
        lower[j] = 0
        upper[j] = most_j
    return bool(least_cost < no_cost)


@kernel
def route_small_rings(
    rings: Ints,
    sizes: Ints,
    first_arc: Ints,
    starts: Ints,
    lengths: Ints,
    counts: Ints,
    bidirected: bool,
    limits: Ints,
    loads: Changed,
    backward: Changed,
) -> None:
    """Give each of `rings` the least load from its limit up, on the fewest links that allow it.

    The arrays have an entry for each block, or for each arc as in Arcs. `backward` and `loads`
    start out as the shortest routing and its loads, and end as the result. Of equally good
    routings, the one wins that sends the fewest legs of the first arcs backward.
    """
    step = 1 if bidirected else 2  # Σ x = step · j + parity
    for ring in rings:
        size = sizes[ring]
        first = first_arc[ring]
        arc_count = first_arc[ring + 1] - first
        row_count = 2 * size + 1 if bidirected else size + 1
        variable_count = arc_count + 1 + row_count
        table = np.zeros((row_count + 2, arc_count + 1), np.int64)
        basic = np.zeros(row_count, np.int64)
        nonbasic = np.zeros(arc_count + 1, np.int64)
        at_upper = np.zeros(variable_count, np.int64)
        lower = np.zeros(variable_count, np.int64)
        upper = np.zeros(variable_count, np.int64)
        values = np.zeros(variable_count, np.int64)
        costs = np.zeros(arc_count, np.int64)
        base = np.zeros(size, np.int64)

        # The first basis is the shortest routing. No other is cheaper, as the dual method needs.
        leg_count = 0
        tie_cost = _LINK_COST
        for arc in range(arc_count):
            count = counts[first + arc]
            leg_count += count
            # One leg of this arc outweighs all of the later arcs, and all weigh less than a link.
            tie_cost //= count + 1
            costs[arc] = _LINK_COST * (size - 2 * lengths[first + arc]) + tie_cost
            nonbasic[arc] = arc
            upper[arc] = count
            at_upper[arc] = costs[arc] < 0
            table[row_count - 1, arc] = 1
            table[row_count, arc] = costs[arc]
            for hop in range(lengths[first + arc]):
                link = (starts[first + arc] + hop) % size
                base[link] += count
                table[link, arc] = -1
                if bidirected:
                    table[size + link, arc] = -1
        nonbasic[arc_count] = arc_count
        upper[arc_count] = leg_count
        for row in range(row_count):
            basic[row] = arc_count + 1 + row
            lower[basic[row]] = -leg_count  # which no solution can pass
        for link in range(size):
            table[link, arc_count] = 1
        table[row_count - 1, arc_count] = -step
        table[row_count + 1, 0] = 1

        # Bisect. `backward` is always the best routing within `loads[ring]`.
        program = (table, basic, nonbasic, at_upper, lower, upper, values)
        own_backward = backward[first : first + arc_count]
        least = limits[ring]
        while least < loads[ring]:
            limit = (least + loads[ring]) // 2
            if _shortest_within(program, costs, base, limit, step, own_backward):
                loads[ring] = limit
            else:
                least = limit + 1
