"""The suite of a run, and the files of the user's solvers and generators, for an artefact."""

import os
import shutil
import sys
from pathlib import Path

from bench.adapters.adapter import is_built_in
from bench.adapters.solver_bundle import named_files, with_imported_files
from bench.core.fingerprint import PROJECT_ROOT, file_digest
from bench.core.moving import Move, pure_path
from bench.export.artefact.paths import PathRemover
from bench.store.entries import StoredRun
from generators.formats.text import replacing
from generators.own_family import is_own_family

PROJECT = "project"
# A file further above the suite is not part of its project, and its folders' names stay private.
_MOST_STEPS_UP = 2


def remover_for(run: StoredRun, move: Move) -> PathRemover:
    """Return a remover that knows the folders of this run in full, with any spaces in them."""
    folders = [run.suite_folder, move.then or "", str(move.now), str(PROJECT_ROOT), sys.prefix]
    for path in map(pure_path, run.code_digests or _named_paths(run)):
        is_below_suite = bool(run.suite_folder) and path.is_relative_to(run.suite_folder)
        if path.is_absolute() and not is_below_suite:
            folders.append(str(path.parent))
    return PathRemover(folders)


def write_project(run: StoredRun, move: Move, output: Path, remover: PathRemover) -> list[str]:
    """Copy the suite and the user's code to `output`/project, and say what is amiss with them."""
    files, remarks = _found_files(run, move)
    suite_folder = None
    if run.suite_folder:
        suite_folder = move.followed(run.suite_folder)
    elif files:
        suite_folder = files[0].parent

    if suite_folder is not None:
        inside = [file for file in files if _is_near(file, suite_folder)]
        root = Path(os.path.commonpath([suite_folder, *(file.parent for file in inside)]))
        places = {file: file.relative_to(root) for file in inside}
        places |= _places_elsewhere([file for file in files if file not in inside])
        for file, place in places.items():
            (output / PROJECT / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, output / PROJECT / place)
            remarks += _on_paths_in(file, place, remover)
        if run.suite_text:
            suite_file = suite_folder.relative_to(root) / f"{run.suite['name']}.toml"
            with replacing(output / PROJECT / suite_file) as opened:
                opened.write(remover.text(run.suite_text))

    for name in _solvers_without_files(run):
        remarks.append(f"the solver {name} was not given as a file, so its code is not here")
    return remarks


def _found_files(run: StoredRun, move: Move) -> tuple[list[Path], list[str]]:
    """Return the user's files where they are today, and remarks on any that may not be what ran."""
    digests = run.code_digests
    files = []
    remarks = []
    for path in digests or _named_paths(run):
        name = pure_path(path).name
        file = move.found(path)
        if file is None:
            remarks.append(f"{name} was not found, and is left out")
        elif not digests:
            files += with_imported_files(file)
            remarks.append(f"{name} is as it is today; the run did not record what it was then")
        else:
            files.append(file)
            if file_digest(file) != digests[path]:
                remarks.append(f"{name} was edited after the run, so it is not the code that ran")
    return list(dict.fromkeys(files)), remarks


def _named_paths(run: StoredRun) -> list[str]:
    """Return the files that the suite itself names."""
    paths = []
    for table in run.suite["instances"]:
        family = table.get("family", "")
        if is_own_family(family):
            paths.append(family.rpartition(":")[0])
        for spec in table["solvers"]:
            paths += named_files(spec)
    return list(dict.fromkeys(paths))


def _solvers_without_files(run: StoredRun) -> list[str]:
    specs = [spec for table in run.suite["instances"] for spec in table["solvers"]]
    own = [spec for spec in specs if not is_built_in(spec) and not named_files(spec)]
    return list(dict.fromkeys(spec["name"] for spec in own))


def _is_near(file: Path, suite_folder: Path) -> bool:
    above = suite_folder.parents[:_MOST_STEPS_UP]
    # The root of the file system and the folders in it, such as /home, are nobody's project.
    folders = [suite_folder, *(folder for folder in above if len(folder.parts) > 2)]
    return any(file.is_relative_to(folder) for folder in folders)


def _places_elsewhere(files: list[Path]) -> dict[Path, Path]:
    """Give each outermost folder a number, so that the files in it still find each other."""
    folders = sorted({file.parent for file in files})
    places = {}
    for file in files:
        number, folder = next(each for each in enumerate(folders) if file.is_relative_to(each[1]))
        places[file] = Path("elsewhere", str(number), file.relative_to(folder))
    return places


def _on_paths_in(file: Path, place: Path, remover: PathRemover) -> list[str]:
    """Code is copied as it is, so a path in it can only be pointed out."""
    lines = file.read_text("utf-8", errors="replace").splitlines()
    if all(remover.text(line) == line for line in lines if not line.startswith("#!")):
        return []
    return [f"{PROJECT}/{place.as_posix()} holds an absolute path, and was copied as it is"]
