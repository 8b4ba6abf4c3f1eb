"""Write the results section of one solver into a folder."""

from pathlib import Path

from bench.export.results import results_in_store
from bench.store import Store
from reports.focus.section import FIRST_LINE, SECTION, files_included_by, section_files
from reports.stats.repeats import by_instance
from reports.stats.rivals import find_solver
from solvers.model import InputError
from solvers.model.errors import located


def write_section(store: Store, solver: str, width: float, folder: Path) -> list[Path]:
    """Write the section in the place of an earlier one, and return its files."""
    results = by_instance(results_in_store(store, store.runs()[-1]))
    with located("--focus"):
        files = section_files(results, find_solver(results, solver), width)

    earlier = _earlier_files(folder)
    for name in files:
        if (folder / name).exists() and name not in earlier:
            raise InputError(
                f"{folder / name}: is not from an earlier report --focus, and would be lost; "
                "move it, or name another folder with -o"
            )
    folder.mkdir(parents=True, exist_ok=True)
    # None of an earlier section's figures may pass for one of this solver.
    for name in earlier - files.keys():
        (folder / name).unlink(missing_ok=True)
    # The section goes first, since it marks the other files as ours if the writing is cut short.
    for name in sorted(files, key=lambda name: name != SECTION):
        (folder / name).write_bytes(files[name])
    return [folder / name for name in files]


def _earlier_files(folder: Path) -> set[str]:
    """Return the names of the files that an earlier section in this folder consists of."""
    section = folder / SECTION
    if not section.is_file():
        return set()
    text = section.read_text("utf-8", errors="replace")
    if not text.startswith(FIRST_LINE):
        return set()
    return {SECTION, "comparison.csv", *files_included_by(text)}
