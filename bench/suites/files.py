"""A suite's `files`: instances as they are, and networks as `import` reads them."""

import glob
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from generators.formats.documents import parse_json
from generators.formats.instance_file import instance_from
from generators.formats.text import read_text
from generators.importing.importer import Imported, generating, import_instance
from generators.random.traffic import TRAFFIC
from solvers.model import InputError, Instance
from solvers.model.errors import located
from solvers.model.parameters import changed, resolve

_NETWORK_SUFFIXES = (".gml", ".graphml")
_INSTANCE_KEYS = {"calls", "direction", "faults", "format", "known", "meta", "wavelengths"}


@dataclass(frozen=True)
class Files:
    """`calls` and `extract` are as for `import`."""

    paths: tuple[Path, ...]
    calls: Path | None
    extract: bool

    def read(self, path: Path, point: Mapping[str, Any], seed: int) -> tuple[Imported, bool]:
        """One file with the settings of one grid point, and whether its calls are random."""
        settings = {name: value for name, value in point.items() if name != "direction"}
        is_random, remarks = bool(generating(settings)), []
        if not (self.calls or is_random):
            if instance := _instance_in(path):
                if point:
                    raise InputError(
                        f"{path}: is an instance, which set.{next(iter(point))} cannot change; "
                        "give it a table of its own, or set.calls to replace its calls"
                    )
                return Imported(instance, []), False
            is_random, settings = True, settings | {"traffic": "uniform"}
            remarks.append("networks without calls get random ones; choose with calls or set.calls")
        instance, said = import_instance(
            str(path),
            str(self.calls) if self.calls else None,
            point.get("direction"),
            self.extract,
            {"routes": "shortest", **settings},
            seed,
        )
        instance.meta |= {
            "file": path.name,
            "parameters": changed(TRAFFIC, resolve(TRAFFIC, point)),
        }
        if is_random or point:
            instance.name += f"-{instance.direction}-{seed:012x}"[:-6]
        return Imported(instance, remarks + said), is_random


def find_files(names: Sequence[object], folder: Path, wants_networks: bool) -> tuple[Path, ...]:
    """Files, folders or patterns, relative to the suite."""
    files: list[Path] = []
    for name in map(str, names):
        path = folder / name
        if path.is_dir():
            instances = _with_suffix(path, (".json",))
            networks = _with_suffix(path, _NETWORK_SUFFIXES)
            found = [*instances, *networks] if wants_networks else list(instances) or list(networks)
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
    visible = (file for file in folder.iterdir() if not file.name.startswith("."))
    return (file for file in visible if file.suffix.lower() in suffixes)


def _instance_in(path: Path) -> Instance | None:
    """None for a network. A faulty instance is an error, and is never taken for its links alone."""
    with located(path):
        text = read_text(path)
        if path.suffix.lower() != ".json" and not re.match(r"\s*\{", text):
            return None
        document = parse_json(text)
        if isinstance(document, dict) and not _INSTANCE_KEYS & set(document):
            return None
        return instance_from(document, path.stem)
