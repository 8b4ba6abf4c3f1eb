"""A solver that is given as a Python object: a function of a notebook, a closure or a partial.

A run pickles it, and keeps the pickle in the store, once. Besides the keys that declaration.py
lists, its `spec` has these:

    digest    covers the function's code and every value that it uses.
    python    is the version of Python whose bytecode the pickle holds.
    pickle    names the pickle among the store's files.
    pickled   is the pickle itself, in Base64. Only a spec on its way to a worker has this key.
"""

import base64
import hashlib
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Self

from bench.adapters.declaration import function_spec
from bench.adapters.function_digest import function_digest
from bench.adapters.functions import Function, _built_in_digest, _FunctionSolver
from bench.adapters.pickling import own_packages, pickled, unpickled
from bench.adapters.signatures import check_call, signature_of
from bench.adapters.unseen import warn_of_unseen
from bench.core.fingerprint import digest
from bench.verifier import verify
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located
from solvers.model.function_names import function_name

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


class _GivenFunction(_FunctionSolver):
    """A function that may be a partial."""

    def load(self) -> None:
        super().load()
        # A seed or a time limit that a partial has fixed is part of the solver's name, so it stays.
        if isinstance(self.function, partial):
            self._parameters -= self.function.keywords.keys()


class SentFunction(_GivenFunction):
    """A function that reaches the workers as a pickle. Only the sender has that as `file`."""

    file = b""

    @classmethod
    def of(cls, table: Mapping[str, Any], options: Collection[str] = ()) -> Self:
        """Pack the function of a table like dict(function=mine, guarantee=3), as it is now.

        It must take the `options` of these names, which it is given later.
        """
        spec = function_spec(table)
        function = table["function"]
        own = own_packages()
        warn = partial(warn_of_unseen, spec["name"], own=own)
        with located(spec["name"]):
            check_call(signature_of(function), options)
            spec["digest"] = function_digest(function, own, warn)
            try:
                file = pickled(function, own)
            except Exception as error:  # An object's own `__reduce__` may raise anything.
                raise InputError(
                    f"cannot be sent to the workers, because pickling it fails ({error}); "
                    "create that value inside the function"
                ) from None
        spec["python"] = _PYTHON
        spec["pickle"] = hashlib.sha256(file).hexdigest()[:32]  # as the store names its files
        adapter = cls(spec)
        adapter.file = file
        return adapter

    def _code_digest(self) -> str:
        """Cover the function and the built-in solvers. What else it imports is watched."""
        return digest(self.spec["digest"], self.spec["python"], _built_in_digest())

    def _check_options(self, keys: Collection[str]) -> None:
        """Do nothing, since `of` has checked them while it had the function itself."""

    def _import(self) -> Function:
        # Another version's bytecode would not be refused, but misread.
        if self.spec["python"] != _PYTHON:
            raise InputError(
                f"{self.label} was sent by Python {self.spec['python']}, and this is {_PYTHON}; "
                "use that version"
            )
        return unpickled(base64.b64decode(self.spec["pickled"]))


def runnable_spec(spec: dict[str, Any], stored_file: Callable[[str], bytes]) -> dict[str, Any]:
    """Return a stored spec with all that a worker needs. Nothing is unpickled here."""
    if "pickle" not in spec:
        return spec
    return spec | {"pickled": base64.b64encode(stored_file(spec["pickle"])).decode()}


def stands_for_the_same(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Tell whether two specs are of one solver, however it was pickled or its path was written."""
    ignored = {"pickle": None, "written": None}
    return {**one, **ignored} == {**other, **ignored}


class _FunctionInThisProcess(_GivenFunction):
    def __init__(self, function: Function) -> None:
        spec = {"name": function_name(function), "problems": list(Problem), "guarantee": {}}
        super().__init__(spec)
        self._given_function = function

    def _code_digest(self) -> str:
        return function_digest(self._given_function, own_packages())

    def _import(self) -> Function:
        return self._given_function


def solve_here(
    function: Function, instance: Instance, problem: Problem, time_limit: float, seed: int
) -> Solution:
    """Call a function in this process, as a worker would, and return its verified solution."""
    adapter = _FunctionInThisProcess(function)
    with located(adapter.label):
        check_call(signature_of(function))
    adapter.load()
    for solution, _ in adapter.solutions(instance, problem, time_limit, seed):
        verified = verify(instance, solution)
    objective = verified.objective
    plain_objective = int(objective) if objective.denominator == 1 else objective
    return replace(solution, objective=plain_objective, load=verified.load)
