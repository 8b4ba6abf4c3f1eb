"""Integer arithmetic for bounds, which must never pass through a float."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

BigInts = NDArray[Any]  # an array of Python's integers, which neither round nor overflow

_SAFE_BITS = 62


def divide_up(dividend: int, divisor: int) -> int:
    """Return ⌈dividend / divisor⌉ exactly, however large the numbers are."""
    return -(-dividend // divisor)


def exact_product(matrix: Any, vector: BigInts) -> BigInts:
    """Return matrix · vector exactly, for a sparse int64 matrix and whole numbers ≥ 0 of any size.

    The vector is cut into digits. They are so small that no row's sum can leave 64 bits, even if
    the row had all the entries of the matrix. So SciPy can multiply one digit at a time.
    """
    digit_bits = _SAFE_BITS - int(np.abs(matrix.data).sum()).bit_length()
    product = np.zeros(matrix.shape[0], object)
    for shift in range(0, int(vector.max(initial=0)).bit_length(), digit_bits):
        digits = (vector >> shift) % 2**digit_bits
        product += (matrix @ digits.astype(np.int64)).astype(object) << shift
    return product
