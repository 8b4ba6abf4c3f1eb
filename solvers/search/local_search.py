"""The searches of `exact` on their own, as an anytime heuristic."""

from dataclasses import replace

from solvers.contract import Answer, Request, Solver
from solvers.model import Problem
from solvers.model.parameters import Parameter
from solvers.search.board import Board
from solvers.search.coloring import ColorSearch
from solvers.search.selection import SelectionSearch
from solvers.start import is_proven, packed_start


def local_search(request: Request) -> Answer:
    """Tabu search for colourings and annealing for selections, from a greedy start.

    It ends at the load bound, at the deadline, or when its patience runs out. Only the deadline
    depends on the machine.
    """
    start, patience = packed_start(request), request.options["patience"]
    if is_proven(request, start) or (board := Board.within_budget(request)) is None:
        return start
    if request.problem.colors_all:
        coloring = ColorSearch(board, start)
        coloring.run(int(start.bound or 0), patience)
        return replace(coloring.best, bound=start.bound)
    selection = SelectionSearch(board, start)
    selection.run(start.bound, patience)
    return replace(selection.best, bound=start.bound)


SOLVER = Solver(
    summary="anytime search that reroutes, recolours and evicts calls",
    problems=[problem for problem in Problem if problem is not Problem.PP and not problem.recovers],
    run=local_search,
    parameters=[
        Parameter(
            "patience",
            20,
            "steps without progress before it stops; a step is some hundredths of a second",
            least=1,
        )
    ],
)
