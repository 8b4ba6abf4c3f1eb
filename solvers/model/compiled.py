"""Numba decorators. A kernel is ready once its module is imported, so no timing includes a compile.

Numba's cache notices changes to a kernel's own file only: keep a kernel and its helpers together.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import numba

from solvers.model.arrays import Ints

Function = TypeVar("Function", bound=Callable[..., Any])

# An array that a kernel changes in place.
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
    signature = tuple(_NUMBA_TYPES[hint] for name, hint in hints.items() if name != "return")
    try:
        dispatcher = numba.njit(cache=True)(function)
    except RuntimeError:
        # Neither the package nor the home folder can hold a cache.
        dispatcher = numba.njit(function)
    if not numba.config.DISABLE_JIT:
        dispatcher.compile(signature)
        dispatcher.disable_compile()
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """A function that kernels of the same file call. It is compiled with them."""
    return cast(Function, numba.njit(function))


def interpreted(compiled: Function) -> Function:
    """The plain Python version of a kernel, for integers that outgrow 64 bits."""
    return cast(Function, getattr(compiled, "py_func", compiled))
