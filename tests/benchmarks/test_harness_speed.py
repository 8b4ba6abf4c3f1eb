"""The harness is measured in a process of its own, mostly as `run` without the report."""

import json
import subprocess
import sys
import time
import timeit
from contextlib import closing

import pytest

from bench.adapters.adapter import find_adapter
from bench.core.compression import pack
from bench.core.system import CAN_FORK, core_count
from bench.core.tasks import Limits, Task
from bench.store import writing
from bench.suites.plan import plan
from bench.suites.reader import read_suite
from bench.workers.execution import execute
from bench.workers.fresh import execute_fresh
from bench.workers.pool import WorkerSet, completed, local_workers
from generators import generate
from generators.formats.instance_file import instance_lines
from tests.support.interrupting import interrupted_solve
from tests.support.measuring import LAUNCHER, ROOT
from tests.support.runs import WASTEFUL, suite_text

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
    run._MOST_TASKS_REPORTED_IN_PLACE = 0
    run._publish_in_a_child = export_only
assert cli.main(["run", *sys.argv[2:]]) == 0
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps({"seconds": time.perf_counter() - started, "memory": memory}))
"""
TINY_PROBLEMS = ["pp", "pc", "pcwpp", "medp", "mwedp", "medpwpp", "mwedpwpp"]
TINY_SOLVERS = '["first-fit", "greedy-coloring", "two-phase"]'  # ten tasks an instance
PLAIN_LOOP = f"""
from bench.verifier import verify
from generators import generate
from solvers import solve
from solvers.core.registry import find_solver

pairs = [
    (problem, solver)
    for solver in {TINY_SOLVERS}
    for problem in find_solver(solver).solver.problems
    if problem in {TINY_PROBLEMS}
]
for seed in range(200):
    instance = generate("random", seed, rings=2, calls=4)
    for problem, solver in pairs:
        verify(instance, solve(instance, problem, solver))
print(200 * len(pairs), "tasks", flush=True)
"""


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
    def suite(tasks, top=""):
        top += f"\nrepetitions = {tasks // 10}"
        grid = "set = {rings = 2, calls = 4}"
        return write(f"{tasks}.toml", suite_text(TINY_SOLVERS, TINY_PROBLEMS, top, grid))

    return suite


def seconds_until(line_start, *arguments):
    """Run Python, and return the seconds until it prints such a line, and until it ends."""
    started = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8") as process:
        moments = [time.perf_counter() for line in process.stdout if line.startswith(line_start)]
    assert process.returncode == 0
    return moments[0] - started, time.perf_counter() - started


def test_trivial_tasks_against_a_plain_loop(benchmark, target, tiny, tmp_path):
    """Both times include Python's start. The best of five rounds counts."""
    suite = tiny(2000, "figures = []")

    def one_round(number):
        loop, _ = seconds_until("2000 tasks", "-c", PLAIN_LOOP)
        run = ("-m", "bench", "run", suite, "--out", tmp_path / str(number))
        return loop, *seconds_until("Checks: 2000 results", *run)

    rounds = benchmark.pedantic(lambda: [one_round(number) for number in range(5)])
    loop, tables, end = map(min, zip(*rounds, strict=True))
    what = f"{tables:.1f} s to the tables ({end:.1f} s to the end) over the loop's {loop:.1f} s"
    target(what, tables / loop, most=3)


@pytest.mark.skipif(core_count() < 2, reason="it needs two cores")
def test_two_workers_against_one_while_solving(benchmark, target, write):
    """The solving phase runs from the moment at which all workers are ready to the last result."""
    grid = 'set = {rings = 100, calls = 1000, traffic = "local"}'
    suite = write("s.toml", suite_text('["local-search"]', ["mwedp"], "repetitions = 60", grid))
    with writing(suite.parent / "out") as store:
        run = store.begin_run({}, {}, plan(read_suite(str(suite)), store.imports))
        tasks = list(store.pending(run))

        def solving_seconds(jobs):
            with local_workers(jobs) as pool:
                list(completed(tasks[:jobs], pool))  # Each worker starts, and loads the solver.
                started = time.perf_counter()
                for task, result in completed(tasks, pool):
                    # A search that ran to its time limit would scale even on a single core.
                    assert result.objective
                    assert result.seconds < task.limits.time
                    store.add_result(run, task.key, result)
                return time.perf_counter() - started

        # The rounds take turns, since the machine's own speed drifts.
        rounds = benchmark.pedantic(
            lambda: [(solving_seconds(1), solving_seconds(2)) for _ in range(2)]
        )
    one, two = map(min, zip(*rounds, strict=True))
    target(f"{one:.1f} s over {two:.1f} s", one / two, least=1.8)


@pytest.mark.skipif(not CAN_FORK, reason="each task then gets a new worker")
def test_a_fresh_state_against_a_new_worker(benchmark, target, write):
    """A fresh state costs what a task takes longer with it than in a worker that is reused."""
    spec = find_adapter("mine.py:solve", write("mine.py", WASTEFUL).parent).spec
    instance = pack(instance_lines(generate("random", 1, rings=2, calls=4)))
    task = Task("", instance, "pcwpp", spec, 0, Limits(10))

    def seconds_per_task(function):
        with closing(WorkerSet()) as workers:

            def run_task():
                assert workers.call(function, task, task.limits).objective == 4

            run_task()
            return min(timeit.repeat(run_task, number=50, repeat=3)) / 50

    fresh = benchmark.pedantic(seconds_per_task, (execute_fresh,))
    cost = fresh - seconds_per_task(execute)
    start = ("-c", "import bench.workers.fresh; print('ready')")
    new_worker = min(seconds_until("ready", *start)[0] for _ in range(3))
    what = f"{1000 * cost:.1f} ms a task over {1000 * new_worker:.0f} ms for a new worker"
    target(what, cost / new_worker, most=0.05)


@pytest.mark.parametrize("solver", ["cpsat", "ilp", "ilp[engine=highs]", "ilp[engine=scip]"])
def test_ctrl_c_stops_solve(benchmark, target, tmp_path, solver):
    seconds = benchmark.pedantic(interrupted_solve, (tmp_path, solver, 3))[-1]
    target("share of 2 s", seconds / 2, most=1)


def test_rerunning_the_default_suite(benchmark, target, tmp_path):
    first = measured("default", tmp_path)
    again = benchmark.pedantic(measured, ("default", tmp_path))
    target("share of the first time", again["seconds"] / first["seconds"], most=0.15, ceiling=0.2)


def test_the_parents_memory_is_flat(benchmark, target, tiny, tmp_path):
    small = measured(tiny(10_000), tmp_path / "small", report=True)
    large = benchmark.pedantic(measured, (tiny(100_000), tmp_path / "large"), {"report": True})
    target("memory at 100,000 tasks over 10,000", large["memory"] / small["memory"], most=1.1)


def test_compare_on_real_timings(benchmark, target, write, tmp_path):
    """Same code beside a busy neighbour must pass; twice the work must fail.

    A task's first solution pays for its cold start, so two solutions are not twice the work of one.
    """
    code = "import solvers\ndef solve(i, p):\n"
    code += "    return [solvers.solve(i, p, 'cpsat') for _ in range({})][0]"
    write("mine.py", code.format(5))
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
    write("mine.py", code.format(10))
    measured(suite, tmp_path / "slow")
    target("wrong verdicts", (compare("noisy") != 0) + (compare("slow") != 1), most=0)


def test_the_readme_shows_what_the_default_suite_prints(benchmark, target, cli):
    printed = benchmark.pedantic(cli, ("run",)).out
    shown = (ROOT / "README.md").read_text("utf-8")
    target("lines missing", sum(line not in shown for line in printed.splitlines()), most=0)
