import numpy as np
import pytest
from scipy.stats import bootstrap

from reports.stats.intervals import mean_interval


def test_the_bootstrap_is_scipys():
    sample = np.random.default_rng(1).exponential(size=40)
    expected = bootstrap([sample], np.mean, n_resamples=2000, method="percentile", rng=0)
    assert mean_interval(sample) == pytest.approx(expected.confidence_interval)
