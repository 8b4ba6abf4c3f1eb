"""A digest of a Python function, which covers its code and every value that it uses.

A digest of its pickle would not do, since that differs from one process to the next. It holds the
name of a cell's temporary file, line numbers, a random number for each class, and sets in the order
of their hashes. So this module visits the same objects as pickling does, and leaves those out.

Where it errs, it errs on the safe side: equal values may have two digests, which only costs time.
"""

import dis
import enum
import hashlib
import pickle
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import cloudpickle

from bench.adapters.pickling import is_numba_kernel, is_own_module, special_reduction, variables_of
from solvers.model import InputError

_ATOMS = (type(None), bool, int, float, complex, str, bytes)
# Whether two equal values of these types are one object is Python's choice, and has no effect.
_IMMUTABLE = (tuple, frozenset, CodeType)

# These attributes say what a code object does. The others say where it was written.
_CODE_ATTRIBUTES = (
    "co_argcount", "co_cellvars", "co_code", "co_consts", "co_exceptiontable", "co_flags",
    "co_freevars", "co_kwonlyargcount", "co_names", "co_posonlyargcount", "co_varnames",
)  # fmt: skip
# Python keeps these in a class for its own use.
_BOOKKEEPING = {
    "__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__",
    "__annotations_cache__", "_abc_impl",
}  # fmt: skip

# The members of a set are put in order by a look this many levels deep into each.
_DEPTH_FOR_SORTING = 6
_PICKLE_PROTOCOL = 4  # A later one would hand out an array's memory instead of its bytes.


def function_digest(
    function: Callable[..., object],
    own: Collection[str],
    on_function: Callable[[FunctionType], None] = lambda function: None,
) -> str:
    """Return the digest, or raise an InputError that names a value which cannot be pickled.

    `own` names the packages that go by value. Of anything else, only the name counts.
    `on_function` is called with each function that goes by value.
    """
    walk = _Walk(own)
    try:
        walk.visit(function, depth=sys.maxsize)
    except Exception as error:  # An object's own `__reduce__` may raise anything.
        fault = "is nested too deeply" if isinstance(error, RecursionError) else error
        names = " and with it ".join(list(dict.fromkeys(walk.names))[:5])
        culprit = f"it uses {names}, which" if names else "it"
        raise InputError(
            f"cannot be sent to the workers, because {culprit} cannot be pickled ({fault}); "
            "create that value inside the function, or name the solver by its file"
        ) from None
    for each in walk.functions:
        on_function(each)
    return walk.hash.hexdigest()[:32]


class _Walk:
    """Feeds a value, and all that it holds, to `hash`.

    Each value is written as its kind, its number of parts and those parts. So two different
    structures never give the same bytes. `names` has the variables that lead to the present value.
    """

    def __init__(self, own: Collection[str]) -> None:
        self.hash = hashlib.sha256()
        self.names: list[str] = []
        self.functions: list[FunctionType] = []
        self._own = own
        # The objects met so far, by id. Keeping them alive keeps their ids from being reused.
        self._met: dict[int, tuple[int, object]] = {}

    def visit(self, value: Any, depth: int) -> None:
        kind = type(value)
        if kind in _ATOMS:
            self._write(kind.__name__, _bytes_of(value))
            return
        if depth == 0:
            return
        if kind is _Variable:
            self.names.append(value.name)
            self.visit((value.name, value.value), depth)
            self.names.pop()
            return
        if name := self._name_to_import(value):
            self._write("import", name.encode())
            return

        # An object that is met again is written as its number. That also ends any cycle.
        if id(value) in self._met:
            number, _ = self._met[id(value)]
            self._write("again", _bytes_of(number))
            return
        if kind not in _IMMUTABLE:
            self._met[id(value)] = (len(self._met), value)

        label, parts = self._parts(value, depth)
        self._write(label, _bytes_of(len(parts)))
        for part in parts:
            self.visit(part, depth - 1)

    def _write(self, label: str, content: bytes) -> None:
        self.hash.update(f"{label} {len(content)} ".encode())
        self.hash.update(content)

    def _name_to_import(self, value: Any) -> str | None:
        """Return the full name of a module, function or class that goes by reference."""
        if isinstance(value, ModuleType):
            return None if is_own_module(value.__name__, self._own) else value.__name__
        if not isinstance(value, FunctionType | type) or is_own_module(value.__module__, self._own):
            return None
        found: object = sys.modules[value.__module__]
        for name in value.__qualname__.split("."):
            found = getattr(found, name, None)
        # Some of Python's own types, such as that of None, cannot be found under their names.
        if found is value or (isinstance(value, type) and value.__module__ == "builtins"):
            return f"{value.__module__}:{value.__qualname__}"
        return None

    def _parts(self, value: Any, depth: int) -> tuple[str, Collection[object]]:
        """Return a word for the value's kind, and the values that it consists of."""
        kind = type(value)
        if kind in (list, tuple):
            return kind.__name__, value
        if kind is dict:
            return "dict", list(value.items())  # Their order is visible, so it counts.
        if kind in (set, frozenset):
            return kind.__name__, self._in_order(value, depth)
        if kind is CodeType:
            return "code", [getattr(value, name) for name in _CODE_ATTRIBUTES]
        if kind is FunctionType and special_reduction(value, self._own) is None:
            self.functions.append(value)
            return "function", _function_parts(value)
        if isinstance(value, ModuleType):
            return "module", _variables(variables_of(value))
        if isinstance(value, type):
            members = {name: each for name, each in vars(value).items() if name not in _BOOKKEEPING}
            return "class", [value.__name__, kind, value.__bases__, *_variables(members)]
        if isinstance(value, enum.Enum):
            return "member", [kind, value.name, value.value]
        if isinstance(value, TypeVar):
            return "type variable", [value.__name__]
        if is_numba_kernel(value):
            return "compiled", _numba_parts(value)
        return "object", self._reduction(value, depth)

    def _in_order(self, members: Iterable[object], depth: int) -> list[object]:
        """Return a set's members in an order that depends neither on hashes nor on addresses."""

        def rank(member: object) -> bytes:
            walk = _Walk(self._own)
            walk.visit(member, min(depth - 1, _DEPTH_FOR_SORTING))
            return walk.hash.digest()

        return sorted(members, key=rank)

    def _reduction(self, value: Any, depth: int) -> list[object]:
        """Return what pickling stores of an object: how to make it, its state, and its items."""
        kind = type(value)
        reduction = special_reduction(value, self._own)
        if reduction is None and kind in cloudpickle.Pickler.dispatch_table:
            reduction = cloudpickle.Pickler.dispatch_table[kind](value)
        if reduction is None:
            reduction = value.__reduce_ex__(_PICKLE_PROTOCOL)

        if isinstance(reduction, str):  # The object goes by reference.
            module = getattr(value, "__module__", None)
            if module == "__main__":
                raise pickle.PicklingError(f"a {kind.__name__} is pickled by its name alone")
            return [module, reduction]

        parts: list[Any] = [*reduction, None, None, None]
        make, arguments, state, list_items, dict_items, *_ = parts
        if isinstance(value, set | frozenset):
            arguments = self._in_order(value, depth)
        if type(state) is dict:
            state = self._without_caches(state, kind)
        return [make, arguments, state, list(list_items or ()), list(dict_items or ())]

    def _without_caches(self, state: dict[Any, Any], kind: type) -> dict[Any, Any]:
        """Leave out what a library's object remembers once it is looked at, as a graph does."""
        if is_own_module(kind.__module__, self._own):
            return state
        kept = {}
        for name, attribute in state.items():
            is_cached = isinstance(getattr(kind, str(name), None), cached_property)
            if not is_cached and name != "__networkx_cache__":
                kept[name] = attribute
        return kept


class _Variable:
    """A value with the name under which code uses it."""

    def __init__(self, name: str, value: object) -> None:
        self.name = name
        self.value = value


def _variables(values: Mapping[str, object]) -> list[object]:
    return [_Variable(name, values[name]) for name in sorted(values)]


def _function_parts(function: FunctionType) -> list[object]:
    code = function.__code__
    used = {}
    for name in _global_names(code):
        if name in function.__globals__:
            used[name] = function.__globals__[name]

    enclosed = {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        if name == "__classdict__":
            continue  # In Python 3.14, annotations see their class by this, with its line number.
        try:
            enclosed[name] = cell.cell_contents
        except ValueError:  # The variable has no value yet.
            continue
    defaults = [function.__defaults__, function.__kwdefaults__]
    variables = [*_variables(used), *_variables(enclosed)]
    return [function.__name__, code, defaults, vars(function), *variables]


def _global_names(code: CodeType) -> Iterator[str]:
    """Yield the global variables that this code reads, and any function or class inside it."""
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def _numba_parts(dispatcher: Any) -> list[object]:
    """Return what Numba pickles of a compiled function, apart from a random number."""
    state = dispatcher._reduce_states()
    state.pop("uuid", None)
    function = state.pop("py_func")
    return [function, repr(state)]


def _bytes_of(atom: Any) -> bytes:
    if isinstance(atom, bytes):
        return atom
    if isinstance(atom, int):
        return hex(atom).encode()  # Python refuses to write a huge number in decimal.
    return ascii(atom).encode()
