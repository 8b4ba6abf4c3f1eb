"""How much is certified, and at what price."""

import random
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from bench.certificate_checker import check, parse_json
from bench.suites.instances import instances_of
from bench.suites.reader import built_in_suites, read_suite
from bench.workers.certifying import certify
from generators import generate, write_instance
from reports.results import read_results
from reports.tables.proofs import optima_of
from solvers import Instance, solve
from solvers.core.solving import argument_of, solve_reporting
from solvers.model import Problem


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
            check(parse_json(instance.read_text("utf-8")), file.read_text("utf-8"))

    benchmark.pedantic(check_all)
    solving = results.seconds[results.solver == "exact"].sum()
    target("checking over solving", benchmark.stats["min"] / solving, most=1)
    target("share certified", (optima_of(results).proof == "certified").mean(), least=0.99)
    target("extra time", seconds[1] / seconds[0], most=0.2, ceiling=0.27)


@pytest.mark.parametrize("problem", ["pc", "pcwpp", "medp", "mwedp", "medpwpp", "mwedpwpp"])
def test_reach_at_300_calls(benchmark, target, problem):
    suite = read_suite("reach")
    instances = {}
    for table in suite.instance_sets:
        if table.grid["calls"] == [300] and problem in table.problems:
            for repetition in range(table.repetitions):
                for instance, _ in instances_of(suite, table, repetition, remarks=[]):
                    instances[instance.name] = instance

    def is_certified(instance):
        value = Fraction(solve(instance, problem, time_limit=10).objective)
        started = time.monotonic()
        found = certify(instance, Problem(problem), value, 9)
        return found.bound == value and time.monotonic() - started <= 10

    count = benchmark.pedantic(lambda: sum(map(is_certified, instances.values())))
    target(f"share of {len(instances)} certified", count / len(instances), least=0.9)


def test_random_float_weights_are_certified(benchmark, target, cli, write):
    """Each of 40 instances goes through files, as `solve` writes them and `verify` reads them."""

    def is_certified(seed):
        rng = random.Random(seed)
        direction = ("undirected", "bidirected")[seed % 2]
        plain = generate("random", seed, rings=4, calls=30, direction=direction)
        calls = [replace(call, weight=rng.random()) for call in plain.calls]
        write_instance(Instance(plain.network, calls, direction), "i.json")
        solved = cli("solve", "i.json", "--problem", "mwedp", "--json", "--certificate", "c.json")
        verified = cli("verify", "i.json", write("s.json", solved.out), "--certificate", "c.json")
        assert (solved.code, verified.code) == (0, 0)
        return "certified: no solution is better" in verified.out

    count = benchmark.pedantic(lambda: sum(map(is_certified, range(7700, 7740))))
    target("share of 40 certified", count / 40, least=1)


def test_the_open_bound_of_100_000_calls_on_a_long_chain_is_certified(benchmark, target):
    instance = generate("random", 77, shape="chain", rings=150, calls=100_000)
    solution = solve_reporting(instance, "pc", "exact[work=8]", 600, 0, None)
    assert solution.bound_source == "cut"
    value = Fraction(solution.objective)
    argument = argument_of(solution)
    found = benchmark.pedantic(lambda: certify(instance, Problem.PC, value, 1, argument=argument))
    target("certified bound over the solver's", float(found.bound / solution.bound), least=1)
