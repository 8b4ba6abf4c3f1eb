"""The short reason why no solution beats the best: an argument, and the sentence for its kind."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from bench.explaining import lower_bounds, upper_bounds
from bench.explaining.assignment import Assignment
from bench.explaining.wording import Reason, Statement, Wording
from solvers.core.contract import Answer, Request
from solvers.core.solving import argument_of
from solvers.heuristics.warm_start import all_calls
from solvers.model.arrays import Ints
from solvers.proofs.arguments import AllCalls, Argument, Clique, Cut, Load, Prices
from solvers.proofs.finder import Purpose, Turn
from solvers.proofs.finders.odd_cycles import OddCycle
from solvers.proofs.finders.odd_sets import OddSet
from solvers.proofs.registry import finders_for, improvements
from solvers.proofs.steps import Group

SENTENCES: dict[type, Callable[[Any, Request, Assignment, Wording], Statement]] = {
    Load: lower_bounds.of_load,
    Cut: lower_bounds.of_cut,
    Clique: lower_bounds.of_clique,
    OddCycle: lower_bounds.of_odd_cycle,
    OddSet: lower_bounds.of_odd_set,
    AllCalls: upper_bounds.of_all_calls,
    Prices: upper_bounds.of_prices,
}

_EFFORT = 4


def short_reason(request: Request, best: Assignment, words: Wording) -> Reason:
    """Return the strongest reason that is found in time, and of equal ones the simplest."""
    if request.call_count == 0 and not request.problem.maximises:
        return Reason(Fraction(0), Statement("no calls", "There are no calls.", {}))
    argument = _strongest_argument(request, best)
    return Reason(argument.value, SENTENCES[type(argument)](argument, request, best, words))


def _strongest_argument(request: Request, best: Assignment) -> Argument:
    """Take the solver's own argument if that has a sentence, and search on if it falls short."""
    own = argument_of(best.solution)
    found: list[Argument] = []
    if request.problem.maximises:
        found.append(all_calls(request))
    elif isinstance(own, Argument) and type(own) in SENTENCES:
        found.append(own)

    known = found[0].value if found else Fraction(0)
    if known != best.value:
        solution = Answer(best.routing, best.colors)
        pressure = _pressure(best) if request.problem.colors_all else None
        turn = Turn(solution, best.value, known, request.budget, _EFFORT, pressure)
        found += improvements(finders_for(request, Purpose.EXPLAINING), turn)

    # A solver's prices have many digits, so they stand in only where simpler ones prove less.
    is_short = isinstance(own, Prices) and all(isinstance(each, Group) for each in own.lemmas)
    if isinstance(own, Prices) and is_short and own.value < found[-1].value:
        return own
    return found[-1]


def _pressure(best: Assignment) -> Ints:
    """Guess how hard each call is to colour. One that runs along full links is hard."""
    return best.routing.summed_over_paths(best.loads)
