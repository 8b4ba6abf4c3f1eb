"""Whether a solver's results depend on its seed, so that a single worse row may be chance."""

import json
from collections import defaultdict
from collections.abc import Sequence

from bench.comparison.pairing import Sample
from bench.core.tasks import USED_SEED
from solvers.core.registry import find_solver
from solvers.model import InputError

# The seeds of a randomised solver may agree on a few instances, but hardly on so many.
_LEAST_AGREEMENTS = 10


def depends_on_the_seed(old: Sequence[Sample], new: Sequence[Sample]) -> bool:
    """Decide that for one solver on one problem, from its rows in both runs."""
    if not new[0].is_own:
        return _is_randomised(new[0].row.solver)

    # A user's solver declares nothing, so its rows must show it.
    with_several_seeds = [
        objectives
        for samples in (old, new)
        for objectives in _objectives_by_instance(samples)
        if len(objectives) > 1
    ]
    if any(len(set(objectives)) > 1 for objectives in with_several_seeds):
        return True
    if len(with_several_seeds) >= _LEAST_AGREEMENTS:
        return False
    return any(USED_SEED in json.loads(sample.row.notes or "{}") for sample in [*old, *new])


def _is_randomised(label: str) -> bool:
    try:
        configured = find_solver(label)
    except InputError:
        return False  # The run is from a later release, whose solver this one does not know.
    return configured.solver.is_randomised(configured.options)


def _objectives_by_instance(samples: Sequence[Sample]) -> list[list[float]]:
    """Leave out the rows that were cut off, since those differ by the clock."""
    objectives = defaultdict(list)
    for sample in samples:
        if sample.row.objective is not None and not sample.was_cut_off:
            objectives[sample.row.instance].append(sample.row.objective)
    return list(objectives.values())
