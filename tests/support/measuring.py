"""Measurements for the benchmarks."""

import os
import subprocess
import sys
import timeit
import tracemalloc
from pathlib import Path

ROOT = Path(__file__).parents[2]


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
    process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=ROOT, stdout=output)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
