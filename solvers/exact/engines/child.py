"""Whether an engine's child process starts at once."""

from solvers.core.child import can_fork

__all__ = ["can_fork"]
