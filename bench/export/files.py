"""The files of a run folder that follow from its store."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bench.core.compression import unpack
from bench.core.fingerprint import digest
from bench.judging.verdicts import judge
from bench.store import Store
from bench.store.entries import StoredInstance, TaskResult
from generators.formats.text import replacing
from reports.rows import Row, write_rows
from solvers.model.weights import plain_number

RESULTS_FILE = "results.csv"

# A character that some file system may refuse, or a first character that is not part of a word.
_UNSAFE_CHARACTER = re.compile(r"^\W|[^\w .+-]")
# Windows takes these for devices, whatever suffix follows.
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d) *(\.|$)", re.IGNORECASE)
_MOST_STEM_CHARACTERS = 100
_MOST_STEM_BYTES = 200  # File systems allow 255, and a digest and suffixes may follow.


def judged_rows(store: Store, run: int) -> Iterator[Row]:
    """Yield the rows of one run, an instance at a time."""
    for instance in store.instances(run):
        yield from rows_of_instance(instance, store.done(run, instance.name))


def rows_of_instance(instance: StoredInstance, done: Sequence[TaskResult]) -> Iterator[Row]:
    """Yield the judged rows of one instance. Each names what was added and narrows its ratio."""
    added = [(task, result) for task, result in done if task.added_as]
    for row in judge(instance, done):
        yield replace(row, added=_additions_in_use(row, added)) if added else row


def _additions_in_use(row: Row, added: Sequence[TaskResult]) -> str:
    """Name the added solution and certificate that give an end of the row's optimum."""
    phrases = []
    for task, result in added:
        value = result.bound if task.is_certificate else result.objective
        if task.problem != row.problem or value is None:
            continue
        # A maximum lies above every solution and below every bound, and a minimum the other way.
        is_upper_end = task.is_certificate == task.problem.maximises
        if plain_number(value) == (row.optimum_high if is_upper_end else row.optimum_low):
            kind = "certificate" if task.is_certificate else "solution"
            phrases.append(f"{kind} from {task.added_as}")
    return "; ".join(phrases)


def instance_path(folder: Path, name: str) -> Path:
    """Return the file in which a run folder keeps the instance of this name."""
    stem = _UNSAFE_CHARACTER.sub("_", name)[:_MOST_STEM_CHARACTERS]
    # Cutting bytes may split the last character, which is then dropped.
    stem = stem.encode()[:_MOST_STEM_BYTES].decode(errors="ignore")
    if os.name == "nt" and _DEVICE.match(stem):
        stem = f"_{stem}"
    if stem != name:
        # Two names may have been given the same stem, and their digests keep them apart.
        stem += f"-{digest(name)[:8]}"
    return folder / "instances" / f"{stem}.json"


def export_instances(store: Store, run: int, folder: Path) -> None:
    """Write the instance files that are missing, or that differ from the store."""
    for instance in store.instances(run):
        packed = store.instance_file(run, instance.name)
        _write_if_changed(instance_path(folder, instance.name), packed)


def export_certificates(store: Store, run: int, folder: Path) -> None:
    """Write the certificates of instances/NAME.json as certificates/NAME.PROBLEM.certificate."""
    for instance in store.instances(run):
        stem = instance_path(folder, instance.name).stem
        for problem, packed in store.certificates(run, instance.name).items():
            _write_if_changed(folder / "certificates" / f"{stem}.{problem}.certificate", packed)


def _write_if_changed(path: Path, packed: bytes) -> None:
    text = unpack(packed)
    if path.is_file() and path.read_bytes() == text.encode():
        return
    with replacing(path) as file:
        file.write(text)


def export_results(store: Store, run: int, folder: Path) -> None:
    """Write results.csv."""
    with replacing(folder / RESULTS_FILE) as file:
        write_rows(judged_rows(store, run), file)


def replay_command(folder: Path, instance: str, problem: str, solver: str, repeat: int = 0) -> str:
    """Return the shell command that runs one row again. reports/page/detail.js gives the same."""
    # A backslash would need quotes, and Windows takes forward slashes too.
    names = [folder.as_posix(), instance, problem, solver]
    words = ["python", "-m", "bench", "replay"]
    if repeat:
        words += ["--repeat", str(repeat)]
    if any(name.startswith("-") for name in names):
        words.append("--")  # Otherwise that name would be taken for an option.
    return shlex.join(words + names)
