"""Quick optima for a few dozen fixed paths. They guide the search, and prove nothing."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.model.compiled import kernel

MOST_CALLS = 62  # a set of calls is one machine word


def conflict_masks(paths: Sequence[Iterable[Hashable]]) -> list[int]:
    """For each path, given by its edges, a bit for every path that it intersects."""
    users: dict[Hashable, int] = {}
    for index, edges in enumerate(paths):
        for edge in edges:
            users[edge] = users.get(edge, 0) | 1 << index
    masks = []
    for index, edges in enumerate(paths):
        mask = 0
        for edge in edges:
            mask |= users[edge]
        masks.append(mask & ~(1 << index))
    return masks


def heaviest_independent(masks: list[int], weights: list[int], base: float) -> tuple[int, float]:
    """The greatest weight of disjoint paths, and a smooth version of it.

    That is the logarithm of Σ base^weight over all disjoint sets, in units of the mean weight. It
    falls when heavy sets get rarer, long before the last of them goes.
    """
    return _independent_sets(ints(masks), ints(weights), base)


def color_count(masks: list[int]) -> int:
    """The colours that DSATUR takes: never too few, and exact up to two."""
    seen, waiting, used = [0] * len(masks), set(range(len(masks))), 0
    while waiting:
        path = max(waiting, key=lambda other: (seen[other].bit_count(), masks[other].bit_count()))
        waiting.remove(path)
        color = ~seen[path] & (seen[path] + 1)
        used |= color
        for other in waiting:
            if masks[path] >> other & 1:
                seen[other] |= color
    return used.bit_count()


@kernel
def _independent_sets(masks: Ints, weights: Ints, base: float) -> tuple[int, float]:
    count, unit = len(masks), weights.mean()
    worth = base ** (weights / unit)
    left, taken = np.zeros(count + 2, np.int64), np.zeros(count + 2, np.int64)
    product = np.ones(count + 2)
    left[0], top, best, total = (1 << count) - 1, 0, 0, 0.0
    while top >= 0:
        busiest, most = -1, 0
        for path in range(count):
            if left[top] >> path & 1:
                rivals, degree = masks[path] & left[top], 0
                while rivals:
                    rivals &= rivals - 1
                    degree += 1
                if degree > most:
                    busiest, most = path, degree
        if most > 1:
            left[top] &= ~(1 << busiest)
            left[top + 1] = left[top] & ~masks[busiest]
            taken[top + 1], product[top + 1] = (
                taken[top] + weights[busiest],
                product[top] * worth[busiest],
            )
            top += 1
            continue
        # Only single paths and pairs are left.
        weight, sets = taken[top], product[top]
        for path in range(count):
            if left[top] >> path & 1:
                rivals = masks[path] & left[top]
                if rivals == 0:
                    weight, sets = weight + weights[path], sets * (1 + worth[path])
                elif rivals >> path:
                    rival = path + 1
                    while rivals >> rival > 1:
                        rival += 1
                    weight += max(weights[path], weights[rival])
                    sets *= 1 + worth[path] + worth[rival]
        best, total, top = max(best, weight), total + sets, top - 1
    return best, unit * np.log(total) / np.log(base)
