"""How often the intervals hold the true mean. The benchmarks measure that on real ratios."""

import math

import numpy as np
import pytest

from reports.stats.intervals import mean_interval, ratio_interval


def coverage(samples, mean):
    intervals = [limits for limits in map(mean_interval, samples) if not math.isnan(limits[0])]
    return np.mean([low <= mean <= high for low, high in intervals])


def test_on_normal_values_the_interval_holds_without_being_far_too_wide():
    samples = np.random.default_rng(1).normal(3, 1, (1000, 40))
    assert 0.95 <= coverage(samples, 3) <= 0.99


@pytest.mark.parametrize("size", [5, 10, 30])
@pytest.mark.parametrize("share_not_optimal", [0.05, 0.15, 0.5])
def test_the_interval_holds_where_most_ratios_are_exactly_1(size, share_not_optimal):
    rng = np.random.default_rng(size)
    excesses = 1 / np.arange(8, 40)  # This is one colour too many, on optima of several sizes.
    is_not_optimal = rng.random((1000, size)) < share_not_optimal
    samples = 1 + is_not_optimal * rng.choice(excesses, (1000, size))
    assert coverage(samples, 1 + share_not_optimal * excesses.mean()) >= 0.93


def test_each_limit_has_one_more_copy_of_its_extreme():
    # With the copy, the values are 0 0 0 0 3 or 0 0 0 3 3. The quantile for 4 values is 3.182.
    low, high = mean_interval([0, 0, 0, 3])
    assert low == pytest.approx(0.6 - 3.182 * math.sqrt(1.8) / 2, abs=0.001)
    assert high == pytest.approx(1.2 + 3.182 * math.sqrt(2.7) / 2, abs=0.001)


@pytest.mark.parametrize("values", [[1, 2], [1] * 99, [0.1 + 0.2, 0.3, 0.3], [1, 2, math.inf]])
def test_a_sample_that_shows_no_spread_has_no_interval(values):
    assert np.isnan(mean_interval(values)).all()


def test_open_ratios_that_may_all_be_1_have_1_as_their_lower_limit():
    highs = [1.1, 1.2, 1.4]
    assert ratio_interval([1, 1, 1], highs) == (1, mean_interval(highs)[1])
