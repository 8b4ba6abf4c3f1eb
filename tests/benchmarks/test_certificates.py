"""How much is certified, and at what price."""

import json
import time
from fractions import Fraction
from pathlib import Path

import pytest

from bench.certificate_checker import check
from bench.suites import plan
from bench.suites.reader import built_in_suites, read_suite
from bench.workers.certifying import certify
from reports.results import read_results
from reports.tables.proofs import optima_of
from solvers import solve


@pytest.mark.usefixtures("no_figures")
def test_the_default_suite(benchmark, target, cli, write):
    """On another seed than the suite's own. The second run reuses all but the certificates."""
    text = built_in_suites()["default"].read_text("utf-8")
    words = ("--seed", 77, "--out", "out")
    seconds = []
    for top in ("certify = 0\n", ""):
        started = time.perf_counter()
        assert cli("run", write("s.toml", top + text), *words).code == 0
        seconds.append(time.perf_counter() - started)
    results = read_results(Path("out/results.csv"))

    def check_all():
        for file in Path("out/certificates").iterdir():
            instance = Path("out/instances", file.name.rsplit(".", 2)[0] + ".json")
            check(json.loads(instance.read_bytes(), parse_float=str), file.read_text())

    benchmark.pedantic(check_all)
    solving = results.seconds[results.solver == "exact"].sum()
    target("checking over solving", benchmark.stats["min"] / solving, most=1)
    target("share certified", (optima_of(results).proof == "certified").mean(), least=0.99)
    target("extra time", seconds[1] / seconds[0], most=0.2)


@pytest.mark.parametrize("problem", ["pc", "pcwpp", "medp", "mwedp", "medpwpp", "mwedpwpp"])
def test_reach_at_300_calls(benchmark, target, problem):
    suite, instances = read_suite("reach"), {}
    for each in suite.instance_sets:
        if each.grid["calls"] == [300] and problem in each.problems:
            goal = next(p for p in each.problems if p == problem)
            for repetition in range(each.repetitions):
                instances |= {i.name: i for i, _ in plan._instances(suite, each, repetition, {})}

    def is_certified(instance):
        value = Fraction(solve(instance, problem, time_limit=10).objective)
        started = time.monotonic()
        found = certify(instance, goal, value, 9)
        return found.bound == value and time.monotonic() - started <= 10

    count = benchmark.pedantic(lambda: sum(map(is_certified, instances.values())))
    target(f"share of {len(instances)} certified", count / len(instances), least=0.9)
