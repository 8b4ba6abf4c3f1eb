"""From the argument for a bound to its certificate, with a search for one where there is none.

Nothing here is trusted. A certificate counts only once bench/certificate_checker.py, which shares
no code with the solvers, has passed it.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from solvers.core.contract import Answer, Request
from solvers.heuristics.balancing import packing_in_time
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.tabu_search import ColorSearch
from solvers.heuristics.warm_start import all_calls, colored_packing
from solvers.model import Problem
from solvers.model.problem import COLORING, RECOVERY, SELECTION
from solvers.proofs.arguments import Argument
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.registry import finders_for, improvements
from solvers.proofs.steps import Writer, Written

FORMAT = 1
_MOST_SEARCHED = 64  # the most calls for which the checker is asked to try all colourings
_EFFORT = 4


class Certificate(NamedTuple):
    """A certificate that has not been checked yet.

    `better` is a solution that turned up on the way, and beats the one to be certified.
    """

    bound: Fraction
    lemmas: list[Written]
    proof: list[Written]
    better: Answer | None = None

    @property
    def is_guess(self) -> bool:
        """Say whether it leaves a search to the checker, which may well refute it or give up."""
        return any("uncolorable" in lemma for lemma in self.lemmas)

    def document(self, problem: Problem) -> dict[str, Any]:
        """Return the content of the certificate's file."""
        return {
            "format": FORMAT,
            "problem": problem.value,
            "bound": self.bound.as_integer_ratio(),
            "lemmas": self.lemmas,
            "proof": self.proof,
        }


def certificates(request: Request, value: Fraction, known: Argument | None) -> list[Certificate]:
    """Return certificates that no solution beats `value`, or as near as the budget allows.

    `known` is the argument that a solver has found, if any. A search for another one starts only if
    that falls short. The strongest certificate comes first, and the last is no guess.
    """
    request.require_one_of((Problem.PP, *COLORING, *SELECTION, *RECOVERY))
    # No minimum is below 0, which needs no proof.
    strongest = Certificate(Fraction(0), lemmas=[], proof=[])
    if request.problem.maximises:
        evident = all_calls(request)
        strongest = Certificate(evident.value, lemmas=[], proof=evident.write(Writer(request)))
    if known is not None:
        strongest = _stronger(request, strongest, known)

    if request.is_tighter(value, strongest.bound):
        finders = finders_for(request, Purpose.CERTIFYING)
        for argument in _search(request, finders, value, strongest.bound):
            strongest = _stronger(request, strongest, argument)
        for finder in finders:
            strongest = strongest._replace(better=finder.better or strongest.better)

    can_be_searched = request.problem.colors_all and request.call_count <= _MOST_SEARCHED
    if strongest.bound < value and can_be_searched:
        return [_of_exhaustive_search(request, value), strongest]
    return [strongest]


def _stronger(request: Request, certificate: Certificate, argument: Argument) -> Certificate:
    """Return the argument's certificate if it proves more and can be written, or else this one."""
    if not request.is_tighter(argument.value, certificate.bound):
        return certificate
    writer = Writer(request)
    proof = argument.write(writer)
    if proof is None:
        return certificate
    return Certificate(argument.value, writer.lemmas, proof)


def _search(
    request: Request, finders: list[Finder], value: Fraction, known: Fraction
) -> Iterator[Argument]:
    """Yield ever better arguments. The finders of a lower bound get a quick solution to go by."""
    routed = Answer.uncolored(request.plain_routing)
    if request.problem in (Problem.PP, Problem.PC):
        routed = packing_in_time(request)
    turn = Turn(routed, value, known, request.budget, _EFFORT)
    if not request.problem.colors_all:
        yield from improvements(finders, turn)
        return

    # The loads are mostly enough, and they need no colouring.
    of_loads = [finder for finder in finders if Problem.PP in finder.PROBLEMS]
    for argument in improvements(of_loads, turn):
        turn = replace(turn, known=argument.value)
        yield argument
    if turn.known >= value or request.budget.is_spent:
        return

    turn = replace(turn, solution=colored_packing(request, routed))
    space = SearchSpace.within_budget(request)
    if space is not None and ColorSearch.fits(space, turn.solution):
        # The calls that a search finds hard to colour are the likeliest members of a clique.
        search = ColorSearch(space, turn.solution)
        search.run(int(value) - 1, patience=1)
        turn = replace(turn, solution=search.best, pressure=search.pressure)
    yield from improvements([finder for finder in finders if finder not in of_loads], turn)


def _of_exhaustive_search(request: Request, value: Fraction) -> Certificate:
    """Guess that `value - 1` colours are too few, and leave it to the checker to try them all."""
    writer = Writer(request)
    proof = writer.by_lemma(writer.add({"uncolorable": list(range(request.call_count))}))
    return Certificate(value, writer.lemmas, proof)
