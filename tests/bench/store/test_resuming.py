"""Nothing is lost, stale or done twice."""

import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from bench.core.fingerprint import PROJECT_ROOT, code_digest, file_digest
from bench.store import reading, writing
from solvers.core.registry import MODULES
from tests.support.processes import leftovers, start_bench, wait_until
from tests.support.runs import WASTEFUL, contents, rows_of, suite_text, timeless

pytestmark = pytest.mark.usefixtures("no_figures")

# This solver logs each call. While the file `block` exists, its fourth starts a child and hangs.
LOGGING = f"""
import pathlib, subprocess, time
HERE = pathlib.Path(__file__).parent
{WASTEFUL.replace("def solve", "def colour")}
def solve(instance, problem):
    with open(HERE / "log", "a") as log:
        print(instance.name, file=log)
    if (HERE / "block").exists() and len((HERE / "log").read_text().split()) > 3:
        subprocess.Popen(["sleep", "600"], start_new_session=True)
        (HERE / "blocked").touch()
        time.sleep(600)
    return colour(instance, problem)
"""
LOGGED = '["mine.py:solve"]'


def logged_calls():
    log = Path("log")
    return log.read_text().split() if log.exists() else []


def calls_made():
    """Count the calls of the solver since the last count."""
    count = len(logged_calls())
    Path("log").unlink(missing_ok=True)
    return count


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_ended_run_leaves_nothing_behind_and_resumes(cli, write, tmp_path, ending):
    write("mine.py", LOGGING)
    write("s.toml", suite_text(LOGGED, top="repetitions = 6\nlimits.time = 500"))
    block = write("block", "")
    words = ("run", "s.toml", "--out", "out", "--jobs", 1)
    # After Ctrl-C, Python's own way of exiting matters too, which a forked command skips.
    with start_bench(tmp_path, *words, is_new=ending == signal.SIGINT) as process:
        wait_until((tmp_path / "blocked").exists)
        wait_until(lambda: stored_count("out") == 3)
        second = cli("run", "s.toml", "--out", "out")
        assert second.code == 2
        assert "another run is using this folder" in second.err
        process.send_signal(ending)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == (-ending if ending == signal.SIGKILL else 130)
    wait_until(lambda: not leftovers(tmp_path))

    assert cli("report", "out").code == 0
    assert len(rows_of("out")) == 3
    block.unlink()
    calls_made()
    assert cli("run", "s.toml", "--out", "out").code == 0
    assert calls_made() == 3
    cli("run", "s.toml", "--out", "unbroken")
    assert timeless(rows_of("out")) == timeless(rows_of("unbroken"))


def stored_count(folder):
    with reading(Path(folder)) as store:
        return store.task_count(1) - store.pending_count(1)


def test_a_full_disk_is_explained_and_the_run_resumes(cli, write, tmp_path):
    write("s.toml", suite_text('["first-fit", "greedy-coloring"]', top="repetitions = 30"))
    with start_bench(tmp_path, "run", "s.toml", "--out", "out", most_file_bytes=200_000) as process:
        errors = process.communicate()[1]
    assert process.returncode == 2
    assert "Traceback" not in errors
    assert "free space" in errors
    assert 0 < stored_count("out") < 60
    assert cli("run", "s.toml", "--out", "out").code == 0
    assert cli("run", "s.toml", "--out", "whole").code == 0
    assert timeless(rows_of("out")) == timeless(rows_of("whole"))


def test_only_what_changed_runs_again(cli, write):
    def calls_for(text):
        assert cli("run", write("s.toml", text), "--out", "out", "--jobs", 1).code == 0
        return calls_made()

    write("helper.py", "")
    write("mine.py", f"import helper\n{LOGGING}")
    assert calls_for(suite_text(LOGGED, grid="set.calls = [5, 6]")) == 2
    reordered = suite_text(
        '["first-fit", "mine.py:solve"]', grid="set = {rings = 8, calls = [7, 6, 5]}"
    )
    assert calls_for(reordered) == 1
    assert calls_for(reordered.replace("[[", "repetitions = 2\n[[")) == 3
    write("helper.py", "# edited")
    assert calls_for(reordered) == 3
    assert calls_for(reordered.replace("[[", "limits.time = 11\n[[")) == 3
    assert calls_for(reordered) == 0
    assert len(rows_of("out")) == 6
    with reading(Path("out")) as store:
        # Run 3 solved only other rows, and run 4 solved these very tasks.
        assert store.earlier_versions(6) == [1, 2, 5]


def test_errors_are_retried(cli, write):
    fails_until_ready = "    (HERE / 'ready').stat()\n    return colour"
    write("mine.py", LOGGING.replace("    return colour", fails_until_ready))
    assert cli("run", write("s.toml", suite_text(LOGGED)), "--out", "out").code == 1
    write("ready", "")
    assert cli("run", "s.toml", "--out", "out").code == 0
    assert calls_made() == 2


def test_editing_a_module_changes_the_solvers_that_depend_on_it(tmp_path):
    def digests():
        return {name: code_digest(tmp_path, [module]) for name, module in MODULES.items()}

    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(PROJECT_ROOT / "solvers", tmp_path / "solvers", ignore=ignored)
    (tmp_path / "solvers/__init__.py").write_text("")
    before = digests()
    with open(tmp_path / "solvers/trees/shannon.py", "a") as file:
        file.write("# edited")
    changed = {name for name, digest in digests().items() if digest != before[name]}
    assert changed == {
        "cut-one-link",
        "tree-recovery",
        "shannon-coloring",
        "pack-shannon",
        "hybrid",
    }


def test_a_spent_budget_stops_between_instances(cli, write, monkeypatch):
    def clock():
        """Each call of the solver takes a second, and nothing else takes any time."""
        return len(logged_calls())

    monkeypatch.setattr("bench.running.time", SimpleNamespace(monotonic=clock))
    write("mine.py", LOGGING)
    solvers = '["mine.py:solve", "first-fit"]'
    suite = write("s.toml", suite_text(solvers, top="repetitions = 10\nbudget = 3"))
    ran = cli("run", suite, "--out", "out", "--jobs", 1)
    assert ran.code == 0
    assert "budget is spent" in ran.err
    done = len(rows_of("out"))
    assert 0 < done < 20
    assert done % 2 == 0
    assert f"{20 - done} tasks have not run" in ran.out


def test_a_newer_schema_is_refused_by_name_and_left_alone(cli, write):
    cli("run", write("s.toml", suite_text('["first-fit"]')), "--out", "out")
    with closing(sqlite3.connect("out/store.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = contents("out")
    for command in ("run s.toml --out out", "report out", "compare out out"):
        ran = cli(*command.split())
        assert ran.code == 2
        assert "schema version 99" in ran.err
    assert contents("out") == before


def test_a_damaged_store_is_explained_and_left_alone(cli, write):
    store = write("out/store.sqlite", "not a database, " * 100)
    ran = cli("run", "smoke", "--out", "out")
    assert ran.code == 2
    assert "use another folder" in ran.err
    assert store.read_text().startswith("not a database")


def test_a_run_records_its_origin_and_its_solutions(cli, write):
    cli("run", write("s.toml", suite_text()), "--out", "out", "--seed", 5)
    with reading(Path("out")) as store:
        (run,) = store.runs()
    assert run.suite["seed"] == 5
    assert run.suite["instances"][0]["limits"]["time"] == 10
    assert {"ortools", "python"} <= set(run.provenance["versions"])
    assert run.provenance["machine"]["cores"] >= 1
    head = subprocess.run(
        ["git", "rev-parse", "HEAD"], cwd=PROJECT_ROOT, capture_output=True, text=True
    )
    assert (run.provenance["commit"] or "").startswith(head.stdout.strip())
    with writing(Path("out")), closing(sqlite3.connect("out/store.sqlite")) as connection:
        stored = connection.execute("SELECT count(solution) FROM results").fetchone()
    assert stored == (3,)  # two solutions and their certificate


def test_a_large_run_is_reported_by_a_child(cli, write, monkeypatch):
    monkeypatch.setattr("bench.cli.commands.run._MOST_TASKS_REPORTED_IN_PLACE", 0)
    write("mine.py", WASTEFUL.replace('"color": i', '"color": 0'))
    ran = cli("run", write("s.toml", suite_text(LOGGED)), "--out", "out")
    assert ran.code == 1
    assert "FINDING" in ran.out


def test_line_ends_change_no_digest_of_code(tmp_path):
    digests = set()
    for name, line_end in (("unix", b"\n"), ("windows", b"\r\n")):
        folder = tmp_path / name
        folder.mkdir()
        (folder / "a.py").write_bytes(b"import b" + line_end)
        (folder / "b.py").write_bytes(b"x = 1" + line_end)
        (folder / "data.bin").write_bytes(line_end)
        digests.add((code_digest(folder, ["a"]), file_digest(folder / "b.py")))
    assert len(digests) == 1
    assert file_digest(tmp_path / "unix/data.bin") != file_digest(tmp_path / "windows/data.bin")
