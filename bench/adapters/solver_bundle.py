"""The files of the user's own solvers, packed for machines that do not have them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any, Self

from bench.core.fingerprint import local_files


@dataclass(frozen=True)
class SolverBundle:
    """The content of each file, by its absolute path on the machine that starts the run."""

    files: dict[str, bytes]

    @classmethod
    def of(cls, specs: Iterable[Mapping[str, Any]]) -> Self:
        """Read the files of all these solvers."""
        files = {file for spec in specs for file in own_files(spec)}
        return cls({str(file): file.read_bytes() for file in files})

    def unpack(self, folder: Path) -> None:
        """Write the files under `folder`. Those that lay beside each other still do."""
        for path, content in self.files.items():
            file = Path(_under(folder, path))
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
            file.chmod(0o700)  # It may be the program of a command.

    def moved(self, spec: Mapping[str, Any], folder: Path) -> dict[str, Any]:
        """Return a copy of `spec` that names the files where `unpack` has put them."""
        return with_files_at(spec, lambda path: _under(folder, path))


def with_files_at(spec: Mapping[str, Any], place_of: Callable[[str], str]) -> dict[str, Any]:
    """Return a copy of `spec` in which each of the user's files has the path `place_of(path)`."""
    places = {path: place_of(path) for path in named_files(spec)}
    moved = dict(spec)
    if "function" in spec:
        path, _, name = spec["function"].rpartition(":")
        moved["function"] = f"{places[path]}:{name}"
    if "command" in spec:
        moved["command"] = [places.get(word, word) for word in spec["command"]]
        moved["files"] = list(places.values())
    return moved


def named_files(spec: Mapping[str, Any]) -> list[str]:
    """Return the absolute paths of the user's files that `spec` names."""
    if "function" in spec:
        path, _, _ = spec["function"].rpartition(":")
        return [path]
    return list(spec.get("files", []))


def own_files(spec: Mapping[str, Any]) -> Iterator[Path]:
    """Yield the user's files that `spec` names, and the files beside them that they import."""
    for path in named_files(spec):
        yield from with_imported_files(Path(path))


def with_imported_files(file: Path) -> list[Path]:
    """Return a file, and if it is Python, the files beside it that it imports."""
    if file.suffix == ".py":
        return [file, *local_files(file)]
    return [file]


def _under(folder: Path, absolute_path: str) -> str:
    """Append an absolute path to a folder's. Joining them as paths would drop the folder."""
    if PureWindowsPath(absolute_path).drive:
        # A drive such as C: becomes a folder, on any system.
        portable_path = absolute_path.replace("\\", "/").replace(":", "", 1)
        return f"{folder}/{portable_path}"
    return f"{folder}{absolute_path}"
