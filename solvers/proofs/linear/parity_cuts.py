"""Half the sum of some inequalities, rounded down: the {0, ½}-cuts of Caprara and Fischetti.

They include the odd cycles of conflicts, the odd sets of links at a hub, and the parity arguments
on a ring. For example, x + y ≤ 1, y + z ≤ 1 and x + z ≤ 1 add up to 2(x + y + z) ≤ 3. For whole
numbers that gives x + y + z ≤ 1.

`_halve` makes a sound cut from any set of rows, in integers. The floating-point work only chooses
the rows, so an error in it gives a useless cut and never a false one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.model.arrays import Bools, Ints, ints
from solvers.proofs.linear.linear_program import Floats
from solvers.proofs.linear.relaxation import Inequalities

_TOLERANCE = 1e-6
_MOST_SLACK = 0.4
_LEAST_VIOLATION = 0.05
_MOST_CELLS = 100_000_000  # in the table that is eliminated, which bounds its time and memory

_Bits = NDArray[np.uint8]


class Cut(NamedTuple):
    """The inequality coefficients · variables ≤ limit, and the rows that were halved for it."""

    coefficients: Ints
    limit: int
    halved_rows: Ints


def parity_cuts(
    rows: Inequalities, point: Floats, upper: Ints, most_cuts: int, budget: Budget
) -> Iterator[Cut]:
    """Yield cuts that `point` violates: the most violated first, and of equals the fewest rows.

    Halving a sum with an odd limit gains ½ by the rounding. It loses half of each row's slack, and
    for each odd coefficient half the variable's distance from its nearer bound. So the search is
    for nearly tight rows whose sum has an odd limit, and few odd coefficients between the bounds.
    """
    slack = rows.limits - rows.matrix @ point
    distance = np.minimum(point, upper - point)
    is_near_upper = upper - point < point
    is_between_bounds = distance > _TOLERANCE

    # The tightest rows come first, and so do the variables whose odd coefficients lose most.
    has_variable_between = abs(rows.matrix) @ is_between_bounds > 0
    tight = np.flatnonzero((slack < _MOST_SLACK) & has_variable_between)
    tight = tight[np.argsort(slack[tight].round(4), kind="stable")]
    columns = np.flatnonzero(is_between_bounds)
    columns = columns[np.argsort(-distance[columns], kind="stable")]
    tight = tight[: _MOST_CELLS // (len(tight) + len(columns) + 1)]
    tight_rows = Inequalities(rows.matrix[tight], rows.limits[tight])

    # A variable near its upper bound is measured from there, which shifts the limits.
    shifted_limits = tight_rows.limits - tight_rows.matrix @ np.where(is_near_upper, upper, 0)
    has_odd_limit = shifted_limits % 2 == 1
    has_odd_coefficient = (tight_rows.matrix[:, columns].astype(np.int8).toarray() & 1) == 1
    odd_columns, summed_rows = _sums_with_odd_limit(has_odd_coefficient, has_odd_limit)
    cells = len(tight) * (len(tight) + len(columns))
    budget.spend(10 * costs.PASS + costs.SCANNED_TERM * rows.matrix.nnz + costs.PARITY_CELL * cells)

    loss = odd_columns @ distance[columns] + summed_rows @ slack[tight]
    best_first = np.lexsort((summed_rows.sum(axis=1), loss.round(2)))
    for index in best_first[:most_cuts].tolist():
        if loss[index] > 1 - 2 * _LEAST_VIOLATION:  # the violation is (1 - loss) / 2
            return
        budget.spend(
            2 * costs.PASS + costs.FIRST_ORDER_TERM * (tight_rows.matrix.nnz + 10 * len(point))
        )
        is_summed = summed_rows[index] > 0
        coefficients, limit = _halve(tight_rows, is_summed, upper, is_near_upper)
        yield Cut(coefficients, limit, tight[is_summed])


def _halve(
    rows: Inequalities, is_summed: Bools, upper: Ints, is_near_upper: Bools
) -> tuple[Ints, int]:
    """Return the coefficients and the limit of half the sum of some rows.

    Each odd coefficient of the sum is first made even by adding a bound of its variable x: either
    x ≤ upper, which raises it by 1, or -x ≤ 0, which lowers it by 1. Half the left side is then a
    whole number at every whole point, so half the limit may be rounded down.
    """
    coefficients = rows.matrix.T @ ints(is_summed)
    limit = int(rows.limits[is_summed].sum())

    is_odd = coefficients % 2 == 1
    is_raised = is_odd & is_near_upper
    is_lowered = is_odd & ~is_near_upper
    coefficients[is_raised] += 1
    limit += int(upper[is_raised].sum())
    coefficients[is_lowered] -= 1
    return coefficients // 2, limit // 2


def _sums_with_odd_limit(has_odd_coefficient: Bools, has_odd_limit: Bools) -> tuple[_Bits, _Bits]:
    """Find sums of rows with an odd limit, by Gaussian elimination modulo 2.

    It returns two 0/1 matrices with a line for each sum. The first marks the columns that are
    still odd, and the second marks the rows that were added.
    """
    row_count, column_count = has_odd_coefficient.shape
    # A sum is one integer, so that adding two sums is one XOR. From the lowest bit up, it holds
    # its odd columns, the parity of its limit, and the rows that it consists of.
    bits = np.column_stack((has_odd_coefficient, has_odd_limit, np.eye(row_count, dtype=bool)))
    limit_bit = 1 << column_count

    pivots: dict[int, int] = {}  # by the bit of their first odd column
    found = []
    for row_sum in _as_integers(bits):
        lowest = _lowest_bit(row_sum)
        while lowest in pivots:
            row_sum ^= pivots[lowest]
            lowest = _lowest_bit(row_sum)
        has_odd_column = lowest < limit_bit
        if has_odd_column:
            pivots[lowest] = row_sum
        if row_sum & limit_bit:
            found.append(row_sum)

    found_bits = _as_bits(found, bits.shape[1])
    return found_bits[:, :column_count], found_bits[:, column_count + 1 :]


def _lowest_bit(number: int) -> int:
    """Return the number with all its bits cleared but the lowest that is set."""
    return number & -number


def _as_integers(bits: Bools) -> list[int]:
    """Read each line of a matrix as a binary number, whose lowest bit is column 0."""
    packed = np.packbits(bits, axis=1, bitorder="little")
    return [int.from_bytes(line.tobytes(), "little") for line in packed]


def _as_bits(numbers: list[int], width: int) -> _Bits:
    """Turn numbers back into the lines of a matrix with `width` columns."""
    byte_count = (width + 7) // 8
    joined = b"".join(number.to_bytes(byte_count, "little") for number in numbers)
    packed = np.frombuffer(joined, np.uint8).reshape(-1, byte_count)
    return np.unpackbits(packed, axis=1, bitorder="little")[:, :width]
