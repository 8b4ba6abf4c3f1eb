"""From the rows and variables of a search to an argument about the instance's calls and edges."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.proofs.arguments import Prices, Tree
from solvers.proofs.linear.leaves import SCALE, Appraisal, Case, Multipliers
from solvers.proofs.linear.relaxation import Inequalities, Relaxation
from solvers.proofs.steps import Branch, Group, Leaf, Lemma, Rounding, Step


class Halving(NamedTuple):
    """The origin of a parity cut: the rows that were added up and halved.

    It is `per_color` if the calls of each single colour keep their even share of its limit.
    """

    rows: Ints
    per_color: bool = False


Origin = Group | Halving  # of a cut


class Translation:
    """Translates for one search.

    Args:
        model: The relaxation that was searched.
        rows: The model's rows, and after them the cuts.
        origins: The origin of each cut, by its row.
        calls: If the model is of only some calls, their numbers among all.
    """

    def __init__(
        self,
        model: Relaxation,
        rows: Inequalities,
        origins: Mapping[int, Origin],
        calls: Ints | None = None,
    ) -> None:
        self._model = model
        self._rows = rows
        self._origins = origins
        self._calls = np.arange(model.call_count) if calls is None else calls

    def tree(self, value: Fraction, steps: Sequence[Case | Multipliers]) -> Tree:
        """Return the argument of a search tree."""
        leaves = [step for step in steps if isinstance(step, Multipliers)]
        numbers = self._lemma_numbers(row for leaf in leaves for row in leaf.rows)
        translated: list[Step] = []
        for step in steps:
            if isinstance(step, Multipliers):
                translated.append(self._leaf(SCALE, step.rows, numbers, step.branches))
            else:
                variables = np.flatnonzero(step.coefficients)
                terms = self._terms(variables, step.coefficients[variables])
                translated.append(Branch(terms, step.limit))
        return Tree(value, [self._lemma(row, numbers) for row in numbers], translated)

    def prices(self, by_row: Mapping[int, int], appraisal: Appraisal, unit: Fraction) -> Prices:
        """Return the argument of prices on these rows. A gain of 1 is a weight of `unit`."""
        numbers = self._lemma_numbers(by_row)
        step = unit / appraisal.scale
        return Prices(
            value=appraisal.bound * unit,
            lemmas=[self._lemma(row, numbers) for row in numbers],
            leaf=self._leaf(appraisal.scale, by_row, numbers),
            income=appraisal.income * step,
            shortfall=(appraisal.total - appraisal.income) * step,
            short_calls=int(np.count_nonzero(appraisal.profits > 0)),
        )

    def _lemma_numbers(self, used_rows: Iterable[int]) -> dict[int, int]:
        """Number the cuts that are used, directly or through other cuts, in the order of rows."""
        needed = set(used_rows)
        # A cut is made from earlier rows only, so one pass from the last to the first finds all.
        for row in sorted(self._origins, reverse=True):
            origin = self._origins[row]
            if row in needed and isinstance(origin, Halving):
                needed.update(origin.rows.tolist())
        cut_rows = sorted(needed.intersection(self._origins))
        return {row: number for number, row in enumerate(cut_rows)}

    def _lemma(self, row: int, numbers: dict[int, int]) -> Lemma:
        origin = self._origins[row]
        if isinstance(origin, Group):
            return Group([self._calls[part] for part in origin.parts])
        matrix = self._rows.matrix
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = self._terms(ints(matrix.indices[entries]), matrix.data[entries])
        limit = int(self._rows.limits[row])
        if origin.per_color:
            limit //= self._model.width
        # Adding rows and halving the sum is a leaf with the multipliers 1 and the scale 2.
        leaf = self._leaf(2, dict.fromkeys(origin.rows.tolist(), 1), numbers)
        return Rounding(terms, limit, origin.per_color, leaf)

    def _leaf(
        self,
        scale: int,
        by_row: Mapping[int, int],
        numbers: dict[int, int],
        branches: Sequence[int] = (),
    ) -> Leaf:
        # A row that is neither an edge nor a cut is a bundle's. It is left out, because the
        # checker gives a side only to a served call, and so knows what that row says.
        edge_count = len(self._model.edges.limits)
        edges = []
        lemmas = []
        for row, multiplier in by_row.items():
            if row < edge_count:
                edges.append((*self._model.edge_and_color(row), multiplier))
            elif row in numbers:
                lemmas.append((numbers[row], multiplier))
        return Leaf(scale, edges, lemmas, branches)

    def _terms(self, variables: Ints, coefficients: Ints) -> Ints:
        terms = self._model.terms(variables, coefficients)
        terms[:, 0] = self._calls[terms[:, 0]]
        return terms
