"""What a search for bounds is given, and what it gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from fractions import Fraction
from typing import ClassVar

from solvers.core.budget import Budget
from solvers.core.contract import Answer, Request
from solvers.model import Problem
from solvers.model.arrays import Ints
from solvers.proofs.arguments import Argument


class Purpose(Flag):
    """What bounds are sought for."""

    SOLVING = auto()
    CERTIFYING = auto()
    EXPLAINING = auto()  # which needs an argument that fits into a sentence
    ANY = SOLVING | CERTIFYING | EXPLAINING


@dataclass(frozen=True)
class Turn:
    """One turn of a finder. All of this only guides it, so no bound depends on its being right.

    Attributes:
        solution: A good solution, which shows where the network is full.
        goal: The value of the best solution. No bound can pass it.
        known: The best bound so far. A bound that is no better is of no use.
        budget: What the turn may take. A step that cannot be stopped may take more, as long as it
            fits into the budget of the finder's request.
        effort: 0 for a first quick look, and then 1, 2, 4 and so on.
        pressure: How hard each call is to colour, if a search has found that out.
    """

    solution: Answer
    goal: Fraction
    known: Fraction
    budget: Budget
    effort: int
    pressure: Ints | None = None


class Finder:
    """A search for one kind of argument. It may keep what it has learned from turn to turn.

    Attributes:
        PROBLEMS: The problems that it bounds.
        PURPOSES: Who uses it. One that is of no use to somebody says why.
        SHARE: The most that `exact` gives one turn of what is left.
        IS_QUICK: Whether `exact` asks it before its own searches, and not after them.
    """

    PROBLEMS: ClassVar[Sequence[Problem]]
    PURPOSES: ClassVar[Purpose] = Purpose.ANY
    SHARE: ClassVar[float] = 0.2
    IS_QUICK: ClassVar[bool] = True

    def __init__(self, request: Request, purpose: Purpose) -> None:
        self.request = request
        self.purpose = purpose
        self.better: Answer | None = None  # a solution that turned up, and beats a turn's goal

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        """Yield an argument after each step, better or not, so that the caller can stop."""
        raise NotImplementedError

    def improvements(self, turn: Turn) -> Iterator[Argument]:
        """Yield ever better arguments, until one reaches the goal or the turn is over."""
        known = turn.known
        if known == turn.goal:
            return
        for argument in self.arguments(turn):
            if self.request.is_tighter(argument.value, known):
                known = argument.value
                yield argument
            if not self.request.is_tighter(turn.goal, known) or turn.budget.is_spent:
                return
