"""A solver for pcwpp: colour the longest paths first, each with the smallest free colour."""

from collections import defaultdict
from itertools import count, pairwise

from solvers import Instance, ServedCall


def solve(instance: Instance, problem: str) -> list[ServedCall]:
    paths = [[str(node) for node in call.path or ()] for call in instance.calls]
    colors_on: dict[object, set[int]] = defaultdict(set)
    served = []
    for index in sorted(range(len(paths)), key=lambda index: -len(paths[index])):
        steps = pairwise(paths[index])
        edges = [step if instance.bidirected else frozenset(step) for step in steps]
        color = next(c for c in count() if all(c not in colors_on[edge] for edge in edges))
        for edge in edges:
            colors_on[edge].add(color)
        served.append(ServedCall(index, paths[index], color))
    return served
