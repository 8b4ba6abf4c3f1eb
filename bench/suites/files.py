"""A suite's `files`. Instances are taken as they are, and networks as `import` reads them."""

import glob
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from generators.formats.documents import parse_json
from generators.formats.instance_file import instance_from
from generators.importing.options import IMPORT_TRAFFIC, Reading, generating
from generators.importing.source import Source
from solvers.model import InputError, Instance
from solvers.model.errors import located
from solvers.model.parameters import changed, resolve

_NETWORK_SUFFIXES = (".gml", ".graphml")
# Such files may also be notes or calls, so they count only in a folder that has nothing else.
_OTHER_SUFFIXES = (
    ".adjlist", ".col", ".csv", ".dot", ".edgelist", ".gexf", ".gv", ".net", ".paj", ".tsv",
    ".txt", ".xlsx", ".xml",
)  # fmt: skip
_HIDDEN_PREFIXES = (".", "~$")  # Excel keeps a file ~$NAME beside each open workbook.
# A JSON object with any of these keys is meant as an instance, not as a bare network.
_INSTANCE_KEYS = {"calls", "direction", "faults", "format", "known", "meta", "wavelengths"}


@dataclass(frozen=True)
class Files:
    """These are the files of one instance set. The other fields are options of `import`."""

    paths: tuple[Path, ...]
    calls: Path | None
    extract: bool
    reading: Reading

    def read(
        self, path: Path, point: Mapping[str, Any], seed: int
    ) -> tuple[tuple[Instance, list[str]], bool]:
        """Read one file with the settings of one point of the suite's grid.

        Return the instance with the remarks for the user, and whether its calls are random.
        """
        settings = {name: value for name, value in point.items() if name != "direction"}
        suite_gives_calls = bool(self.calls or generating(settings))
        if not suite_gives_calls:
            instance = instance_in(path)
            if instance is not None:
                self._refuse_changes(path, point)
                return (instance, []), False

        # The importer loads networkx, which a suite without network files does not need.
        from generators.importing.importer import import_instance

        imported = import_instance(
            network=str(path),
            calls=str(self.calls) if self.calls else None,
            direction=point.get("direction"),
            extract=self.extract,
            settings={"routes": "shortest", **settings},
            seed=seed,
            reading=self.reading,
            needs_calls=True,
            for_file=True,
        )
        instance = imported.instance
        remarks = imported.remarks
        if imported.is_random and not suite_gives_calls:
            remark = "networks without calls get random ones; choose them with calls or set.calls"
            remarks.insert(0, remark)
        instance.meta["file"] = path.name
        instance.meta["parameters"] = changed(IMPORT_TRAFFIC, resolve(IMPORT_TRAFFIC, point))
        if imported.is_random or point:
            # One file may give several instances, and the start of the seed tells them apart.
            seed_digits = f"{seed:012x}"
            instance.name += f"-{instance.direction}-{seed_digits[:6]}"
        return (instance, remarks), imported.is_random

    def _refuse_changes(self, path: Path, point: Mapping[str, Any]) -> None:
        """Raise InputError if the suite sets anything that a finished instance would ignore."""
        keys = [f"set.{name}" for name in point]
        if self.reading.per_call:
            keys.append("per_call")
        if keys:
            raise InputError(
                f"{path}: is an instance, which {keys[0]} cannot change; give it an "
                "[[instances]] table of its own, or use set.calls to replace its calls"
            )


def find_files(
    names: Sequence[object], folder: Path, wants_networks: bool, calls: Path | None
) -> tuple[Path, ...]:
    """Return each file that the names stand for, once.

    Args:
        names: Files, folders or patterns.
        folder: The suite's folder, to which the names are relative.
        wants_networks: Whether the suite has a key that only makes sense for networks.
        calls: The suite's file of calls, which a folder must not offer as a network.
    """
    if not names:
        raise InputError("files: the list is empty; name a file or a folder")
    files: list[Path] = []
    for name in map(str, names):
        path = folder / name
        if path.is_dir():
            found = _files_in(path, wants_networks, calls)
        elif path.exists():
            found = [path]
        else:
            matches = glob.glob(name, root_dir=folder, recursive=True)
            found = [folder / match for match in matches]
        if not found:
            raise InputError(f"files: found no instance file at {path}; check the name")
        files += sorted(found)
    for file in files:
        _require_readable_name(file)
    return tuple(dict.fromkeys(files))


def _require_readable_name(file: Path) -> None:
    """Refuse a name in another encoding than the system's, since no instance can be called so."""
    try:
        file.name.encode()
    except UnicodeEncodeError:
        raise InputError(f"files: the name {file.name!a} is not in UTF-8; rename it") from None


def _files_in(folder: Path, wants_networks: bool, calls: Path | None) -> list[Path]:
    """Return the files that a folder stands for.

    Networks beside JSON files are likely to be their sources, so they count only if wanted.
    """
    json_files = _with_suffix(folder, [".json"])
    networks = _with_suffix(folder, _NETWORK_SUFFIXES)
    if json_files and not wants_networks:
        return json_files
    if json_files or networks:
        return json_files + networks
    others = _with_suffix(folder, _OTHER_SUFFIXES)
    if calls is None:
        return others
    return [file for file in others if file.resolve() != calls.resolve()]


def _with_suffix(folder: Path, suffixes: Sequence[str]) -> list[Path]:
    visible = [file for file in folder.iterdir() if not file.name.startswith(_HIDDEN_PREFIXES)]
    return [file for file in visible if file.suffix.lower() in suffixes]


def instance_in(path: Path) -> Instance | None:
    """Return the instance in this file, or None if the file holds a network.

    A faulty instance raises InputError. Taking it for a network would lose its calls.
    """
    with located(path):
        source = Source.open(str(path))
        if source.is_workbook:
            return None
        if source.suffix != ".json" and not source.is_json:
            return None
        document = parse_json(source.text)
        if isinstance(document, list):
            return None
        if isinstance(document, dict) and _INSTANCE_KEYS.isdisjoint(document):
            return None
        return instance_from(document, path.stem)
