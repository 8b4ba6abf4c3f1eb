"""Anneal the calls of many candidates at once, with one run of the solver for them all.

On a dozen calls, building an instance and starting a solver cost far more than the solving. So the
candidates go side by side into one instance, each on its own copy of the network below a new root.
The greedy algorithms treat every copy as they would treat it alone.

A call is a row of four numbers here, as batch_mutations.py describes.
"""

from typing import NamedTuple

import numpy as np

from bench.hunt.batch_mutations import (
    FIELDS,
    SIDES,
    SOURCE,
    TARGET,
    WEIGHT,
    NetworkTables,
    change_calls,
)
from bench.hunt.candidate import Candidate, Route, links_of
from bench.hunt.goal import SECONDS_PER_SOLVE, HuntGoal
from bench.hunt.kernels import MOST_BITS, Floats, color_counts, heaviest_of_each
from bench.hunt.scores import BASE, crowding, maximising_score, minimising_score
from bench.hunt.size_limits import SizeLimits
from bench.judging.measures import Measure
from generators.random.traffic import calls_along
from solvers.core.contract import REJECTED
from solvers.model import Instance, Network
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.catalogue import CATALOGUE
from solvers.model.legs import Legs
from solvers.model.routing import Routing
from solvers.model.solution import PackedCalls
from solvers.model.weights import Weights

COPIES = 256
ROUNDS = 24
_CHANCE_TO_GIVE_WAY = 0.3  # in each round, for a candidate whose random rival has a better score
_MOST_CALLS_TO_SELECT = 30  # Beyond that, the optima cost more than a batch saves.


def suits_batches(goal: HuntGoal, sizes: SizeLimits) -> bool:
    """Return whether a run with this goal and these limits can use batches."""
    name = str(goal.solver.get("name"))
    entry = CATALOGUE.get(name.partition("[")[0])
    if entry is None or not entry.suits_batches or "guarantee" in goal.solver:
        return False
    if "worst-ring" in name:
        return False  # That packing lets one copy's load decide the routes in the others.
    if not goal.problem.keeps_paths and goal.measure is not Measure.RATIO:
        return False  # A batch does not know each copy's load under the solver's own routes.
    if goal.problem.maximises and sizes.most_calls > _MOST_CALLS_TO_SELECT:
        return False
    return sizes.most_links <= 3 * MOST_BITS


class Population(NamedTuple):
    """The candidates of a batch. Candidate i has the first `counts[i]` rows of `calls[i]`.

    `badness[i]` and `scores[i]` are the two parts of its Estimate.
    """

    calls: Ints
    counts: Ints
    badness: Floats
    scores: Floats

    def calls_of(self, index: int) -> Ints:
        return self.calls[index, : self.counts[index]]


class Batch:
    """COPIES copies of a candidate's network, which must have at most MOST_BITS blocks."""

    def __init__(self, goal: HuntGoal, start: Candidate, sizes: SizeLimits, floor: int) -> None:
        self._goal = goal
        self._sizes = sizes
        self._floor = floor
        self._start = start.instance()
        self._tables = NetworkTables.of(self._start)
        self._copies = _side_by_side(self._start.network)

    def annealed(self, temperature: float, seed: int) -> tuple[Candidate, Candidate]:
        """Anneal every copy for ROUNDS steps.

        Return the worst case that was seen, and the candidate with the best score at the end.
        """
        random = np.random.default_rng(seed)
        population = self.first_population()
        worst_calls = population.calls_of(0)
        worst_badness = -np.inf
        for _ in range(ROUNDS):
            trials = self.changed(population, seed=int(random.integers(2**31)))
            worst = int(trials.badness.argmax())
            if trials.badness[worst] > worst_badness:
                worst_calls = trials.calls_of(worst)
                worst_badness = trials.badness[worst]
            _accept_trials(population, trials, temperature, random)
            _copy_better_rivals(population, random)
        best_calls = population.calls_of(int(population.scores.argmax()))
        return self.candidate(worst_calls), self.candidate(best_calls)

    def first_population(self) -> Population:
        """Return the start in every copy, with the score −∞, which any trial beats."""
        start = self._start
        side_bit_of_leg = start.given_sides << start.legs.block
        count = len(start.calls)
        calls = np.zeros((COPIES, self._sizes.most_calls, FIELDS), np.int64)
        calls[:, :count, SOURCE] = start.calls.sources
        calls[:, :count, TARGET] = start.calls.targets
        calls[:, :count, SIDES] = np.add.reduceat(side_bit_of_leg, start.legs.offsets[:-1])
        calls[:, :count, WEIGHT] = start.calls.weights.units
        return Population(
            calls,
            counts=np.full(COPIES, count),
            badness=np.full(COPIES, -np.inf),
            scores=np.full(COPIES, -np.inf),
        )

    def changed(self, old: Population, seed: int) -> Population:
        """Return a new population, in which each candidate is changed a little and judged."""
        problem = self._goal.problem
        calls = old.calls.copy()
        counts = old.counts.copy()
        masks, loads = change_calls(
            calls.ravel(), counts, *self._tables, self._sizes.most_load, problem.weighted, seed
        )

        # These two have a row for each candidate, and a column for each call that it has room for.
        is_call = np.arange(calls.shape[1]) < counts[:, None]
        colors = np.full(is_call.shape, REJECTED)
        copy_of_call = np.nonzero(is_call)[0]
        colors[is_call] = self._solve(calls[is_call], copy_of_call)

        if problem.maximises:
            weights = np.where(is_call, calls[:, :, WEIGHT] if problem.weighted else 1, 0)
            found = np.where(colors == REJECTED, 0, weights).sum(axis=1)
            heaviest, smooth = heaviest_of_each(masks.ravel(), weights.ravel(), counts, BASE)
            floor_weight = self._floor * weights.sum(axis=1) / counts
            scores = maximising_score(found, heaviest, smooth, floor_weight)
            return Population(calls, counts, heaviest / found, scores)

        found = colors.max(axis=1) + 1
        if self._goal.measure is Measure.RATIO:
            baseline = color_counts(masks.ravel(), counts)
        else:
            baseline = loads
        crowd = crowding(_class_sizes_from_top(colors, is_call))
        scores = minimising_score(found, crowd, baseline, self._floor)
        return Population(calls, counts, found / baseline, scores)

    def candidate(self, calls: Ints) -> Candidate:
        """Return the candidate that has these calls, on a single copy of the network."""
        network = self._start.network
        legs = Legs.between(network, ints(calls[:, SOURCE]), ints(calls[:, TARGET]))
        paths = self._paths(legs, calls, legs.block)
        routes = tuple(
            Route(tuple(path.tolist()), weight)
            for path, weight in zip(paths, calls[:, WEIGHT].tolist(), strict=True)
        )
        return Candidate(self._start.bidirected, links_of(network), routes)

    def _solve(self, calls: Ints, copy_of_call: Ints) -> Ints:
        """Run the solver once on the calls of all copies. Return each call's colour or REJECTED."""
        network = self._start.network
        # After the root, the nodes are numbered copy by copy.
        first_node = 1 + copy_of_call * len(network.nodes)
        sources = first_node + calls[:, SOURCE]
        targets = first_node + calls[:, TARGET]
        legs = Legs.between(self._copies, sources, targets)
        # So are the blocks, and each copy's begin with the bridge that leads to it.
        block_in_copy = legs.block % (1 + len(network.blocks)) - 1
        paths = self._paths(legs, calls, block_in_copy)

        all_calls = calls_along(self._copies, paths, Weights(ints(calls[:, WEIGHT])))
        instance = Instance(self._copies, all_calls, self._start.direction)
        served = self._goal.adapter.solve(instance, self._goal.problem, SECONDS_PER_SOLVE, 0).calls
        assert isinstance(served, PackedCalls)
        assert served.colors is not None
        return served.colors

    def _paths(self, legs: Legs, calls: Ints, block_of_leg: Ints) -> Ragged:
        """Return the paths on which each leg takes the side that its call has for its block."""
        side_bits = calls[legs.call, SIDES]
        wanted_sides = (side_bits >> block_of_leg) & 1
        return Routing(legs, legs.sides_where_free(wanted_sides), self._start.bidirected).paths


def _side_by_side(network: Network) -> Network:
    """Return COPIES copies of the network, each of which hangs from a new root by a bridge."""
    ends = links_of(network)
    links = []
    for copy in range(COPIES):
        names = [f"{copy}{node}" for node in network.nodes]
        links.append(("root", names[0]))
        links += [(names[a], names[b]) for a, b in ends]
    return Network(links)


def _accept_trials(
    population: Population, trials: Population, temperature: float, random: np.random.Generator
) -> None:
    """Replace each candidate by its trial where Metropolis's rule allows that."""
    allowed_loss = temperature * random.exponential(size=COPIES)
    accepted = population.scores - trials.scores <= allowed_loss
    for array, trial_array in zip(population, trials, strict=True):
        array[accepted] = trial_array[accepted]


def _copy_better_rivals(population: Population, random: np.random.Generator) -> None:
    """Replace some candidates by better ones, so that more copies work on what is promising."""
    rival = random.integers(COPIES, size=COPIES)
    is_beaten = population.scores[rival] > population.scores
    gives_way = is_beaten & (random.random(COPIES) < _CHANCE_TO_GIVE_WAY)
    for array in population:
        array[gives_way] = array[rival[gives_way]]


def _class_sizes_from_top(colors: Ints, is_call: Bools) -> Ints:
    """Return, for each row of `colors`, the sizes of its colour classes from the top one down."""
    row = np.nonzero(is_call)[0]
    below_top = colors.max(axis=1)[row] - colors[is_call]
    cell = row * colors.shape[1] + below_top
    return np.bincount(cell, minlength=colors.size).reshape(colors.shape)
