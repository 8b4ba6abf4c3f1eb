"""The model that `ilp` solves, with a name for each variable that says what it means."""

import json
import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from generators.formats.values_file import Value
from solvers.core.contract import Request
from solvers.exact.models.compact import CompactFormulation
from solvers.exact.models.linear import INTEGRALITY, OutOfBudgetError
from solvers.exact.models.plain import PlainFormulation
from solvers.heuristics.warm_start import greedy_start
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.arrays import Ints, ints
from solvers.model.errors import shown
from solvers.model.solution import PackedCalls

_ROW_NAME = re.compile(r"row\d+")


class NamedModel:
    """The model of a problem on an instance. It is the same each time that it is built.

    `names` holds each variable's name, and `legend` the sentences that explain them.
    """

    def __init__(self, instance: Instance, problem: Problem) -> None:
        instance.require(problem)
        if not instance.calls:
            raise InputError("has no calls, so there is nothing to model; add some")
        # Without a deadline, the start does not depend on the speed of the machine.
        self._request = request = Request(instance.without_answers(), problem)
        start = greedy_start(request)
        units = request.weights.units  # `ilp` rounds very fine weights, and this model does not.
        self._formulation: CompactFormulation | PlainFormulation
        try:
            if problem in CompactFormulation.PROBLEMS and instance.wavelengths == 1:
                self._formulation = CompactFormulation(request, start, units)
                self.names, self.legend = _compact_names(self._formulation, request.call_count)
            else:
                self._formulation = PlainFormulation(request, start, units)
                self.names = self._formulation.variable_names()
                self.legend = _plain_legend(instance, problem)
        except OutOfBudgetError:
            raise InputError("its model is too large for the memory; use fewer calls") from None
        self.model = self._formulation.model
        if not self.names:
            raise InputError("its faults cut every call off, so there is nothing to model")

    @property
    def costs(self) -> dict[int, Fraction]:
        """The objective, in the instance's own weights. It is always minimised."""
        unit = self._request.weights.unit if self._request.problem.maximises else Fraction(1)
        return {variable: cost * unit for variable, cost in self.model.costs.items()}

    def solution(self, values: Sequence[Value]) -> Solution:
        """Return the routes and colours that an engine's values stand for, with no claims."""
        answer = self._formulation.answer(self._whole_values(values))
        problem = self._request.problem
        # The values may leave a call out that must be served, which is for the verifier to say.
        served = ints(np.flatnonzero(answer.served))
        colors = None if problem is Problem.PP else answer.colors
        nodes = self._request.instance.network.nodes
        return Solution(problem.value, PackedCalls(nodes, answer.routing.paths, served, colors))

    def _whole_values(self, values: Sequence[Value]) -> Ints:
        number_of = {name: number for number, name in enumerate(self.names)}
        whole: dict[int, int] = {}
        for place, name, value in values:
            if _ROW_NAME.fullmatch(name):
                continue  # CBC may list the rows too.
            if name not in number_of:
                raise InputError(
                    f"{place}: the model has no variable {shown(name)}; "
                    "name the instance and the problem that export was given"
                )
            variable = number_of[name]
            rounded = round(value)
            if variable in whole:
                raise InputError(f"{place}: {name} has a value already; keep one solution")
            if abs(value - rounded) > INTEGRALITY:
                raise InputError(
                    f"{place}: {name} has the fractional value {value}; "
                    "solve the model in whole numbers, and not its relaxation"
                )
            if not 0 <= rounded <= self.model.upper[variable]:
                most = self.model.upper[variable]
                raise InputError(f"{place}: {name} is {rounded}, but must be from 0 to {most}")
            whole[variable] = rounded
        self._refuse_two_colors(whole)
        return ints([whole.get(variable, 0) for variable in range(len(self.names))])

    def _refuse_two_colors(self, whole: dict[int, int]) -> None:
        """A solution has room for only one colour of a call, so the verifier would not see this."""
        chosen: dict[str, str] = {}
        for variable, value in whole.items():
            name = self.names[variable]
            found = re.fullmatch(r"(call\d+)_color\d+", name)
            if found and value and chosen.setdefault(found[1], name) != name:
                raise InputError(f"{chosen[found[1]]} and {name} are both 1; keep one colour")


def row_name(number: int) -> str:
    return f"row{number}"


def _plain_legend(instance: Instance, problem: Problem) -> list[str]:
    if problem is Problem.PP:
        legend = [
            "load is the most paths on one edge. call3_served is 1 for every call.",
            "call3_ring2_backward is 1 if call 3 goes round ring 2 against the order below.",
        ]
    else:
        legend = ["call3_color1 is 1 if call 3 is served in colour 1."]
        if problem.colors_all:
            legend.append("color1_used is 1 if colour 1 may be used.")
        if problem.keeps_paths:
            return legend
        legend.append(
            "call3_color1_ring2_backward is 1 if it also goes round ring 2 against the order below."
        )
    network = instance.network
    for number, block in enumerate(np.flatnonzero(network.block_sizes > 2).tolist()):
        nodes = [network.nodes[node] for node in network.blocks[block].tolist()]
        legend.append(f"ring{number}: {json.dumps(nodes)}")
    return legend


def _compact_names(formulation: CompactFormulation, calls: int) -> tuple[list[str], list[str]]:
    """Name the calls' variables, and the two counters of each bundle."""
    model = formulation.model
    served = formulation.variables_of(np.ones(calls, bool)).tolist()
    call_of = {variable: call for call, variable in enumerate(served)}
    names = {variable: f"call{call}_served" for variable, call in call_of.items()}
    legend = [
        "call3_served is 1 if call 3 is served.",
        "A bundle is the calls that cross one ring between the same two nodes. bundle2_forward "
        "and bundle2_backward count the served calls of bundle 2 on each side of the ring.",
    ]
    # The only equations say that a bundle's served calls add up to its two counters.
    for number, row in enumerate(row for row in model.rows if row.equal):
        *members, forward, backward = row.variables.tolist()
        names[forward] = f"bundle{number}_forward"
        names[backward] = f"bundle{number}_backward"
        legend.append(f"bundle{number}: calls {[call_of[member] for member in members]}")
    return [names[variable] for variable in range(len(model.lower))], legend
