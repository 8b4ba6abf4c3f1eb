"""Measurements for the benchmarks."""

import subprocess
import sys
import timeit
import tracemalloc
from pathlib import Path

ROOT = Path(__file__).parents[2]
# A process starts out with its parent's peak memory on record, so a small one stands in between.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


def least_seconds(function, rounds=5):
    return min(timeit.repeat(function, number=1, repeat=rounds))


def benchmarked_seconds(benchmark, function, rounds=5):
    benchmark.pedantic(function, rounds=rounds)
    return benchmark.stats.stats.min


def peak_bytes(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def peak_megabytes(*arguments, output=subprocess.DEVNULL):
    """Run Python with these arguments, and return the most memory that one process held."""
    command = [sys.executable, "-c", LAUNCHER, *map(str, arguments)]
    ran = subprocess.run(command, cwd=ROOT, stdout=output, stderr=subprocess.PIPE, check=True)
    return int(ran.stderr.split()[-1]) / (2**20 if sys.platform == "darwin" else 2**10)
