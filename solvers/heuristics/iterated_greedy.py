"""Culberson's iterated greedy colouring: first-fit again and again, colour class by class."""

import numpy as np

from solvers.core.contract import Answer, Request
from solvers.greedy.smallest_free import smallest_free_colors


def iterated_greedy(request: Request, start: Answer, goal: int, rounds: int) -> Answer:
    """The best of so many rounds, on the same routes. It suits thousands of colours, where tabu
    search is slow.
    """
    routing, random = start.routing, np.random.default_rng(request.seed)
    best, colors = start, start.colors
    for turn in range(rounds):
        if request.objective(best) <= goal or request.seconds_left < 0:
            break
        lengths = np.bincount(colors, routing.edges.lengths)
        # Last first, at random, and longest first, where equally long classes mingle.
        ranks = (-np.arange(len(lengths)), random.permutation(len(lengths)), -lengths)[turn % 3]
        colors = smallest_free_colors(routing, np.argsort(ranks[colors], kind="stable"))
        best = request.best(best, Answer(routing, colors))
    return best
