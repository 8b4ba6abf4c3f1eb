"""Prove a bound on a relaxation's whole solutions, in steps that the checker can follow."""

import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from solvers.exact.certificates.clique_cuts import clique_cuts
from solvers.exact.certificates.linear_program import Floats, LinearProgram
from solvers.exact.certificates.parity_cuts import parity_cuts
from solvers.exact.certificates.relaxation import Inequalities, Relaxation
from solvers.model.arrays import Bools, Ints, ints

Step = dict[str, Any]

_SCALE = 2**20
_FRACTIONAL = 1e-4
_CUTS_PER_ROUND, _MOST_CUTS = 40, 1500
_ROOT_ROUNDS, _NODE_ROUNDS = 30, 2
_MOST_STEPS = 20_000


class Proof(NamedTuple):
    """No whole solution gains more than `bound`. `better` is one that beats the target."""

    bound: int
    lemmas: list[Step]
    steps: list[Step]
    better: Ints | None = None


@dataclass
class _Leaf:
    """Multipliers by row of the edges and cuts, and by depth of the branches."""

    bound: int
    rows: dict[int, int] = field(default_factory=dict)
    branches: list[int] = field(default_factory=list)


class _Branch(NamedTuple):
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
        self._model, self._deadline, self._conflicts = model, deadline, conflicts
        self._gains = np.append(gains, [0] * (model.size - len(gains))).astype(object)
        self._unit = max(1, int(self._gains.max(initial=1)))
        self._rows = model.joined()
        self._program = LinearProgram(
            (self._gains / self._unit).astype(float), model.upper, self._rows
        )
        self._places = list(range(len(self._rows.limits)))  # of `_rows` in the program
        self._branch_places: list[int] = []
        # By row: its values, and the rows that were halved for it. A clique has none.
        self._cuts: dict[int, tuple[Ints, Ints]] = {}

    def prove(self, target: int, per_color: bool = False) -> Proof:
        """A bound of `target` or, at the deadline, the best so far."""
        steps: list[_Branch | _Leaf] = []
        waiting: list[tuple[list[_Branch], _Leaf]] = [([], _Leaf(self._model.most(self._gains)))]
        better = None
        while waiting:
            assumed, leaf = waiting.pop()
            point = None
            if leaf.bound > target and len(steps) < _MOST_STEPS:
                leaf, point = self._bound(assumed, leaf, target)
            if point is not None and (branch := self._branch(point, len(assumed))):
                steps.append(branch)
                waiting.append(([*assumed, _Branch(-branch.values, -branch.limit - 1)], leaf))
                waiting.append(([*assumed, branch], leaf))
                continue
            if point is not None and (gain := self._gain(whole := ints(np.rint(point)))) > target:
                target, better = gain, whole
            padding = [0] * (len(assumed) - len(leaf.branches))
            steps.append(_Leaf(leaf.bound, leaf.rows, leaf.branches + padding))
        bound = max(step.bound for step in steps if isinstance(step, _Leaf))
        return Proof(bound, *self._written(steps, per_color), better)

    def _bound(
        self, assumed: list[_Branch], leaf: _Leaf, target: int
    ) -> tuple[_Leaf, Floats | None]:
        """The best leaf for this node, and the point to branch on unless that closes it."""
        if time.monotonic() > self._deadline:
            return leaf, None
        while len(self._branch_places) < len(assumed):
            self._branch_places.append(self._program.add_row(is_elastic=True))
        if assumed:  # depth first, so the rows above are still in place
            self._program.set_row(self._branch_places[len(assumed) - 1], *assumed[-1])
        for place in self._branch_places[len(assumed) :]:
            self._program.lift_row(place)
        for rounds_left in range(_NODE_ROUNDS if assumed else _ROOT_ROUNDS, -1, -1):
            if (solved := self._program.solve(self._deadline - time.monotonic())) is None:
                return leaf, None
            point, multipliers = solved
            leaf = min(self._leaf(multipliers, assumed), leaf, key=lambda each: each.bound)
            if leaf.bound <= target:
                return leaf, None
            if not rounds_left or time.monotonic() > self._deadline or not self._cut(point):
                break
        return leaf, point

    def _leaf(self, multipliers: Floats, assumed: list[_Branch]) -> _Leaf:
        def whole(value: float) -> int:
            return round(value * (self._unit * _SCALE))

        of_rows = multipliers[self._places]
        # The checker lets each call pick its sides, which does the work of the bundles' rows.
        first = len(self._model.edges.limits)
        of_rows[first : first + len(self._model.bundles.limits)] = 0
        rows = {row: whole(of_rows[row]) for row in np.flatnonzero(of_rows > 1e-12).tolist()}
        branches = [whole(multipliers[place]) for place in self._branch_places[: len(assumed)]]
        rest, total, matrix = self._gains * _SCALE, 0, self._rows.matrix
        for row, multiplier in rows.items():
            own = slice(matrix.indptr[row], matrix.indptr[row + 1])
            rest[matrix.indices[own]] -= matrix.data[own].astype(object) * multiplier
            total += multiplier * int(self._rows.limits[row])
        for branch, multiplier in zip(assumed, branches, strict=True):
            used = np.flatnonzero(branch.values)
            rest[used] -= branch.values[used].astype(object) * multiplier
            total += multiplier * branch.limit
        return _Leaf((total + self._model.most(rest)) // _SCALE, rows, branches)

    def _cut(self, point: Floats) -> bool:
        if len(self._cuts) >= _MOST_CUTS:
            return False
        found = list(parity_cuts(self._rows, point, self._model.upper, _CUTS_PER_ROUND))
        if self._conflicts is not None:
            calls, width = self._model.call_count, self._model.width
            for clique in clique_cuts(self._conflicts, point[:calls], width):
                found.append((ints([]), ints(np.pad(clique, (0, len(point) - calls))), width))
        for halved, values, limit in found:
            self._cuts[len(self._places)] = values, halved
            self._places.append(self._program.add_row())
            self._program.set_row(self._places[-1], values, limit)
        if found:
            new = csr_array(np.array([values for _, values, _ in found]))
            limits = np.append(self._rows.limits, [limit for *_, limit in found])
            self._rows = Inequalities(vstack((self._rows.matrix, new), format="csr"), limits)
        return bool(found)

    def _branch(self, point: Floats, depth: int) -> _Branch | None:
        """On a call if any is split. Otherwise on all second sides together, and then on one."""
        calls, values = self._model.call_count, np.zeros(len(point), np.int64)
        splits = np.abs(point - np.rint(point))
        total = point[calls:].sum()
        if splits[:calls].max(initial=0) > _FRACTIONAL:
            weights = (self._gains[:calls] / self._unit).astype(float) + 0.01
            values[(splits[:calls] * weights * (splits[:calls] > _FRACTIONAL)).argmax()] = 1
        elif depth == 0 and abs(total - round(total)) > _FRACTIONAL:
            values[calls:] = 1
        elif splits.max(initial=0) > _FRACTIONAL:
            values[splits.argmax()] = 1
        else:
            return None
        return _Branch(values, int(values @ point))

    def _gain(self, values: Ints) -> int:
        is_feasible = (self._rows.matrix @ values <= self._rows.limits).all()
        return int(self._gains @ values) if is_feasible else -1

    def _written(
        self, steps: list[_Branch | _Leaf], per_color: bool
    ) -> tuple[list[Step], list[Step]]:
        """The cuts that are needed as lemmas, and the steps."""
        needed = {row for step in steps if isinstance(step, _Leaf) for row in step.rows}
        for row in reversed(self._cuts):
            if row in needed:
                needed.update(self._cuts[row][1].tolist())
        numbers = {row: number for number, row in enumerate(sorted(needed & set(self._cuts)))}

        def leaf(scale: int, rows: dict[int, int], branches: list[int]) -> Step:
            count = len(self._model.edges.limits)
            edges = [[*self._model.edge_name(row), by] for row, by in rows.items() if row < count]
            lemmas = [[numbers[row], by] for row, by in rows.items() if row in numbers]
            return {"scale": scale, "edges": edges, "lemmas": lemmas, "branches": branches}

        def lemma(row: int) -> Step:
            values, halved = self._cuts[row]
            if not len(halved):
                return {"clique": np.flatnonzero(values).tolist()}
            proof = [leaf(2, dict.fromkeys(halved.tolist(), 1), [])]
            claim = {"terms": self._model.terms(values), "bound": int(self._rows.limits[row])}
            return claim | {"per_color": per_color, "proof": proof}

        return list(map(lemma, numbers)), [
            leaf(_SCALE, step.rows, step.branches)
            if isinstance(step, _Leaf)
            else {"branch": self._model.terms(step.values), "at": step.limit}
            for step in steps
        ]
