"""Confidence intervals for means. docs/reports.md gives their measured coverage."""

import math

import numpy as np
import scipy  # which loads scipy.special only on use
from numpy.typing import ArrayLike

LEAST_SAMPLE = 3

_NO_INTERVAL = (math.nan, math.nan)
_FLOAT_NOISE = 1e-9  # Values this close, for their size, are equal but for rounding.


def mean_interval(values: ArrayLike) -> tuple[float, float]:
    """Return a 95% interval for the mean, or NaNs if the sample is too small to give one.

    Student's interval is too narrow where most values are equal, as the ratios of a good solver
    are: a sample that has met few of the other values has too small a mean and too small a spread.
    So each limit takes its mean and its spread from the sample with one more copy of the extreme
    value on that side.

    A sample whose values are all equal says nothing on how large the other values may be.
    """
    sample = np.asarray(values, float)
    if len(sample) < LEAST_SAMPLE or not np.isfinite(sample).all():
        return _NO_INTERVAL
    least = sample.min()
    greatest = sample.max()
    if math.isclose(least, greatest, rel_tol=_FLOAT_NOISE):
        return _NO_INTERVAL
    # The copy moves the mean and the spread, but it is no observation, so the size stays.
    size = len(sample)
    margin_per_deviation = scipy.special.stdtrit(size - 1, 0.975) / math.sqrt(size)
    low_sample = np.append(sample, least)
    high_sample = np.append(sample, greatest)
    lower = low_sample.mean() - margin_per_deviation * low_sample.std(ddof=1)
    upper = high_sample.mean() + margin_per_deviation * high_sample.std(ddof=1)
    return float(lower), float(upper)


def ratio_interval(lows: ArrayLike, highs: ArrayLike) -> tuple[float, float]:
    """Return a 95% interval for the mean of ratios that are only known to lie in ranges.

    It runs from the lower limit for the least values to the upper limit for the greatest.
    """
    lower, _ = mean_interval(lows)
    _, upper = mean_interval(highs)
    if math.isnan(upper):
        return _NO_INTERVAL
    # No ratio is below 1, so that limit holds even where the least values give none.
    return float(np.fmax(lower, 1)), upper
