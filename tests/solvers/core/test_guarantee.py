import math
from fractions import Fraction

import pytest

from solvers.core.guarantee import Basis, Guarantee, Inequality


@pytest.mark.parametrize("load", range(10))
def test_a_rounded_up_limit_allows_the_ceiling_and_no_more(load):
    limit, ceiling = Inequality.rounded_up(Basis.LOAD, Fraction(5, 3)), -(-5 * load // 3)
    assert limit.allows(Fraction(ceiling), Fraction(load), maximising=False)
    assert not limit.allows(Fraction(ceiling + 1), Fraction(load), maximising=False)


@pytest.mark.parametrize("ratio", [1, 3, 4, Fraction(51, 10), 8])
@pytest.mark.parametrize("wavelengths", [2, 5, 1000])
def test_the_repeated_ratio_lies_between_the_exact_one_and_the_papers(ratio, wavelengths):
    exact = 1 / (1 - (1 - Fraction(1) / (ratio * wavelengths)) ** wavelengths)
    # A partial sum of the alternating series that ends on a minus lies below e^(-1/ρ).
    below = sum(Fraction(-1) ** k / (Fraction(ratio) ** k * math.factorial(k)) for k in range(30))
    assert exact < Guarantee.of_ratio(ratio).repeated(wavelengths).ratio < 1 / (1 - below)
