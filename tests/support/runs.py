"""Suites and solvers for tests of whole runs."""

import csv
import json
from pathlib import Path

# Gives every call a colour of its own: valid, and far above any guarantee on a busy network.
WASTEFUL = """
def solve(instance, problem):
    return [{"index": i, "path": call.path, "color": i} for i, call in enumerate(instance.calls)]
"""


def suite_text(solvers='["greedy-coloring", "cpsat"]', problems=("pcwpp",), top="", grid=""):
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
    return [{**row, "seconds": "", "peak_mb": "", "progress": ""} for row in rows]


def contents(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}
