"""Confidence intervals for means."""

import math
from functools import lru_cache

import numpy as np
import scipy  # which loads scipy.stats, a matter of a second, only on use
from numpy.typing import ArrayLike

_RESAMPLES = 2000
# From here the mean is normal enough, and resampling would be slow.
_NORMAL_FROM = 2000


def mean_interval(values: ArrayLike) -> tuple[float, float]:
    """A 95% interval by a seeded percentile bootstrap; NaN for fewer than three values."""
    sample = np.asarray(values, float)
    if len(sample) < 3 or not np.isfinite(sample).all():
        return math.nan, math.nan
    if len(sample) >= _NORMAL_FROM:
        margin = 1.96 * scipy.stats.sem(sample)
        return sample.mean() - margin, sample.mean() + margin
    return _bootstrapped(sample.tobytes())


@lru_cache(maxsize=256)  # several figures show the same mean
def _bootstrapped(sample: bytes) -> tuple[float, float]:
    low, high = scipy.stats.bootstrap(
        [np.frombuffer(sample)], np.mean, n_resamples=_RESAMPLES, method="percentile", rng=0
    ).confidence_interval
    return float(low), float(high)
