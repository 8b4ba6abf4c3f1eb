"""What a user writes about their own solver, checked without running any of it."""

import ast
import os
import re
import shlex
import shutil
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from generators.formats.documents import fields_of, list_at, text_at
from solvers.core.guarantee import Basis, Guarantee, Inequality
from solvers.core.registry import MODULES
from solvers.model import InputError, Problem
from solvers.model.errors import located, shown, unknown
from solvers.model.instance import DIRECTIONS

ENTRY_POINT_GROUP = "ringbench.solvers"

_KINDS = ("function", "command", "entry_point")
_GUARANTEE = re.compile(r"(\d{1,9}(?:\.\d{1,12}|/[1-9]\d{0,8})?)?(L\*?)?(?:([+-]\d{1,9}))?")


@cache
def entry_points() -> dict[str, metadata.EntryPoint]:
    """The solvers that installed packages offer, by name."""
    found = metadata.entry_points(group=ENTRY_POINT_GROUP)
    return {point.name: point for point in found if point.name not in MODULES}


def own_spec(entry: object, folder: Path) -> dict[str, Any] | None:
    """`entry` as plain data with absolute paths, or None if it names a built-in solver."""
    if isinstance(entry, str):
        if entry in entry_points():
            entry = {"name": entry, "entry_point": entry}
        elif "/" in entry and "[" not in entry and os.access(folder / entry, os.X_OK):
            entry = {"name": Path(entry).name, "command": [entry]}
        elif ".py:" in entry or entry.endswith(".py"):
            entry = {"name": Path(entry).name, "function": entry}
        else:
            return None
    if not isinstance(entry, Mapping):
        raise InputError(f"{shown(entry)} is not a solver; write its name in quotes")
    fields = fields_of(entry, ["name"], [*_KINDS, "problems", "guarantee"])
    if sum(kind in fields for kind in _KINDS) != 1:
        raise InputError(f"needs exactly one of the keys {', '.join(_KINDS)}")
    name = text_at(fields, "name").strip()
    if not name or not name.isprintable() or name.partition("[")[0].lower() in MODULES:
        raise InputError(f"name: {shown(name)} is empty or built in; choose another")
    with located("problems"):
        named = [Problem.named(str(problem)).value for problem in list_at(fields, "problems")]
    spec: dict[str, Any] = {"name": name, "problems": named or [p.value for p in Problem]}
    with located("guarantee"):
        spec["guarantee"] = _guarantees(fields.get("guarantee", {}))
    if "function" in fields:
        return spec | {"function": _function(text_at(fields, "function"), folder)}
    if "command" in fields:
        with located("command"):
            return spec | _command(fields["command"], folder)
    if (point := text_at(fields, "entry_point")) not in entry_points():
        raise unknown("entry point", point, entry_points())
    return spec | {"entry_point": point}


def parse_guarantee(text: str) -> Guarantee:
    """A ratio such as 3 or 5/3, or a multiple of a load such as 4L, 2L-1 or 3L*."""
    parts = _GUARANTEE.fullmatch(text.replace(" ", "").replace("−", "-"))
    factor = Fraction(parts[1] or 1) if parts else 0
    if not parts or factor < 1 or not (parts[2] or (parts[1] and not parts[3])):
        raise InputError(
            f"{shown(text)} is not a guarantee; write a ratio from 1 up, like 3 or '5/3', "
            "or a multiple of the load, like '4L', '2L-1' or '3L*'"
        )
    basis = {None: Basis.OPTIMUM, "L": Basis.LOAD, "L*": Basis.OPTIMAL_LOAD}[parts[2]]
    return Guarantee(
        text, Fraction(factor), (Inequality(basis, Fraction(factor), Fraction(parts[3] or 0)),)
    )


def _guarantees(declared: object) -> dict[str, str]:
    """One guarantee for both directions, or a table with one for each."""
    if not isinstance(declared, Mapping):
        declared = dict.fromkeys(DIRECTIONS, declared)
    fields = fields_of(declared, (), DIRECTIONS)
    return {direction: parse_guarantee(str(text)).label for direction, text in fields.items()}


def _function(reference: str, folder: Path) -> str:
    name, colon, function = reference.rpartition(":")
    if not colon or not name.endswith(".py"):
        raise InputError(f"{shown(reference)} names no function; write FILE.py:FUNCTION")
    file = (folder / name).resolve()
    with located(name):
        try:
            tree = ast.parse(file.read_bytes())
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); looked for {file}") from None
        except SyntaxError as error:
            raise InputError(f"line {error.lineno}: {error.msg}; correct the Python") from None
        defined = _defined_names(tree)
        if function not in defined and "*" not in defined:
            functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
            raise unknown("function", function, functions)
    return f"{file}:{function}"


def _defined_names(tree: ast.Module) -> set[str]:
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names


def _command(command: object, folder: Path) -> dict[str, list[str]]:
    """The words of a command, and those of them that are the user's files, relative to `folder`."""
    try:
        words = shlex.split(command) if isinstance(command, str) else command
    except ValueError as error:
        raise InputError(f"{error}; write the command as a list of words") from None
    if not isinstance(words, list) or not words or not all(isinstance(w, str) for w in words):
        raise InputError(f"{shown(command)} is not a command; write a list of words in quotes")
    relative = (word for word in words if not os.path.isabs(word) and os.path.isfile(folder / word))
    files = {word: str((folder / word).resolve()) for word in relative}
    words = [str(files.get(word, word)) for word in words]
    if shutil.which(words[0]) is None:
        raise InputError(f"{shown(words[0])} is no executable; check its path, and run chmod +x")
    if not any("{instance}" in word for word in words):
        words.append("{instance}")
    return {"command": words, "files": list(files.values())}
