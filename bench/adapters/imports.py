"""The Python files that the user's own solver really imported, so that an edit to one is noticed.

Reading the solver's source cannot tell which they are. A module may come from PYTHONPATH or from an
editable install, or its name may be computed. So a worker watches the imports, and stores them with
the result. A later run reuses that result only if they `are_unchanged`.
"""

import importlib.util
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from bench.adapters.hook import sitecustomize
from bench.core.compression import pack, unpack
from bench.core.fingerprint import LIBRARIES, file_digest
from bench.core.moving import Move

# A function's fingerprint covers these packages already.
_COVERED = {"solvers", *LIBRARIES}
# No file has this digest, so a result that is stored with it is never reused.
_UNKNOWN_CONTENT = ""


class _Import(NamedTuple):
    module: str  # This is "" if the module cannot be looked up again.
    digest: str


class ImportWatch:
    """Collects one solver's imports in its worker, except for the files that are `known`.

    The collection only grows. A module is loaded once, so a later task of the same worker may use
    it without importing it again.
    """

    def __init__(self, known: Iterable[Path]) -> None:
        self._known = set(known)
        self._by_location: dict[str, _Import] = {}
        self._packed: bytes | None = None

    @property
    def packed(self) -> bytes:
        """All imports so far, in the form that `are_unchanged` takes."""
        if self._packed is None:
            self._packed = pack([json.dumps(self._by_location, sort_keys=True)])
        return self._packed

    @contextmanager
    def in_this_process(self) -> Iterator[None]:
        """Note the modules that the block loads, even if it raises."""
        loaded_before = set(sys.modules)
        started = time.time()
        try:
            yield
        finally:
            new = set(sys.modules) - loaded_before
            uncovered = [name for name in new if _top_package(name) not in _COVERED]
            for module, location in sitecustomize.module_files(uncovered):
                self._add(module, location, started)

    @contextmanager
    def in_programs(self, folder: str) -> Iterator[dict[str, str]]:
        """Give an environment in which any Python logs its imports, and note them afterwards.

        The log is a file in `folder`, with a zero byte after each path.
        """
        log = Path(folder, "imports")
        log.touch()
        python_path = str(Path(sitecustomize.__file__).parent)
        if users_path := os.environ.get("PYTHONPATH"):
            python_path += os.pathsep + users_path
        started = time.time()
        try:
            yield os.environ | {"PYTHONPATH": python_path, sitecustomize.LOG: str(log)}
        finally:
            *locations, _unfinished = log.read_bytes().split(b"\0")
            for location in locations:
                # The program may be another Python, whose modules this one could not look up.
                self._add("", os.fsdecode(location), started)

    def _add(self, module: str, location: str, started: float) -> None:
        if location in self._by_location:
            return
        file = _file_or_archive(Path(location))
        if file is None or file in self._known:
            return
        # After an edit during the task, the file may not be what ran. A time in the future is a
        # wrong clock, and no edit.
        was_edited = started <= file.stat().st_mtime <= time.time()
        digest = _UNKNOWN_CONTENT if was_edited else file_digest(file)
        self._by_location[location] = _Import(module, digest)
        self._packed = None


def are_unchanged(packed: bytes, move: Move | None = None) -> bool:
    """Tell whether a solver would import the same code today as when `packed` was stored.

    Each module is looked for in two places: where it was, and where Python would find it today.
    One of them must have a file, and each that has one must have the old content. After a
    `move`, a module that came along is looked for in its new place and not in its old one.
    """
    if not packed:
        return False  # The task was killed before it could report its imports.
    importlib.invalidate_caches()
    for location, (module, old_digest) in json.loads(unpack(packed)).items():
        old_path = move.followed(location) if move else Path(location)
        files = {_file_or_archive(old_path), _found_today(module, old_path)}
        digests = {file_digest(file) for file in files if file is not None}
        if digests != {old_digest}:
            return False
    return True


def _found_today(module: str, old_path: Path) -> Path | None:
    """Return the file from which this Python would load a module, without running any code."""
    if not module:
        return None
    try:
        # Asking for a.b would import the package a. So only a is asked for, and b is sought in it.
        top = importlib.util.find_spec(_top_package(module))
    except (ImportError, ValueError):
        return None
    if top is None:
        return None

    if top.submodule_search_locations is None:  # It is a single module, and no package.
        if top.has_location and top.origin:
            return _file_or_archive(Path(top.origin))
        return None
    inside = _path_inside_package(module, old_path)
    for folder in top.submodule_search_locations:
        if file := _file_or_archive(Path(folder, inside)):
            return file
    return None


def _path_inside_package(module: str, path: Path) -> Path:
    """Return the end of a module's path: b/c.py or b/c/__init__.py for the module a.b.c."""
    depth = module.count(".")
    if path.stem == "__init__":
        depth += 1
    return Path(*path.parts[len(path.parts) - depth :])


def _file_or_archive(path: Path) -> Path | None:
    """Return the file at this path, or the zip archive that the path leads into."""
    for candidate in (path, *path.parents):
        if candidate.is_file():
            return candidate
    return None


def _top_package(module: str) -> str:
    return module.partition(".")[0]
