"""The hunt for the least share recoverable, compiled whole: it needs no solver in the loop."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

import numpy as np

from bench.core.tasks import SOLVING
from bench.hunt.candidate import Candidate, Route
from bench.hunt.kernels import MOST_BITS, anneal_tree
from bench.hunt.time_slice import Find, TimeSlice
from solvers.model.arrays import Ints, ints

# Counts of paths at which one disjoint path fewer would give a share below 2/5.
_COUNTS = (8, 11, 13, 13, 13, 13, 13, 16, 18, 19, 21, 24, 26)
_STEPS = 20_000
_HOT, _COLD = 0.07, 0.02


@dataclass(frozen=True)
class TreeAnnealing:
    """An annealing run over a tree and the ends of paths in it."""

    bidirected: bool
    parents: Ints
    ends: Ints
    base: float
    length: int
    random: Random
    done: int = 0

    @classmethod
    def fresh(cls, bidirected: bool, random: Random) -> "TreeAnnealing":
        """With a random tree, and no paths yet."""
        count = random.choice(_COUNTS)
        nodes = min(MOST_BITS, round(count * random.uniform(1.8, 2.6)))
        parents = ints([random.randrange((node + 1) // 2 or 1) for node in range(nodes)])
        ends, base = np.zeros(2 * count, np.int64), random.choice((3.0, 12.0, 50.0))
        return cls(bidirected, parents, ends, base, 500 * count**3, Random(random.random()))

    def advance(self, seconds: float, announce: Callable[[str], None]) -> TimeSlice:
        """Go on for about `seconds`."""
        announce(SOLVING)
        deadline, done, best = time.monotonic() + seconds, self.done, None
        parents, ends = self.parents.copy(), self.ends.copy()
        while done == self.done or (done < self.length and time.monotonic() < deadline):
            temperature = _HOT * (_COLD / _HOT) ** (done / self.length)
            seed = self.random.getrandbits(31)
            disjoint, count, state = anneal_tree(
                parents, ends, self.bidirected, self.base, temperature, _STEPS, seed
            )
            done += _STEPS
            if count and (find := Find(-Fraction(disjoint, count), self._candidate(state))).beats(
                best
            ):
                best = find
        return TimeSlice(
            replace(self, parents=parents, ends=ends, done=done), best, done - self.done
        )

    def _candidate(self, state: Ints) -> Candidate:
        parents = state[: len(self.parents)].tolist()
        routes = []
        for source, target in state[len(parents) :].reshape(-1, 2).tolist():
            up, down = [source], [target]
            while up[-1] != down[-1]:
                deeper = up if up[-1] > down[-1] else down
                deeper.append(parents[deeper[-1]])
            if source != target:
                routes.append(Route((*up, *down[-2::-1])))
        links = tuple((parent, node) for node, parent in enumerate(parents) if node)
        return Candidate(self.bidirected, links, tuple(routes))
