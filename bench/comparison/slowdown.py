"""Is a solver slower, or was it only the machine?"""

import math
from collections.abc import Sequence
from statistics import median

import numpy as np
from scipy import stats

from bench.comparison.pairing import Pair, Sample

# A slowdown is a median of SLOWER or more, halfway between same and double on a log scale, whose
# pairs are also above NOISE with this significance.
SLOWER, NOISE, SIGNIFICANCE = 1.4, 1.15, 0.01
_LEAST_PAIRS = 3
_PREEMPTIONS_PER_SECOND = 20
_CLOCK_RESOLUTION = 1e-6


def slowdown(pairs: Sequence[Pair]) -> tuple[float, int] | None:
    """The median factor and the number of pairs behind it, if the slowdown is real.

    A machine that got slower is divided out. One that got faster is not multiplied in, since time
    spent waiting does not shrink with it.
    """
    timed = [pair for pair in pairs if _is_timed(pair)]
    if len(timed) < _LEAST_PAIRS:
        return None
    paces = [new.usage.pace / old.usage.pace for old, new in timed if old.usage and new.usage]
    factors = np.array([_factor(pair) for pair in timed]) / max(1, median(paces))
    if np.median(factors) < SLOWER:
        return None
    excess = np.log(factors / NOISE)
    # The sign test shrugs off outliers, but needs seven pairs; the t-test speaks for fewer.
    by_sign = stats.binom.sf(np.count_nonzero(excess > 0) - 1, len(excess), 0.5)
    error = max(excess.std(ddof=1), 0.01) / math.sqrt(len(excess))
    by_mean = stats.t.sf(excess.mean() / error, len(excess) - 1)
    return (float(np.median(factors)), len(timed)) if min(by_sign, by_mean) < SIGNIFICANCE else None


def _is_timed(pair: Pair) -> bool:
    is_measured = all(sample.usage and sample.row.objective is not None for sample in pair)
    return is_measured and not pair.old.was_cut_off


def _factor(pair: Pair) -> float:
    """By the clock, unless other programs took the processor away: then by processor time."""
    by_processor = any(map(_was_disturbed, pair))
    old, new = (
        sample.usage.cpu_seconds if by_processor and sample.usage else sample.row.seconds or 0
        for sample in pair
    )
    return max(new, _CLOCK_RESOLUTION) / max(old, _CLOCK_RESOLUTION)


def _was_disturbed(sample: Sample) -> bool:
    allowed = _PREEMPTIONS_PER_SECOND * (sample.row.seconds or 0)
    return sample.usage is not None and sample.usage.preemptions > allowed
