"""Algorithms for path problems in trees of rings. `__all__` is the public interface."""

from solvers.model import Call, InputError, Instance, Network, ServedCall, Solution
from solvers.solving import solve

__all__ = ["Call", "InputError", "Instance", "Network", "ServedCall", "Solution", "solve"]
