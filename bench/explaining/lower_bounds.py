"""The arguments why a load or a number of colours is needed, put into words."""

from collections.abc import Sequence

import numpy as np

from bench.explaining.assignment import Assignment
from bench.explaining.wording import MOST_NAMED, Statement, Wording, counted
from solvers.core.contract import Request
from solvers.model.arrays import ints
from solvers.proofs.arguments import Clique, Cut, Load
from solvers.proofs.finders.cuts import calls_across
from solvers.proofs.finders.odd_cycles import OddCycle
from solvers.proofs.finders.odd_sets import OddSet
from solvers.proofs.steps import Group

_LARGEST_LOCATED_CLIQUE = 400


def _needed(request: Request, bound: int) -> str:
    if not request.problem.colors_all:
        return f"A load of {bound} is needed"
    return "1 colour is needed" if bound == 1 else f"{bound} colours are needed"


def of_load(load: Load, request: Request, best: Assignment, words: Wording) -> Statement:
    return _of_edges([load.edge], int(load.value), request, best, words)


def of_cut(cut: Cut, request: Request, best: Assignment, words: Wording) -> Statement:
    fullest_first = sorted(cut.edges, key=lambda edge: (-best.loads[edge], edge))
    return _of_edges(fullest_first, int(cut.value), request, best, words)


def _of_edges(
    edges: Sequence[int], bound: int, request: Request, best: Assignment, words: Wording
) -> Statement:
    """Word one edge that calls cannot avoid, or two edges of a ring."""
    calls = best.users[edges[0]] if len(edges) == 1 else calls_across(request.instance, edges)
    needed = _needed(request, bound)
    facts = {"bound": bound, "links": [words.ends(edge) for edge in edges], "calls": calls.tolist()}
    subject = counted(len(calls), "call")
    if len(edges) == 1:
        return Statement("link", f"{needed}: {subject} must use {words.link(edges[0])}.", facts)
    text = (
        f"{needed}: {subject} must cross {words.link(edges[0])} or {words.link(edges[1])}, "
        f"so one of the two carries at least {bound}."
    )
    return Statement("cut", text, facts)


def of_clique(clique: Clique, request: Request, best: Assignment, words: Wording) -> Statement:
    calls = clique.calls.tolist()
    if request.problem.keeps_paths:
        edges = _meeting_places(best, calls)
        place = f"one of {words.links(edges)}" if edges else "a link"
    else:
        edges = []
        place = "a link, whichever routes they take"
    colors = len(calls)
    needed = _needed(request, colors)
    text = f"{needed}: every two of these {colors} calls share {place}: {words.calls(calls)}."
    facts = {"bound": colors, "calls": calls, "links": [words.ends(edge) for edge in edges]}
    return Statement("clique", text, facts)


def of_odd_cycle(
    argument: OddCycle, request: Request, best: Assignment, words: Wording
) -> Statement:
    colors = int(argument.value)
    cycle = Group(argument.parts)
    call_count = len(cycle.calls)
    examples = words.calls([int(part[0]) for part in cycle.parts])
    if call_count == len(cycle.parts):
        shape = f"{examples} form an odd cycle of {call_count}, in which each meets the next"
    else:
        shape = (
            f"{call_count} calls form an odd cycle of {len(cycle.parts)} groups, those of "
            f"{examples}, in which each call meets all of its own group and of the next"
        )
    needed = _needed(request, colors)
    text = f"{needed}: {shape}, so a colour has at most {cycle.per_color} of them."
    facts = {"bound": colors, "parts": [part.tolist() for part in cycle.parts]}
    return Statement("odd cycle", text, facts)


def of_odd_set(odd_set: OddSet, request: Request, best: Assignment, words: Wording) -> Statement:
    colors = int(odd_set.value)
    edges = odd_set.edges.tolist()
    text = (
        f"{_needed(request, colors)}: {len(odd_set.calls)} calls must each use two of "
        f"{len(edges)} links ({words.links(edges)}), so a colour has at most "
        f"{odd_set.per_color} of them."
    )
    links = [words.ends(edge) for edge in edges]
    facts = {"bound": colors, "links": links, "calls": odd_set.calls.tolist()}
    return Statement("odd set", text, facts)


def _meeting_places(best: Assignment, clique: list[int]) -> list[int]:
    """Return a few edges such that every two of the given paths share one, or none."""
    if len(clique) > _LARGEST_LOCATED_CLIQUE:
        return []
    paths = best.routing.edges.take(ints(clique))
    edges, column_of_use = np.unique(paths.values, return_inverse=True)
    is_on = np.zeros((len(clique), len(edges)))
    is_on[paths.owners, column_of_use] = 1

    # Take the edge on which the most pairs meet that have not met yet, again and again.
    unmet = 1 - np.eye(len(clique))
    places = []
    for _ in range(MOST_NAMED):
        new_pairs = ((unmet @ is_on) * is_on).sum(axis=0)
        column = new_pairs.argmax()
        places.append(int(edges[column]))
        users = np.flatnonzero(is_on[:, column])
        unmet[np.ix_(users, users)] = 0
        if not unmet.any():
            return places
    return []
