"""The files of a run folder that follow from its store."""

import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from bench.core.compression import unpack
from bench.core.fingerprint import digest
from bench.judging.verdicts import judge
from bench.store import Store
from generators.formats.text import replacing
from reports.rows import Row, write_rows

RESULTS_FILE = "results.csv"


def judged_rows(store: Store, run: int) -> Iterator[Row]:
    """The rows of one run, an instance at a time."""
    for instance in store.instances(run):
        yield from judge(instance, store.done(run, instance.name))


def instance_path(folder: Path, name: str) -> Path:
    """A name that is no safe file name is made into one, and kept apart by a digest."""
    stem = re.sub(r"^\W|[^\w .+-]", "_", name)[:100].encode()[:200].decode(errors="ignore")
    return folder / "instances" / f"{stem if stem == name else f'{stem}-{digest(name)[:8]}'}.json"


def export_instances(store: Store, run: int, folder: Path) -> None:
    """Write the instance files that are missing or differ."""
    for instance in store.instances(run):
        _update(instance_path(folder, instance.name), store.instance_file(run, instance.name))


def export_certificates(store: Store, run: int, folder: Path) -> None:
    """As certificates/NAME.PROBLEM.certificate, for instances/NAME.json."""
    for instance in store.instances(run):
        stem = instance_path(folder, instance.name).stem
        for problem, packed in store.certificates(run, instance.name).items():
            _update(folder / "certificates" / f"{stem}.{problem}.certificate", packed)


def _update(path: Path, packed: bytes) -> None:
    text = unpack(packed)
    if not path.is_file() or path.read_bytes() != text.encode():
        with replacing(path) as file:
            file.write(text)


def export_results(store: Store, run: int, folder: Path) -> None:
    """Write results.csv."""
    with replacing(folder / RESULTS_FILE) as file:
        write_rows(judged_rows(store, run), file)


def replay_command(folder: Path, instance: str, problem: str, solver: str, repeat: int = 0) -> str:
    """The shell command that runs one row again."""
    words = [str(folder), instance, problem, solver]
    guard = ["--"] * any(word.startswith("-") for word in words)
    options = ["--repeat", str(repeat)] * bool(repeat)
    return shlex.join(["python", "-m", "bench", "replay", *options, *guard, *words])
