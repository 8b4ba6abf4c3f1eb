"""The checker's model as a linear program, with the checker's names for its parts."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import REJECTED, Answer, Request
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.legs import BACKWARD, Legs
from solvers.model.routing import Routing


class Inequalities(NamedTuple):
    """matrix · variables ≤ limits, in integers."""

    matrix: Any
    limits: Ints


class Relaxation:
    """A variable for each call, 1 if it is served, and then one for each *bundle*: the legs with
    the same ends and both sides open. It counts those that take the bundle's second side.

    Only the legs in `inside` count. `edges` has a row for each edge that can be overloaded, and
    `bundles` says that no more legs take a second side than are served.
    """

    def __init__(self, request: Request, width: int, inside: Bools | None = None) -> None:
        instance = self._instance = request.instance
        legs, network, allowed = instance.legs, instance.network, allowed_sides(request)
        self.call_count, self.width = request.call_count, width
        self.possible = np.bincount(legs.call[~allowed.any(axis=1)], minlength=self.call_count) == 0
        kept = self.possible[legs.call] if inside is None else self.possible[legs.call] & inside
        self._colors = instance.given_colors * request.problem.recovers
        self._palette, layers = np.unique(self._colors, return_inverse=True)

        # An undirected leg is the same as its reverse on the other side.
        is_free, flipped = allowed.all(axis=1), (legs.entry > legs.exit) & (not instance.bidirected)
        self._first = ints(np.where(is_free, flipped, allowed[:, BACKWARD]))
        self._free = np.flatnonzero(kept & is_free)
        low = np.where(flipped, legs.exit, legs.entry)
        traits = (layers[legs.call], legs.block, low, legs.entry + legs.exit - low)
        places = np.ravel_multi_index(traits, [int(t.max(initial=0)) + 1 for t in traits])
        _, examples, self._bundle_of = np.unique(
            places[self._free], return_index=True, return_inverse=True
        )
        self._members = Ragged.grouped(self._bundle_of, self._free, len(examples))
        self.size = self.call_count + len(examples)

        # A served call loads its first sides. A bundle's variable moves load to the second.
        examples, own = self._free[examples], np.arange(self.call_count, self.size)
        entries = [
            (np.flatnonzero(kept), 0, legs.call[kept], 1),
            (examples, 0, own, -1),
            (examples, 1, own, 1),
        ]
        self._edge_count = network.slot_count * (1 + instance.bidirected)
        rows, columns, signs = [], [], []
        for chosen, turn, variables, sign in entries:
            edges = self._edges_of(chosen, self._first[chosen] ^ turn)
            rows.append(edges.values + self._edge_count * layers[legs.call[chosen]][edges.owners])
            columns.append(variables[edges.owners])
            signs.append(np.full(len(edges.values), sign))
        self._second_links = network.slot_link[
            edges.values[edges.offsets[:-1]] % network.slot_count
        ]
        self._edges, row_of = np.unique(np.concatenate(rows), return_inverse=True)
        shape = (len(self._edges), self.size)
        matrix = csr_array((np.concatenate(signs), (row_of, np.concatenate(columns))), shape)
        self.upper = np.concatenate((self.possible, self._members.lengths))
        can_overload = matrix.maximum(0) @ self.upper > width
        self._edges = self._edges[can_overload]
        self.edges = Inequalities(matrix[can_overload], np.full(len(self._edges), width))

        places_ = (
            np.append(self._bundle_of, own - self.call_count),
            np.append(legs.call[self._free], own),
        )
        values = np.repeat([-1, 1], [len(self._free), len(own)])
        self.bundles = Inequalities(csr_array((values, places_), (len(own), self.size)), 0 * own)

    def joined(self, *more: Inequalities) -> Inequalities:
        """The edges, the bundles, and then `more`."""
        parts = (self.edges, self.bundles, *more)
        matrix = vstack([part.matrix for part in parts], format="csr")
        return Inequalities(matrix, np.concatenate([part.limits for part in parts]))

    def most(self, values: NDArray[Any]) -> int:
        """The greatest values · variables if each call chooses freely, as the checker finds it."""
        gains = values[: self.call_count].copy()
        second = np.maximum(values[self.call_count :], 0)
        np.add.at(gains, self._instance.legs.call[self._free], second[self._bundle_of])
        return int(np.maximum(gains[self.possible], 0).sum())

    def conflicts(self) -> Bools:
        """For every two calls: do they share an edge that neither can avoid?"""
        legs = self._instance.legs
        forced = np.setdiff1d(np.arange(len(legs)), self._free)
        edges = self._edges_of(forced, self._first[forced])
        places = (legs.call[forced][edges.owners], edges.values)
        uses = csr_array((np.ones(len(edges.values)), places), (self.call_count, self._edge_count))
        return np.asarray((uses @ uses.T).toarray() + np.eye(self.call_count) > 0)

    def edge_name(self, row: int) -> list[int]:
        """Its link, its direction and its colour."""
        network = self._instance.network
        layer, edge = divmod(int(self._edges[row]), self._edge_count)
        is_backward, slot = divmod(edge, network.slot_count)
        link = int(network.slot_link[slot if network.slot_link[slot] >= 0 else slot - 1])
        is_against = int(network.ends[link, 0] != network.blocks.values[slot]) ^ is_backward
        return [link, is_against * self._instance.bidirected, int(self._palette[layer])]

    def terms(self, values: NDArray[Any]) -> list[list[int]]:
        """A bundle's variable is the sum of "uses a link of the second side" over its calls."""
        terms = []
        for variable in np.flatnonzero(values).tolist():
            a, bundle = int(values[variable]), variable - self.call_count
            if bundle < 0:
                terms.append([variable, a])
            else:
                calls = self._instance.legs.call[self._members[bundle]].tolist()
                terms += [[call, int(self._second_links[bundle]), a] for call in calls]
        return terms

    def answer(self, values: Ints) -> Answer:
        """Whole values as routes. It is a solution if the width is 1 and all legs are inside."""
        sides, served = self._first.copy(), values[: self.call_count] > 0
        for members, count in zip(self._members, values[self.call_count :], strict=True):
            sides[members[served[self._instance.legs.call[members]]][:count]] ^= 1
        routing = self._instance.routing(self._instance.legs.sides_where_free(sides))
        return Answer(routing, np.where(served, self._colors, REJECTED))

    def _edges_of(self, chosen: Ints, sides: Ints) -> Ragged:
        legs = self._instance.legs
        places = (legs.block[chosen], legs.entry[chosen], legs.exit[chosen])
        alone = Legs(legs.network, np.arange(len(chosen) + 1), *places)
        return Routing(alone, ints(sides), self._instance.bidirected).edges
