"""A suite's `files`: instances as they are, and networks as `import` reads them."""

import glob
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from generators.formats.documents import parse_json
from generators.formats.instance_file import instance_from
from generators.importing.importer import Reading, generating, import_instance
from generators.importing.source import Source
from generators.random.traffic import TRAFFIC
from solvers.model import InputError, Instance
from solvers.model.errors import located
from solvers.model.parameters import changed, resolve

_NETWORK_SUFFIXES = (".gml", ".graphml")
# Such files may also be notes or calls, so they count only in a folder that has nothing else.
_OTHER_SUFFIXES = (
    *(".adjlist", ".col", ".csv", ".dot", ".edgelist", ".gexf", ".gv", ".net", ".paj"),
    *(".tsv", ".txt", ".xlsx", ".xml"),
)
_INSTANCE_KEYS = {"calls", "direction", "faults", "format", "known", "meta", "wavelengths"}


@dataclass(frozen=True)
class Files:
    """`calls`, `extract` and `reading` are as for `import`."""

    paths: tuple[Path, ...]
    calls: Path | None
    extract: bool
    reading: Reading

    def read(
        self, path: Path, point: Mapping[str, Any], seed: int
    ) -> tuple[tuple[Instance, list[str]], bool]:
        """One file at one grid point: its instance with remarks, and whether calls are random."""
        settings = {name: value for name, value in point.items() if name != "direction"}
        has_calls = bool(self.calls or generating(settings))
        if not has_calls and (instance := _instance_in(path)):
            keys = [f"set.{name}" for name in point]
            keys += ["per_call"] * bool(self.reading.per_call)
            if keys:
                raise InputError(
                    f"{path}: is an instance, which {keys[0]} cannot change; "
                    "give it a table of its own, or set.calls to replace its calls"
                )
            return (instance, []), False
        instance, remarks, _, is_random = import_instance(
            str(path),
            str(self.calls) if self.calls else None,
            point.get("direction"),
            self.extract,
            {"routes": "shortest", **settings},
            seed,
            self.reading,
            needs_calls=True,
        )
        if is_random and not has_calls:
            remarks.insert(
                0, "networks without calls get random ones; choose with calls or set.calls"
            )
        instance.meta |= {
            "file": path.name,
            "parameters": changed(TRAFFIC, resolve(TRAFFIC, point)),
        }
        if is_random or point:
            instance.name += f"-{instance.direction}-{seed:012x}"[:-6]
        return (instance, remarks), is_random


def find_files(
    names: Sequence[object], folder: Path, wants_networks: bool, calls: Path | None
) -> tuple[Path, ...]:
    """Files, folders or patterns, relative to the suite."""
    files: list[Path] = []
    for name in map(str, names):
        path = folder / name
        if path.is_dir():
            instances = _with_suffix(path, (".json",))
            networks = _with_suffix(path, _NETWORK_SUFFIXES)
            found = [*instances, *networks] if wants_networks else list(instances) or list(networks)
            others = _with_suffix(path, _OTHER_SUFFIXES)
            found = found or [f for f in others if not calls or f.resolve() != calls.resolve()]
        elif path.exists():
            found = [path]
        else:
            found = [folder / match for match in glob.glob(name, root_dir=folder, recursive=True)]
        if not found:
            raise InputError(f"files: found no instance file at {path}; check the name")
        files += sorted(found)
    if not files:
        raise InputError("files: the list is empty; name a file or a folder")
    return tuple(dict.fromkeys(files))


def _with_suffix(folder: Path, suffixes: Sequence[str]) -> Iterator[Path]:
    visible = (file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    return (file for file in visible if file.suffix.lower() in suffixes)


def _instance_in(path: Path) -> Instance | None:
    """None for a network. A faulty instance is an error, and is never taken for its links alone."""
    with located(path):
        source = Source.open(str(path))
        if source.is_workbook or (source.suffix != ".json" and not source.is_json):
            return None
        document = parse_json(source.text)
        if isinstance(document, list) or (
            isinstance(document, dict) and not _INSTANCE_KEYS & set(document)
        ):
            return None
        return instance_from(document, path.stem)
