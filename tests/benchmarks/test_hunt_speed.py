import re
import subprocess
import sys

import pytest

from tests.support.measuring import ROOT

HUNTS = [
    ("pcwpp", "greedy-coloring"),
    ("medpwpp", "greedy-selection"),
    ("mwedpwpp", "two-phase"),
    ("pc", "pack-greedy"),
]


def rate(folder, problem, solver):
    """As the code in `folder` prints it. The short first hunt fills Numba's cache."""
    words = f"-m bench hunt --problem {problem} --solver {solver} --direction bidirected --jobs 1"
    for seconds in ("0.1", "10"):
        command = [sys.executable, *words.split(), "--seed", "100", "--time-limit", seconds]
        ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return int(re.search(r"(\d+) a second", ran.stderr)[1])


@pytest.mark.parametrize(("problem", "solver"), HUNTS)
def test_the_hunt_against_the_release(benchmark, target, release, problem, solver):
    now, then = benchmark.pedantic(rate, (ROOT, problem, solver)), rate(release, problem, solver)
    target(f"{now:,} evaluations a second over {then:,}", now / then, least=10)
