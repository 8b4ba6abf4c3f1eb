"""The harness is measured in a process of its own, mostly as `run` without the report."""

import json
import subprocess
import sys
import tempfile

import pytest

from tests.support.interrupting import interrupted_solve
from tests.support.measuring import LAUNCHER, ROOT, least_seconds
from tests.support.runs import rows_of, suite_text

DRIVER = """
import json, resource, sys, time
started = time.perf_counter()
from bench import cli
from bench.export import files as export
from bench.cli.commands import run
from bench.store import reading

def export_only(folder):
    with reading(folder) as store:
        export.export_results(store, store.runs()[-1].number, folder)
    return 0

if sys.argv[1] == "no-report":
    run._MOST_TASKS_REPORTED_IN_PLACE, run._publish_in_a_child = 0, export_only
assert cli.main(["run", *sys.argv[2:]]) == 0
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps({"seconds": time.perf_counter() - started, "memory": memory}))
"""
TINY_PROBLEMS = ["pp", "pc", "pcwpp", "medp", "mwedp", "medpwpp", "mwedpwpp"]
TINY_SOLVERS = '["first-fit", "greedy-coloring", "two-phase"]'  # ten tasks an instance


def measured(suite, out, *words, report=False):
    command = [
        sys.executable,
        "-c",
        LAUNCHER,
        "-c",
        DRIVER,
        "report" if report else "no-report",
        suite,
        "--out",
        out,
    ]
    ran = subprocess.run(
        [*command, *words], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(ran.stdout.splitlines()[-1])


@pytest.fixture
def tiny(write):
    def suite(tasks):
        top, grid = f"repetitions = {tasks // 10}", "set = {rings = 2, calls = 4}"
        return write(f"{tasks}.toml", suite_text(TINY_SOLVERS, TINY_PROBLEMS, top, grid))

    return suite


def test_overhead_per_task(benchmark, target, tiny, tmp_path):
    seconds = benchmark.pedantic(measured, (tiny(10_000), tmp_path, "--jobs", "1"))["seconds"]
    rows = rows_of(tmp_path)
    overhead = (seconds - sum(float(row["seconds"]) for row in rows)) / len(rows)
    target("share of 3 ms", overhead / 0.003, most=1)


def test_trivial_tasks_against_the_release(benchmark, target, release, tiny, tmp_path):
    """The whole command, report included. The first of the rounds fills Numba's cache."""
    command = [sys.executable, "-m", "bench", "run", tiny(2000), "--out"]

    def seconds(code):
        whole_run = [*command, tempfile.mkdtemp(dir=tmp_path)]
        return least_seconds(lambda: subprocess.run(whole_run, cwd=code, check=True), rounds=1)

    rounds = benchmark.pedantic(lambda: [(seconds(ROOT), seconds(release)) for _ in range(5)])
    now, then = map(min, zip(*rounds, strict=True))
    target(f"{now:.1f} s over {then:.1f} s", now / then, most=0.5)


def test_two_workers_against_one(benchmark, target, write, tmp_path):
    grid = 'set = {rings = 100, calls = 1000, traffic = "local"}'
    suite = write("s.toml", suite_text('["local-search"]', ["mwedp"], "repetitions = 50", grid))

    def in_turns():
        """The best of two rounds each, since the machine's own speed drifts."""
        rounds = [(jobs, tmp_path / f"{jobs}-{turn}") for turn in range(2) for jobs in "12"]
        seconds = [measured(suite, out, "--jobs", jobs)["seconds"] for jobs, out in rounds]
        return min(seconds[::2]) / min(seconds[1::2])

    target("times faster", benchmark.pedantic(in_turns), least=1.8)


@pytest.mark.parametrize("solver", ["cpsat", "ilp", "ilp[engine=highs]", "ilp[engine=scip]"])
def test_ctrl_c_stops_solve(benchmark, target, tmp_path, solver):
    seconds = benchmark.pedantic(interrupted_solve, (tmp_path, solver, 3))[-1]
    target("share of 2 s", seconds / 2, most=1)


def test_rerunning_the_default_suite(benchmark, target, tmp_path):
    first = measured("default", tmp_path)
    again = benchmark.pedantic(measured, ("default", tmp_path))
    target("share of the first time", again["seconds"] / first["seconds"], most=0.1)


def test_the_parents_memory_is_flat(benchmark, target, tiny, tmp_path):
    small = measured(tiny(10_000), tmp_path / "small", report=True)
    large = benchmark.pedantic(measured, (tiny(100_000), tmp_path / "large"), {"report": True})
    target("memory at 100,000 tasks over 10,000", large["memory"] / small["memory"], most=1.1)


def test_compare_on_real_timings(benchmark, target, write, tmp_path):
    """Same code beside a busy neighbour must pass; twice the work must fail."""
    code = "import solvers\ndef solve(i, p):\n"
    code += "    return [solvers.solve(i, p, 'cpsat') for _ in range({})][0]"
    write("mine.py", code.format(1))
    solvers = '["mine.py:solve", "first-fit", "cut-one-link", "ilp", "exact"]'
    suite = write("s.toml", suite_text(solvers, ["medp"], "repetitions = 40", "set.calls = 30"))

    def compare(new):
        command = [sys.executable, "-m", "bench", "compare", tmp_path / "old", tmp_path / new]
        return subprocess.run(command, cwd=ROOT).returncode

    benchmark.pedantic(measured, (suite, tmp_path / "old"))
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(3)]
    try:
        measured(suite, tmp_path / "noisy")
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()
    write("mine.py", code.format(2))
    measured(suite, tmp_path / "slow")
    target("wrong verdicts", (compare("noisy") != 0) + (compare("slow") != 1), most=0)


def test_the_readme_shows_what_the_default_suite_prints(benchmark, target, cli):
    printed = benchmark.pedantic(cli, ("run",)).out
    shown = (ROOT / "README.md").read_text("utf-8")
    target("lines missing", sum(line not in shown for line in printed.splitlines()), most=0)
