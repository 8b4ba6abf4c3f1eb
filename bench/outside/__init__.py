"""The user's own solvers: Python functions, entry points and executables."""

from bench.outside.declaration import outside_spec
from bench.outside.entrant import outside_entrant

__all__ = ["outside_entrant", "outside_spec"]
