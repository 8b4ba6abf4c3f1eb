"""The report's problems as one 0/1 model.

`served[k, c]` is 1 if call c has colour k. A ring leg with both sides open has one side variable
per colour, `backward[k, leg]`, and goes forward if `served - backward` is 1. Each edge holds one
call per colour; in `pp` there is one colour, and an edge holds as many calls as the load.
"""

import numpy as np

from solvers.core.allowed_sides import allowed_sides
from solvers.core.bottlenecks import bottleneck_users
from solvers.core.contract import REJECTED, Answer, Request
from solvers.exact.models.linear import LinearModel
from solvers.model import Problem
from solvers.model.arrays import Bools, Ints, ints
from solvers.model.legs import BACKWARD, FORWARD
from solvers.model.problem import COLORING, RECOVERY, SELECTION

_ABSENT = -1


class PlainFormulation:
    """The model of a request. `start` limits the colours; `units` are the weights to maximise."""

    PROBLEMS = (Problem.PP, *COLORING, *SELECTION, *RECOVERY)

    def __init__(self, request: Request, start: Answer, units: Ints) -> None:
        request.require_one_of(self.PROBLEMS)
        self.model = LinearModel(request.deadline)
        self._request, self._legs = request, request.instance.legs
        self._allowed = allowed_sides(request)
        self._free = self._allowed[:, FORWARD] & self._allowed[:, BACKWARD]
        self._palette, self._may_use, start_layers = self._layers(start)
        self._served = self._variables_where(self._may_use)
        self._backward = self._variables_where(self._may_use[:, self._legs.call] & self._free)
        self._tie_sides_to_calls()
        self._limit_edges(self._capacities(start))
        if request.problem.maximises:
            gains = np.broadcast_to(units, self._served.shape)[self._may_use]
            variables = self._served[self._may_use].tolist()
            self.model.costs = dict(zip(variables, (-gains).tolist(), strict=True))
        self._suggest(start, start_layers)

    def answer(self, values: Ints) -> Answer:
        """The routes and colours that these values stand for."""
        chosen = self._may_use & (values[self._served] == 1)
        colors = np.where(chosen.any(axis=0), self._palette[chosen.argmax(axis=0)], REJECTED)
        turned = ((self._backward != _ABSENT) & (values[self._backward] == 1)).any(axis=0)
        sides = np.where(self._free, turned, self._allowed[:, BACKWARD])
        return Answer(self._request.instance.routing(self._legs.sides_where_free(sides)), colors)

    def variables_of(self, calls: Bools) -> Ints:
        """The variables that say whether these calls are served."""
        return self._served[self._may_use & calls]

    def _layers(self, start: Answer) -> tuple[Ints, Bools, Ints]:
        """The colours, which calls may use each, and the layer of each call in `start`."""
        request, instance = self._request, self._request.instance
        count = request.call_count
        if request.problem.recovers:
            palette, own = np.unique(instance.given_colors, return_inverse=True)
            self.model.reserve(len(palette) * len(self._legs))
            cut_off = np.isin(np.arange(count), self._legs.call[~self._allowed.any(axis=1)])
            may_use = (np.arange(len(palette))[:, None] == own) & ~cut_off
            return palette, may_use, np.where(start.served, own, REJECTED)

        layers = min(instance.wavelengths, count) if request.problem.maximises else 1
        if request.problem.colors_all:
            layers = int(request.objective(start))
        self.model.reserve(layers * len(self._legs))
        # Colours are interchangeable, so number them by first use, the fullest edge's calls first.
        on_fullest = np.zeros(count, bool)
        if request.problem is Problem.PCWPP:
            edges = start.routing.edges
            on_fullest[edges.owners[edges.values == start.routing.loads().argmax()]] = True
        order = np.argsort(~on_fullest, kind="stable")
        palette, rank = np.arange(layers), np.argsort(order)
        may_use = np.where(on_fullest, palette[:, None] == rank, palette[:, None] <= rank)
        first_used = dict.fromkeys(start.colors[order[start.served[order]]].tolist())
        renamed = {color: layer for layer, color in enumerate(first_used)}
        return palette, may_use, ints([renamed.get(c, REJECTED) for c in start.colors.tolist()])

    def _variables_where(self, wanted: Bools) -> Ints:
        variables = np.full(wanted.shape, _ABSENT)
        variables[wanted] = self.model.variables(int(wanted.sum()))
        return variables

    def _tie_sides_to_calls(self) -> None:
        must_serve = not self._request.problem.maximises
        for column in self._served.T:
            if (column != _ABSENT).any():
                self.model.require(column[column != _ABSENT], [], 1, equal=must_serve)
        for layer, leg in np.argwhere(self._backward != _ABSENT):
            self.model.require(
                self._backward[layer, leg], self._served[layer, self._legs.call[leg]], 0
            )

    def _capacities(self, start: Answer) -> Ints | None:
        """When minimising, the variables that are both the objective and each layer's capacity."""
        model, problem = self.model, self._request.problem
        if problem.maximises:
            return None
        best, bound = int(self._request.objective(start)), int(start.bound_value or 0)
        if problem is Problem.PP:
            capacities = model.variables(1, bound, best)
        else:
            capacities = np.concatenate((model.variables(bound, 1), model.variables(best - bound)))
            for layer in range(bound + 1, best):
                model.require(capacities[layer], capacities[layer - 1], 0)
        model.costs = dict.fromkeys(capacities.tolist(), 1)
        model.suggest(capacities, [model.upper[capacity] for capacity in capacities])
        return capacities

    def _limit_edges(self, capacities: Ints | None) -> None:
        seen = set()
        for options in bottleneck_users(
            self._legs, self._allowed, self._request.instance.bidirected
        ):
            legs, sides = np.divmod(options, 2)
            turns = self._free[legs] & (sides == BACKWARD)
            stays = self._free[legs] & ~turns
            calls = self._legs.call[legs[~turns]]
            if (key := (calls.tobytes(), options[self._free[legs]].tobytes())) in seen:
                continue
            seen.add(key)
            for layer, backward in enumerate(self._backward):
                plus = np.concatenate((self._served[layer, calls], backward[legs[turns]]))
                minus = backward[legs[stays]]
                plus, minus = plus[plus != _ABSENT], minus[minus != _ABSENT]
                if capacities is not None:
                    self.model.require(plus, np.append(minus, capacities[layer]), 0)
                elif len(plus) > 1:
                    self.model.require(plus, minus, 1)

    def _suggest(self, start: Answer, start_layers: Ints) -> None:
        served = np.arange(len(self._palette))[:, None] == start_layers
        backward = served[:, self._legs.call] & (start.routing.sides == BACKWARD)
        for variables, values in ((self._served, served), (self._backward, backward)):
            self.model.suggest(variables[variables != _ABSENT], values[variables != _ABSENT])
