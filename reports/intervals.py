"""Confidence intervals for means."""

import math

import numpy as np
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
        margin = 1.96 * sample.std(ddof=1) / math.sqrt(len(sample))
        return sample.mean() - margin, sample.mean() + margin
    means = np.random.default_rng(0).choice(sample, (_RESAMPLES, len(sample))).mean(axis=1)
    low, high = np.percentile(means, [2.5, 97.5])
    return float(low), float(high)
