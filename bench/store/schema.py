"""The tables, and how records become rows. Exact numbers are kept as text, like '5/2'.

A change here needs a new VERSION and a step in migrations.py: users' folders must keep opening.
"""

import json
import sqlite3
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from bench.core.features import Features
from bench.core.tasks import CpuUsage, Limits, Result
from bench.store.entries import StoredInstance, StoredTask
from solvers.core.guarantee import Basis, Guarantee, Inequality
from solvers.model import Problem

VERSION = 2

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
    PRIMARY KEY (run, instance, problem, solver, repeat)
);
CREATE TABLE results (
    key TEXT PRIMARY KEY, computed_in INTEGER NOT NULL, status TEXT NOT NULL,
    objective TEXT, bound TEXT, load INTEGER, seconds REAL, message TEXT, notes TEXT,
    cpu_seconds REAL, preemptions INTEGER, pace REAL, solution BLOB,
    method TEXT NOT NULL DEFAULT '', bound_source TEXT NOT NULL DEFAULT '', imports TEXT,
    peak_mb INTEGER, output TEXT NOT NULL DEFAULT '', progress TEXT NOT NULL DEFAULT '[]'
);
PRAGMA user_version = {VERSION};
COMMIT;
"""


def instance_row(record: StoredInstance) -> dict[str, Any]:
    """For the table `instances`."""
    exact = {"total_weight": str(record.total_weight), "known": _json(record.known)}
    return vars(record) | exact | {"features": _json(record.features)}


def stored_instance(row: sqlite3.Row) -> StoredInstance:
    """From a row of `instances`."""
    fields = {name: row[name] for name in StoredInstance.__dataclass_fields__}
    known = {problem: Fraction(value) for problem, value in json.loads(row["known"]).items()}
    fields.update(total_weight=Fraction(row["total_weight"]), known=known)
    fields.update(features=Features(*json.loads(row["features"])))
    return StoredInstance(**fields)


def task_row(record: StoredTask) -> dict[str, Any]:
    """For the table `tasks`."""
    row = vars(record) | {
        "problem": record.problem.value,
        "spec": _json(record.spec),
        "time_limit": record.limits.time,
        "memory_limit": record.limits.memory,
        "guarantee": record.guarantee and _json(_guarantee_fields(record.guarantee)),
    }
    del row["limits"]
    return row


def stored_task(row: sqlite3.Row) -> StoredTask:
    """From a row of `tasks`."""
    return StoredTask(
        row["key"],
        Problem(row["problem"]),
        row["solver"],
        json.loads(row["spec"]),
        bool(row["proves"]),
        bool(row["listed"]),
        row["seed"],
        Limits(row["time_limit"], row["memory_limit"]),
        row["guarantee"] and _guarantee(json.loads(row["guarantee"])),
        row["repeat"],
    )


def result_row(result: Result) -> dict[str, Any]:
    """For the table `results`."""
    exact = {name: getattr(result, name) for name in ("objective", "bound")}
    texts = {name: None if value is None else str(value) for name, value in exact.items()}
    row = vars(result) | texts | {"notes": _json(result.notes), "progress": _json(result.progress)}
    del row["usage"], row["imports"]
    return row | (result.usage._asdict() if result.usage else {})


def stored_result(row: sqlite3.Row) -> Result:
    """Without its solution and imports, which are large and seldom needed."""
    objective, bound = (row[name] and Fraction(row[name]) for name in ("objective", "bound"))
    usage = None if row["pace"] is None else CpuUsage(*(row[name] for name in CpuUsage._fields))
    measured = (row["load"], row["seconds"], row["message"], json.loads(row["notes"]))
    origins = {name: row[name] for name in ("method", "bound_source", "peak_mb", "output")}
    origins["progress"] = json.loads(row["progress"])
    return Result(row["status"], objective, bound, *measured, usage=usage, **origins)


def _guarantee_fields(guarantee: Guarantee) -> dict[str, Any]:
    limits = [asdict(inequality) for inequality in guarantee.inequalities]
    return {"label": guarantee.label, "ratio": guarantee.ratio, "limits": limits}


def _guarantee(fields: dict[str, Any]) -> Guarantee:
    limits = tuple(
        Inequality(Basis(limit["basis"]), Fraction(limit["factor"]), Fraction(limit["offset"]))
        for limit in fields["limits"]
    )
    return Guarantee(fields["label"], Fraction(fields["ratio"]), limits)


def _json(value: object) -> str:
    return json.dumps(value, default=str)
