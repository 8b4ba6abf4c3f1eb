"""The two promises: programs keep working, and stored files keep opening.

Never change what is in `released/`. A new format version gets a folder of its own.
"""

import inspect
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import generators
import solvers
from bench.export.files import judged_rows
from bench.store import reading
from bench.verifier import verify
from tests.support.runs import rows_of

RELEASED = sorted((Path(__file__).parent / "released").iterdir())
# Parameters may be added at the end, with defaults.
SIGNATURES = {
    solvers.Call: "source target weight path color",
    solvers.Instance: "network calls direction faults wavelengths name known meta",
    solvers.Network: "links",
    solvers.Network.from_networkx: "graph",
    solvers.ServedCall: "index path color",
    solvers.Solution: "problem calls solver status objective bound load seconds notes",
    solvers.solve: "instance problem solver time_limit seed",
    generators.generate: "family seed settings",
    generators.matching_from_solution: "instance solution",
    generators.read_instance: "path",
    generators.read_solution: "path",
    generators.write_instance: "instance path",
    generators.write_solution: "solution path",
    verify: "instance solution",
}


def test_the_public_functions_keep_their_parameters():
    public = {
        getattr(package, name) for package in (solvers, generators) for name in package.__all__
    }
    assert public - set(SIGNATURES) == {solvers.InputError}
    for function, names in SIGNATURES.items():
        assert f"{' '.join(inspect.signature(function).parameters)} ".startswith(f"{names} ")


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
@pytest.mark.usefixtures("no_figures")
class TestStoredFiles:
    def test_an_instance_and_its_solution(self, cli, folder):
        ran = cli("verify", folder / "instance.json", folder / "solution.json")
        assert (ran.code, "objective 6.5" in ran.out) == (0, True)

    def test_a_run_folder_opens_whole_and_its_suite_gives_the_same_instances(self, cli, folder):
        Path("old").mkdir()
        with closing(sqlite3.connect("old/store.sqlite")) as connection:
            connection.executescript((folder / "store.sql").read_text("utf-8"))
        stored = Path("old/store.sqlite").read_bytes()
        assert cli("report", "old").code == 0
        assert Path("old/store.sqlite").read_bytes() == stored
        expected = rows_of(folder)
        assert [{key: row[key] for key in expected[0]} for row in rows_of("old")] == expected

        shutil.copytree("old", "new")
        assert cli("run", folder / "suite.toml", "--out", "new", "--jobs", 1).code == 0
        assert f"{len(expected)} rows paired" in cli("compare", "old", "new").out
        # The run has migrated its copy of the store, which still holds the old run.
        with reading(Path("new")) as migrated, reading(Path("old")) as old:
            assert list(judged_rows(migrated, 1)) == list(judged_rows(old, 1))
            assert [each.population for each in migrated.instances(1)] == ["random"] * 2 + [
                "files, W=2"
            ]
