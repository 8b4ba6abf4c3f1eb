"""The solver `ilp`: a general engine on the best plain model, with none of `exact`'s methods."""

from solvers.core.contract import Answer, Request, Solver
from solvers.exact.engines import cbc
from solvers.exact.engines.cbc import CBC
from solvers.exact.engines.highs import HIGHS
from solvers.exact.engines.missing import NO_CBC
from solvers.exact.engines.proving import solve_with
from solvers.exact.engines.scip import SCIP
from solvers.exact.models.plain import PlainFormulation
from solvers.model.parameters import Parameter

_ENGINES = {engine.name: engine for engine in (CBC, HIGHS, SCIP)}


def ilp(request: Request) -> Answer:
    """Solve the request with the engine that its options name."""
    return solve_with(request, _ENGINES[request.options["engine"]])


def _unsupported_reason(request: Request) -> str | None:
    if request.options["engine"] == CBC.name and not cbc.starts(cbc.CBC_PATH):
        return NO_CBC
    return None


SOLVER = Solver(
    summary="an integer linear program, solved by CBC through PuLP, by HiGHS or by SCIP",
    problems=PlainFormulation.PROBLEMS,
    run=ilp,
    promise="optimal, or a sound bound at the time limit",
    parameters=[Parameter("engine", CBC.name, "the engine", choices=list(_ENGINES))],
    unsupported_reason=_unsupported_reason,
    proves=True,
)
