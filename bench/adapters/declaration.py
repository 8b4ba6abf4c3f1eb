"""What a user writes about their own solver, checked without running any of its code.

The result is a `spec`, plain data that can be stored and sent to a worker:

    name        is the solver's label in tables and plots.
    problems    lists the problems that it serves.
    guarantee   has the text of its guarantee for each direction that has one.

It also has exactly one of these keys:

    function      is "/absolute/file.py:name".
    entry_point   is the name of an installed package's entry point.
    command       lists the words of a command. Those that are the user's files are in `files` too.
    pickle        stands for a function that was given as an object; see sent_function.py.

A `function` and a `command` also have `written`: their words with the paths as the user gave them.
Those stay the same when the project is moved.

A solver with options has their values under `options`, and its name shows them too.
"""

import ast
import os
import re
import shlex
import shutil
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from bench.adapters.options import Grid, Options, option_grid, split_options
from bench.adapters.signatures import defined_name
from generators.formats.documents import fields_of, list_at, text_at
from solvers.core.guarantee import Basis, Guarantee, Inequality
from solvers.core.registry import MODULES
from solvers.model import InputError, Problem
from solvers.model.errors import located, shown, unknown
from solvers.model.function_names import function_name
from solvers.model.instance import DIRECTIONS

ENTRY_POINT_GROUP = "ringbench.solvers"

_KINDS = ("function", "command", "entry_point")

_GUARANTEE = re.compile(
    r"""
    (?P<factor> \d{1,9} (?: \.\d{1,12} | /[1-9]\d{0,8} )? )?   # 3, 1.5 or 5/3
    (?P<load> L\*? )?                                          # L or L*
    (?P<offset> [+-]\d{1,9} )?                                 # +1 or -1
    """,
    re.VERBOSE,
)
# Earlier releases had no solvers of these names, so users' own solvers may have them still.
_FREE_NAMES = {"shortest-first", "dsatur", "best-fit-decreasing", "hybrid"}
_RESERVED_NAMES = MODULES.keys() - _FREE_NAMES
_BASES = {None: Basis.OPTIMUM, "L": Basis.LOAD, "L*": Basis.OPTIMAL_LOAD}


@cache
def entry_points() -> dict[str, metadata.EntryPoint]:
    """Return the solvers that installed packages offer, by name."""
    found = metadata.entry_points(group=ENTRY_POINT_GROUP)
    return {point.name: point for point in found if point.name not in _RESERVED_NAMES}


def table_of(entry: object, folder: Path) -> tuple[dict[str, Any], Grid]:
    """Return the table of a solver that a user names in any way, and the grid of its options.

    The paths in `entry` are relative to `folder`.
    """
    table = _as_table(entry)
    options = table.pop("options", {})

    # Options in brackets follow the text that says which solver this is. A built-in solver reads
    # its own, and a command has placeholders instead.
    key = next((kind for kind in _KINDS if kind in table), "name")
    text = table.get(key)
    in_brackets: Options = {}
    is_own_text = isinstance(text, str) and key != "command" and not names_built_in_solver(table)
    if is_own_text:
        table[key], in_brackets = split_options(table[key])
    with located("options"):
        grid = option_grid(options, in_brackets)

    if is_own_text and key == "name":
        short_form = _table_of_short_form(table["name"], folder, grid)
        if not short_form and isinstance(entry, str):
            raise unknown("solver", table["name"], [*MODULES, *entry_points()])
        table |= short_form
    return table, grid


def _as_table(entry: object) -> dict[str, Any]:
    if callable(entry):
        return {"function": entry}
    if isinstance(entry, str):
        # An installed package may offer a solver under one of the free names, and then has it.
        is_offered = entry.partition("[")[0] in entry_points()
        return {"entry_point" if is_offered else "name": entry}
    if not isinstance(entry, Mapping):
        raise InputError(f"{shown(entry)} is not a solver; write its name in quotes")
    return {key: value for key, value in entry.items() if value is not None}


def names_built_in_solver(table: Mapping[str, Any]) -> bool:
    """Recognise a table like { name = "exact", problems = ["pc"] }."""
    name = str(table.get("name")).partition("[")[0]
    return name.strip().lower() in MODULES and table.keys().isdisjoint(_KINDS)


def without_options(spec: Mapping[str, Any]) -> dict[str, Any]:
    """Return a spec that all points of one solver's grid share, since they share its code."""
    shared = dict(spec)
    if shared.pop("options", None):
        shared["name"] = spec["name"].partition("[")[0]
    return shared


def own_spec(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return the `spec` of the solver that a table from `table_of` declares, without options."""
    for kind in ("function", "entry_point"):
        if kind in table:
            table = {"name": Path(text_at(table, kind)).name, **table}
    fields = fields_of(table, ["name"], [*_KINDS, "problems", "guarantee", "options"])
    kinds = [kind for kind in _KINDS if kind in fields]
    if len(kinds) != 1:
        raise InputError(
            f"needs exactly one of the keys {', '.join(_KINDS)}, or the name of a built-in solver"
        )

    spec = _claims(fields)
    if "function" in fields:
        spec["function"] = _function(text_at(fields, "function"), folder)
        spec["written"] = [Path(text_at(fields, "function")).as_posix()]
    elif "command" in fields:
        with located("command"):
            spec["command"], spec["files"] = _command(fields["command"], folder)
            spec["written"] = _words(fields["command"])
    else:
        spec["entry_point"] = _entry_point(text_at(fields, "entry_point"))
    return spec


def function_spec(table: Mapping[str, Any]) -> dict[str, Any]:
    """Begin the `spec` of a table whose `function` is a Python object. Its `name` is optional."""
    fields = fields_of(table, ["function"], ["name", "problems", "guarantee", "options"])
    return _claims({"name": function_name(fields["function"])} | fields)


def _claims(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that every `spec` has."""
    spec: dict[str, Any] = {"name": _name(fields)}
    with located("problems"):
        spec["problems"] = _problems(fields)
    with located("guarantee"):
        spec["guarantee"] = _guarantees(fields.get("guarantee", {}))
    return spec


def parse_guarantee(text: str) -> Guarantee:
    """Read a ratio such as 3 or 5/3, or a multiple of a load such as 4L, 2L-1 or 3L*."""
    parts = _GUARANTEE.fullmatch(text.replace(" ", "").replace("−", "-"))
    if parts is None or not _is_meaningful(parts):
        raise InputError(
            f"{shown(text)} is not a guarantee; write a ratio from 1 up, like 3 or '5/3', "
            "or a multiple of the load, like '4L', '2L-1' or '3L*'"
        )
    factor = Fraction(parts["factor"] or 1)
    offset = Fraction(parts["offset"] or 0)
    inequality = Inequality(_BASES[parts["load"]], factor, offset)
    return Guarantee(text, factor, (inequality,))


def _is_meaningful(parts: re.Match[str]) -> bool:
    """Tell whether a guarantee's parts fit together. A ratio needs a factor, and has no offset."""
    if parts["factor"] and Fraction(parts["factor"]) < 1:
        return False
    if parts["load"]:
        return True
    return parts["factor"] is not None and parts["offset"] is None


def _table_of_short_form(text: str, folder: Path, options: Collection[str]) -> dict[str, object]:
    """Return the table that a text such as "mine.py:solve" stands for. Any other text has none."""
    if text in entry_points():
        return {"name": text, "entry_point": text}
    # A slash between brackets would belong to an option of a built-in solver.
    is_path = ("/" in text or os.sep in text) and "[" not in text
    if is_path and os.access(folder / text, os.X_OK):
        flags = [f"--{key}={{{key}}}" for key in sorted(map(str, options))]
        return {"name": Path(text).name, "command": [text, "{instance}", *flags]}
    if ".py:" in text or text.endswith(".py"):
        return {"name": Path(text).name, "function": text}
    return {}


def _name(fields: Mapping[str, Any]) -> str:
    name = text_at(fields, "name").strip()
    without_options = name.partition("[")[0]
    if not name or not name.isprintable() or without_options.lower() in _RESERVED_NAMES:
        raise InputError(f"name: {shown(name)} is empty or built in; choose another")
    return name


def _problems(fields: Mapping[str, Any]) -> list[str]:
    """Return the problems that the solver serves, which are all unless it lists some."""
    listed = [Problem.named(str(name)) for name in list_at(fields, "problems")]
    return [problem.value for problem in listed or list(Problem)]


def _guarantees(declared: object) -> dict[str, str]:
    """Check one guarantee for both directions, or a table with one for each."""
    if not isinstance(declared, Mapping):
        declared = dict.fromkeys(DIRECTIONS, declared)
    fields = fields_of(declared, (), DIRECTIONS)
    return {direction: parse_guarantee(str(text)).label for direction, text in fields.items()}


def _entry_point(name: str) -> str:
    if name not in entry_points():
        raise unknown("entry point", name, entry_points())
    return name


def _function(reference: str, folder: Path) -> str:
    """Check a reference like "mine.py:solve", and return it with the file's absolute path."""
    file_name, colon, function = reference.rpartition(":")
    if not colon or not file_name.endswith(".py"):
        raise InputError(f"{shown(reference)} names no function; write FILE.py:FUNCTION")
    file = (folder / file_name).resolve()
    with located(file_name):
        tree = _parsed(file)
        defined = set(map(defined_name, ast.walk(tree)))
        # After `from module import *`, the file may have any name.
        if function not in defined and "*" not in defined:
            functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
            raise unknown("function", function, functions)
    return f"{file}:{function}"


def _parsed(file: Path) -> ast.Module:
    try:
        return ast.parse(file.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); looked for {file}") from None
    except SyntaxError as error:
        raise InputError(f"line {error.lineno}: {error.msg}; correct the Python") from None


def _command(command: object, folder: Path) -> tuple[list[str], list[str]]:
    """Return the words of a command, and those of them that are the user's files.

    A word is the user's file if it is a relative path to a file, seen from `folder`. It becomes an
    absolute path, so that the command works from any folder.
    """
    written = _words(command)
    files = {}
    for word in written:
        if not os.path.isabs(word) and os.path.isfile(folder / word):
            files[word] = str((folder / word).resolve())
    words = [files.get(word, word) for word in written]

    program = words[0]
    if shutil.which(program) is None:
        raise InputError(f"{shown(program)} is no executable; check its path, and run chmod +x")
    if not any("{instance}" in word for word in words):
        words.append("{instance}")
    return words, list(files.values())


def _words(command: object) -> list[str]:
    """Accept a list of words, or a text that is split as a shell would split it."""
    words = command
    if isinstance(command, str):
        try:
            # On Windows, a backslash separates folders and escapes nothing.
            words = shlex.split(command.replace("\\", "/") if os.name == "nt" else command)
        except ValueError as error:
            raise InputError(f"{error}; write the command as a list of words") from None
    if isinstance(words, list) and words and all(isinstance(word, str) for word in words):
        return words
    raise InputError(f"{shown(command)} is not a command; write a list of words in quotes")
