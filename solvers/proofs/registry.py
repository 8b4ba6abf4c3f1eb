"""The finders of bounds. `exact`, the certificates and the explanations all use this list."""

from collections.abc import Iterator
from dataclasses import replace

from solvers.core.contract import Request
from solvers.proofs.arguments import Argument
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.finders.cliques import CliqueFinder
from solvers.proofs.finders.cuts import CutFinder
from solvers.proofs.finders.edge_prices import EdgePriceFinder
from solvers.proofs.finders.fractional import FractionalFinder
from solvers.proofs.finders.large_cliques import LargeCliqueFinder
from solvers.proofs.finders.odd_cycles import OddCycleFinder
from solvers.proofs.finders.odd_sets import OddSetFinder
from solvers.proofs.finders.simple_prices import SimplePriceFinder
from solvers.proofs.finders.trees import LoadTreeFinder, TreeFinder
from solvers.proofs.storing import rebuilt_argument

# Of two that bound one problem, the one with the cheaper search or the simpler argument is first.
FINDERS: list[type[Finder]] = [
    CutFinder,
    LoadTreeFinder,
    CliqueFinder,
    LargeCliqueFinder,
    OddCycleFinder,
    OddSetFinder,
    FractionalFinder,
    EdgePriceFinder,
    SimplePriceFinder,
    TreeFinder,
]


def finders_for(request: Request, purpose: Purpose) -> list[Finder]:
    """Return a new finder of each kind that suits the request's problem and the purpose."""
    finders = []
    for kind in FINDERS:
        if request.problem in kind.PROBLEMS and purpose in kind.PURPOSES:
            finders.append(kind(request, purpose))
    return finders


def improvements(finders: list[Finder], turn: Turn) -> Iterator[Argument]:
    """Give each finder a turn, and yield ever better arguments, until the budget is spent."""
    for finder in finders:
        for argument in finder.improvements(turn):
            turn = replace(turn, known=argument.value)
            yield argument
        if turn.budget.is_spent:
            return


def read_argument(text: str) -> Argument:
    """Return a stored argument. All its kinds are known here, since all finders are imported."""
    return rebuilt_argument(text)
