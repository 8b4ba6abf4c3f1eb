"""Packing a Python function with all that it uses, so that another process can run it.

cloudpickle does the work. It packs the code of a notebook or a script *by value*, and whatever can
be imported *by reference*, which is by its name alone. Here the user's own modules go by value too.
A worker that imported one would run the file as it is now, while this Python may hold an older
version of it, or other values in its variables.
"""

import functools
import io
import linecache
import marshal
import operator
import pickle
import sys
import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import EXTENSION_SUFFIXES
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle

_RINGBENCH = ("bench", "generators", "reports", "solvers")
_FOLDERS_OF_INSTALLED_PACKAGES = ("site-packages", "dist-packages")
# The functions of these modules are methods of one hidden random generator each.
_MODULES_WITH_A_GENERATOR = ("random", "numpy.random")
# These attributes say where a module lies, and the others how it was loaded.
_LOCATION = ("__file__", "__package__", "__path__")
_LOADING = ("__builtins__", "__cached__", "__doc__", "__loader__", "__name__", "__spec__")

# This is the type of a function under `functools.cache` or `functools.lru_cache`.
_CACHED_FUNCTION = type(functools.cache(len))
# All functions under `functools.singledispatch` have the code of this one.
_SINGLE_DISPATCH: Any = functools.singledispatch(len)

# For each file or cell, the text of some of its lines by their numbers.
_SourceLines = dict[str, dict[int, str]]


def own_packages() -> set[str]:
    """Return the names of the loaded top-level modules and packages that the user has written.

    They are those that are not installed. One that holds compiled code cannot go by value.
    """
    packages = set()
    compiled = set()
    for name, module in list(sys.modules.items()):
        package = name.partition(".")[0]
        if package in sys.stdlib_module_names or package in _RINGBENCH:
            continue
        location = _location_of(module)
        if not location or any(folder in location for folder in _FOLDERS_OF_INSTALLED_PACKAGES):
            continue
        if location.endswith(tuple(EXTENSION_SUFFIXES)):
            compiled.add(package)
        elif name == package == module.__name__:
            packages.add(package)
    return packages - compiled


def _location_of(module: object) -> str:
    """Return a module's file, the folder of a package without __init__.py, or else ""."""
    attributes = getattr(module, "__dict__", {})
    file = attributes.get("__file__")
    return str(file or next(iter(attributes.get("__path__") or ()), ""))


def is_own_module(name: object, own: Collection[str]) -> bool:
    """Tell whether what this module defines goes by value. `own` is from `own_packages`."""
    return name == "__main__" or name not in sys.modules or str(name).partition(".")[0] in own


def variables_of(module: ModuleType) -> dict[str, Any]:
    """Return what a module's own code has defined."""
    return {
        name: value for name, value in vars(module).items() if name not in (*_LOCATION, *_LOADING)
    }


def special_reduction(value: Any, own: Collection[str]) -> tuple[Any, ...] | None:
    """Say how to rebuild a value that cloudpickle would get wrong, as `__reduce__` does."""
    if isinstance(value, _CACHED_FUNCTION) and is_own_module(value.__module__, own):
        # It would go by reference, and a worker has no such module.
        settings = value.cache_parameters()
        return cached, (value.__wrapped__, settings["maxsize"], settings["typed"])

    if isinstance(value, functools.cached_property):
        # In Python 3.11 it holds a lock.
        return type(value), (value.func,), {"attrname": value.attrname}

    if isinstance(value, functools.singledispatchmethod):
        registry = dict(value.dispatcher.registry)
        return type(value), (value.func,), registry, None, None, register_all

    if _is_single_dispatch(value) and is_own_module(value.__module__, own):
        # It holds weak references. Its functions may call it, so they join it once it exists.
        return dispatching, (value.__name__,), dict(value.registry), None, None, register_all

    if isinstance(value, MethodType | BuiltinFunctionType):
        # After `from random import shuffle`, that method would take a copy of the generator along,
        # and `random.seed` would no longer reach it.
        name = getattr(value, "__name__", "")
        for module in map(sys.modules.get, _MODULES_WITH_A_GENERATOR):
            if getattr(module, name, None) is value:
                return getattr, (module, name)
    return None


def cached(function: Callable[..., Any], maxsize: int | None, typed: bool) -> Callable[..., Any]:
    """Give a function an empty cache. The pickles in users' stores call this by its name."""
    return functools.lru_cache(maxsize, typed)(function)


def _is_single_dispatch(value: object) -> bool:
    return isinstance(value, FunctionType) and value.__code__ is _SINGLE_DISPATCH.__code__


def dispatching(name: str) -> Any:
    """Begin a function under `functools.singledispatch`. Stored pickles call this by its name."""
    function: Any = functools.singledispatch(len)  # `register_all` replaces this default.
    function.__name__ = function.__qualname__ = name
    return function


def register_all(dispatcher: Any, registry: dict[type, Callable[..., Any]]) -> None:
    """Give a dispatcher its function for each type. Stored pickles call this by its name."""
    for kind, function in registry.items():
        dispatcher.register(kind, function)


def is_numba_kernel(value: object) -> bool:
    """Tell whether this is a function under `numba.njit`."""
    return str(type(value).__module__).startswith("numba.") and hasattr(value, "py_func")


def pickled(function: Callable[..., object], own: Collection[str]) -> bytes:
    """Return the function with all that it uses, and with its source lines, compressed."""
    file = io.BytesIO()
    pickler = _Pickler(file, own)
    with _by_value(own):
        pickler.dump(function)
    pickle.dump(dict(pickler.source_lines), file)
    # Numba pickles neither its compiled code nor the types for which it was compiled. The pickler
    # remembers each kernel, and so only refers to it here.
    with suppress(Exception):  # A kernel is then compiled when it is called.
        pickler.dump([(kernel, kernel.signatures) for kernel in pickler.kernels])
    return zlib.compress(file.getvalue(), level=1)


def unpickled(packed: bytes) -> Callable[..., object]:
    """Rebuild a function. That can run any code, so only a worker that is to call it does so."""
    file = io.BytesIO(zlib.decompress(packed))
    unpickler = pickle.Unpickler(file)
    function: Callable[..., object] = unpickler.load()
    source_lines: _SourceLines = pickle.load(file)

    # A traceback takes its lines from this cache, and a notebook's cell has no file to read.
    for name, by_number in source_lines.items():
        lines = [by_number.get(number, "\n") for number in range(1, max(by_number) + 1)]
        linecache.cache[name] = (0, None, lines, name)

    # A worker compiles once what the sender had compiled, and not again in each task.
    kernels = []
    with suppress(Exception):  # The pickle of an earlier release ends before this.
        kernels = unpickler.load()
    for kernel, signatures in kernels:
        for signature in signatures:
            with suppress(Exception):  # One that was declared with its types has them already.
                kernel.compile(signature)
    return function


@contextmanager
def _by_value(packages: Collection[str]) -> Iterator[None]:
    """Let cloudpickle pack these packages by value, without changing that for its other users."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in packages if name not in registered]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


class _Rebuilt:
    """Stands in a pickle for the object that `reduction` makes."""

    def __init__(self, *reduction: Any) -> None:
        self._reduction = reduction

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduction


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Also keeps each own module in one piece, and notes the source lines and the kernels."""

    def __init__(self, file: io.BytesIO, own: Collection[str]) -> None:
        super().__init__(file)
        self.source_lines: _SourceLines = defaultdict(dict)
        self.kernels: list[Any] = []
        self._own = own

        # cloudpickle would give a module's functions other variables than the module itself has,
        # so that `helpers.DEPTH = 2` in a solver would not reach them. So each module is first
        # rebuilt empty, and its functions get its dictionary as their globals.
        self._empty_modules: dict[int, _Rebuilt] = {}
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] in own and isinstance(module, ModuleType):
                variables = vars(module)
                location = {key: variables[key] for key in _LOCATION if key in variables}
                if "__path__" in location:
                    location["__path__"] = list(location["__path__"])
                empty = _Rebuilt(ModuleType, (name,), location)
                self._empty_modules[id(module)] = empty
                self.globals_ref[id(variables)] = _Rebuilt(vars, (empty,))

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._empty_modules:
            # This takes the empty module out of a list, and then fills it.
            return operator.getitem, ([self._empty_modules[id(value)]], 0), variables_of(value)
        if is_numba_kernel(value):
            self.kernels.append(value)
        if isinstance(value, CodeType):
            # cloudpickle would drop the name of the code's file, which a traceback needs.
            self._note_lines(value)
            return marshal.loads, (marshal.dumps(value),)
        return special_reduction(value, self._own) or super().reducer_override(value)

    def _note_lines(self, code: CodeType) -> None:
        for _, _, number in code.co_lines():
            if number:
                line = linecache.getline(code.co_filename, number)
                self.source_lines[code.co_filename][number] = line or "\n"
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self._note_lines(constant)
