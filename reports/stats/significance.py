"""The test of whether paired differences could be luck, and its correction for several tests."""

from collections.abc import Sequence

import numpy as np
import scipy  # which loads scipy.stats only on use
from numpy.typing import NDArray

ALPHA = 0.05  # A p-value below this counts as significant.

_MOST_ENUMERATED = 13
_MOST_FROM_THE_TABLE = 50


def signed_rank_test(differences: NDArray[np.float64]) -> tuple[float, float]:
    """Return the sum of the signed ranks, and the two-sided p-value of Wilcoxon's test.

    A difference may be infinite. Zeros are dropped first: SciPy would count them when it chooses
    its method, and its normal approximation then calls four wins among thirty ties significant.
    """
    unequal = differences[differences != 0]
    if len(unequal) < 2:
        # Of a single difference, either sign is as extreme as the other.
        return float(np.sign(unequal).sum()), 1.0
    signed_ranks = np.sign(unequal) * scipy.stats.rankdata(np.abs(unequal))
    if len(unequal) <= _MOST_ENUMERATED:
        # This tries all signs as `wilcoxon` does for so few, but fifty times as quickly.
        test = scipy.stats.permutation_test(
            (signed_ranks,), np.sum, permutation_type="samples", vectorized=True
        )
    elif len(unequal) <= _MOST_FROM_THE_TABLE:
        test = scipy.stats.wilcoxon(signed_ranks, method="exact")
    else:
        test = scipy.stats.wilcoxon(signed_ranks, method="asymptotic")
    return float(signed_ranks.sum()), float(test.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values with Holm's correction, in the order in which they were given.

    The chance is then at most ALPHA that any of these tests is significant by luck.
    """
    corrected = [1.0] * len(p_values)
    smallest_first = sorted(range(len(p_values)), key=p_values.__getitem__)
    greatest_so_far = 0.0
    for done, place in enumerate(smallest_first):
        tests_left = len(p_values) - done
        greatest_so_far = max(greatest_so_far, tests_left * p_values[place])
        corrected[place] = min(greatest_so_far, 1.0)
    return corrected
