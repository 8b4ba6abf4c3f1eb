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
    # As scipy.stats.bootstrap, whose import would take a second.
    drawn = np.random.default_rng(0).integers(len(sample), size=(_RESAMPLES, len(sample)))
    low, high = np.percentile(sample[drawn].mean(axis=1), (2.5, 97.5))
    return float(low), float(high)
