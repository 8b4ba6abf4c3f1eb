"""Whether a user's function takes the arguments that a run will give it."""

import ast
import inspect
import os
import pickle
import subprocess
import tempfile
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any, NoReturn

import psutil

from bench.core.processes import kill_all_but_trackers
from bench.core.system import start_python
from solvers.model import InputError
from solvers.model.errors import unknown

# A function gets these if it has parameters of their names. Each has the way to choose its value.
_OFFERED = {
    "seed": "set seed or seeds in the suite, or use --seed",
    "time_limit": "set limits.time in the suite, or use --time-limit",
}

_BY_PLACE = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
_MOST_SECONDS_TO_IMPORT = 300


def check_call(signature: Signature, options: Collection[str] = ()) -> None:
    """Raise InputError unless a function can be called as a solver with these options."""
    parameters = signature.parameters.values()
    instance_and_problem = [each.name for each in parameters if each.kind in _BY_PLACE][:2]
    given = {*instance_and_problem, *_OFFERED}
    settable = [each.name for each in parameters if each.kind in _BY_NAME]
    settable = [name for name in settable if name not in given]
    takes_any = any(each.kind is Parameter.VAR_KEYWORD for each in parameters)
    for key in options:
        check_not_given(key, instance_and_problem)
        if key not in settable and not takes_any:
            raise unknown("option", key, settable)

    offered = [name for name in _OFFERED if name in signature.parameters]
    try:
        signature.bind("instance", "problem", **dict.fromkeys([*offered, *options]))
    except TypeError as error:
        raise _not_a_solver(error) from None


def check_not_given(key: str, others: Collection[str] = ("instance", "problem")) -> None:
    """Raise InputError if an option has the name of something that each solver is given."""
    if key in _OFFERED or key in others:
        advice = _OFFERED.get(key, "remove it")
        raise InputError(f"{key}: is no option, since ringbench gives it; {advice}")


def signature_of(function: Callable[..., object]) -> Signature:
    """Return a function's signature, or raise InputError if Python does not know it."""
    try:
        return inspect.signature(function)
    except (TypeError, ValueError) as error:
        raise _not_a_solver(error) from None


def _not_a_solver(error: Exception) -> InputError:
    return InputError(
        f"cannot be called as function(instance, problem): {error}; give it these two parameters, "
        "and give any others but seed and time_limit a default, or a value as an option"
    )


def written_signature(file: Path, name: str) -> Signature | None:
    """Read the signature of a plain `def` from its file, or return None if it is no such thing.

    A decorator, an import or a second definition may give the name any other signature.
    """
    tree = ast.parse(file.read_bytes())
    definitions = [node for node in ast.walk(tree) if defined_name(node) in (name, "*")]
    if len(definitions) != 1:
        return None
    (function,) = definitions
    if not isinstance(function, ast.FunctionDef) or function not in tree.body:
        return None
    if function.decorator_list:
        return None

    # Without its annotations and the values of its defaults, the list of parameters runs no code.
    arguments = function.args
    nothing = ast.Constant(None)
    arguments.defaults = [nothing for _ in arguments.defaults]
    arguments.kw_defaults = [default and nothing for default in arguments.kw_defaults]
    for node in ast.walk(arguments):
        if isinstance(node, ast.arg):
            node.annotation = None
    try:
        return inspect.signature(eval(f"lambda {ast.unparse(arguments)}: None"))
    except SyntaxError:
        return None  # Two parameters have one name, which the import will report.


def defined_name(node: ast.AST) -> str | None:
    """Return the name that this node of a syntax tree defines, imports or assigns to, if any."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return node.name
    if isinstance(node, ast.alias):
        return node.asname or node.name
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return node.id
    return None


def imported_signature(spec: Mapping[str, Any]) -> Signature | None:
    """Import a solver in another Python, where it can do no harm, and return its signature.

    Return None if the import fails. The solver's rows then say why, unless they are solved on a
    cluster that has what this machine lacks.
    """
    with tempfile.TemporaryDirectory(prefix="ringbench-", ignore_cleanup_errors=True) as folder:
        file = Path(folder, "signature")
        code = (
            f"import tempfile; tempfile.tempdir = {folder!a}; "
            "from bench.adapters.adapter import adapter_from; "
            f"from {__name__} import write_and_exit; "
            f"write_and_exit(adapter_from({dict(spec)!a}).function, {str(file)!a})"
        )
        silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with start_python(code, **silent) as child:
            try:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_MOST_SECONDS_TO_IMPORT)
            finally:
                child.kill()
        if child.returncode != 0 or not file.exists():
            return None
        signature: Signature = pickle.loads(file.read_bytes())
        return signature


def write_and_exit(function: Callable[..., object], file: str) -> NoReturn:
    """Pickle a signature without the user's objects, which its reader would have to import."""
    bare = []
    for parameter in inspect.signature(function).parameters.values():
        default = Parameter.empty if parameter.default is Parameter.empty else None
        bare.append(Parameter(parameter.name, parameter.kind, default=default))
    Path(file).write_bytes(pickle.dumps(Signature(bare)))

    # The import may have started processes and threads, none of which must outlive this answer.
    kill_all_but_trackers(psutil.Process().children(recursive=True))
    os._exit(0)
