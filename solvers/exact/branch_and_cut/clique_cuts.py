"""Calls that meet pairwise, of which W colours serve at most W though the edges allow more."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Bools

_MOST_STARTS = 60
_LEAST_VIOLATION = 0.05


def clique_cuts(conflicts: Bools, served: NDArray[np.float64], width: int) -> Iterator[Bools]:
    """Maximal cliques of which more than `width` are served, grown greedily."""
    crowding = served * (conflicts @ served)
    seen = set()
    for start in np.argsort(-crowding, kind="stable")[:_MOST_STARTS].tolist():
        clique, candidates, call = np.zeros(len(served), bool), conflicts[start].copy(), start
        while True:
            clique[call] = True
            candidates &= conflicts[call] & ~clique
            if not len(left := np.flatnonzero(candidates)):
                break
            # The call that is served most, and of equals the one that keeps most others open.
            kept = conflicts[np.ix_(left, left)] @ (served[left] + 1e-3)
            call = int(left[((served[left] + 1e-3) * kept).argmax()])
        if served @ clique > width + _LEAST_VIOLATION and clique.tobytes() not in seen:
            seen.add(clique.tobytes())
            yield clique
