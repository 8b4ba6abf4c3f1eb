"""The key `figures` of a suite, `report --x` and `report --focus`."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import bench
import reports
from bench.cli import main
from reports.focus.section import FIRST_LINE
from tests.support.runs import contents, suite_text

# What each release has stored for a suite that varies calls.
STORES = sorted((Path(__file__).parent / "stores").iterdir())


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    top = 'repetitions = 3\nfigures = ["by"]'
    grid = 'set = {ring_size = [4, 8, 16], rings = 3, routes = "random"}'
    text = suite_text('["greedy-selection", "cpsat"]', ["medpwpp"], top, grid)
    (folder / "s.toml").write_text(text)
    assert main(["run", str(folder / "s.toml"), "--out", str(folder / "out"), "--jobs", "1"]) == 0
    return folder


@pytest.fixture
def run_folder(cli, finished):
    shutil.copytree(finished, ".", dirs_exist_ok=True)
    return Path("out")


def figures(folder):
    return {file.name for file in folder.glob("figures/*")}


def test_a_run_draws_the_means_of_its_rows_against_the_key_that_it_varies(run_folder):
    assert figures(run_folder) == {f"by-ring_size-medpwpp.{end}" for end in ("pdf", "png", "csv")}
    rows = pd.read_csv("out/results.csv").query("solver == 'greedy-selection'")
    assert list(rows.nodes) == list(3 * (rows.max_ring - 1) + 1)  # all rings have that size
    drawn = pd.read_csv("out/figures/by-ring_size-medpwpp.csv").set_index("x")
    expected = rows.groupby("max_ring").ratio_high.mean()
    assert drawn.ratio_high.to_dict() == pytest.approx(expected.to_dict())


def test_a_suite_without_figures_still_gets_its_tables_and_its_report(cli, run_folder):
    suite = Path("s.toml")
    suite.write_text(suite.read_text().replace('["by"]', "[]"))
    ran = cli("run", suite, "--out", run_folder)
    assert ran.code == 0
    assert "figures" not in ran.out + ran.err
    assert figures(run_folder) == set()
    assert "<img loading" not in Path("out/report.html").read_text("utf-8")
    assert Path("out/tables/headline.md").is_file()


def test_x_adds_one_figure_and_changes_nothing_else(cli, run_folder):
    before = contents(run_folder)
    ran = cli("report", run_folder, "--x", "path_load", "--by", "solver")
    assert ran.code == 0
    assert "out/figures/by-path_load-and-solver-medpwpp.pdf" in ran.out
    after = contents(run_folder)
    assert {file: after[file] for file in before} == before
    assert len(after) == len(before) + 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--x", "size"], "--x: unknown column 'size'; use a parameter that the run varies (ring_"),
        (["--x", "ring_size", "--by", "nope"], "--by: unknown column 'nope'"),
        (["--x", "routes"], "the run has only one value of routes"),
        (["--x", "bridges"], "there is nothing to draw"),
        (["--x", "nodes", "--by", "nodes"], "is on the axis already"),
        (["--by", "nodes"], "add --x"),
        (["other", "--x", "nodes"], "leave the other folders out"),
        (["--focus", "greedy"], "--focus: unknown solver 'greedy'"),
        (["--focus", "cpsat", "--x", "nodes"], "leave --x, --by and other folders out"),
        (["--focus", "cpsat", "--width", "84"], "use 2 to 20 inches"),
        (["--width", "3"], "add --focus"),
    ],
)
def test_what_cannot_be_drawn_is_explained(cli, run_folder, words, message):
    ran = cli("report", run_folder, *words)
    assert ran.code == 2
    assert message in ran.err


@pytest.mark.parametrize("store", STORES, ids=lambda file: file.stem)
def test_x_and_focus_work_on_the_run_folder_of_a_release(cli, store):
    Path("old").mkdir()
    with closing(sqlite3.connect("old/store.sqlite")) as connection:
        connection.executescript(store.read_text("utf-8"))
    stored = Path("old/store.sqlite").read_bytes()
    assert cli("report", "old", "--x", "calls").code == 0
    drawn = pd.read_csv("old/figures/by-calls-medpwpp.csv")
    assert list(zip(drawn.solver, drawn.x, strict=True)) == [("first-fit", 6), ("first-fit", 12)]
    assert cli("report", "old", "--focus", "first-fit").code == 0
    assert len(list(Path("old/focus").glob("*.pdf"))) == 4
    assert Path("old/store.sqlite").read_bytes() == stored


def test_focus_replaces_an_earlier_section_and_no_file_of_the_users(cli, run_folder, write):
    before = contents(run_folder)
    words = ["report", run_folder, "--focus", "greedy-selection", "-o", "paper", "--width", 4]
    write("paper/section.tex", "mine")
    refused = cli(*words)
    assert (refused.code, "would be lost" in refused.err) == (2, True)
    assert list(contents("paper").values()) == [b"mine"]

    write("paper/section.tex", FIRST_LINE + r" \includegraphics{\focusfolder ratios-pc.pdf}")
    stale = write("paper/ratios-pc.pdf", "of another solver")
    own = write("paper/ratios-mine.pdf", "mine")
    assert cli(*words).code == 0
    assert (stale.exists(), own.exists()) == (False, True)
    assert b"/MediaBox [ 0 0 288 " in Path("paper/ratios-medpwpp.pdf").read_bytes()
    expected = reports.compare_solvers(bench.load(run_folder), "greedy-selection")
    pd.testing.assert_frame_equal(pd.read_csv("paper/comparison.csv"), expected)
    assert contents(run_folder) == before
