"""Algorithms for path problems in trees of rings. `__all__` is the public interface."""

from solvers.core.solving import solve
from solvers.model import Call, InputError, Instance, Network, ServedCall, Solution

__all__ = ["Call", "InputError", "Instance", "Network", "ServedCall", "Solution", "solve"]
