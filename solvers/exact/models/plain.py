"""The paper's problems as one 0/1 model.

The model has a *layer* for each colour. `served[k, c]` is 1 if call c is in layer k. A leg with
both sides open is *free*, and has a side variable in each layer, `backward[k, leg]`. It goes
forward if `served - backward` is 1. Each edge holds one call per layer. In `pp` there is one
layer, and an edge holds as many calls as the load.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.allowed_sides import allowed_sides
from solvers.core.bottlenecks import bottleneck_users
from solvers.core.contract import REJECTED, Answer, Request
from solvers.exact.models.linear import LinearModel
from solvers.model import Problem
from solvers.model.arrays import Bools, Ints, ints
from solvers.model.legs import BACKWARD, FORWARD
from solvers.model.problem import COLORING, RECOVERY, SELECTION

_ABSENT = -1  # in place of a variable that would always be 0


class _Users(NamedTuple):
    """What loads an edge in a layer: `served` of `calls`, plus `backward` of `backward_legs`,
    minus `backward` of `forward_legs`.
    """

    calls: Ints
    backward_legs: Ints
    forward_legs: Ints


class PlainFormulation:
    """The model of a request. `start` limits the colours; `units` are the weights to maximise."""

    PROBLEMS = (Problem.PP, *COLORING, *SELECTION, *RECOVERY)

    def __init__(self, request: Request, start: Answer, units: Ints) -> None:
        request.require_one_of(self.PROBLEMS)
        self.model = LinearModel(request.deadline)
        self._request = request
        self._legs = request.instance.legs
        self._allowed = allowed_sides(request)
        self._is_free = self._allowed[:, FORWARD] & self._allowed[:, BACKWARD]

        # `_palette` holds each layer's colour, and `_may_use[k, c]` lets call c into layer k.
        if request.problem.recovers:
            self._palette, self._may_use, start_layers = self._given_layers(start)
        else:
            self._palette, self._may_use, start_layers = self._interchangeable_layers(start)
        self._edges = self._bottlenecks()
        self._served = self._variables_where(self._may_use)
        self._backward = self._variables_where(self._may_use[:, self._legs.call] & self._is_free)

        self._serve_each_call_once()
        self._tie_sides_to_calls()
        if request.problem.maximises:
            self._limit_edges(capacities=None)
            gains = np.broadcast_to(units, self._served.shape)
            self.model.maximise(self._served[self._may_use], gains[self._may_use])
        else:
            self._limit_edges(self._minimised_capacities(start))
        self._suggest(start, start_layers)

    def answer(self, values: Ints) -> Answer:
        """Return the routes and colours that these values stand for."""
        is_in_layer = self._may_use & (values[self._served] == 1)
        is_served = is_in_layer.any(axis=0)
        colors = np.where(is_served, self._palette[is_in_layer.argmax(axis=0)], REJECTED)

        is_backward_in_layer = (self._backward != _ABSENT) & (values[self._backward] == 1)
        goes_backward = is_backward_in_layer.any(axis=0)
        sides = np.where(self._is_free, goes_backward, self._allowed[:, BACKWARD])
        return Answer(self._request.instance.routing(self._legs.sides_where_free(sides)), colors)

    def variables_of(self, calls: Bools) -> Ints:
        """Return the variables that say whether these calls are served."""
        return self._served[self._may_use & calls]

    def variable_names(self) -> list[str]:
        """Return a name for each variable, such as call3_color1. Rings are numbered from 0."""
        is_packing = self._request.problem is Problem.PP
        layers = ["" if is_packing else f"_color{color}" for color in self._palette.tolist()]
        ring_of_block = np.cumsum(self._legs.network.block_sizes > 2) - 1

        names = {}
        for layer, call in np.argwhere(self._may_use).tolist():
            names[self._served[layer, call]] = f"call{call}{layers[layer] or '_served'}"
        for layer, leg in np.argwhere(self._backward != _ABSENT).tolist():
            call = self._legs.call[leg]
            ring = ring_of_block[self._legs.block[leg]]
            names[self._backward[layer, leg]] = f"call{call}{layers[layer]}_ring{ring}_backward"
        if not self._request.problem.maximises:
            # The costs are then the capacities, in the order of the layers.
            for layer, capacity in enumerate(self.model.costs):
                names[capacity] = "load" if is_packing else f"color{layer}_used"
        return [names[variable] for variable in range(len(self.model.lower))]

    def _given_layers(self, start: Answer) -> tuple[Ints, Bools, Ints]:
        """Return a recovery's colours, the calls that may use each, and their layers in `start`.

        A call keeps its colour. It cannot be served if faults close both sides of one of its legs.
        """
        palette, own_layer = np.unique(self._request.instance.given_colors, return_inverse=True)
        self.model.reserve(len(palette) * len(self._legs))
        may_use = np.arange(len(palette))[:, None] == own_layer
        cut_off_calls = self._legs.call[~self._allowed.any(axis=1)]
        may_use[:, cut_off_calls] = False
        return palette, may_use, np.where(start.served, own_layer, REJECTED)

    def _interchangeable_layers(self, start: Answer) -> tuple[Ints, Bools, Ints]:
        """Return the colours, the calls that may use each, and their layers in `start`.

        Any solution can have its colours renumbered in the order in which the calls first use
        them. The call of rank r then has a colour of at most r, so the others need no variable.
        With given paths to colour, the calls of the fullest edge are ranked first. They all have
        different colours, so the one of rank r has exactly the colour r.
        """
        request = self._request
        if request.problem.maximises:
            layer_count = min(request.instance.wavelengths, request.call_count)
        elif request.problem.colors_all:
            layer_count = int(request.objective(start))  # an optimum needs no more
        else:
            layer_count = 1
        self.model.reserve(layer_count * len(self._legs))

        is_on_fullest = np.zeros(request.call_count, bool)
        if request.problem is Problem.PCWPP:
            edges = start.routing.edges
            fullest = start.routing.loads().argmax()
            is_on_fullest[edges.owners[edges.values == fullest]] = True
        order = np.argsort(~is_on_fullest, kind="stable")
        rank = np.argsort(order)
        palette = np.arange(layer_count)
        may_use = np.where(is_on_fullest, palette[:, None] == rank, palette[:, None] <= rank)

        served_in_order = order[start.served[order]]
        colors_by_first_use = dict.fromkeys(start.colors[served_in_order].tolist())
        layer_of_color = {color: layer for layer, color in enumerate(colors_by_first_use)}
        start_layers = [layer_of_color.get(color, REJECTED) for color in start.colors.tolist()]
        return palette, may_use, ints(start_layers)

    def _variables_where(self, wanted: Bools) -> Ints:
        variables = np.full(wanted.shape, _ABSENT)
        variables[wanted] = self.model.variables(int(wanted.sum()))
        return variables

    def _serve_each_call_once(self) -> None:
        """Put each call into exactly one layer, or at most one if calls may be rejected."""
        must_serve = not self._request.problem.maximises
        for of_call in self._served.T:
            variables = _present(of_call)
            if len(variables) > 0:
                self.model.require(variables, [], 1, equal=must_serve)

    def _tie_sides_to_calls(self) -> None:
        """Let a leg go backward only in the layer of its call."""
        for layer, leg in np.argwhere(self._backward != _ABSENT):
            call = self._legs.call[leg]
            self.model.require(self._backward[layer, leg], self._served[layer, call], 0)

    def _minimised_capacities(self, start: Answer) -> Ints:
        """Add a variable for what an edge holds in each layer, and make their sum the cost.

        In `pp` that is the load. In a colouring it is 1 if the layer is used. The optimum lies
        between the bound and the objective of `start`, so the model is limited to that range.
        """
        model = self.model
        most = int(self._request.objective(start))
        least = int(start.bound_value or 0)
        if self._request.problem is Problem.PP:
            capacities = model.variables(1, lower=least, upper=most)
        else:
            surely_used = model.variables(least, lower=1)
            maybe_used = model.variables(most - least)
            capacities = np.concatenate((surely_used, maybe_used))
            # Colours are numbered by first use, so a layer is used only if the one before it is.
            for layer in range(least + 1, most):
                model.require(capacities[layer], capacities[layer - 1], 0)
        model.costs = dict.fromkeys(capacities.tolist(), 1)
        model.suggest(capacities, [model.upper[capacity] for capacity in capacities])
        return capacities

    def _bottlenecks(self) -> list[_Users]:
        """Return the users of the edges that need rows.

        Those rows are most of the model. So their terms are counted here, and a model that would
        be too large is given up before any of it is built.
        """
        layers_of_call = self._may_use.sum(axis=0)
        terms = 0
        edges = []
        seen = set()
        bidirected = self._request.instance.bidirected
        for options in bottleneck_users(self._legs, self._allowed, bidirected):
            # A leg's load on this edge is `served` if it has no choice, `backward` if the edge is
            # on its backward side, and `served - backward` if the edge is on its forward side.
            legs, sides = np.divmod(options, 2)
            is_free = self._is_free[legs]
            is_free_backward = is_free & (sides == BACKWARD)
            calls = self._legs.call[legs[~is_free_backward]]
            backward_legs = legs[is_free_backward]
            forward_legs = legs[is_free & (sides == FORWARD)]

            # Edges of different blocks can have the same users, and one set of rows is enough.
            users = (calls.tobytes(), options[is_free].tobytes())
            if users in seen:
                continue
            seen.add(users)

            terms += int(layers_of_call[calls].sum())
            terms += int(layers_of_call[self._legs.call[legs[is_free]]].sum())
            self.model.expect(terms)
            edges.append(_Users(calls, backward_legs, forward_legs))
        return edges

    def _limit_edges(self, capacities: Ints | None) -> None:
        """Keep the load of each edge in each layer within the layer's capacity, or else 1."""
        for calls, backward_legs, forward_legs in self._edges:
            for layer, backward in enumerate(self._backward):
                served = self._served[layer, calls]
                plus = _present(np.concatenate((served, backward[backward_legs])))
                minus = _present(backward[forward_legs])
                if capacities is not None:
                    self.model.require(plus, np.append(minus, capacities[layer]), 0)
                elif len(plus) > 1:  # a single call always fits
                    self.model.require(plus, minus, 1)

    def _suggest(self, start: Answer, start_layers: Ints) -> None:
        served = np.arange(len(self._palette))[:, None] == start_layers
        backward = served[:, self._legs.call] & (start.routing.sides == BACKWARD)
        for variables, values in ((self._served, served), (self._backward, backward)):
            is_present = variables != _ABSENT
            self.model.suggest(variables[is_present], values[is_present])


def _present(variables: Ints) -> Ints:
    present: Ints = variables[variables != _ABSENT]
    return present
