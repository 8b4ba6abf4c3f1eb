"""Find a relaxation's best whole solution, and bound it in steps that a checker can follow.

Floating point only guides the search: it suggests cuts, branches and multipliers. Every node has
a leaf that is worked out in integers (see leaves.py), or inherits that of its parent. No node
is ever dropped. So the search may stop anywhere, for any reason, and its bound is still sound.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import Request
from solvers.model.arrays import Ints, ints
from solvers.proofs.conflicts import Conflicts
from solvers.proofs.groups import CliqueSearch
from solvers.proofs.linear.leaves import SCALE, Appraisal, Case, Multipliers, appraised, by_used_row
from solvers.proofs.linear.linear_program import Floats, LinearProgram
from solvers.proofs.linear.parity_cuts import parity_cuts
from solvers.proofs.linear.refinement import refined
from solvers.proofs.linear.relaxation import Inequalities, Relaxation, stacked
from solvers.proofs.linear.rounding import MOST_SPLIT, rounded, split_calls
from solvers.proofs.linear.translation import Halving, Origin, Translation
from solvers.proofs.steps import Group

_MOST_STEPS = 20_000
_FRACTIONAL = 1e-4  # a value this far from a whole number is worth a branch
_LEAST_MULTIPLIER = 1e-12
_VISIBLE = 10**5  # a gap of less than the greatest gain over this is refined

# A round solves the linear program once, and then adds cuts.
_ROOT_ROUNDS = 30
_NODE_ROUNDS = 2
_ROUNDS_PER_ROUNDING = 4
_CUTS_PER_ROUND = 100
_CLIQUES_PER_ROUND = 60
_MOST_CUTS = 3000
_LEAST_PROGRESS = 0.05  # a round that gains less is stalled; the greatest gain of a call is 1
_MOST_STALLED_ROUNDS = 5

# Up to these numbers of terms in cuts and of split calls, the search never counts as slow.
_FEW_TERMS = 5000
_FEW_SPLIT = 50
_MOST_CALLS_FOR_CLIQUES = 2000  # clique cuts need the conflicts of all pairs


class BranchAndCut:
    """A search that maximises the `gains` of the served calls.

    Given a search for `cliques`, it also uses clique cuts. Its bound then holds for the
    solutions that can be coloured, and not for all that keep the load. With `cuts_per_color`, it
    also takes parity cuts on the calls of a single colour, and then looks for no solutions.

    Attributes:
        rows: The rows of the edges, then those of the bundles, then the cuts.
        cuts: The origin of each cut, by its row. None rests on a branch, so all hold at any node.
        steps: The proof tree. Each branch is followed by its own subtree, and then its opposite's.
        better: The values of the best solution found that beats the target, if there is one.
    """

    def __init__(
        self,
        model: Relaxation,
        gains: NDArray[Any],
        budget: Budget,
        cliques: CliqueSearch | None = None,
        cuts_per_color: bool = False,
    ) -> None:
        self.model = model
        self.rows = model.all_rows()
        self.cuts: dict[int, Origin] = {}
        self.steps: list[Case | Multipliers] = []
        self.better: Ints | None = None
        self._budget = budget
        self._cliques = cliques
        self._cuts_per_color = cuts_per_color

        # Bounds use Python's integers, which neither round nor overflow. A bundle gains nothing.
        bundle_gains = [0] * (model.size - len(gains))
        self._gains = np.array(gains.tolist() + bundle_gains, object)
        self._greatest_gain = max(1, int(self._gains.max(initial=1)))
        self._relative_gains = (self._gains / self._greatest_gain).astype(float)

        # In the program, cuts and branches mingle. These lists give its row for each of `rows`,
        # and its row for the branch at each depth.
        self._program = LinearProgram(self._relative_gains, model.upper, self.rows, budget)
        self._program_rows = list(range(len(self.rows.limits)))
        self._program_branches: list[int] = []

    def run(self, target: int, most_steps: int = _MOST_STEPS, may_give_up: bool = False) -> int:
        """Return a bound on the gain of whole solutions, and try to get it down to `target`.

        A solution that gains more raises the target, and is kept in `better`. The target only says
        where to stop, so a wrong one cannot make the bound wrong. With `may_give_up`, the search
        also stops where its programs get slow.
        """
        self._target = target
        self._may_give_up = may_give_up
        self._has_given_up = False
        terms = self.rows.matrix.nnz
        self._most_terms = terms + max(terms, _FEW_TERMS)

        # A waiting node has the branches on the way to it, and the best leaf of the nodes above.
        serving_all = Multipliers(self._appraised({}).bound)
        waiting: list[tuple[list[Case], Multipliers]] = [([], serving_all)]
        self._root_leaf = serving_all
        while waiting:
            assumed, leaf = waiting.pop()
            branch = None
            if leaf.bound > self._target and len(self.steps) < most_steps:
                leaf, point = self._solve_node(assumed, leaf)
                if not assumed:
                    self._root_leaf = leaf
                if point is not None:
                    branch = self._choose_branch(point, depth=len(assumed))
            if branch is None:
                self.steps.append(leaf.at_depth(len(assumed)))
            else:
                self.steps.append(branch)
                waiting.append(([*assumed, branch.opposite()], leaf))
                waiting.append(([*assumed, branch], leaf))
        return max(step.bound for step in self.steps if isinstance(step, Multipliers))

    def root_prices(self) -> tuple[dict[int, int], Appraisal]:
        """Return the multipliers of the root's leaf by row, and what they prove, after a run."""
        return self._root_leaf.rows, self._appraised(self._root_leaf.rows)

    def choice(self, penalties: Floats, budget: Budget) -> Ints | None:
        """After a run, return whole values that gain much, less each served call's penalty."""
        gains = self._relative_gains.copy()
        gains[: len(penalties)] -= penalties / self._greatest_gain
        self._budget = self._program.budget = budget
        self._assume([])
        self._program.set_gains(np.arange(len(penalties)), gains[: len(penalties)])
        while (solved := self._program.solve()) is not None:
            values = self._rounded(gains, solved[0], budget)
            if values is None or budget.is_spent or not self._add_cuts(values.astype(float)):
                return values
        return None

    def translation(self, calls: Ints | None = None) -> Translation:
        """Return what turns this search into arguments. It may have been of some `calls` only."""
        return Translation(self.model, self.rows, self.cuts, calls)

    def _rounded(self, gains: Floats, point: Floats, budget: Budget) -> Ints | None:
        # Whole values that keep the loads keep all cuts but the cliques.
        rows = self.model.all_rows() if self._cliques is None else self.rows
        return rounded(self.model, rows, gains, point, budget)

    def _solve_node(
        self, assumed: list[Case], leaf: Multipliers
    ) -> tuple[Multipliers, Floats | None]:
        """Return the node's best leaf, and a point to branch on, or None to leave it at that."""
        if self._has_given_up or self._budget.is_spent:
            return leaf, None
        self._assume(assumed)
        is_root = not assumed
        stalled_rounds = 0
        previous_value = np.inf

        for round_number in range(_ROOT_ROUNDS if is_root else _NODE_ROUNDS):
            solved = self._program.solve()
            if solved is None:
                return leaf, None
            point, multipliers = solved
            new_leaf = self._leaf(multipliers, assumed)
            if new_leaf.bound <= leaf.bound:
                leaf = new_leaf
            self._keep_if_better(ints(np.rint(point)))
            leaf, point = self._refine(assumed, leaf, point)
            if self._may_give_up and self._is_slow(point):
                self._has_given_up = True
                return leaf, None

            value = float(self._relative_gains @ point)
            if previous_value - value < _LEAST_PROGRESS:
                stalled_rounds += 1
            else:
                stalled_rounds = 0
            previous_value = value

            # With this many calls split and cuts of no use, no tree would ever close.
            is_hopeless = stalled_rounds > 1 and split_calls(self.model, point).sum() > MOST_SPLIT
            is_rounding_due = is_root and round_number % _ROUNDS_PER_ROUNDING == 2
            is_open = leaf.bound > self._target
            if is_open and not self._cuts_per_color and (is_rounding_due or is_hopeless):
                values = self._rounded(self._relative_gains, point, self._budget)
                if values is not None:
                    self._keep_if_better(values)
            if leaf.bound <= self._target or is_hopeless:
                return leaf, None

            if stalled_rounds > _MOST_STALLED_ROUNDS or self._budget.is_spent:
                break
            if not self._add_cuts(point):
                break
        return leaf, point

    def _refine(
        self, assumed: list[Case], leaf: Multipliers, point: Floats
    ) -> tuple[Multipliers, Floats]:
        """Improve the leaf and the point for as long as the gap is too small to have been seen."""
        scale = self._greatest_gain
        while 0 < (leaf.bound - self._target) * _VISIBLE < scale:
            scale = leaf.bound - self._target
            row_count = len(self.rows.limits)
            cases = [csr_array(branch.coefficients[None]) for branch in assumed]
            limits = np.append(self.rows.limits, ints([branch.limit for branch in assumed]))
            rows = Inequalities(vstack((self.rows.matrix, *cases), format="csr"), limits)
            multipliers = np.zeros(len(limits), object)
            multipliers[list(leaf.rows)] = list(leaf.rows.values())
            multipliers[row_count:] = leaf.at_depth(len(assumed)).branches

            gains = self._gains * SCALE
            better = refined(
                gains, self.model.upper, rows, multipliers, scale * SCALE, self._budget
            )
            if better is None:
                break
            point, multipliers = better
            by_row = by_used_row(multipliers[:row_count])
            new_leaf = self._leaf_of(by_row, assumed, multipliers[row_count:].tolist())
            if new_leaf.bound <= leaf.bound:
                leaf = new_leaf
            self._keep_if_better(ints(np.rint(point)))
        return leaf, point

    def _assume(self, assumed: list[Case]) -> None:
        """Make the program's branch rows say these branches, and no others."""
        depth = len(assumed)
        while len(self._program_branches) < depth:
            self._program_branches.append(self._program.add_row(is_elastic=True))
        if assumed:
            # The search is depth first, so the branches above the last are still in place.
            last = assumed[-1]
            self._program.set_row(self._program_branches[depth - 1], last.coefficients, last.limit)
        for row in self._program_branches[depth:]:
            self._program.disable_row(row)

    def _is_slow(self, point: Floats) -> bool:
        """Say whether the cuts are dense, or rounding would leave HiGHS much of the problem."""
        split_count = int(split_calls(self.model, point).sum())
        if split_count > MOST_SPLIT:
            return False  # rounding dives first, and leaves HiGHS only a part
        is_widely_split = split_count > max(self.model.call_count / 10, _FEW_SPLIT)
        has_dense_cuts: bool = self.rows.matrix.nnz > self._most_terms
        return is_widely_split or has_dense_cuts

    def _leaf(self, multipliers: Floats, assumed: list[Case]) -> Multipliers:
        """Round the program's multipliers to whole numbers ≥ 0, and work out what those prove."""

        def whole(multiplier: float) -> int:
            return round(multiplier * (self._greatest_gain * SCALE))

        of_rows = multipliers[self._program_rows]
        used_rows = np.flatnonzero(of_rows > _LEAST_MULTIPLIER).tolist()
        by_row = {row: whole(of_rows[row]) for row in used_rows}
        by_depth = [whole(multipliers[row]) for row in self._program_branches[: len(assumed)]]
        return self._leaf_of(by_row, assumed, by_depth)

    def _leaf_of(
        self, by_row: dict[int, int], assumed: list[Case], by_depth: list[int]
    ) -> Multipliers:
        cases = list(zip(assumed, by_depth, strict=True))
        return Multipliers(self._appraised(by_row, cases).bound, by_row, by_depth)

    def _appraised(
        self, by_row: dict[int, int], assumed: Sequence[tuple[Case, int]] = ()
    ) -> Appraisal:
        model = self.model
        self._budget.spend(5 * costs.PASS + costs.EXACT_VARIABLE * model.size)
        return appraised(model, self._gains[: model.call_count], self.rows, by_row, assumed)

    def _add_cuts(self, point: Floats) -> bool:
        """Add cuts that the point breaks, and say whether there were any."""
        if len(self.cuts) >= _MOST_CUTS:
            return False
        found: list[tuple[Ints, int, Origin]] = []
        for cut in parity_cuts(self.rows, point, self.model.upper, _CUTS_PER_ROUND, self._budget):
            found.append((cut.coefficients, cut.limit, Halving(cut.halved_rows)))
        for clique in self._overfull_cliques(point):
            coefficients = np.zeros(self.model.size, np.int64)
            coefficients[clique] = 1
            found.append((coefficients, self.model.width, Group([clique])))
        if self._cuts_per_color:
            found += self._parity_cuts_per_color(point)
        if not found:
            return False

        for row, (coefficients, limit, origin) in enumerate(found, start=len(self.rows.limits)):
            self.cuts[row] = origin
            program_row = self._program.add_row()
            self._program.set_row(program_row, coefficients, limit)
            self._program_rows.append(program_row)
        matrix = csr_array(np.array([coefficients for coefficients, _, _ in found]))
        limits = ints([limit for _, limit, _ in found])
        self.rows = stacked(self.rows, Inequalities(matrix, limits))
        return True

    def _parity_cuts_per_color(self, point: Floats) -> Iterator[tuple[Ints, int, Origin]]:
        """Yield parity cuts on the calls of one colour, added up over all W colours.

        Those calls keep the rows of edges and bundles, the cliques, and the cuts `per_color`, with
        a W-th of the limit. So they keep any parity cut of those rows. An odd cycle of five calls
        then allows 2W calls, where the loads allow 5W/2.
        """
        width = self.model.width
        is_kept = np.ones(len(self.rows.limits), bool)
        for row, origin in self.cuts.items():
            is_kept[row] = isinstance(origin, Group) or origin.per_color
        kept = np.flatnonzero(is_kept)
        rows = Inequalities(self.rows.matrix[kept], self.rows.limits[kept] // width)
        upper = self.model.upper
        for cut in parity_cuts(rows, point / width, upper, _CUTS_PER_ROUND, self._budget):
            origin = Halving(kept[cut.halved_rows], per_color=True)
            yield cut.coefficients, width * cut.limit, origin

    def _choose_branch(self, point: Floats, depth: int) -> Case | None:
        """Return a branch that excludes the point from both its cases, or None if it is whole."""
        call_count = self.model.call_count
        fractions = np.abs(point - np.rint(point))
        is_fractional = fractions > _FRACTIONAL
        second_sides = point[call_count:].sum()

        coefficients = np.zeros(len(point), np.int64)
        if is_fractional[:call_count].any():
            # Branch on a call, preferably one that is heavy and evenly split.
            scores = fractions[:call_count] * (self._relative_gains[:call_count] + 0.01)
            scores[~is_fractional[:call_count]] = 0
            coefficients[scores.argmax()] = 1
        elif depth == 0 and abs(second_sides - round(second_sides)) > _FRACTIONAL:
            # Branch on how many legs take their second side, over all bundles.
            coefficients[call_count:] = 1
        elif is_fractional.any():
            # Branch on one bundle.
            coefficients[fractions.argmax()] = 1
        else:
            return None
        return Case(coefficients, limit=int(coefficients @ point))

    def _keep_if_better(self, values: Ints) -> None:
        """Make these values the new target if they gain more, and break no row or known clique."""
        if self._cuts_per_color or (self.rows.matrix @ values > self.rows.limits).any():
            return
        gain = int(self._gains @ values)
        if gain > self._target and not self._overfull_cliques(values):
            self._target = gain
            self.better = values

    def _overfull_cliques(self, point: NDArray[Any]) -> list[Ints]:
        if self._cliques is None:
            return []
        served = point[: self.model.call_count].astype(float)
        cliques = self._cliques.overfull(served, self.model.width, seed=len(self.cuts))
        return cliques[:_CLIQUES_PER_ROUND]


def search_for(request: Request, cuts_per_color: bool = False) -> BranchAndCut:
    """Set up the search for a selection or a recovery.

    With several wavelengths, the solutions that it finds keep the load but still need colours.
    """
    model = Relaxation.of_selection(request, per_color=cuts_per_color)
    has_colors = model.width > 1
    # With one colour, the parity cuts find the cliques that matter.
    cliques = None
    if has_colors and request.call_count <= _MOST_CALLS_FOR_CLIQUES:
        cliques = CliqueSearch(Conflicts(request, np.arange(request.call_count)), request.budget)
    gains = request.weights.units
    return BranchAndCut(model, gains, request.budget, cliques, cuts_per_color and has_colors)
