"""What annealing climbs: smooth logarithms of a ratio, for one candidate or an array of them.

`floor` is a size to aim at, which keeps a run from settling on tiny instances.
"""

from typing import Any

import numpy as np

# Of the smooth count of independent sets.
BASE = 12.0


def crowding(class_sizes: Any) -> Any:
    """From 1 up. The last axis has the sizes of the colour classes, the top colour first."""
    return class_sizes @ 0.3 ** np.arange(class_sizes.shape[-1])


def minimising_score(found: Any, crowd: Any, best: Any, floor: int) -> Any:
    """Many calls in the top colours are a step towards one more."""
    return np.log((found + 0.9 * (1 - 1 / crowd)) / np.maximum(best, floor))


def maximising_score(found: Any, most: Any, smooth: Any, floor_weight: Any) -> Any:
    """`most` and `smooth` are those of `heaviest_independent`."""
    return np.log((0.8 * most + 0.2 * smooth) / np.maximum(found, floor_weight))
