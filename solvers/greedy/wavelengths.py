"""From one wavelength to W, by repetition (Section 1.1)."""

from collections.abc import Callable

import numpy as np

from solvers.core.contract import REJECTED
from solvers.model.arrays import Ints


def fill_wavelengths(select: Callable[[Ints], Ints], order: Ints, wavelengths: int) -> Ints:
    """Colours from letting `select` choose among the calls left in `order`, once per wavelength."""
    colors = np.full(len(order), REJECTED)
    for color in range(wavelengths):
        if not len(order):
            break
        colors[select(order)] = color
        order = order[colors[order] == REJECTED]
    return colors
