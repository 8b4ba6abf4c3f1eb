"""All that the harness writes to the store and reads from it. Nothing here holds a whole run."""

import hashlib
import json
import pickle
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from bench.core.tasks import CERTIFIER, CRASH, ERROR, REFUSED, Result, Task
from bench.store import schema
from bench.store.entries import Planned, StoredInstance, StoredRun, StoredTask, TaskResult
from solvers.model import InputError

_PAGE = 256
# SQLite before 3.35 needs the conflict's columns.
_KEEP_LISTED = """ON CONFLICT (run, instance, problem, solver, repeat)
    DO UPDATE SET listed = listed OR :listed"""
# Errors and crashes may be the machine's fault, and so may a refusal for lack of memory.
_PENDING = f"""
    FROM tasks LEFT JOIN results USING (key)
    WHERE run = :run
    AND (status IS NULL OR status IN ('{ERROR}', '{CRASH}', '{REFUSED}') AND computed_in < :run)
"""


class Store:
    """Each `run` command adds a numbered plan. Results belong to keys, so plans share them."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def begin_run(
        self, suite: Mapping[str, Any], provenance: Mapping[str, Any], plan: Iterable[Planned]
    ) -> int:
        """Store the whole plan or, if making it fails, none of it.

        It is made in a temporary file first, so that no reader waits for that, and a run that is
        killed meanwhile leaves the store as it was.
        """
        with tempfile.TemporaryFile() as spool:
            for planned in plan:
                pickle.dump(planned, spool)
            spool.seek(0)
            # From here a commit is one append, which survives the death of this process.
            self._connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
            with self._connection:
                self._connection.execute("BEGIN IMMEDIATE")
                head = {
                    "suite": json.dumps(suite, default=str),
                    "provenance": json.dumps(provenance),
                }
                run = self._insert("runs", head | {"started": _now()})
                while spool.peek(1):
                    self._add_instance(run, pickle.load(spool))
        return run

    def add_tasks(self, run: int, tasks: Iterable[tuple[str, StoredTask]]) -> None:
        """More tasks for the instances so named, all at once."""
        with self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            for instance, task in tasks:
                self._insert("tasks", schema.task_row(task) | {"run": run, "instance": instance})

    def add_result(self, run: int, key: str, result: Result) -> None:
        """Commit one result at once."""
        row = schema.result_row(result) | {"key": key, "computed_in": run}
        row["imports"] = result.imports and self._add_file(result.imports)
        self._insert("results", row, "OR REPLACE")

    def finish_run(self, run: int) -> None:
        """Note that the run came to its end."""
        self._connection.execute("UPDATE runs SET finished = ? WHERE run = ?", (_now(), run))

    def runs(self) -> list[StoredRun]:
        """Oldest first."""
        return [
            StoredRun(run, started, finished, json.loads(suite), json.loads(provenance))
            for run, started, finished, suite, provenance in self._connection.execute(
                "SELECT run, started, finished, suite, provenance FROM runs ORDER BY run"
            )
        ]

    def earlier_versions(self, run: int) -> list[int]:
        """The finished runs that solved some of this run's rows with other code or limits."""
        query = """SELECT run FROM runs WHERE run < :run AND finished IS NOT NULL AND EXISTS (
            SELECT 1 FROM tasks AS old JOIN tasks AS new USING (instance, problem, solver, repeat)
            JOIN results ON results.key = old.key
            WHERE old.run = runs.run AND new.run = :run AND old.key != new.key
            AND computed_in = old.run AND old.listed)"""
        return [row["run"] for row in self._connection.execute(query, {"run": run})]

    def task_count(self, run: int) -> int:
        """All tasks of the plan."""
        return int(self._value("SELECT count(*) FROM tasks WHERE run = ?", run))

    def pending_count(self, run: int) -> int:
        """The tasks that `pending` would give."""
        return int(
            self._connection.execute(f"SELECT count(*) {_PENDING}", {"run": run}).fetchone()[0]
        )

    def missing_count(self, run: int) -> int:
        """The rows that have no result at all."""
        query = "SELECT count(*) FROM tasks LEFT JOIN results USING (key)"
        return int(self._value(f"{query} WHERE run = ? AND listed AND status IS NULL", run))

    def pending(self, run: int) -> Iterator[Task]:
        """The tasks without a usable result, in plan order. Results may be added meanwhile."""
        # NOT INDEXED makes each page a walk by rowid, where the key's index would sort the run.
        source = _PENDING.replace("FROM tasks", "FROM tasks NOT INDEXED")
        query = f"SELECT tasks.rowid AS place, tasks.* {source} AND tasks.rowid > :after"
        query += f" ORDER BY tasks.rowid LIMIT {_PAGE}"
        after, name, file = 0, None, b""
        while rows := self._connection.execute(query, {"run": run, "after": after}).fetchall():
            for row in rows:
                if row["instance"] != name:
                    name, file = row["instance"], self.instance_file(run, row["instance"])
                task = schema.stored_task(row)
                yield Task(task.key, file, task.problem.value, task.spec, task.seed, task.limits)
            after = rows[-1]["place"]

    def instances(self, run: int) -> Iterator[StoredInstance]:
        """In plan order."""
        query = "SELECT * FROM instances NOT INDEXED WHERE run = ? ORDER BY rowid"
        return map(schema.stored_instance, self._connection.execute(query, (run,)))

    def instance_file(self, run: int, name: str) -> bytes:
        """Compressed."""
        query = "SELECT file FROM instances JOIN files USING (digest) WHERE run = ? AND name = ?"
        return bytes(self._value(query, run, name))

    def solution_file(
        self, run: int, instance: str, problem: str, solver: str, repeat: int
    ) -> bytes:
        """Compressed."""
        query = """SELECT solution FROM tasks JOIN results USING (key)
            WHERE run = ? AND instance = ? AND problem = ? AND solver = ? AND repeat = ?"""
        return bytes(self._value(query, run, instance, problem, solver, repeat))

    def certificates(self, run: int, instance: str) -> dict[str, bytes]:
        """Compressed, by problem."""
        query = """SELECT problem, solution FROM tasks JOIN results USING (key)
            WHERE run = ? AND instance = ? AND solver = ? AND solution IS NOT NULL"""
        return dict(self._connection.execute(query, (run, instance, CERTIFIER)).fetchall())

    def imports(self, key: str) -> bytes | None:
        """Of the result with this key: empty if it has none, and None if there is no result."""
        query = "SELECT file FROM results LEFT JOIN files ON digest = imports WHERE key = ?"
        row = self._connection.execute(query, (key,)).fetchone()
        return None if row is None else bytes(row["file"] or b"")

    def done(self, run: int, instance: str) -> list[TaskResult]:
        """The tasks of one instance that have a result, each with it."""
        rows = self._connection.execute(
            """SELECT tasks.*, status, objective, bound, load, seconds, message, notes,
            cpu_seconds, preemptions, pace, method, bound_source, peak_mb, output, progress
            FROM tasks JOIN results USING (key) WHERE run = ? AND instance = ?
            ORDER BY tasks.rowid""",
            (run, instance),
        )
        return [(schema.stored_task(row), schema.stored_result(row)) for row in rows]

    def _add_instance(self, run: int, planned: Planned) -> None:
        """Overlapping tables of a suite share an instance, and the first one's limits hold."""
        digest = self._add_file(planned.file)
        row = schema.instance_row(planned.record) | {"run": run, "digest": digest}
        self._insert("instances", row, "OR IGNORE")
        query, name = "SELECT content FROM instances WHERE run = ? AND name = ?", row["name"]
        if self._value(query, run, name) != row["content"]:
            raise InputError(
                f"two different instances are called {name!r}; rename the one in a file"
            )
        for task in planned.tasks:
            row = schema.task_row(task) | {"run": run, "instance": planned.record.name}
            self._insert("tasks", row, then=_KEEP_LISTED)

    def _add_file(self, file: bytes) -> str:
        digest = hashlib.sha256(file).hexdigest()[:32]
        self._insert("files", {"digest": digest, "file": file}, "OR IGNORE")
        return digest

    def _insert(self, table: str, row: Mapping[str, Any], mode: str = "", then: str = "") -> int:
        columns, values = ", ".join(row), ", ".join(f":{column}" for column in row)
        statement = f"INSERT {mode} INTO {table} ({columns}) VALUES ({values}) {then}"
        return self._connection.execute(statement, row).lastrowid or 0

    def _value(self, query: str, *arguments: object) -> Any:
        return self._connection.execute(query, arguments).fetchone()[0]


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
