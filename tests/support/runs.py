"""Suites and solvers for tests of whole runs."""

import csv
import json
from pathlib import Path

# This solver gives every call a colour of its own. That is valid, but on a busy network it is far
# above any guarantee.
WASTEFUL = """
def solve(instance, problem):
    return [{"index": i, "path": call.path, "color": i} for i, call in enumerate(instance.calls)]
"""


def suite_text(solvers='["greedy-coloring", "cpsat"]', problems=("pcwpp",), top="", grid=""):
    """Return a suite of small random instances.

    `top` holds more lines for the whole suite, and `grid` the lines that set the instances.
    """
    return f"""
problems = {json.dumps(list(problems))}
solvers = {solvers}
{top}
[[instances]]
family = "random"
{grid or "set = {rings = 3, calls = 8}"}
"""


def rows_of(folder):
    with open(Path(folder, "results.csv"), encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def timeless(rows):
    """Blank the columns that differ from one run to the next."""
    columns = ("seconds", "cpu_seconds", "late_seconds", "peak_mb", "progress")
    return [row | dict.fromkeys(columns) for row in rows]


def contents(folder):
    """Return the content of each file in a folder, or below it, by its path."""
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}
