"""The certificate checker's model as a linear program. All bounds from one rest on this one.

The model asks only that no edge carries more than `width` calls. Every selection in `width`
colours does that, so a bound on the model is a bound on the selection. With one colour the two
are the same. A recovery has a copy of every edge for each colour, called a *layer*, and width 1.

Every leg has a *first side*, which it takes unless a variable says otherwise. A leg is *free* if
its second side is open too. Free legs with the same ends in the same layer are interchangeable,
and form a *bundle*. The variables are:

- for each call, 1 if it is served;
- then, for each bundle, the number of its served legs that take the second side.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from solvers.core import costs
from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import REJECTED, Answer, Request
from solvers.model.arrays import Bools, Ints, Ragged, distinct, ints, offsets_of
from solvers.model.legs import BACKWARD
from solvers.model.routing import Routing
from solvers.proofs.integers import exact_product
from solvers.proofs.kinds import singled
from solvers.proofs.steps import Group, served_terms


class Inequalities(NamedTuple):
    """The rows matrix · variables ≤ limits, in integers. The matrix is sparse, in CSR form."""

    matrix: Any
    limits: Ints

    def listed(self) -> Iterator[tuple[list[int], list[int], int]]:
        """Yield the variables, the coefficients and the limit of each row."""
        variables = self.matrix.indices.tolist()
        coefficients = self.matrix.data.tolist()
        spans = pairwise(self.matrix.indptr.tolist())
        for (start, end), limit in zip(spans, self.limits.tolist(), strict=True):
            yield variables[start:end], coefficients[start:end], limit


def stacked(*parts: Inequalities) -> Inequalities:
    """Return the rows of all parts, one part after the other."""
    matrix = vstack([part.matrix for part in parts], format="csr")
    return Inequalities(matrix, np.concatenate([part.limits for part in parts]))


class Relaxation:
    """The variables and rows for one request.

    If `inside` is given, only the legs that it marks put load on edges. That drops rows, so the
    bounds stay sound. With `per_color`, it also keeps the rows that only a single colour can break.

    Attributes:
        size: The number of variables.
        upper: The upper bound of each variable. The lower bounds are 0.
        possible: For each call, whether every leg has an open side. A fault can close both.
        edges: A row for each edge that can be overloaded.
        edge_of_row: The edge of each of those rows. In a recovery, the layers follow each other.
        bundles: A row for each bundle: no more legs take its second side than are served.
        bundle_rows: The numbers of those rows among `all_rows`.
    """

    def __init__(
        self, request: Request, width: int, inside: Bools | None = None, per_color: bool = False
    ) -> None:
        instance = request.instance
        legs = instance.legs
        allowed = allowed_sides(request)
        self._instance = instance
        self.call_count = request.call_count
        self.width = width
        self._harmless_load = 1 if per_color else width

        self.possible = np.ones(self.call_count, bool)
        self.possible[legs.call[~allowed.any(axis=1)]] = False
        is_counted = self.possible[legs.call]
        if inside is not None:
            is_counted &= inside

        if request.problem.recovers:
            self._colors = instance.given_colors
        else:
            self._colors = np.zeros(self.call_count, np.int64)
        self._layer_colors, layer_of_call = np.unique(self._colors, return_inverse=True)
        self._layer_of_leg = layer_of_call[legs.call]
        self._edges_per_layer = instance.network.slot_count
        if instance.bidirected:
            self._edges_per_layer *= 2

        # An undirected leg is the same as its reverse on the other side. So one that runs from a
        # higher position to a lower one counts as reversed, and its first side is BACKWARD.
        is_reversed = (legs.entry > legs.exit) & (not instance.bidirected)
        is_free = allowed.all(axis=1)
        self._first_side = ints(np.where(is_free, is_reversed, allowed[:, BACKWARD]))
        self._free_legs = np.flatnonzero(is_counted & is_free)
        self._bundle_of, example_legs = self._find_bundles(is_reversed)
        self.size = self.call_count + len(example_legs)
        self.upper = np.concatenate((self.possible, np.bincount(self._bundle_of)))
        memberships = (legs.call[self._free_legs], self._bundle_of)
        shape = (self.call_count, len(example_legs))
        self._bundles_of_call = csr_array((np.ones_like(self._bundle_of), memberships), shape)

        # A certificate names the second side of a bundle by one link of it.
        second_edges = self._edges_of(example_legs, 1 - self._first_side[example_legs])
        one_edge_each = second_edges.values[second_edges.offsets[:-1]]
        self._second_links = instance.network.slot_link[one_edge_each % instance.network.slot_count]

        self.edge_of_row, self.edges = self._edge_rows(is_counted, example_legs, second_edges)
        self.bundles = self._bundle_rows()
        edge_count = len(self.edges.limits)
        self.bundle_rows = range(edge_count, edge_count + len(self.bundles.limits))
        hops = legs.size[is_counted].sum()
        request.budget.spend(10 * costs.PASS + costs.MODEL_HOP * hops)

    @classmethod
    def of_selection(cls, request: Request, per_color: bool = False) -> Self:
        """Return the model of a selection or a recovery, with all of its legs."""
        width = 1 if request.problem.recovers else request.instance.wavelengths
        return cls(request, width, per_color=per_color)

    @cached_property
    def _members(self) -> Ragged:
        """For each bundle, a row with its legs."""
        return Ragged.grouped(self._bundle_of, self._free_legs, self.size - self.call_count)

    def all_rows(self) -> Inequalities:
        """Return the rows of the edges, followed by those of the bundles."""
        return stacked(self.edges, self.bundles)

    def group_rows(self, groups: Sequence[Group]) -> Inequalities:
        """Return a row for each group, which limits its served calls by what the colours take."""
        calls = [group.calls for group in groups]
        offsets = offsets_of([len(members) for members in calls])
        members = np.concatenate([ints([]), *calls])
        ones = np.ones(len(members), np.int64)
        matrix = csr_array((ones, members, offsets), (len(groups), self.size))
        return Inequalities(matrix, ints([self.width * group.per_color for group in groups]))

    def profits(self, coefficients: NDArray[Any]) -> NDArray[Any]:
        """Return the most that serving each call adds to coefficients · variables.

        A served call takes each second side that gains something. A call that cannot be served
        gets 0. The result is exact if the coefficients are Python's integers.
        """
        bundle_gains = np.maximum(coefficients[self.call_count :], 0)
        if coefficients.dtype == object:
            side_gains = exact_product(self._bundles_of_call, bundle_gains)
        else:
            side_gains = self._bundles_of_call @ bundle_gains
        return np.where(self.possible, coefficients[: self.call_count] + side_gains, 0)

    def variables_of(self, calls: Bools) -> Ints:
        """Return the variables of these calls, and those of the bundles that they are in."""
        has_member = self._bundles_of_call.T @ ints(calls) > 0
        return np.flatnonzero(np.concatenate((calls, has_member)))

    def backward_profits(self, turning_profits: NDArray[np.float64]) -> NDArray[np.float64]:
        """Turn what each bundle gains on its second side into what each leg gains backward."""
        profits = np.zeros(len(self._first_side))
        profits[self._free_legs] = turning_profits[self._bundle_of]
        return np.where(self._first_side == BACKWARD, -profits, profits)

    def edge_and_color(self, row: int) -> tuple[int, int]:
        """Return the edge of a row, numbered as in `Routing`, and the colour of its layer."""
        layer, edge = divmod(int(self.edge_of_row[row]), self._edges_per_layer)
        return edge, int(self._layer_colors[layer])

    def terms(self, variables: Ints, coefficients: Ints) -> Ints:
        """Write coefficients · variables as the terms of steps.py.

        Those have no bundles, so a bundle's variable becomes a term for each of its calls.
        """
        is_call = variables < self.call_count
        bundles = variables[~is_call] - self.call_count
        members = self._members.take(bundles)
        calls = self._instance.legs.call[members.values]
        links = self._second_links[bundles][members.owners]
        of_bundles = np.column_stack((calls, links, coefficients[~is_call][members.owners]))
        return np.vstack((served_terms(variables[is_call], coefficients[is_call]), of_bundles))

    def answer(self, values: Ints) -> Answer:
        """Turn whole values into routes. They are a solution if the width is 1 and all is inside.

        With a greater width they keep the load, but the served calls still need colours.
        """
        legs = self._instance.legs
        is_served = values[: self.call_count] > 0
        sides = self._first_side.copy()
        second_counts = values[self.call_count :]
        for bundle in np.flatnonzero(second_counts).tolist():
            members = self._members[bundle]
            served_members = members[is_served[legs.call[members]]]
            turned = served_members[: second_counts[bundle]]
            sides[turned] = 1 - sides[turned]
        routing = self._instance.routing(legs.sides_where_free(sides))
        return Answer(routing, np.where(is_served, self._colors, REJECTED))

    def _find_bundles(self, is_reversed: Bools) -> tuple[Ints, Ints]:
        """Return the bundle of each free leg, and one leg of each bundle."""
        legs = self._instance.legs
        start = np.where(is_reversed, legs.exit, legs.entry)
        end = np.where(is_reversed, legs.entry, legs.exit)
        traits = (self._layer_of_leg, legs.block, start, end)
        # One number for each combination of traits is much quicker to sort than the four.
        ranges = [int(trait.max(initial=0)) + 1 for trait in traits]
        keys = np.ravel_multi_index(traits, ranges)
        distinct_keys, bundle_of = distinct(keys[self._free_legs])
        example_legs = np.zeros(len(distinct_keys), np.int64)
        example_legs[bundle_of] = self._free_legs
        return bundle_of, example_legs

    def _edge_rows(
        self, is_counted: Bools, example_legs: Ints, second_edges: Ragged
    ) -> tuple[Ints, Inequalities]:
        """Return the edges that can be overloaded, numbered through all layers, and their rows."""
        counted_legs = np.flatnonzero(is_counted)
        call_variables = self._instance.legs.call[counted_legs]
        bundle_variables = np.arange(self.call_count, self.size)
        counted_edges = self._edges_of(counted_legs, self._first_side[counted_legs])
        first_edges = self._edges_of(example_legs, self._first_side[example_legs])

        # A served call loads the first sides of its legs. A bundle's variable takes load off the
        # bundle's first side, and puts it on the second.
        edges = []
        variables = []
        signs = []
        for own_legs, own_edges, own_variables, sign in (
            (counted_legs, counted_edges, call_variables, 1),
            (example_legs, first_edges, bundle_variables, -1),
            (example_legs, second_edges, bundle_variables, 1),
        ):
            lengths = own_edges.lengths
            first_of_layer = self._layer_of_leg[own_legs] * self._edges_per_layer
            edges.append(first_of_layer.repeat(lengths) + own_edges.values)
            variables.append(own_variables.astype(np.int32).repeat(lengths))
            signs.append(np.full(len(own_edges.values), sign, np.int8))
        used_edges, rows = distinct(np.concatenate(edges))
        places = (rows.astype(np.int32), np.concatenate(variables))
        shape = (len(used_edges), self.size)
        matrix = csr_array((np.concatenate(signs), places), shape)

        # A row is needless if it holds even with every positive term at its greatest.
        can_overload = matrix.maximum(0) @ self.upper > self._harmless_load
        kept_edges = used_edges[can_overload]
        kept_rows = matrix[can_overload].astype(np.int64)
        return kept_edges, Inequalities(kept_rows, np.full(len(kept_edges), self.width))

    def _bundle_rows(self) -> Inequalities:
        """Return, for each bundle, the row: its variable - the variables of its calls ≤ 0."""
        bundle_count = self.size - self.call_count
        bundles = np.arange(bundle_count)
        rows = np.append(self._bundle_of, bundles)
        variables = np.append(self._instance.legs.call[self._free_legs], self.call_count + bundles)
        signs = np.repeat([-1, 1], [len(self._free_legs), bundle_count])
        matrix = csr_array((signs, (rows, variables)), (bundle_count, self.size))
        return Inequalities(matrix, np.zeros(bundle_count, np.int64))

    def _edges_of(self, chosen: Ints, sides: Ints) -> Ragged:
        """Return the edges of each chosen leg on the given side."""
        one_leg_per_call = singled(self._instance.legs, chosen)
        return Routing(one_leg_per_call, ints(sides), self._instance.bidirected).edges
