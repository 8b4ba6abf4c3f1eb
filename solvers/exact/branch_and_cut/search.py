"""Find a relaxation's best whole solution, and bound it in steps that a checker can follow."""

import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from solvers.core.contract import Request
from solvers.exact.branch_and_cut.clique_cuts import clique_cuts
from solvers.exact.branch_and_cut.linear_program import Floats, LinearProgram
from solvers.exact.branch_and_cut.parity_cuts import parity_cuts
from solvers.exact.branch_and_cut.relaxation import Inequalities, Relaxation
from solvers.exact.branch_and_cut.rounding import MOST_SPLIT, rounded, split_calls
from solvers.model.arrays import Bools, Ints, ints

SCALE = 2**20
_FRACTIONAL = 1e-4
_CUTS_PER_ROUND, _MOST_CUTS = 100, 3000
_ROOT_ROUNDS, _NODE_ROUNDS, _ROUNDS_PER_ROUNDING = 30, 2, 4
_LEAST_PROGRESS, _MOST_STALLED = 0.05, 5  # in greatest gains a round; rounds
_MOST_STEPS = 20_000
_FEW_TERMS, _FEW_SPLIT = 5000, 50
_MOST_PAIRED = 2000  # calls whose conflicts are all looked at


@dataclass
class Leaf:
    """Multipliers by row of the edges and cuts, and by depth of the branches."""

    bound: int
    rows: dict[int, int] = field(default_factory=dict)
    branches: list[int] = field(default_factory=list)


class Branch(NamedTuple):
    """The case values · variables ≤ limit."""

    values: Ints
    limit: int


class BranchAndCut:
    """Floating point only guides it: each leaf's bound is worked out in integers.

    With `conflicts` between the calls, it also uses the cliques among them.
    """

    def __init__(
        self,
        model: Relaxation,
        gains: NDArray[Any],
        deadline: float,
        conflicts: Bools | None = None,
    ) -> None:
        self.model, self._deadline, self._conflicts = model, deadline, conflicts
        # Python's integers, which neither round nor overflow.
        self._gains = np.array([*gains.tolist(), *[0] * (model.size - len(gains))], object)
        self._unit = max(1, int(self._gains.max(initial=1)))
        self.rows = model.joined()
        self._shares = (self._gains / self._unit).astype(float)
        self._program = LinearProgram(self._shares, model.upper, self.rows)
        self.steps: list[Branch | Leaf] = []
        self.better: Ints | None = None
        self._places = list(range(len(self.rows.limits)))  # of `_rows` in the program
        self._branch_places: list[int] = []
        # By row: its values, and the rows that were halved for it. A clique has none.
        self.cuts: dict[int, tuple[Ints, Ints]] = {}

    def run(self, target: int, most_steps: int = _MOST_STEPS, may_give_up: bool = False) -> int:
        """A bound on the gain of whole solutions: `target` if that is true and time allows.

        A solution that gains more raises the target, and is kept in `better`. `steps` is the tree.
        With `may_give_up` it stops where its programs get slow.
        """
        self._target, self._may_give_up, self._has_given_up = target, may_give_up, False
        self._most_terms = self.rows.matrix.nnz + max(self.rows.matrix.nnz, _FEW_TERMS)
        waiting: list[tuple[list[Branch], Leaf]] = [([], Leaf(self.model.most(self._gains)))]
        while waiting:
            assumed, leaf = waiting.pop()
            point = None
            if leaf.bound > self._target and len(self.steps) < most_steps:
                leaf, point = self._bound(assumed, leaf)
            if point is not None and (branch := self._branch(point, len(assumed))):
                self.steps.append(branch)
                waiting.append(([*assumed, Branch(-branch.values, -branch.limit - 1)], leaf))
                waiting.append(([*assumed, branch], leaf))
            else:
                padding = [0] * (len(assumed) - len(leaf.branches))
                self.steps.append(Leaf(leaf.bound, leaf.rows, leaf.branches + padding))
        return max(step.bound for step in self.steps if isinstance(step, Leaf))

    def _bound(self, assumed: list[Branch], leaf: Leaf) -> tuple[Leaf, Floats | None]:
        """The best leaf for this node, and the point to branch on unless that closes it."""
        if self._has_given_up or time.monotonic() > self._deadline:
            return leaf, None
        while len(self._branch_places) < len(assumed):
            self._branch_places.append(self._program.add_row(is_elastic=True))
        if assumed:  # depth first, so the rows above are still in place
            self._program.set_row(self._branch_places[len(assumed) - 1], *assumed[-1])
        for place in self._branch_places[len(assumed) :]:
            self._program.lift_row(place)
        stalled, value = 0, np.inf
        for turn in range(_NODE_ROUNDS if assumed else _ROOT_ROUNDS):
            if (solved := self._program.solve(self._deadline - time.monotonic())) is None:
                return leaf, None
            point, multipliers = solved
            leaf = min(self._leaf(multipliers, assumed), leaf, key=lambda each: each.bound)
            self._offer(ints(np.rint(point)))
            if self._may_give_up and self._is_slow(point):
                self._has_given_up = True
                return leaf, None
            before, value = value, float(self._shares @ point)
            stalled = (stalled + 1) * (before - value < _LEAST_PROGRESS)
            # With this many calls split and cuts of no use, no tree would ever close.
            is_hopeless = stalled > 1 and split_calls(self.model, point).sum() > MOST_SPLIT
            is_due = not assumed and turn % _ROUNDS_PER_ROUNDING == 2
            if leaf.bound > self._target and (is_due or is_hopeless):
                self._offer(rounded(self.model, self._shares, point, self._deadline))
            if leaf.bound <= self._target or is_hopeless:
                return leaf, None
            is_over = stalled > _MOST_STALLED or time.monotonic() > self._deadline
            if is_over or not self._cut(point):
                break
        return leaf, point

    def _is_slow(self, point: Floats) -> bool:
        """Are the cuts dense, or would rounding leave HiGHS much of the whole problem?"""
        split = split_calls(self.model, point).sum()
        is_wide = split > max(self.model.call_count / 10, _FEW_SPLIT)
        return bool(split <= MOST_SPLIT and (is_wide or self.rows.matrix.nnz > self._most_terms))

    def _leaf(self, multipliers: Floats, assumed: list[Branch]) -> Leaf:
        def whole(value: float) -> int:
            return round(value * (self._unit * SCALE))

        of_rows = multipliers[self._places]
        # The checker lets each call pick its sides, which does the work of the bundles' rows.
        first = len(self.model.edges.limits)
        of_rows[first : first + len(self.model.bundles.limits)] = 0
        rows = {row: whole(of_rows[row]) for row in np.flatnonzero(of_rows > 1e-12).tolist()}
        branches = [whole(multipliers[place]) for place in self._branch_places[: len(assumed)]]
        rest, total, matrix = self._gains * SCALE, 0, self.rows.matrix
        for row, multiplier in rows.items():
            own = slice(matrix.indptr[row], matrix.indptr[row + 1])
            rest[matrix.indices[own]] -= matrix.data[own].astype(object) * multiplier
            total += multiplier * int(self.rows.limits[row])
        for branch, multiplier in zip(assumed, branches, strict=True):
            used = np.flatnonzero(branch.values)
            rest[used] -= branch.values[used].astype(object) * multiplier
            total += multiplier * branch.limit
        return Leaf((total + self.model.most(rest)) // SCALE, rows, branches)

    def _cut(self, point: Floats) -> bool:
        if len(self.cuts) >= _MOST_CUTS:
            return False
        found = list(parity_cuts(self.rows, point, self.model.upper, _CUTS_PER_ROUND))
        for clique in self._cliques(point):
            values = ints(np.pad(clique, (0, len(point) - len(clique))))
            found.append((ints([]), values, self.model.width))
        for halved, values, limit in found:
            self.cuts[len(self._places)] = values, halved
            self._places.append(self._program.add_row())
            self._program.set_row(self._places[-1], values, limit)
        if found:
            new = csr_array(np.array([values for _, values, _ in found]))
            limits = np.append(self.rows.limits, [limit for *_, limit in found])
            self.rows = Inequalities(vstack((self.rows.matrix, new), format="csr"), limits)
        return bool(found)

    def _branch(self, point: Floats, depth: int) -> Branch | None:
        """On a call if any is split. Otherwise on all second sides together, and then on one."""
        calls, values = self.model.call_count, np.zeros(len(point), np.int64)
        splits = np.abs(point - np.rint(point))
        total = point[calls:].sum()
        if splits[:calls].max(initial=0) > _FRACTIONAL:
            weights = self._shares[:calls] + 0.01
            values[(splits[:calls] * weights * (splits[:calls] > _FRACTIONAL)).argmax()] = 1
        elif depth == 0 and abs(total - round(total)) > _FRACTIONAL:
            values[calls:] = 1
        elif splits.max(initial=0) > _FRACTIONAL:
            values[splits.argmax()] = 1
        else:
            return None
        return Branch(values, int(values @ point))

    def _offer(self, values: Ints | None) -> None:
        if values is None or (self.rows.matrix @ values > self.rows.limits).any():
            return
        if (gain := int(self._gains @ values)) > self._target and not self._cliques(values):
            self._target, self.better = gain, values

    def _cliques(self, point: NDArray[Any]) -> list[Bools]:
        served = point[: self.model.call_count].astype(float)
        if self._conflicts is None:
            return []
        return list(clique_cuts(self._conflicts, served, self.model.width))


def search_for(request: Request) -> BranchAndCut:
    """For a selection or a recovery. With several wavelengths its solutions still need colours."""
    width = 1 if request.problem.recovers else request.instance.wavelengths
    model = Relaxation(request, width)
    # With one colour, the parity cuts find the cliques that matter.
    conflicts = model.conflicts() if width > 1 and request.call_count <= _MOST_PAIRED else None
    return BranchAndCut(model, request.weights.units, request.deadline, conflicts)
