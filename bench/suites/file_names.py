"""Telling the instances of a suite's files apart, and noticing those that are the same."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from bench.core.fingerprint import digest, file_digest
from bench.store.entries import StoredInstance
from bench.suites.files import instance_in
from generators.formats.instance_file import instance_lines
from solvers.model import InputError, Instance, Problem
from solvers.model.errors import listed

_MOST_REMARKS_OF_A_KIND = 5


def content_digest(instance: Instance) -> str:
    """Return a digest of all that a solver sees of an instance, apart from its name."""
    nameless = instance.without_answers()
    nameless.name = ""
    content = hashlib.sha256()
    for line in instance_lines(nameless):
        content.update(line.encode())
    return content.hexdigest()[:32]


def folder_prefixes(paths: Iterable[Path]) -> dict[Path, str]:
    """Return "a/" for a/ring.json and "b/" for b/ring.json, if their instances share a name.

    The keys are absolute paths. A file that needs no prefix has none.
    """
    by_stem = defaultdict(list)
    for path in dict.fromkeys(map(absolute, paths)):
        by_stem[path.stem.casefold()].append(path)

    # A file may give its instance any name, so those that share their own name are read ahead.
    by_name: dict[tuple[str, str], dict[Path, str]] = defaultdict(dict)
    for stem, namesakes in by_stem.items():
        if len(namesakes) == 1:
            continue
        for path in namesakes:
            with suppress(InputError, OSError):  # Planning reports the fault, with its place.
                name, identity = _name_and_identity(path)
                by_name[stem, name.casefold()][path] = identity

    prefixes = {}
    for identities in by_name.values():
        # Exact copies get one name, and so are one instance of the run.
        originals: dict[str, Path] = {}
        for path, identity in identities.items():
            originals.setdefault(identity, path)
        folders = _distinct_parts([path.parent for path in originals.values()])
        for path, identity in identities.items():
            prefixes[path] = folders[originals[identity].parent]
    return prefixes


def absolute(path: Path) -> Path:
    """Return one spelling of a path. A link keeps the name by which the suite knows it."""
    return Path(os.path.abspath(path))


def _name_and_identity(path: Path) -> tuple[str, str]:
    instance = instance_in(path)
    if instance is None:
        return path.stem, file_digest(path)
    return instance.name, _identity(instance, content_digest(instance))


def _identity(instance: Instance, content: str) -> str:
    known = sorted(map(str, instance.known.items()))
    return digest(instance.name, content, known)


def _distinct_parts(folders: list[Path]) -> dict[Path, str]:
    """Return each folder's path without the beginning that they all share."""
    shared = 0
    for names in zip(*(folder.parts for folder in folders), strict=False):
        if len(set(names)) > 1:
            break
        shared += 1

    distinct = {}
    for folder in folders:
        text = "".join(f"{part}/" for part in folder.parts[shared:])
        distinct[folder] = text.encode(errors="backslashreplace").decode()  # It may not be UTF-8.
    return distinct


class InstancesFromFiles:
    """The instances that a plan has taken from files so far."""

    def __init__(self) -> None:
        # The identity of the first instance with each name.
        self._identities: dict[str, str] = {}
        # The old name of each instance that was renamed, by its new one.
        self._renamed: dict[str, str] = {}
        # The names of the instances that share a mean and their content.
        self._equal: dict[tuple[str, Problem, str], dict[str, None]] = defaultdict(dict)

    def name_apart(self, instance: Instance, content: str) -> None:
        """Rename an instance if a different one has its name, in any case of letters."""
        name = " ".join(instance.name.split()) or content[:8]
        instance.name = name
        identity = _identity(instance, content)
        first = self._identities.setdefault(name.casefold(), identity)
        if first != identity:
            instance.name = f"{name}-{identity[:8]}"
            self._renamed[instance.name] = name

    def count(self, instance: StoredInstance, problems: Iterable[Problem]) -> None:
        """Note that an instance is in its population's mean for each of these problems."""
        for problem in problems:
            self._equal[instance.population, problem, instance.content][instance.name] = None

    def remarks(self) -> list[str]:
        """Say which instances were renamed, and which count more than once in a mean."""
        renamed = [
            f"two different instances are called {old!r}, so the later one is called {new!r} here"
            for new, old in self._renamed.items()
        ]
        repeated = [
            f"{listed(list(map(repr, names)))} are the same instance, which counts {len(names)} "
            f"times in the means of {population}; keep one of their files"
            for (population, _, _), names in self._equal.items()
            if len(names) > 1
        ]
        return _first_few(renamed) + _first_few(repeated)


def _first_few(remarks: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(remarks))
    left_out = len(distinct) - _MOST_REMARKS_OF_A_KIND
    if left_out <= 0:
        return distinct
    return [*distinct[:_MOST_REMARKS_OF_A_KIND], f"the like holds in {left_out:,} more cases"]
