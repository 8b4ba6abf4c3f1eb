"""Solving stored rows anew, after a change that no key covers, such as one to a data file."""

import sqlite3
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bench.adapters.options import is_same_label
from solvers.model import InputError
from solvers.model.errors import unknown


def named_solvers(names: Sequence[str], suite: Mapping[str, Any]) -> set[str]:
    """Return the labels of the suite's solvers that these names stand for.

    A name without options stands for that solver with any options.
    """
    labels = {spec["name"] for table in suite["instances"] for spec in table["solvers"]}
    chosen = set()
    for name in names:
        matching = {label for label in labels if _stands_for(name, label)}
        if not matching and name.endswith(".toml"):
            raise InputError(f"--again: takes the names of solvers; put {name} before --again")
        if not matching:
            error = unknown(f"solver of the suite {suite['name']}", name, sorted(labels))
            raise InputError(f"--again: {error}")
        chosen |= matching
    return chosen


def _stands_for(name: str, label: str) -> bool:
    # A solver that a suite gives as "folder/mine.py:solve" has the label "mine.py:solve".
    path, bracket, options = name.partition("[")
    spellings = (name, Path(name).name, Path(path).name + bracket + options)
    without_options = label.partition("[")[0]
    return without_options in spellings or any(is_same_label(each, label) for each in spellings)


def set_results_aside(connection: sqlite3.Connection, run: int, solvers: set[str]) -> None:
    """Make a run's tasks pending, those of `solvers` or else all. Call it in a transaction.

    Each stored result moves to a new key, and the tasks of the earlier runs move with it. So those
    runs keep their rows. The key that planning computes is then free for the new result, and later
    runs find that one.
    """
    connection.execute("CREATE TEMPORARY TABLE outdated (key TEXT PRIMARY KEY)")
    of_the_run = "INSERT OR IGNORE INTO outdated SELECT key FROM tasks WHERE run = ?"
    if not solvers:
        connection.execute(of_the_run, (run,))
    for solver in solvers:
        connection.execute(f"{of_the_run} AND solver = ?", (run, solver))

    # A task that an earlier run never reached moves too, or that run would gain the new result.
    move = "SET key = key || ' before run ' || :run WHERE key IN outdated"
    connection.execute(f"UPDATE tasks {move} AND run < :run", {"run": run})
    connection.execute(f"UPDATE results {move}", {"run": run})
    connection.execute("DROP TABLE outdated")
