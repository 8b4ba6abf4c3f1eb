"""Statements, and the words in which they name nodes, links and calls."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from solvers.model import Instance, Problem
from solvers.model.arrays import Ints
from solvers.model.call_names import call_name, call_number
from solvers.model.weights import number_text

MOST_NAMED = 4  # links or calls in one list; a statement's data has them all
_LONGEST_NAME = 40


class Statement(NamedTuple):
    """A line of an explanation, and its facts as data. docs/explanations.md lists the kinds."""

    kind: str
    text: str
    facts: dict[str, Any]


class Reason(NamedTuple):
    """A statement that proves that no solution is better than `bound`."""

    bound: Fraction
    statement: Statement


def counted(count: int, noun: str) -> str:
    """Return a phrase such as "1 call" or "3 calls"."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def joined(names: Sequence[str], total: int | None = None) -> str:
    """Return "a, b and c", or "a, b and 5 more" if these are only the first of `total` names."""
    parts = list(names)
    if total is not None and total > len(names):
        parts.append(f"{total - len(names)} more")
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def capitalised(text: str) -> str:
    """Return the text with a capital first letter. `str.capitalize` would lower all the others."""
    return text[0].upper() + text[1:]


class Wording:
    """Names the edges and calls of one instance. Edges are numbered as in `Routing`."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self._instance = instance
        self._problem = problem
        self._weights = instance.weights_for(problem)

    def ends(self, edge: int) -> list[str]:
        """Return the edge's two nodes, in its direction if the network is bidirected."""
        network = self._instance.network
        is_backward, slot = divmod(edge, network.slot_count)
        ends = network.ends[network.slot_link[slot]].tolist()
        if self._instance.bidirected:
            is_listed_backward = ends[0] != network.blocks.values[slot]
            if is_listed_backward != bool(is_backward):
                ends.reverse()
        return [network.nodes[node] for node in ends]

    def link(self, edge: int) -> str:
        return self._pair(*self.ends(edge))

    def links(self, edges: Sequence[int]) -> str:
        return joined([self.link(edge) for edge in edges[:MOST_NAMED]], len(edges))

    def call(self, call: int) -> str:
        """Return a phrase such as "call 3 (Bern–Chur)"."""
        return self.calls([call])

    def calls(self, calls: Sequence[int]) -> str:
        """Return a phrase such as "calls 3 (Bern–Chur) and 5 (Basel–Chur)"."""
        names = [self._numbered(call) for call in calls[:MOST_NAMED]]
        noun = "call" if len(calls) == 1 else "calls"
        return f"{noun} {joined(names, len(calls))}"

    def amount(self, calls: Sequence[int] | Ints) -> str:
        """Return "3 calls", or "3 calls of weight 12" if the problem is weighted."""
        text = counted(len(calls), "call")
        if self._problem.weighted and len(calls) > 0:
            weight = self._weights.total(np.asarray(calls))
            text += f" of weight {number_text(weight)}"
        return text

    def value(self, value: Fraction) -> str:
        """Return an objective value with its unit, such as "7 colours" or "load 7"."""
        if self._problem.weighted:
            return f"weight {number_text(value)}"
        if self._problem.maximises:
            return counted(int(value), "call")
        if self._problem.colors_all:
            return counted(int(value), "colour")
        return f"load {value}"

    def _numbered(self, index: int) -> str:
        call = self._instance.calls[index]
        details = self._pair(str(call.source), str(call.target))
        if name := call_name(self._instance, index):
            details = f"{_shown(name)}, {details}"
        if self._problem.weighted:
            details += f", weight {number_text(self._weights.total(np.array([index])))}"
        return f"{call_number(self._instance, index)} ({details})"

    def _pair(self, start: str, end: str) -> str:
        separator = "→" if self._instance.bidirected else "–"
        return _shown(start) + separator + _shown(end)


def _shown(name: str) -> str:
    """Return a node's name so that it is short, stays on its line, and shows where it ends."""
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME - 1] + "…"
    if not name.isprintable() or "–" in name or "→" in name:
        return repr(name)
    return name
