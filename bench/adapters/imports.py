"""The Python files that the user's own solver really imported, so that an edit to one is noticed.

Reading its source cannot tell: a module may come from PYTHONPATH, an editable install or a
computed name.
"""

import importlib.util
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bench.adapters.hook import sitecustomize
from bench.core.compression import pack, unpack
from bench.core.fingerprint import LIBRARIES, file_digest

# A solver's fingerprint covers these already.
_COVERED = {"solvers", *LIBRARIES}


class ImportWatch:
    """Collects one solver's imports in its worker, apart from the `known` files."""

    def __init__(self, known: Iterable[Path]) -> None:
        self._known = set(known)
        self._found: dict[str, tuple[str, str]] = {}  # by file: its module and its digest
        self._packed: bytes | None = None

    @property
    def packed(self) -> bytes:
        """All found so far, in the form that `are_unchanged` takes."""
        self._packed = self._packed or pack([json.dumps(self._found, sort_keys=True)])
        return self._packed

    @contextmanager
    def in_this_process(self) -> Iterator[None]:
        """Notes the modules that are loaded inside."""
        before, started = set(sys.modules), time.time()
        try:
            yield
        finally:
            new = (name for name in set(sys.modules) - before if _top(name) not in _COVERED)
            for name, file in sitecustomize.module_files(new):
                self._add(name, file, started)

    @contextmanager
    def in_programs(self, folder: str) -> Iterator[dict[str, str]]:
        """Yields an environment in which any Python reports its imports to a file in `folder`."""
        log, started = Path(folder, "imports"), time.time()
        log.touch()
        path = [str(Path(sitecustomize.__file__).parent), os.environ.get("PYTHONPATH")]
        hooks = {"PYTHONPATH": os.pathsep.join(filter(None, path)), sitecustomize.LOG: str(log)}
        try:
            yield os.environ | hooks
        finally:
            for file in log.read_bytes().split(b"\0")[:-1]:
                self._add("", os.fsdecode(file), started)  # no name: it may be another Python's

    def _add(self, module: str, location: str, since: float) -> None:
        if location in self._found:
            return
        file = _holder(Path(location))
        if file is not None and file not in self._known:
            # After an edit during the task, the file is not what ran.
            was_edited = since <= file.stat().st_mtime <= time.time()
            self._found[location] = (module, "" if was_edited else file_digest(file))
            self._packed = None


def are_unchanged(packed: bytes) -> bool:
    """Is each file as it was, both where it was and where its module would be found today?

    A task that was killed reported nothing, and counts as changed.
    """
    if not packed:
        return False
    importlib.invalidate_caches()
    for location, (module, digest) in json.loads(unpack(packed)).items():
        files = {_holder(Path(location)), _found_today(module, Path(location))}
        if {file_digest(file) for file in files if file} != {digest}:
            return False
    return True


def _found_today(module: str, old: Path) -> Path | None:
    """Without running any of it."""
    with suppress(ImportError, ValueError):
        if module and (spec := importlib.util.find_spec(_top(module))):
            if spec.submodule_search_locations is None:
                return _holder(Path(spec.origin)) if spec.has_location and spec.origin else None
            inside = old.parts[len(old.parts) - module.count(".") - (old.stem == "__init__") :]
            files = (Path(folder, *inside) for folder in spec.submodule_search_locations)
            return next(filter(None, map(_holder, files)), None)
    return None


def _holder(path: Path) -> Path | None:
    """The file, or the archive that it lies in."""
    return next((file for file in (path, *path.parents) if file.is_file()), None)


def _top(module: str) -> str:
    return module.partition(".")[0]
