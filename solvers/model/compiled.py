"""Decorators that compile a function with Numba.

A *kernel* is a compiled function that Python calls. It is compiled when its module is imported, so
that no solver's time includes the compiling.

Numba's cache notices changes to a kernel's own file only: keep a kernel and its helpers together.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import numba

from solvers.model.arrays import Ints

Function = TypeVar("Function", bound=Callable[..., Any])

# The annotation for an array that a kernel changes in place. Its other arrays are read-only.
Changed = Annotated[Ints, "changed"]

_NUMBA_TYPES: dict[object, object] = {
    Ints: numba.types.Array(numba.int64, 1, "C", readonly=True),
    Changed: numba.types.Array(numba.int64, 1, "C"),
    int: numba.int64,
    float: numba.float64,
    bool: numba.boolean,
}


def kernel(function: Function) -> Function:
    """Compile `function` now, for the types that it is annotated with."""
    hints = get_type_hints(function, include_extras=True)
    hints.pop("return", None)
    signature = tuple(_NUMBA_TYPES[hint] for hint in hints.values())
    try:
        dispatcher = numba.njit(cache=True)(function)
    except RuntimeError:
        # Neither the package nor the home folder can hold a cache.
        dispatcher = numba.njit(function)
    if not numba.config.DISABLE_JIT:
        dispatcher.compile(signature)
        dispatcher.disable_compile()  # a call with other types fails, and compiles nothing
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Let the kernels of the same file call `function`. It is compiled with them."""
    return cast(Function, numba.njit(function))


def light_helper(function: Function) -> Function:
    """Compile a helper that allocates nothing, and so need not count references to its arrays.

    In an inner loop, that counting would take most of the time.
    """
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True)(function))


def interpreted(compiled: Function) -> Function:
    """Return the plain Python version of a kernel, for integers that outgrow 64 bits."""
    return cast(Function, getattr(compiled, "py_func", compiled))
