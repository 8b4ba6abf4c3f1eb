"""The harness. Its public interface is the command line, `__all__` and `bench.verifier.verify`.

A name's module is imported when the name is first used, so that `--help` stays instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bench.explaining.explanation import explain
    from bench.library import run
    from bench.loading import instance_of, load, solution_of

__version__ = "0.4.0"  # pyproject.toml reads it from here.

__all__ = ["explain", "instance_of", "load", "run", "solution_of"]

_MODULES = {
    "explain": "bench.explaining.explanation",
    "instance_of": "bench.loading",
    "load": "bench.loading",
    "run": "bench.library",
    "solution_of": "bench.loading",
}


def __getattr__(name: str) -> object:
    if name == "verifier":
        return import_module("bench.verifier")
    if name not in _MODULES:
        raise AttributeError(f"module 'bench' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
