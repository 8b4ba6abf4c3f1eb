"""Networks, instances, problems and solutions: the vocabulary that all packages share."""

from solvers.model.calls import Call, CallTable
from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.network import Network
from solvers.model.problem import Problem
from solvers.model.solution import ServedCall, Solution

__all__ = [
    "Call",
    "CallTable",
    "InputError",
    "Instance",
    "Network",
    "Problem",
    "ServedCall",
    "Solution",
]
