"""Anneal the calls of many candidates at once, with one call of the solver for them all.

On a dozen calls, building an instance and starting a solver cost far more than the solving. So the
candidates go side by side into one instance, each on its own copy of the network below a new root.
The greedy algorithms treat every copy as they would treat it alone.
"""

from typing import NamedTuple

import numpy as np

from bench.hunt.call_moves import SIDES, SOURCE, TARGET, WEIGHT, NetworkTables, change_calls
from bench.hunt.candidate import Candidate, Route
from bench.hunt.goal import SECONDS_PER_SOLVE, HuntGoal
from bench.hunt.kernels import MOST_BITS, Floats, color_counts, heaviest_of_each
from bench.hunt.mutations import SizeLimits
from bench.hunt.scores import BASE, crowding, maximising_score, minimising_score
from bench.judging.measures import Measure
from generators.random.traffic import calls_along
from solvers.core.contract import REJECTED
from solvers.model import Instance, Network
from solvers.model.arrays import Ints, Ragged, ints
from solvers.model.legs import Legs
from solvers.model.routing import Routing
from solvers.model.solution import PackedCalls
from solvers.model.weights import Weights

COPIES, ROUNDS = 256, 24
_FOLLOWING = 0.3  # the chance, each round, that a candidate gives way to a better one
_MOST_SELECTED = 30  # calls; beyond that the optima cost more than the instances
# Shannon's palette follows from the greatest load of all copies, so there a batch only guides.
_SOLVERS = (
    "greedy-coloring", "greedy-selection", "two-phase", "pack-greedy", "shannon-coloring",
    "pack-shannon",
)  # fmt: skip


def suits_batches(goal: HuntGoal, sizes: SizeLimits) -> bool:
    """Can a run with these limits use them?"""
    name = str(goal.solver.get("name"))
    return (
        "guarantee" not in goal.solver
        and name.partition("[")[0] in _SOLVERS
        and "worst-ring" not in name
        and (goal.problem.keeps_paths or goal.measure is Measure.RATIO)
        and (sizes.most_calls <= _MOST_SELECTED or not goal.problem.maximises)
        and sizes.most_links <= 3 * MOST_BITS
    )


class Population(NamedTuple):
    """Candidate i has the first `counts[i]` of `calls[i]`. The rest is as in an Estimate."""

    calls: Ints
    counts: Ints
    badness: Floats
    scores: Floats


class Batch:
    """Copies of a candidate's network, which has at most MOST_BITS blocks."""

    def __init__(self, goal: HuntGoal, start: Candidate, sizes: SizeLimits, floor: int) -> None:
        self._goal, self._sizes, self._floor = goal, sizes, floor
        self._start = start.instance()
        self._tables = NetworkTables.of(self._start)
        network, links = self._start.network, []
        for copy in range(COPIES):
            names = [f"{copy}{node}" for node in network.nodes]
            links.append(("root", names[0]))
            links += [(names[a], names[b]) for a, b in network.ends.tolist()]
        self._copies = Network(links)

    def annealed(self, temperature: float, seed: int) -> tuple[Candidate, Candidate]:
        """The worst case seen in COPIES · ROUNDS evaluations, and the best score at their end."""
        random = np.random.default_rng(seed)
        now, worst, badness = self.first_population(), None, -np.inf
        for _ in range(ROUNDS):
            new = self.changed(now, int(random.integers(2**31)))
            if new.badness[index := int(new.badness.argmax())] > badness:
                worst, badness = new.calls[index, : new.counts[index]], new.badness[index]
            accepted = new.scores - now.scores >= -temperature * random.exponential(size=COPIES)
            for old_field, new_field in zip(now, new, strict=True):
                old_field[accepted] = new_field[accepted]
            other = random.integers(COPIES, size=COPIES)
            follows = (now.scores[other] > now.scores) & (random.random(COPIES) < _FOLLOWING)
            for field in now:
                field[follows] = field[other[follows]]
        assert worst is not None
        index = int(now.scores.argmax())
        return self.candidate(worst), self.candidate(now.calls[index, : now.counts[index]])

    def first_population(self) -> Population:
        """The start in every place, not yet judged."""
        start, legs = self._start, self._start.legs
        sides = np.add.reduceat(start.given_sides << legs.block, legs.offsets[:-1])
        fields = (start.calls.sources, start.calls.targets, sides, start.calls.weights.units)
        calls = np.zeros((COPIES, self._sizes.most_calls, 4), np.int64)
        calls[:, : len(sides)] = np.column_stack(fields)
        unjudged = np.full((2, COPIES), -np.inf)
        return Population(calls, np.full(COPIES, len(sides)), *unjudged)

    def changed(self, old: Population, seed: int) -> Population:
        """Each candidate changed a little, solved and judged."""
        calls, counts, problem = old.calls.copy(), old.counts.copy(), self._goal.problem
        limits = (self._sizes.most_load, problem.weighted)
        masks, loads = change_calls(calls.ravel(), counts, *self._tables, *limits, seed)
        present = np.arange(calls.shape[1]) < counts[:, None]
        copy, colors = np.nonzero(present)[0], np.full(present.shape, REJECTED)
        colors[present] = self._solve(calls[present], copy)
        if problem.maximises:
            weights = calls[:, :, WEIGHT] * present if problem.weighted else ints(present)
            found = (weights * (colors != REJECTED)).sum(axis=1)
            most, smooth = heaviest_of_each(masks.ravel(), weights.ravel(), counts, BASE)
            floor_weight = self._floor * weights.sum(axis=1) / counts
            scores = maximising_score(found, most, smooth, floor_weight)
            return Population(calls, counts, most / found, scores)
        found = colors.max(axis=1) + 1
        from_top = copy * calls.shape[1] + found[copy] - 1 - colors[present]
        crowd = crowding(np.bincount(from_top, minlength=colors.size).reshape(colors.shape))
        best = color_counts(masks.ravel(), counts) if self._goal.measure is Measure.RATIO else loads
        scores = minimising_score(found, crowd, best, self._floor)
        return Population(calls, counts, found / best, scores)

    def candidate(self, calls: Ints) -> Candidate:
        """The one with these calls."""
        network = self._start.network
        legs = Legs.between(network, ints(calls[:, SOURCE]), ints(calls[:, TARGET]))
        paths = (tuple(path.tolist()) for path in self._paths(legs, calls, legs.block))
        routes = tuple(map(Route, paths, calls[:, WEIGHT].tolist()))
        links = tuple((a, b) for a, b in network.ends.tolist())
        return Candidate(self._start.bidirected, links, routes)

    def _solve(self, calls: Ints, copy: Ints) -> Ints:
        # The nodes and blocks of a copy follow each other, after the bridge that leads to it.
        network, goal = self._start.network, self._goal
        first = 1 + copy * len(network.nodes)
        legs = Legs.between(self._copies, first + calls[:, SOURCE], first + calls[:, TARGET])
        paths = self._paths(legs, calls, legs.block % (len(network.blocks) + 1) - 1)
        table = calls_along(self._copies, paths, Weights(ints(calls[:, WEIGHT])))
        instance = Instance(self._copies, table, self._start.direction)
        served = goal.adapter.solve(instance, goal.problem, SECONDS_PER_SOLVE, 0).calls
        assert isinstance(served, PackedCalls)
        assert served.colors is not None
        return served.colors

    def _paths(self, legs: Legs, calls: Ints, blocks: Ints) -> Ragged:
        sides = legs.sides_where_free(calls[legs.call, SIDES] >> blocks & 1)
        return Routing(legs, sides, self._start.bidirected).paths
