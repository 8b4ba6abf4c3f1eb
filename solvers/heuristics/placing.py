"""A colouring in the making, in which some calls still wait for a place.

There is one kind for calls that can change their routes, and a quicker one for fixed paths.
"""

import numpy as np

from solvers.core import costs
from solvers.core.contract import REJECTED, Answer
from solvers.greedy.smallest_free import WORD
from solvers.heuristics.moves import UNPLACED, recolor
from solvers.heuristics.path_moves import recolor_paths
from solvers.heuristics.search_space import SearchSpace
from solvers.model.arrays import Ints, Ragged, offsets_of

LEFT_OUT = -2  # a colour that makes the kernels ignore the call

_WORK_AT_ONCE = 0.01  # between two looks at the budget


class Placing:
    """Calls that have one of `palette` colours, or are UNPLACED or LEFT_OUT.

    A call's entry in `weights` grows with each try to place it, and so shows how hard it is.
    """

    def __init__(self, space: SearchSpace, colors: Ints, palette: int, weights: Ints) -> None:
        self.colors = colors
        self.palette = palette
        self.weights = weights
        self._space = space
        self._budget = space.request.budget

    @property
    def waiting(self) -> Ints:
        return np.flatnonzero(self.colors == UNPLACED)

    def search(self, work: float, seed: int, may_wait: int = 0) -> float:
        """Search until only `may_wait` calls wait, for up to so much work. Return the work done."""
        moves = int(min(work, _WORK_AT_ONCE) / self._work_per_move) + 1
        tries_before = self.weights.sum()
        self._move(moves, may_wait, seed)
        tries = int(self.weights.sum() - tries_before)
        done = costs.PASS + costs.TABLE_CELL * len(self.colors) + self._work_per_move * tries
        self._budget.spend(done)
        return done

    def give_up(self, color: int) -> None:
        """Let the calls of this colour wait, and give its number to the last colour."""
        self.palette -= 1
        is_emptied = self.colors == color
        self.colors[self.colors == self.palette] = color
        self.colors[is_emptied] = UNPLACED

    def answer(self) -> Answer:
        """Return a copy of the calls that have a colour."""
        raise NotImplementedError

    @property
    def _work_per_move(self) -> float:
        raise NotImplementedError

    def _move(self, moves: int, may_wait: int, seed: int) -> None:
        raise NotImplementedError


class Rerouting(Placing):
    """Places each call on the sides where it evicts the least."""

    def __init__(
        self, space: SearchSpace, sides: Ints, colors: Ints, palette: int, weights: Ints
    ) -> None:
        super().__init__(space, colors, palette, weights)
        self._sides = sides.copy()
        self._owners = space.owners(sides, colors, palette)

    def give_up(self, color: int) -> None:
        rows = self._owners.reshape(self.palette, self._space.bottlenecks)
        rows[color] = rows[-1]
        self._owners = rows[:-1].ravel()
        super().give_up(color)

    def answer(self) -> Answer:
        routing = self._space.request.instance.routing(self._sides.copy())
        return Answer(routing, np.maximum(self.colors, REJECTED))

    @property
    def _work_per_move(self) -> float:
        uses_per_call = len(self._space.uses.values) / len(self.colors) + 1
        return costs.TABU_MOVE + costs.TRIED_USE * self.palette * uses_per_call

    def _move(self, moves: int, may_wait: int, seed: int) -> None:
        state = (self._owners, self._sides, self.colors, self.weights)
        recolor(*self._space.layout, *state, self.palette, moves, may_wait, seed)


class OnFixedPaths(Placing):
    """Places the calls of a space in which each leg has only one open side."""

    def __init__(self, space: SearchSpace, colors: Ints, palette: int, weights: Ints) -> None:
        super().__init__(space, colors, palette, weights)
        call_count = len(colors)
        paths = space.paths
        in_play = np.flatnonzero(colors != LEFT_OUT)
        taken = paths.take(in_play)
        users = Ragged.grouped(taken.values, in_play[taken.owners], space.bottlenecks)

        words, bits = np.divmod(users.values, WORD)
        bottlenecks = users.owners
        firsts = np.flatnonzero(np.diff(words, prepend=-1) | np.diff(bottlenecks, prepend=-1))
        word_counts = np.bincount(bottlenecks[firsts], minlength=space.bottlenecks)
        set_bits = np.bitwise_or.reduceat(1 << bits, firsts)
        sets = (offsets_of(word_counts), words[firsts], set_bits)
        self._paths = (paths.offsets, paths.values, *sets)

        loads = users.lengths
        self._words_per_call = float(loads @ word_counts / call_count)
        self._neighbors_per_call = min(float(loads @ loads / call_count), call_count)

    def answer(self) -> Answer:
        return Answer(self._space.request.plain_routing, np.maximum(self.colors, REJECTED))

    @property
    def _work_per_move(self) -> float:
        listing = costs.TRIED_WORD * (self._words_per_call + self.palette)
        return costs.PATH_MOVE + listing + costs.TRIED_NEIGHBOR * self._neighbors_per_call

    def _move(self, moves: int, may_wait: int, seed: int) -> None:
        tries_before = self.weights.sum()
        state = (self.colors, self.weights)
        looked_at = recolor_paths(*self._paths, *state, self.palette, moves, may_wait, seed)
        tries = int(self.weights.sum() - tries_before)
        self._neighbors_per_call = looked_at / max(tries, 1)


def placing_fits(space: SearchSpace, palette: int, share: float, least: float) -> bool:
    """Say whether `placing_of` would fit into the memory, and into this share of the budget."""
    has_room = not space.has_choices or space.has_room_for(palette)
    return has_room and space.request.budget.allows(_building(space, palette), share, least)


def placing_of(
    space: SearchSpace, sides: Ints, colors: Ints, palette: int, weights: Ints | None = None
) -> Placing:
    """Return the kind of placing that suits the space. It goes on to change `colors`."""
    if weights is None:
        weights = np.ones(len(colors), np.int64)
    space.request.budget.spend(_building(space, palette))
    if space.has_choices:
        return Rerouting(space, sides, colors, palette, weights)
    return OnFixedPaths(space, colors, palette, weights)


def _building(space: SearchSpace, palette: int) -> float:
    use_count = len(space.uses.values)
    if space.has_choices:
        return costs.TABLE_CELL * (palette * space.bottlenecks + 4 * use_count)
    return costs.PASS + costs.GROUPED_USE * use_count
