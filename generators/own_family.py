"""A user's own generator: a function itself, or one in a file that is named FILE.py:FUNCTION."""

import copy
import inspect
import json
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from generators.family import Settings, with_origin
from solvers.model import InputError, Instance
from solvers.model.errors import located, shown, unknown
from solvers.model.plain import without_numpy

# NumPy's older generators, and networkx with them, take no larger seed.
SEED_LIMIT = 2**32

_BY_NAME = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
_BY_PLACE = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.POSITIONAL_ONLY)


def is_own_family(name: str) -> bool:
    return ".py:" in name or name.endswith(".py")


def setting_from_text(text: str) -> object:
    """Read a value from the command line: 3 is a number, true a boolean, and star a text."""
    try:
        value = json.loads(text)
    except ValueError:
        return text
    return value if _is_plain(value) else text


class OwnFamily:
    """Calls function(seed, **settings). `name` is what tables and plots call the family."""

    def __init__(self, function: Callable[..., object], name: str) -> None:
        self.function = function
        self.name = name
        with located(name):
            try:
                self._parameters = inspect.signature(function).parameters
            except ValueError as error:
                raise InputError(f"{error}; give a function that takes a seed") from None
            self._seed_parameter = self._find_seed_parameter()

    @property
    def defaults(self) -> dict[str, Any]:
        """The function's default values, as far as a file can hold them."""
        return {
            name: parameter.default
            for name, parameter in self._settable().items()
            if _is_plain(parameter.default)
        }

    def check(self, keys: Iterable[str]) -> None:
        """Raise an InputError unless the function can be called with just these keys."""
        keys = list(keys)
        settable = self._settable()
        takes_any = any(each.kind is each.VAR_KEYWORD for each in self._parameters.values())
        for key in keys:
            if key in ("seed", self._seed_parameter.name):
                raise InputError(f"{key}: the harness gives the seed; choose it with seed instead")
            if key not in settable and not (takes_any and key.isidentifier()):
                raise unknown("parameter", key, settable)
        for name, parameter in settable.items():
            if parameter.default is parameter.empty and name not in keys:
                raise InputError(f"{name}: has no default in the function; give it a value")

    def changed(self, settings: Settings) -> dict[str, Any]:
        """Return the values that differ from the function's defaults."""
        defaults = self.defaults
        return {
            key: settings[key]
            for key in sorted(settings)
            if key not in defaults or json.dumps(settings[key]) != json.dumps(defaults[key])
        }

    def generate(self, seed: int, settings: Settings) -> Instance:
        settings = without_numpy(dict(settings))
        with located(self.name):
            self.check(settings)
            for key, value in settings.items():
                check_setting(key, value)
            instance = self._checked(self._call(seed, settings))
        instance = with_origin(instance, self.name, seed, self.changed(settings))
        # The defaults are recorded too, since a later reader may not have the file.
        instance.meta["parameters"] = self.defaults | dict(settings)
        return instance

    def _find_seed_parameter(self) -> inspect.Parameter:
        """The seed goes to the parameter called `seed`, or else to the first one."""
        if isinstance(self.function, partial) and "seed" in self.function.keywords:
            raise InputError("the harness gives the seed; do not fix it in the partial")
        if "seed" in self._parameters:
            return self._parameters["seed"]
        first = next(iter(self._parameters.values()), None)
        if first is None or first.kind not in _BY_PLACE or first.default is not first.empty:
            raise InputError("takes no seed; give the function a first parameter called seed")
        return first

    def _settable(self) -> dict[str, inspect.Parameter]:
        return {
            name: parameter
            for name, parameter in self._parameters.items()
            if parameter.kind in _BY_NAME and name != self._seed_parameter.name
        }

    def _call(self, seed: int, settings: Settings) -> object:
        # It gets copies, so that it cannot change the values that are recorded.
        values = copy.deepcopy(dict(settings))
        given = "".join(f", {key}={shown(value)}" for key, value in settings.items())
        with self._running(f"with seed={seed}{given}"):
            if self._seed_parameter.kind in _BY_NAME:
                return self.function(**{self._seed_parameter.name: seed}, **values)
            return self.function(seed, **values)

    def _checked(self, returned: object) -> Instance:
        if not isinstance(returned, Instance):
            what = "None" if returned is None else f"a {type(returned).__name__}"
            raise InputError(
                f"returned {what}, not an instance; end it with return solvers.Instance(...)"
            )
        if not _is_plain(returned.meta):
            raise InputError(
                "the instance's meta cannot be stored; keep to numbers, texts, lists and "
                "dictionaries there"
            )
        return returned

    @contextmanager
    def _running(self, occasion: str) -> Iterator[None]:
        """Run the user's code, and turn its failure into an InputError that has it as its cause."""
        try:
            yield
        except (Exception, SystemExit) as error:
            fault = f"{type(error).__name__}: {error}{self._place_of(error)}"
            raise InputError(f"failed {occasion}: {fault}") from error

    def _place_of(self, error: BaseException) -> str:
        """Return nothing, since a caller in Python sees the traceback."""
        return ""


class FileFamily(OwnFamily):
    """The function FILE.py:FUNCTION. Constructing this runs the file, as an import would."""

    def __init__(self, reference: str, folder: Path) -> None:
        file_name, _, name = reference.rpartition(":")
        if not file_name.endswith(".py") or not name:
            raise InputError(f"{shown(reference)} names no function; write FILE.py:FUNCTION")
        self.file = (folder / file_name).resolve()
        self._neighbours: dict[str, ModuleType] = {}
        full_name = f"{Path(os.path.normpath(file_name)).as_posix()}:{name}"
        with located(full_name):
            function = self._load(name)
        super().__init__(function, full_name)

    def _load(self, name: str) -> Callable[..., object]:
        try:
            source = self.file.read_bytes()
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); looked for {self.file}") from None
        module = ModuleType(f"_own_family_{self.file.stem}")
        module.__file__ = str(self.file)
        sys.modules[module.__name__] = module  # a dataclass looks its module up there
        with self._running("while it was imported"):
            exec(compile(source, self.file, "exec", dont_inherit=True), vars(module))

        function = getattr(module, name, None)
        if not callable(function):
            functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
            raise unknown("function", name, functions)
        return function  # type: ignore[no-any-return]

    @contextmanager
    def _running(self, occasion: str) -> Iterator[None]:
        # Standard output may be the instance file.
        with super()._running(occasion), self._beside_its_file(), redirect_stdout(sys.stderr):
            yield

    def _place_of(self, error: BaseException) -> str:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(self.file)]
        return f" ({self.file.name}, line {lines[-1]})" if lines else ""

    @contextmanager
    def _beside_its_file(self) -> Iterator[None]:
        """Let the code import the files beside it, and hide those from all other code.

        Otherwise two generators in different folders would share one `helpers.py`.
        """
        folder = self.file.parent
        loaded_before = set(sys.modules)
        sys.modules.update(self._neighbours)
        sys.path.append(str(folder))  # last, so that a neighbour called solvers.py hides nothing
        try:
            yield
        finally:
            with suppress(ValueError):
                del sys.path[len(sys.path) - 1 - sys.path[::-1].index(str(folder))]
            added = set(sys.modules) - loaded_before
            packages = {name for name in added if _lies_in(folder, name)}
            own = [name for name in added if name.partition(".")[0] in packages]
            self._neighbours = {name: sys.modules.pop(name) for name in own}


def check_setting(key: str, value: object) -> None:
    if not _is_plain(value):
        raise InputError(
            f"{key}: {shown(value)} cannot be stored; use a finite number, a text, true or false, "
            "or a list or table of those"
        )


def _is_plain(value: object) -> bool:
    """Tell whether JSON can hold the value."""
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return False
    return True


def _lies_in(folder: Path, module_name: str) -> bool:
    attributes: Mapping[str, Any] = getattr(sys.modules[module_name], "__dict__", {})
    is_file = attributes.get("__file__") == str(folder / f"{module_name}.py")
    return is_file or str(folder / module_name) in attributes.get("__path__", ())
