"""Solutions and certificates that `add` has brought from outside, after checking them.

Each is a row of the table `results` that no task names. Its key begins with the digest of its
instance's content, so every run with that instance finds it, whatever the run's code and limits.
A release that knows nothing of them passes over such rows, so the store keeps its version.
"""

from fractions import Fraction

from bench.core.compression import pack
from bench.core.tasks import Limits, Result
from bench.store.entries import StoredTask, TaskResult
from solvers.model import Problem
from solvers.model.solution import FEASIBLE

_SOLUTION = "solution"
_CERTIFICATE = "certificate"
_NO_LIMITS = Limits(time=0, memory=0)


def added_solution(
    content: str, problem: Problem, name: str, objective: Fraction, load: int, file: bytes
) -> TaskResult:
    """Return the entry of a verified solution. It has no bound, whatever its file claimed."""
    result = Result(FEASIBLE, objective=objective, load=load, solution=file)
    return task_of(_key(content, problem, _SOLUTION, objective, name)), result


def added_certificate(
    content: str, problem: Problem, name: str, bound: Fraction, text: str
) -> TaskResult:
    """Return the entry of a certificate, with the bound that the checker has found it to prove."""
    source = f"certificate added as {name}"
    result = Result(FEASIBLE, bound=bound, bound_source=source, solution=pack([text]))
    return task_of(_key(content, problem, _CERTIFICATE, bound, name)), result


def key_range(content: str) -> tuple[str, str]:
    """Return two texts between which lie the keys of all that was added to this instance."""
    return f"added:{content}:", f"added:{content};"  # ";" is the character after ":"


def task_of(key: str) -> StoredTask:
    """Return what stands in for the task of an added result. It gets no row in results.csv."""
    _, _, problem, kind, value, name = key.split(":", maxsplit=5)
    return StoredTask(
        key=key,
        problem=Problem(problem),
        solver=f"{name} (added {kind} of {value})",
        spec={"added": name},
        proves=kind == _CERTIFICATE,
        listed=False,
        seed=0,
        limits=_NO_LIMITS,
        guarantee=None,
    )


def _key(content: str, problem: Problem, kind: str, value: Fraction, name: str) -> str:
    return f"added:{content}:{problem}:{kind}:{value}:{name}"
