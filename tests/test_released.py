"""The two promises: programs keep working, and stored files keep opening.

Never change what is in `released/`. A new format version gets a folder of its own.
"""

import inspect
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import bench
import generators
import reports
import solvers
from bench.export.files import judged_rows
from bench.store import reading
from bench.verifier import verify
from solvers.model import CallTable
from tests.support.runs import rows_of

RELEASED = sorted((Path(__file__).parent / "released").iterdir())
# Parameters may be added at the end, with defaults.
SIGNATURES = {
    solvers.Call: "source target weight path color",
    solvers.Instance: "network calls direction faults wavelengths name known meta",
    solvers.Instance.conflict_graph: "self paths",
    solvers.Instance.edges_of: "self path",
    solvers.Instance.legs_of: "self call",
    solvers.Instance.load_of: "self paths",
    solvers.Instance.routes_of: "self call",
    CallTable.to_frame: "self",
    solvers.Network: "links",
    solvers.Network.rings.fget: "self",
    solvers.Network.from_networkx: "graph",
    solvers.ServedCall: "index path color",
    solvers.Solution: (
        "problem calls solver status objective bound load seconds notes method bound_source caveats"
    ),
    solvers.Solution.to_frame: "self instance",
    solvers.solve: "instance problem solver time_limit seed",
    generators.generate: "family seed settings",
    generators.import_instance: (
        "network calls direction extract per_call format seed name settings"
    ),
    generators.matching_from_solution: "instance solution",
    generators.read_instance: "path",
    generators.read_solution: "path",
    generators.write_instance: "instance path",
    generators.write_solution: "solution path",
    verify: "instance solution",
    bench.explain: "instance solution against time_limit",
    bench.instance_of: "row",
    bench.load: "folder",
    bench.run: "suite out jobs seed scheduler again",
    bench.solution_of: "row",
    reports.draw: "instance solution ax against",
    reports.plot_ratios: "frame x by ax y",
    reports.plot_profile: "frame ax focus",
    reports.compare_solvers: "frame focus",
}


def test_the_public_functions_keep_their_parameters():
    packages = (bench, generators, reports, solvers)
    public = {getattr(package, name) for package in packages for name in package.__all__}
    assert public - set(SIGNATURES) == {solvers.InputError}
    for function, names in SIGNATURES.items():
        assert f"{' '.join(inspect.signature(function).parameters)} ".startswith(f"{names} ")


def test_every_parameter_is_described():
    for function in SIGNATURES:
        for name in inspect.signature(function).parameters.keys() - {"self"}:
            assert f"{name}: " in function.__doc__.partition("Args:")[2], (function, name)


def restored(release, folder):
    """Make a run folder of a release's store, and return the store's bytes."""
    Path(folder).mkdir()
    with closing(sqlite3.connect(f"{folder}/store.sqlite")) as connection:
        connection.executescript((release / "store.sql").read_text("utf-8"))
    return Path(folder, "store.sqlite").read_bytes()


@pytest.mark.usefixtures("no_figures")
def test_stored_certificates_still_check(cli):
    release = RELEASED[1]
    files = [release / "instance.json", release / "solution.json"]
    ran = cli("verify", *files, "--certificate", release / "solution.certificate")
    assert (ran.code, "certified" in ran.out) == (0, True)

    restored(release, "old")
    assert "3 of 3 optima proven, 3 certified" in cli("report", "old").out
    ran = cli("verify", *files, "--certificate", "old/certificates/square.owr.certificate")
    assert (ran.code, "certified" in ran.out) == (0, True)


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
@pytest.mark.usefixtures("no_figures")
class TestStoredFiles:
    def test_an_instance_and_its_solution(self, cli, folder):
        ran = cli("verify", folder / "instance.json", folder / "solution.json")
        assert (ran.code, "objective 6.5" in ran.out) == (0, True)

    def test_a_run_folder_loads_with_its_instances_and_solutions(self, folder, tmp_path):
        stored = restored(folder, tmp_path / "old")
        frame = bench.load(tmp_path / "old")
        expected = rows_of(folder)
        assert frame.solver.tolist() == [row["solver"] for row in expected]
        assert frame["set.rings"].dropna().unique().tolist() == [2]
        for row, old_row in zip(frame.itertuples(), expected, strict=True):
            verified = verify(bench.instance_of(row), bench.solution_of(row))
            assert verified.objective == row.objective == float(old_row["objective"])
        assert (tmp_path / "old/store.sqlite").read_bytes() == stored

    def test_a_run_folder_opens_whole_and_its_suite_gives_the_same_instances(self, cli, folder):
        stored = restored(folder, "old")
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


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_a_stored_row_replays_with_its_seed(cli, folder):
    restored(folder, "old")
    row = max(rows_of(folder), key=lambda row: (row["solver"] == "program", int(row["seed"])))
    place = ("old", row["instance"], row["problem"], row["solver"])
    ran = cli("replay", "--repeat", row.get("repeat", 0), *place)
    assert ["objective", row["objective"], row["objective"]] in map(str.split, ran.out.splitlines())
    if row["solver"] == "program":  # It prints its seed, which is larger than it would be today.
        assert int(row["seed"]) > 2**32
        assert ran.out.endswith(f"replayed:\n{row['seed']}\n")
