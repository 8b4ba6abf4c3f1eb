"""What `compare` calls a regression, and what it puts down to the machine."""

import json
import os
import re
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from bench.comparison.output import as_markdown
from bench.comparison.pairing import Pair, Pairing, Sample
from bench.comparison.regressions import regressions
from bench.core.fingerprint import PROJECT_ROOT
from bench.core.tasks import USED_SEED, CpuUsage
from solvers.core.contract import STOPPED_BY_THE_CLOCK
from tests.support.processes import WITHOUT_FIGURES, environment
from tests.support.results import row
from tests.support.runs import WASTEFUL, suite_text

PYTHON_THAT_DRAWS_ONLY_FOR_REPORT = f"""#!/bin/sh
if [ "$1 $2 $3" = "-m bench run" ]; then
    shift 2
    set -- -c {shlex.quote(WITHOUT_FIGURES)} "$@"
fi
exec {shlex.quote(sys.executable)} "$@"
"""


def kinds(olds, news):
    pairs = [Pair(old, new) for old, new in zip(olds, news, strict=True)]
    return [regression.kind for regression in regressions(Pairing(pairs, [], []))]


def sample(pace=1.0, **changes):
    made = row(**changes)
    return Sample(made, CpuUsage(made.seconds, 0, pace))


def night(rng, count, solver=1.0, machine=1.0, crowded=False, sleeps=False):
    """Yield timings with 15% jitter and one outlier in twenty.

    `solver` and `machine` say how many times as slow those are. On a crowded machine, a task takes
    up to three times its processor time. A solver that sleeps takes hardly any processor time.
    """
    for work in np.geomspace(1e-4, 1, count):
        seconds = work * solver * machine * rng.lognormal(0, 0.15)
        if rng.random() < 0.05:
            seconds *= 5
        cpu_seconds = 1e-5 if sleeps else seconds
        preemptions = 0
        if crowded:
            seconds *= rng.uniform(1.5, 3)
            preemptions = int(1 + 100 * seconds)
        usage = CpuUsage(cpu_seconds, preemptions, pace=machine)
        yield Sample(row(seconds=seconds, time_limit=100), usage)


@pytest.mark.parametrize("count", [4, 12, 200])
@pytest.mark.parametrize("noise", [{}, {"machine": 1.8}, {"crowded": True}])
def test_the_same_code_passes_on_a_noisy_machine_in_either_run(count, noise):
    rng = np.random.default_rng(count)
    for _ in range(30):
        quiet = list(night(rng, count))
        noisy = list(night(rng, count, **noise))
        assert kinds(quiet, noisy) == []
        assert kinds(noisy, quiet) == []


@pytest.mark.parametrize("noise", [{}, {"machine": 1.8}, {"crowded": True}, {"sleeps": True}])
def test_twice_as_slow_fails_through_the_noise(noise):
    rng = np.random.default_rng(0)
    for _ in range(30):
        olds = night(rng, 25, sleeps="sleeps" in noise)
        news = night(rng, 25, solver=2, **noise)
        assert kinds(olds, news) == ["slowdown"]


EXACT = {"exact": True, "status": "optimal"}
CUT_OFF = {"exact": True, "seconds": 10, "objective": 3}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ({}, {"objective": 3}, ["worse ratio"]),
        ({}, {"objective": 5}, []),
        ({"problem": "pc"}, {"problem": "pc", "objective": 5}, ["worse ratio"]),
        ({"ratio_low": 1.0}, {"ratio_low": 2.0}, []),
        ({"seconds": 10}, {"seconds": 10, "objective": 3}, []),
        (EXACT, CUT_OFF, ["lost proof"]),
        (EXACT | {"seconds": 9}, CUT_OFF, []),
        ({}, {"status": "crash", "objective": None, "finding": "crash"}, ["new failure"]),
        ({"verdict": "violated", "finding": "x"}, {"verdict": "violated", "finding": "x"}, []),
    ],
)
def test_single_rows(old, new, expected):
    assert kinds([sample(**old)], [sample(**new)]) == expected


def test_many_losses_at_the_time_limit_count_unless_the_machine_explains_them():
    def samples(**changes):
        return [sample(instance=str(number), **changes) for number in range(15)]

    olds = samples(**EXACT, seconds=9)
    assert kinds(olds, samples(**CUT_OFF)) == ["worse ratio", "lost proof"]
    assert kinds(olds, samples(**CUT_OFF, pace=1.3)) == []


def own_rows(objectives, used_seed=False, **changes):
    """Return the rows of a user's solver. `objectives` has a list of seeds for each instance."""
    notes = json.dumps({USED_SEED: 1}) if used_seed else ""
    return [
        sample(
            instance=str(number), repeat=repeat, objective=value, notes=notes, **changes
        )._replace(is_own=True)
        for number, seeds in enumerate(objectives)
        for repeat, value in enumerate(seeds)
    ]


@pytest.mark.parametrize("seeds", [1, 3])
def test_another_seed_passes_and_a_loss_of_5_percent_fails(seeds):
    rng = np.random.default_rng(seeds)
    optima = rng.integers(20, 200, (30, 1))

    def run(quality):
        served = quality * optima * rng.uniform(0.92, 1, (30, seeds))
        return own_rows(served.round().tolist(), used_seed=seeds == 1)

    assert sum(kinds(run(1), run(1)) != [] for _ in range(300)) <= 3
    assert all(kinds(run(1), run(0.95)) == ["worse ratio"] for _ in range(20))


@pytest.mark.parametrize(
    ("instances", "seeds", "used_seed", "expected"),
    [
        (30, 1, False, 1),
        (30, 1, True, 0),
        (30, 3, True, 3),  # It takes a seed, but its seeds never differ.
        (2, 3, True, 0),  # So few may agree by chance.
    ],
)
def test_one_worse_instance_counts_unless_the_seed_may_be_why(
    instances, seeds, used_seed, expected
):
    olds = own_rows([[9] * seeds] * instances, used_seed)
    news = own_rows([[8] * seeds] + [[9] * seeds] * (instances - 1), used_seed)
    assert kinds(olds, news) == ["worse ratio"] * expected


@pytest.mark.parametrize(
    ("solver", "expected"), [("cut-one-link", ["worse ratio"]), ("cut-one-link[cut=random]", [])]
)
def test_a_built_in_solver_is_judged_by_what_it_declares(solver, expected):
    assert kinds([sample(solver=solver)], [sample(solver=solver, objective=3)]) == expected


@pytest.mark.parametrize(
    ("solver", "exact"), [("exact[work=10]", True), ("local-search[work=10]", False)]
)
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, ["worse ratio"]),
        ({"notes": json.dumps({STOPPED_BY_THE_CLOCK: 1})}, []),
        ({"seed": 1}, []),
    ],
)
def test_a_search_of_counted_work_must_repeat_its_row(solver, exact, changes, expected):
    search = {"solver": solver, "exact": exact, "seconds": 9}
    assert kinds([sample(**search)], [sample(**search, objective=3, **changes)]) == expected


def test_a_loss_in_one_direction_is_not_hidden_by_a_gain_in_the_other():
    def run(undirected, bidirected):
        rows = own_rows([[undirected]] * 15 + [[bidirected]] * 15, used_seed=True)
        turned = [
            each._replace(row=replace(each.row, direction="bidirected")) for each in rows[15:]
        ]
        return rows[:15] + turned

    pairs = list(map(Pair, run(9, 9), run(10, 8)))
    (regression,) = regressions(Pairing(pairs, [], []))
    assert "worse on 15 and better on 0 of 15 instances of medpwpp, random, bidirected" in (
        regression.detail
    )


def test_the_summary_gives_the_gains_the_mean_change_and_the_limits():
    olds = own_rows([[10], [10], [10]])
    news = own_rows([[20], [40], [10]], time_limit=5)
    news[0] = news[0]._replace(memory_limit=500)
    pairing = Pairing(list(map(Pair, olds, news)), [], [], {"budget": 60}, {"budget": 30})
    summary = " ".join(as_markdown(pairing, [], Path("old"), Path("new")).split())
    assert "Improved: 2 rows with a better objective" in summary
    assert "| two-phase | medpwpp | row by row | 3 | 2 | 1 | 0 | +100.00% |" in summary
    assert "The time limit went from 10 s to 5 s in 3 rows." in summary
    assert "to 500 MB in 1 row." in summary
    assert "budget went from 60 s to 30 s." in summary


@pytest.mark.usefixtures("no_figures")
def test_compare_prints_markdown_and_writes_junit(cli, write):
    write("mine.py", "import solvers\ndef solve(i, p): return solvers.solve(i, p, 'first-fit')")
    write("s.toml", suite_text('["mine.py:solve"]', top="repetitions = 2"))
    cli("run", "s.toml", "--out", "old", "--jobs", 1)
    write("mine.py", WASTEFUL)
    cli("run", "s.toml", "--out", "new", "--jobs", 1)
    worse = cli("compare", "old", "new", "--junit", "j.xml")
    assert worse.code == 1
    assert worse.out.splitlines()[0] == "## ringbench: 2 regressions"
    assert "`python -m bench replay new random-" in worse.out
    (suite,) = ElementTree.parse("j.xml").getroot()
    assert suite.get("tests") == "4"
    assert suite.get("failures") == "1"
    assert cli("compare", "new", "old").code == 0
    cli("run", "s.toml", "--out", "other", "--seed", 1, "--jobs", 1)
    assert cli("compare", "old", "other").code == 2
    assert cli("compare", "old", "missing").code == 2


SHUFFLING = """
import random
import solvers

def selected(instance, problem, rng, dropped):
    calls = list(solvers.solve(instance, problem, "first-fit").calls)
    return calls[dropped + rng.randrange(3) :]

def by_seed(instance, problem, seed):
    return selected(instance, problem, random.Random(seed + {change}), 0)

def by_global_generator(instance, problem):
    return selected(instance, problem, random.Random(random.random() + {change}), 0)

def deterministic(instance, problem):
    return selected(instance, problem, random.Random(1), {change})
"""


@pytest.mark.usefixtures("no_figures")
def test_a_run_records_which_of_the_users_solvers_depend_on_the_seed(cli, write):
    names = ("by_seed", "by_global_generator", "deterministic")
    solvers = json.dumps([{"name": name, "function": f"mine.py:{name}"} for name in names])
    solvers = solvers.replace('": ', '" = ')
    write("s.toml", suite_text(solvers, ["medp"], "repetitions = 5", "set.calls = 30"))
    for change, folder in enumerate(("old", "new")):
        write("mine.py", SHUFFLING.format(change=change))
        cli("run", "s.toml", "--out", folder, "--jobs", 1)
    compared = cli("compare", "old", "new")
    assert set(re.findall(r"(?m)^- `(\w+)`", compared.out)) == {"deterministic"}
    assert compared.out.count("together, as it depends on the seed") == 2


@pytest.mark.usefixtures("no_figures")
def test_the_nightly_job_compares_with_the_night_before(cli, write, tmp_path):
    write("mine.py", "import solvers\ndef solve(i, p): return solvers.solve(i, p, 'first-fit')")
    suite = write("s.toml", suite_text('["mine.py:solve"]', top='figures = ["trend"]'))
    cli("run", suite, "--out", "nights/2001-08-01")
    write("mine.py", WASTEFUL)
    # The job's `report` draws everything anew, so its `run` need not draw as well.
    python = write("python", PYTHON_THAT_DRAWS_ONLY_FOR_REPORT)
    python.chmod(0o755)
    job = subprocess.run(
        [PROJECT_ROOT / ".ci" / "nightly", "s.toml", "nights"],
        env=environment(tmp_path) | {"BENCH_PYTHON": str(python)},
        capture_output=True,
    )
    tonight = tmp_path / "nights" / max(os.listdir("nights"))
    assert job.returncode == 1
    assert "Worse ratios" in (tonight / "compare.md").read_text("utf-8")
    assert "Night to night" in (tonight / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "code", "commands"),
    [
        (
            "--jobs 3 s.toml nights --against=pinned",
            0,
            [
                "run s.toml --out nights/2001-08-02 --jobs 3",
                "compare pinned nights/2001-08-02 --junit nights/2001-08-02/compare.xml",
                "report nights/2001-08-02 nights/2001-08-01",
            ],
        ),
        ("s.toml nights --against missing", 2, []),
        ("s.toml nights --against nights/2001-08-02", 2, []),
        ("s.toml nights --jobs", 2, []),
        ("s.toml nights --pin pinned", 2, []),
    ],
)
def test_the_nightly_job_takes_a_pinned_run_and_jobs(write, tmp_path, words, code, commands):
    for name in ("pinned/store.sqlite", "nights/2001-08-02/store.sqlite"):
        write(name, "")
    write("nights/2001-08-01/results.csv", "")
    log = write("log", "")
    python = write("python", '#!/bin/sh\nshift 2\necho "$@" >> log\n')
    python.chmod(0o755)
    job = subprocess.run(
        [PROJECT_ROOT / ".ci" / "nightly", *words.split()],
        env=os.environ | {"BENCH_PYTHON": str(python), "TONIGHT": "2001-08-02"},
        cwd=tmp_path,
        capture_output=True,
    )
    assert (job.returncode, log.read_text().splitlines()) == (code, commands)
