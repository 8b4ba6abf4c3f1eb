"""The global random generators of Python and NumPy, which a user's function may draw from."""

import pickle
import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_SEED_COUNT = 2**32  # NumPy takes no larger seeds.


class GlobalGenerators:
    """Gives each task the same generators, whichever worker runs it.

    A generator that the user's module seeds starts each task where the import left it. Any other
    one starts from the task's seed, so that a suite's `seeds` still give different runs.
    """

    def __init__(self) -> None:
        self._python_state: Any = None
        self._numpy_state: Any = None

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Note the state of each generator that the block seeds."""
        self.reset(0)  # What a module draws as it is imported is then the same in all workers.
        with _seeds_given_to(random) as python_seeds, _seeds_given_to(np.random) as numpy_seeds:
            yield
        if python_seeds:
            self._python_state = random.getstate()
        if numpy_seeds:
            self._numpy_state = np.random.get_state()

    def reset(self, seed: int) -> None:
        """Prepare both generators for a task. Do so after the fork, which seeds Python's anew."""
        if self._python_state is None:
            random.seed(seed)
        else:
            random.setstate(self._python_state)
        if self._numpy_state is None:
            np.random.seed(seed % _SEED_COUNT)
        else:
            np.random.set_state(self._numpy_state)


def global_state() -> bytes:
    """Return a value that changes with every draw from either generator."""
    return pickle.dumps((random.getstate(), np.random.get_state()))


@contextmanager
def _seeds_given_to(module: Any) -> Iterator[list[object]]:
    """Give a list that collects the seeds which the block passes to the module's `seed`."""
    seeds: list[object] = []
    seed = module.seed

    def noting_seed(*arguments: object, **keywords: object) -> None:
        seeds.extend(value for value in (*arguments, *keywords.values()) if value is not None)
        seed(*arguments, **keywords)

    module.seed = noting_seed
    try:
        yield seeds
    finally:
        module.seed = seed
