"""Half the sum of some inequalities, rounded down: the {0, ½}-cuts of Caprara and Fischetti.

They include the odd cycles of conflicts, the odd sets of links at a hub, and the parity arguments
on a ring.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from solvers.exact.branch_and_cut.relaxation import Inequalities
from solvers.model.arrays import Ints, ints

_TOLERANCE = 1e-6
_MOST_SLACK = 0.4
_LEAST_VIOLATION = 0.05


def parity_cuts(
    rows: Inequalities, point: NDArray[np.float64], upper: Ints, most: int
) -> Iterator[tuple[Ints, Ints, int]]:
    """Cuts that `point` violates, the sparsest first: the rows added, the cut, and its limit.

    Gaussian elimination modulo 2 looks for nearly tight rows whose sum has an odd limit, and even
    coefficients wherever the point lies between its bounds.
    """
    slack = rows.limits - rows.matrix @ point
    distance = np.minimum(point, upper - point)
    tight = np.flatnonzero((slack < _MOST_SLACK) & (abs(rows.matrix) @ (distance > _TOLERANCE) > 0))
    tight = tight[np.argsort(slack[tight].round(4), kind="stable")]
    matrix, limits = rows.matrix[tight], rows.limits[tight]
    is_high = upper - point < point  # such a variable is rounded from its upper bound
    columns = np.flatnonzero(distance > _TOLERANCE)
    columns = columns[np.argsort(-distance[columns], kind="stable")]
    odd = matrix[:, columns].toarray() % 2 > 0
    is_odd = (limits - matrix @ (upper * is_high)) % 2 > 0
    # Each row as one integer: its odd columns, its limit's parity, and the rows that it sums.
    bits = np.column_stack((odd, is_odd, np.eye(len(tight), dtype=bool)))
    packed = np.packbits(bits, axis=1, bitorder="little")
    parity, pivots, sums = 1 << len(columns), dict[int, int](), []
    for line in (int.from_bytes(row.tobytes(), "little") for row in packed):
        while (lowest := line & -line) < parity and lowest in pivots:
            line ^= pivots[lowest]
        if lowest < parity:
            pivots[lowest] = line
        if line & parity:
            sums.append(line)
    if not sums:
        return
    size = packed.shape[1]
    raw = np.frombuffer(b"".join(line.to_bytes(size, "little") for line in sums), np.uint8)
    found = np.unpackbits(raw.reshape(-1, size), axis=1, bitorder="little")[:, : bits.shape[1]]
    summed = found[:, len(columns) + 1 :]
    loss = found[:, : len(columns)] @ distance[columns] + summed @ slack[tight]
    for best in np.lexsort((summed.sum(axis=1), loss.round(2)))[:most].tolist():
        if loss[best] > 1 - 2 * _LEAST_VIOLATION:
            return
        total = matrix.T @ ints(summed[best])
        raised = (total % 2) * is_high
        limit = (int(limits @ summed[best]) + int(raised @ upper)) // 2
        yield tight[summed[best] > 0], (total + raised) // 2, limit
