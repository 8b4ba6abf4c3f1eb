"""A project that was moved or copied with its runs still replays, resumes and reports."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

import bench
from bench.core.moving import Move
from bench.store import reading
from tests.support.manual import ROOT
from tests.support.runs import rows_of, suite_text

pytestmark = pytest.mark.usefixtures("no_figures")

# Reading its source does not show that it imports the helper.
SOLVER = """
import importlib
def solve(instance, problem):
    return importlib.import_module("moved_" + "helper").served(instance)
"""
HELPER = "def served(instance): return [{'index': 0, 'path': instance.calls[0].path}][:%d]"
PROGRAM = """print('{"problem": "medpwpp", "calls": []}')"""


@pytest.fixture
def project(cli, write):
    write("old/code/mine.py", SOLVER)
    write("old/code/moved_helper.py", HELPER % 1)
    write("old/code/program.py", PROGRAM)
    command = json.dumps([sys.executable, "-S", "code/program.py"])
    solvers = f'["code/mine.py:solve", {{name = "program", command = {command}}}]'
    write("old/s.toml", suite_text(solvers, ["medpwpp"]))
    assert run(cli, "old").code == 0
    return rows_of("old/runs/s")[0]["instance"]


def run(cli, folder, out=None):
    return cli("run", f"{folder}/s.toml", "--out", out or f"{folder}/runs/s", "--jobs", 1)


def test_a_moved_project_replays_resumes_and_reports(cli, project):
    before = rows_of("old/runs/s")
    Path("far").mkdir()
    shutil.move("old", "far/new")
    for solver in ("mine.py:solve", "program"):
        replayed = cli("replay", "far/new/runs/s", project, "medpwpp", solver)
        assert (replayed.code, "in place of" in replayed.err) == (0, True)
    assert cli("report", "far/new/runs/s").code == 0
    assert "0 to solve, 2 reused" in run(cli, "far/new").err
    assert rows_of("far/new/runs/s") == before


def test_a_copy_is_judged_by_its_own_files_and_not_by_the_original(cli, write, project):
    shutil.copytree("old", "copy")
    write("copy/code/moved_helper.py", HELPER % 0 + "  # edited")
    replayed = cli("replay", "copy/runs/s", project, "medpwpp", "mine.py:solve")
    assert ["objective", "1", "0"] in [line.split() for line in replayed.out.splitlines()]
    assert "1 to solve, 1 reused" in run(cli, "copy").err
    assert rows_of("copy/runs/s")[0]["objective"] == "0"

    # Another project that writes into the same run folder shares no results.
    assert "2 to solve, 0 reused" in run(cli, "copy", out="old/runs/s").err


def test_a_run_that_recorded_no_folder_finds_its_solver_by_the_end_of_its_path(cli, project):
    with closing(sqlite3.connect("old/runs/s/store.sqlite")) as connection, connection:
        connection.execute("UPDATE runs SET provenance = json_remove(provenance, '$.folder')")
    shutil.move("old", "new")
    assert cli("replay", "new/runs/s", project, "medpwpp", "mine.py:solve").code == 0
    shutil.rmtree("new/code")
    gone = cli("replay", "new/runs/s", project, "medpwpp", "mine.py:solve")
    assert (gone.code, "mine.py is gone" in gone.err) == (2, True)


def test_a_project_from_windows_is_followed(tmp_path, write):
    file = write("code/mine.py", "")
    for then in (r"C:\Users\a\project\runs\s", None):
        assert Move(then, tmp_path / "runs/s").found(r"C:\Users\a\project\code\mine.py") == file


def test_the_version_is_the_same_everywhere(cli, project):
    assert cli("--version").out == f"ringbench {bench.__version__}\n"
    assert f"\nversion: {bench.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    with reading(Path("old/runs/s")) as store:
        assert store.runs()[-1].provenance["versions"]["ringbench"] == bench.__version__
