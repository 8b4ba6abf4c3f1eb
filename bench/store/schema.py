"""The store's tables, and how records become their rows and back.

    runs        has a row for each use of the command `run`.
    instances   has the instances of each run. `digest` names the instance's file.
    tasks       has the tasks of each run. `key` names the task's result.
    results     has a row for each key. `computed_in` is the run that computed it.
                No task names the results that `add` has brought; see additions.py.
    files       has compressed instances and lists of imports, each under its digest.

Exact numbers are kept as text, like '5/2'. A change here needs a new VERSION and a step in
migrations.py, because users' folders must keep opening.
"""

import json
import sqlite3
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from bench.core.features import Features
from bench.core.tasks import CpuUsage, Limits, Result
from bench.store.entries import StoredInstance, StoredRun, StoredTask
from solvers.core.guarantee import Basis, Guarantee, Inequality
from solvers.model import Problem

VERSION = 3

TABLES = f"""
BEGIN;
CREATE TABLE runs (
    run INTEGER PRIMARY KEY, started TEXT NOT NULL, finished TEXT,
    suite TEXT NOT NULL, provenance TEXT NOT NULL
);
CREATE TABLE files (digest TEXT PRIMARY KEY, file BLOB NOT NULL);
CREATE TABLE instances (
    run INTEGER NOT NULL, name TEXT NOT NULL, digest TEXT NOT NULL, content TEXT, family TEXT,
    direction TEXT, parameters TEXT, nodes INTEGER, rings INTEGER, bridges INTEGER, calls INTEGER,
    wavelengths INTEGER, total_weight TEXT, known TEXT, population TEXT, features TEXT,
    PRIMARY KEY (run, name)
);
CREATE TABLE tasks (
    run INTEGER NOT NULL, instance TEXT NOT NULL, problem TEXT NOT NULL, solver TEXT NOT NULL,
    key TEXT NOT NULL, spec TEXT, proves INTEGER, listed INTEGER, seed INTEGER,
    time_limit REAL, memory_limit INTEGER, guarantee TEXT, repeat INTEGER NOT NULL,
    caveats TEXT NOT NULL DEFAULT '', PRIMARY KEY (run, instance, problem, solver, repeat)
);
CREATE TABLE results (
    key TEXT PRIMARY KEY, computed_in INTEGER NOT NULL, status TEXT NOT NULL,
    objective TEXT, bound TEXT, load INTEGER, seconds REAL, message TEXT, notes TEXT,
    cpu_seconds REAL, preemptions INTEGER, pace REAL, solution BLOB,
    method TEXT NOT NULL DEFAULT '', bound_source TEXT NOT NULL DEFAULT '', imports TEXT,
    peak_mb INTEGER, output TEXT NOT NULL DEFAULT '', progress TEXT NOT NULL DEFAULT '[]',
    solver_cpu_seconds REAL
);
PRAGMA user_version = {VERSION};
COMMIT;
"""


def stored_run(row: sqlite3.Row) -> StoredRun:
    return StoredRun(
        number=row["run"],
        started=row["started"],
        finished=row["finished"],
        suite=json.loads(row["suite"]),
        provenance=json.loads(row["provenance"]),
    )


def instance_row(record: StoredInstance) -> dict[str, Any]:
    """Return the columns of the table `instances`, apart from `run` and `digest`."""
    return vars(record) | {
        "total_weight": str(record.total_weight),
        "known": _json(record.known),
        "features": _json(record.features),
    }


def stored_instance(row: sqlite3.Row) -> StoredInstance:
    fields = {name: row[name] for name in StoredInstance.__dataclass_fields__}
    known = json.loads(row["known"])
    fields["known"] = {problem: Fraction(value) for problem, value in known.items()}
    fields["total_weight"] = Fraction(row["total_weight"])
    fields["features"] = Features(*json.loads(row["features"]))
    return StoredInstance(**fields)


def task_row(record: StoredTask) -> dict[str, Any]:
    """Return the columns of the table `tasks`, apart from `run` and `instance`."""
    row = vars(record) | {
        "problem": record.problem.value,
        "spec": _json(record.spec),
        "time_limit": record.limits.time,
        "memory_limit": record.limits.memory,
        "guarantee": _guarantee_text(record.guarantee),
    }
    del row["limits"]
    return row


def stored_task(row: sqlite3.Row) -> StoredTask:
    return StoredTask(
        key=row["key"],
        problem=Problem(row["problem"]),
        solver=row["solver"],
        spec=json.loads(row["spec"]),
        proves=bool(row["proves"]),
        listed=bool(row["listed"]),
        seed=row["seed"],
        limits=Limits(row["time_limit"], row["memory_limit"]),
        guarantee=_guarantee(row["guarantee"]),
        repeat=row["repeat"],
        caveats=row["caveats"],
    )


def result_row(result: Result) -> dict[str, Any]:
    """Return the columns of the table `results`, apart from `key`, `computed_in` and `imports`."""
    row = vars(result) | {
        "objective": _fraction_text(result.objective),
        "bound": _fraction_text(result.bound),
        "notes": _json(result.notes),
        "progress": _json(result.progress),
    }
    del row["imports"]
    del row["usage"]
    if result.usage is not None:
        row |= result.usage._asdict()
    return row


def stored_result(row: sqlite3.Row) -> Result:
    """Return a result without its solution and its imports, which are large and seldom needed."""
    usage = None
    if row["pace"] is not None:
        usage = CpuUsage(row["cpu_seconds"], row["preemptions"], row["pace"])
    return Result(
        status=row["status"],
        objective=_fraction(row["objective"]),
        bound=_fraction(row["bound"]),
        load=row["load"],
        seconds=row["seconds"],
        message=row["message"],
        notes=json.loads(row["notes"]),
        usage=usage,
        method=row["method"],
        bound_source=row["bound_source"],
        peak_mb=row["peak_mb"],
        output=row["output"],
        progress=json.loads(row["progress"]),
        solver_cpu_seconds=row["solver_cpu_seconds"],
    )


def _fraction_text(value: Fraction | None) -> str | None:
    return None if value is None else str(value)


def _fraction(text: str | None) -> Fraction | None:
    return None if text is None else Fraction(text)


def _guarantee_text(guarantee: Guarantee | None) -> str | None:
    if guarantee is None:
        return None
    limits = [asdict(inequality) for inequality in guarantee.inequalities]
    return _json({"label": guarantee.label, "ratio": guarantee.ratio, "limits": limits})


def _guarantee(text: str | None) -> Guarantee | None:
    if text is None:
        return None
    fields = json.loads(text)
    inequalities = tuple(
        Inequality(Basis(limit["basis"]), Fraction(limit["factor"]), Fraction(limit["offset"]))
        for limit in fields["limits"]
    )
    return Guarantee(fields["label"], Fraction(fields["ratio"]), inequalities)


def _json(value: object) -> str:
    """Write a value as JSON, with each fraction as text."""
    return json.dumps(value, default=str)
