"""The compiled parts of the hunt. A set of paths, or of a tree's links, is the bits of one word."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from solvers.model.arrays import Ints
from solvers.model.compiled import Changed, helper, kernel

Floats = NDArray[np.float64]

MOST_BITS = 62


@helper
def _bit_count(bits: int) -> int:
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


@helper
def _count_sets(
    masks: Ints, weights: Ints, worth: Floats, stack: Ints, product: Floats
) -> tuple[int, float]:
    """The heaviest independent set's weight, and Σ over all such sets of Π worth."""
    left, taken = stack[0], stack[1]
    left[0], taken[0], product[0] = (1 << len(masks)) - 1, 0, 1.0
    top, best, total = 0, 0, 0.0
    while top >= 0:
        busiest, most, rest = -1, 1, left[top]
        while rest:
            path = trailing_zeros(rest)
            rest &= rest - 1
            degree = _bit_count(masks[path] & left[top])
            if degree > most:
                busiest, most = path, degree
        if busiest >= 0:
            left[top] &= ~(1 << busiest)
            left[top + 1] = left[top] & ~masks[busiest]
            taken[top + 1] = taken[top] + weights[busiest]
            product[top + 1] = product[top] * worth[busiest]
            top += 1
            continue
        # Only single paths and pairs are left.
        weight, sets, rest = taken[top], product[top], left[top]
        while rest:
            path = trailing_zeros(rest)
            rivals = masks[path] & rest
            rest &= (rest - 1) & ~rivals
            rival = trailing_zeros(rivals) if rivals else path
            weight += max(weights[path], weights[rival])
            sets *= 1 + worth[path] + (worth[rival] if rivals else 0)
        best, total, top = max(best, weight), total + sets, top - 1
    return best, total


@kernel
def heaviest_independent(masks: Ints, weights: Ints, base: float) -> tuple[int, float]:
    """The greatest weight of disjoint paths, and a smooth version of it.

    That is the logarithm of Σ base^weight over all disjoint sets, in units of the mean weight. It
    falls when heavy sets get rarer, long before the last of them goes.
    """
    unit, worth = weights.sum() / len(weights), np.ones(len(weights))
    for path in range(len(weights)):
        worth[path] = base ** (weights[path] / unit)
    stack, product = np.zeros((2, MOST_BITS + 2), np.int64), np.ones(MOST_BITS + 2)
    best, total = _count_sets(masks, weights, worth, stack, product)
    return best, unit * np.log(total) / np.log(base)


@kernel
def heaviest_of_each(masks: Ints, weights: Ints, counts: Ints, base: float) -> tuple[Ints, Floats]:
    """`heaviest_independent` of the first `counts[i]` paths in each of equally long rows."""
    most, smooth = np.zeros(len(counts), np.int64), np.zeros(len(counts))
    for row in range(len(counts)):
        start = row * (len(masks) // len(counts))
        own = slice(start, start + counts[row])
        most[row], smooth[row] = heaviest_independent(masks[own], weights[own], base)
    return most, smooth


@kernel
def color_counts(masks: Ints, counts: Ints) -> Ints:
    """For rows as above, the colours that DSATUR takes: never too few, and exact up to two."""
    found = np.zeros(len(counts), np.int64)
    for row in range(len(counts)):
        own, count = masks[row * (len(masks) // len(counts)) :], counts[row]
        seen, urgency, used = np.zeros(count, np.int64), np.zeros(count, np.int64), 0
        for path in range(count):
            urgency[path] = _bit_count(own[path])
        for _ in range(count):
            path = int(urgency.argmax())
            color, urgency[path] = ~seen[path] & (seen[path] + 1), -1
            used |= color
            for other in range(count):
                if own[path] >> other & 1 and urgency[other] >= 0 and not seen[other] & color:
                    seen[other] |= color
                    urgency[other] += MOST_BITS
        found[row] = _bit_count(used)
    return found


@helper
def _tree_conflicts(above: Ints, ends: Ints, bidirected: bool, arcs: Ints, masks: Ints) -> bool:
    """Fill `masks`, unless an edge has load 3. `above[v]` holds the links from v to the root."""
    up_once = up_twice = down_once = down_twice = 0
    for path in range(len(masks)):
        source, target = above[ends[2 * path]], above[ends[2 * path + 1]]
        up, down = (source & ~target, target & ~source) if bidirected else (source ^ target, 0)
        if up & up_twice or down & down_twice:
            return False
        up_twice, down_twice = up_twice | up_once & up, down_twice | down_once & down
        up_once, down_once = up_once | up, down_once | down
        arcs[0, path], arcs[1, path] = up, down
    for path in range(len(masks)):
        masks[path] = 0
        for other in range(path):
            if arcs[0, path] & arcs[0, other] or arcs[1, path] & arcs[1, other]:
                masks[path] |= 1 << other
                masks[other] |= 1 << path
    return True


@kernel
def anneal_tree(
    parents: Changed,
    ends: Changed,
    bidirected: bool,
    base: float,
    temperature: float,
    steps: int,
    seed: int,
) -> tuple[int, int, Ints]:
    """Move ends of paths and branches of the tree, towards fewer disjoint paths at load 2.

    A node's parent has a lower number. Returns the least share seen among the paths that meet
    another, as (disjoint, all, parents followed by ends).
    """
    np.random.seed(seed)
    nodes, count = len(parents), len(ends) // 2
    above, masks = np.zeros(nodes, np.int64), np.zeros(count, np.int64)
    arcs, stack = np.zeros((2, count), np.int64), np.zeros((2, count + 2), np.int64)
    weights, worth, product = np.ones(count, np.int64), np.ones(count) * base, np.ones(count + 2)
    best, best_disjoint, best_count = np.zeros(nodes + len(ends), np.int64), 1, 0
    current, is_stale = np.inf, True
    for step in range(steps):
        kind = np.random.random() if step else 2.0  # the first step only measures the start
        node, one, other = 0, np.random.randint(len(ends)), np.random.randint(len(ends))
        if kind < 0.1:
            node, is_stale = np.random.randint(1, nodes), True
        other = other & ~1 | one & 1 if kind < 0.4 else one ^ 1
        old_parent, old_one, old_other = parents[node], ends[one], ends[other]
        if kind < 0.1:
            parents[node] = np.random.randint(node)
        elif kind < 0.4:
            ends[one], ends[other] = old_other, old_one
        elif kind < 1:
            ends[one] = np.random.randint(nodes)
            if kind > 0.9:
                ends[other] = np.random.randint(nodes)
        if is_stale:
            for child in range(1, nodes):
                above[child] = above[parents[child]] | 1 << child
            is_stale = False
        if _tree_conflicts(above, ends, bidirected, arcs, masks):
            disjoint, total = _count_sets(masks, weights, worth, stack, product)
            lonely = 0
            for mask in masks:
                lonely += mask == 0
            if (disjoint - lonely) * best_count < best_disjoint * (count - lonely):
                best_disjoint, best_count = disjoint - lonely, count - lonely
                for place in range(len(best)):
                    is_end = place >= nodes
                    best[place] = (
                        parents[place]
                        if not is_end
                        else ends[place - nodes] * (masks[(place - nodes) // 2] != 0)
                    )
            score = np.log(total) / np.log(1 + base)
            if score - current <= -temperature * np.log(1 - np.random.random()):
                current = score
                continue
        parents[node], ends[one], ends[other], is_stale = old_parent, old_one, old_other, node > 0
    return best_disjoint, best_count, best
