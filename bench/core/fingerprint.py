"""Digests of code, so that a stored result is reused only while its code is unchanged.

Imports are found by reading the source, and none of it is run. That also finds an import inside a
function, but not one whose name is computed.
"""

import ast
import hashlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

PROJECT_ROOT = Path(__file__).resolve().parents[2]

# These are the libraries whose version can change a result.
LIBRARIES = ("networkx", "numba", "numpy", "ortools", "pandas", "pulp", "scipy")

_DIGEST_LENGTH = 32


class _Source(NamedTuple):
    # The hash of a file, the version of one of the LIBRARIES, or "" for any other name.
    version: str
    imports: tuple[str, ...] = ()


def digest(*parts: object) -> str:
    """Return a short hash of data that JSON can hold."""
    text = json.dumps(parts, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]


def file_digest(file: Path) -> str:
    """Return a short hash of a file's content."""
    if file.suffix == ".py":
        return _hash_of_code(file.read_bytes())[:_DIGEST_LENGTH]
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()[:_DIGEST_LENGTH]


def code_digest(root: Path, modules: Iterable[str]) -> str:
    """Return a hash of `modules`, all that they import from `root`, and the libraries they use."""
    return digest(_sources(root, modules))


def local_files(script: Path) -> list[Path]:
    """Return the files in a script's folder, or below it, that it imports directly or not."""
    folder = script.parent
    imported = _analysed(script.read_bytes(), "").imports
    files = [_module_file(folder, module) for module in sorted(_sources(folder, imported))]
    return [file for file in files if file is not None]


def _sources(root: Path, modules: Iterable[str]) -> dict[str, str]:
    """Return the version of each module that importing `modules` reaches, by its name."""
    versions: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module in versions:
            continue
        source = _source_of(root, module)
        versions[module] = source.version
        waiting += source.imports
        # Importing a.b also runs the package a, where a user may keep code. Our own packages only
        # gather their modules' names, so following them would tie each solver to all the others.
        if root != PROJECT_ROOT and "." in module:
            waiting.append(_parent(module))
    return {module: version for module, version in versions.items() if version}


def _source_of(root: Path, module: str) -> _Source:
    file = _module_file(root, module)
    if file is not None:
        package = module if file.name == "__init__.py" else _parent(module)
        return _analysed(file.read_bytes(), package)
    library = module.partition(".")[0]
    if library in LIBRARIES:
        return _Source(_library_version(library))
    return _Source("")


def _module_file(root: Path, module: str) -> Path | None:
    # Every imported name is looked up here, and pathlib would take several times as long.
    base = os.path.join(root, *module.split("."))
    for file in (f"{base}.py", os.path.join(base, "__init__.py")):
        if os.path.isfile(file):
            return Path(file)
    return None


def _parent(module: str) -> str:
    return module.rpartition(".")[0]


@cache
def _library_version(library: str) -> str:
    return metadata.version(library)


@cache
def _analysed(code: bytes, package: str) -> _Source:
    """Hash and parse a file of `package`. The cache goes by content, so it misses no edit."""
    try:
        imports = tuple(_imports(ast.parse(code), package))
    except SyntaxError:
        imports = ()  # The error is reported when the file is run.
    return _Source(_hash_of_code(code), imports)


def _hash_of_code(code: bytes) -> str:
    """Hash Python's source. Its line ends do not count, since Python reads them all alike."""
    return hashlib.sha256(code.replace(b"\r\n", b"\n")).hexdigest()


def _imports(tree: ast.Module, package: str) -> Iterator[str]:
    """Yield the absolute name of everything that this code imports and that may be a module."""
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield alias.name
        elif isinstance(node, ast.ImportFrom):
            module = _absolute_name(node, package)
            if module and module.partition(".")[0] not in sys.stdlib_module_names:
                yield module
                # In `from a import b`, the name b may be the module a.b.
                for alias in node.names:
                    yield f"{module}.{alias.name}"


def _statements(parent: ast.AST) -> Iterator[ast.AST]:
    """Yield the statements at any depth. No expression holds one, so those many are skipped."""
    for node in ast.iter_child_nodes(parent):
        if isinstance(node, ast.stmt | ast.ExceptHandler | ast.match_case):
            yield node
            yield from _statements(node)


def _absolute_name(node: ast.ImportFrom, package: str) -> str:
    """Return the module after `from`. One dot stands for `package`, and two for its parent."""
    names = []
    if node.level > 0:
        parts = package.split(".")
        steps_up = node.level - 1
        names += parts[: len(parts) - steps_up]
    if node.module:
        names.append(node.module)
    return ".".join(name for name in names if name)
