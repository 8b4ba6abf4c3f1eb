"""The files of the user's own solvers, packed for machines that do not have them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from bench.core.fingerprint import local_files


@dataclass(frozen=True)
class SolverBundle:
    """Contents by absolute path."""

    files: dict[str, bytes]

    @classmethod
    def of(cls, specs: Iterable[Mapping[str, Any]]) -> Self:
        """The files of all these solvers."""
        files = {file for spec in specs for file in own_files(spec)}
        return cls({str(file): file.read_bytes() for file in files})

    def unpack(self, folder: Path) -> None:
        """Write each file under `folder`, at its old absolute path."""
        for name, content in self.files.items():
            file = Path(f"{folder}{name}")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
            file.chmod(0o700)

    def moved(self, spec: Mapping[str, Any], folder: Path) -> dict[str, Any]:
        """`spec` with its files where `unpack` put them."""
        moved = dict(spec)
        if "function" in spec:
            moved["function"] = f"{folder}{spec['function']}"
        if "command" in spec:
            moved["command"] = [f"{folder}{w}" if w in self.files else w for w in spec["command"]]
        return moved


def own_files(spec: Mapping[str, Any]) -> Iterator[Path]:
    """The files that `spec` names beside its suite, and the Python files there that they import."""
    named = [spec["function"].rpartition(":")[0]] if "function" in spec else spec.get("files", [])
    for file in map(Path, named):
        yield file
        if file.suffix == ".py":
            yield from local_files(file)
