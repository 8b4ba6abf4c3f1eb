"""Writing an artefact's folder, and running the referee's own check in it."""

import csv
import json
import logging
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from bench import __version__, certificate_checker
from bench.export.artefact import check
from bench.export.artefact.evidence import InstanceFiles
from bench.export.artefact.paths import PathRemover
from bench.export.artefact.project import remover_for, write_project
from bench.store import Store
from bench.store.entries import StoredRun
from generators.formats.text import replacing
from reports.escaping import cell_text
from reports.rows import COLUMNS
from solvers.model import InputError
from solvers.model.errors import counted

_MOST_LINES_IN_README = 20

_README = """\
These are the results of the suite {name}, which ringbench {version} ran on {day}.

You can check them without trusting ringbench, with nothing but Python 3.11 or later:

    python check.py

That checks every solution and certificate, and recomputes every objective, optimum and ratio in
results.csv. It exits with 1 if a number was changed, and it lists the optima that rest on a
solver's word. When the folder was written, it printed:

{output}
The files are:

    results.csv             a row for each instance, problem, solver and seed; its last column
                            names the file of the row's solution
    instances/              the networks with their calls
    solutions/              the solvers' solutions
    certificates/           proofs that no solution is better than a bound
    index.json              the files of each instance, and the bounds that are taken on trust
    suite.json              what was run, with all defaults filled in
    project/                the suite's file, and the authors' own solvers and generators, if any
    versions.json           the software and the machine
    checksums.json          shows a change to any file, also to a time, which cannot be recomputed
    check.py                with certificate_checker.py, the only code that you have to trust
{remarks}"""

_log = logging.getLogger(__name__)


class Checked(NamedTuple):
    """The exit code of a check, and all that it printed."""

    code: int
    printed: str


def write_artefact(store: Store, output: Path, seconds: float | None) -> Checked:
    """Write the store's latest run into the empty folder `output`, and check it there.

    With `seconds`, each certificate that the run lacks is searched for that long.
    """
    run = store.runs()[-1]
    move = store.move(run)
    remover = remover_for(run, move)
    was_there = output.exists()
    try:
        remarks = write_project(run, move, output, remover)
        if missing := store.missing_count(run.number):
            remarks.append(f"the run is partial: it lacks {counted(missing, 'row')}")
        _write_results(store, run, output, remover, seconds)
        _write_json(output / "suite.json", remover.data(run.suite))
        _write_json(output / "versions.json", _versions(run))
        shutil.copyfile(check.__file__, output / "check.py")
        shutil.copyfile(certificate_checker.__file__, output / "certificate_checker.py")
        _write_checksums(output)

        _log.info("checking the folder as a referee would")
        checked = run_as_referee(output, ["check.py"])
        with replacing(output / "README.txt") as file:
            file.write(_readme(run, checked.printed, remarks))
    except BaseException:
        # Half a folder could be mistaken for a whole one, and would be in the way of the next try.
        shutil.rmtree(output, ignore_errors=True)
        if was_there:
            output.mkdir(exist_ok=True)
        raise
    for remark in remarks:
        _log.warning("%s", remark)
    return checked


def run_as_referee(folder: Path, command: Sequence[str]) -> Checked:
    """Run a Python script in the folder. With -I and -S, it cannot reach any installed package."""
    ran = subprocess.run(
        [sys.executable, "-I", "-S", "-X", "utf8", *command],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    return Checked(ran.returncode, ran.stdout + ran.stderr)


def _write_results(
    store: Store, run: StoredRun, output: Path, remover: PathRemover, seconds: float | None
) -> None:
    """Write results.csv and index.json, and the files that they name."""
    entries: dict[str, Any] = {}
    with replacing(output / check.RESULTS) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*COLUMNS, "solution"])
        for record in store.instances(run.number):
            files = InstanceFiles(store, run.number, record, output, remover)
            if files.name in entries:
                raise InputError(f"without its folders, {files.name} names two instances")
            if seconds:
                files.certify_the_rest(seconds)
            entries[files.name], rows = files.write()
            for row, solution_file in rows:
                cells = remover.data(list(vars(row).values()))
                writer.writerow([*map(cell_text, cells), solution_file])
    _write_json(output / check.INDEX, {"format": 1, "instances": list(entries.values())})


def _versions(run: StoredRun) -> dict[str, Any]:
    """Return what the run was made with. The machine's name would say who made it."""
    provenance = run.provenance
    machine = {key: value for key, value in provenance.get("machine", {}).items() if key != "name"}
    return {
        "versions": provenance.get("versions", {}),
        "commit": provenance.get("commit"),
        "machine": machine,
        "jobs": provenance.get("jobs"),
        "started": run.started,
        "finished": run.finished,
        "written_by": f"ringbench {__version__}",
    }


def _write_checksums(output: Path) -> None:
    files = sorted(file for file in output.rglob("*") if file.is_file())
    checksums = {file.relative_to(output).as_posix(): check.checksum(file) for file in files}
    _write_json(output / check.CHECKSUMS, checksums)


def _write_json(path: Path, data: object) -> None:
    with replacing(path) as file:
        print(json.dumps(data, indent=1, ensure_ascii=False), file=file)


def _readme(run: StoredRun, printed: str, remarks: Sequence[str]) -> str:
    lines = printed.splitlines()
    if len(lines) > _MOST_LINES_IN_README:
        lines[_MOST_LINES_IN_README:] = [f"... and {len(lines) - _MOST_LINES_IN_README} more lines"]
    notes = "".join(f"    - {remark}\n" for remark in remarks)
    return _README.format(
        name=run.suite["name"],
        version=run.provenance.get("versions", {}).get("ringbench", "(version unknown)"),
        day=run.started[:10],
        output=textwrap.indent("\n".join(lines) + "\n", "    "),
        remarks=f"\nPlease note:\n\n{notes}" if remarks else "",
    )
