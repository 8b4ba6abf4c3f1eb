"""Digests of code, so that a stored result is reused only while its code is unchanged."""

import ast
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

PROJECT_ROOT = Path(__file__).resolve().parents[2]

# Libraries whose version can change a result.
LIBRARIES = ("networkx", "numba", "numpy", "ortools", "pandas", "pulp", "scipy")


def digest(*parts: object) -> str:
    """A short hash of plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def file_digest(file: Path) -> str:
    """A short hash of a file's content."""
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()[:32]


def code_digest(root: Path, modules: Iterable[str]) -> str:
    """Covers `modules` under `root`, all that they import from there, and the libraries used."""
    return digest(_sources(root, modules))


def local_files(script: Path) -> list[Path]:
    """The files beside a script that it imports, directly or not."""
    modules = _sources(script.parent, _analysed(script.read_bytes(), "")[1])
    return [file for module in sorted(modules) if (file := _module_file(script.parent, module))]


def _sources(root: Path, modules: Iterable[str]) -> dict[str, str]:
    sources: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in sources:
            sources[module], imported = _module(root, module)
            waiting += imported
            # A user's package may have code of its own. Ours only gather their modules' names.
            if root != PROJECT_ROOT and "." in module:
                waiting.append(module.rpartition(".")[0])
    return {module: source for module, source in sources.items() if source}


def _module_file(root: Path, module: str) -> Path | None:
    base = root.joinpath(*module.split("."))
    files = (base.with_name(f"{base.name}.py"), base / "__init__.py")
    return next((file for file in files if file.is_file()), None)


def _module(root: Path, module: str) -> tuple[str, tuple[str, ...]]:
    file = _module_file(root, module)
    if file is None:
        library = module.partition(".")[0]
        return _version(library) if library in LIBRARIES else "", ()
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    return _analysed(file.read_bytes(), package)


@cache
def _version(library: str) -> str:
    return metadata.version(library)


@cache
def _analysed(source: bytes, package: str) -> tuple[str, tuple[str, ...]]:
    try:
        imported = tuple(_imports(ast.parse(source), package))
    except SyntaxError:
        imported = ()  # running it will tell
    return hashlib.sha256(source).hexdigest(), imported


def _imports(tree: ast.Module, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = (
                package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            )
            base = ".".join(filter(None, [*parents, node.module]))
            if base and base.partition(".")[0] not in sys.stdlib_module_names:
                yield base
                yield from (f"{base}.{alias.name}" for alias in node.names)
