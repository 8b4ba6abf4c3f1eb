"""All that the harness writes to the store and reads from it.

No query holds a whole run in memory. Rows are inserted in the order of the plan, so `ORDER BY
rowid` gives that order back.
"""

import hashlib
import json
import pickle
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from bench.core.moving import Move, PlacedFile
from bench.core.tasks import CERTIFIER, CRASH, ERROR, REFUSED, Result, Task
from bench.store import additions, schema
from bench.store.again import named_solvers, set_results_aside
from bench.store.entries import (
    Planned,
    StoredInstance,
    StoredRun,
    StoredTask,
    TaskResult,
    strongest_certificates,
)
from solvers.model import InputError

_TASKS_PER_PAGE = 256
_RESULT_COLUMNS = """status, objective, bound, load, seconds, message, notes, cpu_seconds,
    preemptions, pace, method, bound_source, peak_mb, output, progress, solver_cpu_seconds"""

# A task that is planned twice gets a row if either asks for one. SQLite before 3.35 needs to be
# told the columns of the conflict.
_KEEP_LISTED = """ON CONFLICT (run, instance, problem, solver, repeat)
    DO UPDATE SET listed = listed OR :listed"""

# A task is pending if it has no result. An error or a crash may be the machine's fault, and so
# may a refusal for lack of memory, so each later run tries those once more.
_IS_PENDING = f"""(
    status IS NULL
    OR (status IN ('{ERROR}', '{CRASH}', '{REFUSED}') AND computed_in < :run)
)"""


class Store:
    """The plans and results of one run folder.

    Each use of the command `run` adds a numbered plan. A result is filed under its task's key and
    not under a plan, so all plans with that task share it.
    """

    def __init__(self, connection: sqlite3.Connection, folder: Path) -> None:
        self._connection = connection
        self._folder = folder.resolve()
        self._runs_by_number: dict[int, StoredRun] = {}

    def begin_run(
        self,
        suite: Mapping[str, Any],
        provenance: Mapping[str, Any],
        plan: Iterable[Planned],
        again: Sequence[str] | None = None,
    ) -> int:
        """Store a whole plan, or none of it if making it fails, and return the run's number.

        Making a plan can take minutes, so it goes to a temporary file first. No reader then waits
        for the planning, and a run that is killed meanwhile leaves the store as it was.

        `again` names the solvers whose stored results the run must not reuse. If it is empty, the
        run reuses no solver's results.
        """
        # A report shows the suite as it is stored, so this machine's paths go with the provenance.
        suite = dict(suite)
        places = {"folder": str(self._folder), "project": suite.pop("project", {})}
        solvers_again = named_solvers(again, suite) if again else set()
        with tempfile.TemporaryFile() as spool:
            for planned in plan:
                pickle.dump(planned, spool)
            spool.seek(0)

            # From here on, a commit only appends to the write-ahead log and does not wait for the
            # disk. It survives the death of this process. A power cut can lose the last commits,
            # but does not damage the store.
            self._connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
            with self._transaction():
                row = {
                    "suite": json.dumps(suite, default=str),
                    "provenance": json.dumps({**provenance, **places}),
                    "started": _now(),
                }
                run = self._insert("runs", row)
                while spool.peek(1):
                    self._add_instance(run, pickle.load(spool))
                if again is not None:
                    set_results_aside(self._connection, run, solvers_again)
        return run

    def add_tasks(self, run: int, tasks: Iterable[tuple[str, StoredTask]]) -> None:
        """Add all these tasks to a plan, or none. Each comes with the name of its instance."""
        with self._transaction():
            for instance, task in tasks:
                self._insert("tasks", schema.task_row(task) | {"run": run, "instance": instance})

    def add_result(self, run: int, key: str, result: Result) -> None:
        """Commit one result at once, in place of any earlier one with this key."""
        row = schema.result_row(result) | {"key": key, "computed_in": run, "imports": None}
        if result.imports:
            # The file is committed first, so no result ever names a file that is missing.
            row["imports"] = self.add_file(result.imports)
        self._insert("results", row, "OR REPLACE")

    def add_file(self, file: bytes) -> str:
        """Store a file under its digest, so that equal files are kept once, and return that."""
        digest = hashlib.sha256(file).hexdigest()[:32]
        self._insert("files", {"digest": digest, "file": file}, "OR IGNORE")
        return digest

    def finish_run(self, run: int) -> None:
        """Note the time at which the run came to its end."""
        self._connection.execute("UPDATE runs SET finished = ? WHERE run = ?", (_now(), run))

    def runs(self) -> list[StoredRun]:
        """Return all runs of the folder, the oldest first."""
        rows = self._connection.execute("SELECT * FROM runs ORDER BY run")
        return [schema.stored_run(row) for row in rows]

    def earlier_versions(self, run: int) -> list[int]:
        """Return the finished runs that have results of their own for some of this run's rows.

        They had other code or limits, or their rows were solved again on request. A run that merely
        reused such a result does not count.
        """
        query = """
            SELECT run FROM runs
            WHERE run < :run AND finished IS NOT NULL AND EXISTS (
                SELECT 1
                FROM tasks AS old
                JOIN tasks AS new USING (instance, problem, solver, repeat)
                JOIN results ON results.key = old.key
                WHERE old.run = runs.run AND new.run = :run
                AND old.key != new.key AND computed_in = old.run AND old.listed
            )"""
        return [row["run"] for row in self._connection.execute(query, {"run": run})]

    def task_count(self, run: int) -> int:
        """Count all tasks of the plan, those without a row too."""
        return int(self._value("SELECT count(*) FROM tasks WHERE run = ?", run))

    def pending_count(self, run: int) -> int:
        """Count the tasks that `pending` would yield."""
        query = f"""SELECT count(*) FROM tasks LEFT JOIN results USING (key)
            WHERE run = :run AND {_IS_PENDING}"""
        return int(self._connection.execute(query, {"run": run}).fetchone()[0])

    def missing_count(self, run: int) -> int:
        """Count the rows that have no result at all."""
        query = """SELECT count(*) FROM tasks LEFT JOIN results USING (key)
            WHERE run = ? AND listed AND status IS NULL"""
        return int(self._value(query, run))

    def pending(self, run: int) -> Iterator[Task]:
        """Yield the tasks without a usable result, in the order of the plan."""
        instance = None
        file = b""
        for row in self._pending_rows(run):
            # The tasks of an instance follow each other, and share one copy of its file.
            if row["instance"] != instance:
                instance = row["instance"]
                file = self.instance_file(run, instance)
            task = schema.stored_task(row)
            yield Task(task.key, file, task.problem.value, task.spec, task.seed, task.limits)

    def instances(self, run: int) -> Iterator[StoredInstance]:
        """Yield the instances in the order of the plan."""
        query = "SELECT * FROM instances NOT INDEXED WHERE run = ? ORDER BY rowid"
        return map(schema.stored_instance, self._connection.execute(query, (run,)))

    def file(self, digest: str) -> bytes:
        """Return the file for which `add_file` gave this digest."""
        return bytes(self._value("SELECT file FROM files WHERE digest = ?", digest))

    def instance_file(self, run: int, name: str) -> bytes:
        """Return an instance's file, compressed."""
        query = "SELECT file FROM instances JOIN files USING (digest) WHERE run = ? AND name = ?"
        return bytes(self._value(query, run, name))

    def solution_file(
        self, run: int, instance: str, problem: str, solver: str, repeat: int
    ) -> bytes:
        """Return the file of a row's solution, compressed."""
        query = """SELECT solution FROM tasks JOIN results USING (key)
            WHERE run = ? AND instance = ? AND problem = ? AND solver = ? AND repeat = ?"""
        return bytes(self._value(query, run, instance, problem, solver, repeat))

    def result_file(self, key: str) -> bytes:
        """Return the solution or the certificate of the result with this key, compressed."""
        return bytes(self._value("SELECT solution FROM results WHERE key = ?", key))

    def certificates(self, run: int, instance: str) -> dict[str, bytes]:
        """Return an instance's strongest certificate for each problem, compressed."""
        certifying = self._computed(run, instance, f"AND solver = '{CERTIFIER}'")
        strongest = strongest_certificates(certifying + self._added(run, instance))
        return {task.problem.value: self.result_file(task.key) for task, _ in strongest.values()}

    def imports(self, key: str) -> PlacedFile | None:
        """Return the `imports` of the result with this key, or None if there is no such result.

        They are empty if the result has none.
        """
        query = """SELECT file, computed_in FROM results LEFT JOIN files ON digest = imports
            WHERE key = ?"""
        row = self._connection.execute(query, (key,)).fetchone()
        if row is None:
            return None
        if row["computed_in"] not in self._runs_by_number:
            self._runs_by_number = {run.number: run for run in self.runs()}
        run = self._runs_by_number[row["computed_in"]]
        file = PlacedFile(row["file"] or b"")
        file.suite_folder = run.suite_folder
        file.move = self.move(run)
        return file

    def move(self, run: StoredRun) -> Move:
        """Return where the folder was during this run, and where it is now."""
        return Move(run.provenance.get("folder"), self._folder)

    def done(self, run: int, instance: str) -> list[TaskResult]:
        """Return the tasks of one instance that have a result, each with that result.

        What was added to the instance comes last, as far as it is about the tasks' problems.
        """
        done = self._computed(run, instance)
        if not done:
            return []
        problems = {task.problem for task, _ in done}
        added = self._added(run, instance)
        return done + [(task, result) for task, result in added if task.problem in problems]

    def _computed(self, run: int, instance: str, condition: str = "") -> list[TaskResult]:
        query = f"""SELECT tasks.*, {_RESULT_COLUMNS} FROM tasks JOIN results USING (key)
            WHERE run = ? AND instance = ? {condition} ORDER BY tasks.rowid"""
        rows = self._connection.execute(query, (run, instance))
        return [(schema.stored_task(row), schema.stored_result(row)) for row in rows]

    def _added(self, run: int, instance: str) -> list[TaskResult]:
        query = "SELECT content FROM instances WHERE run = ? AND name = ?"
        keys = additions.key_range(self._value(query, run, instance))
        query = f"SELECT key, {_RESULT_COLUMNS} FROM results WHERE key BETWEEN ? AND ? ORDER BY key"
        rows = self._connection.execute(query, keys)
        return [(additions.task_of(row["key"]), schema.stored_result(row)) for row in rows]

    def _pending_rows(self, run: int) -> Iterator[sqlite3.Row]:
        """Yield the rows of the pending tasks, which are fetched a page at a time.

        The caller adds results between the rows, and SQLite does not say what a query sees of
        changes made while it is open. So each page is fetched whole, and the next one starts after
        its last rowid. That also skips the tasks that are under way and have no result yet.
        """
        # NOT INDEXED makes SQLite walk along the rowids. With the index of the primary key, it
        # would sort the whole run for each page.
        query = f"""
            SELECT tasks.rowid AS position, tasks.*
            FROM tasks NOT INDEXED LEFT JOIN results USING (key)
            WHERE run = :run AND {_IS_PENDING} AND tasks.rowid > :after
            ORDER BY tasks.rowid LIMIT {_TASKS_PER_PAGE}"""
        after = 0
        while page := self._connection.execute(query, {"run": run, "after": after}).fetchall():
            yield from page
            after = page[-1]["position"]

    def _add_instance(self, run: int, planned: Planned) -> None:
        """Add an instance and its tasks.

        Two tables of a suite may both give the same instance. It is stored once, and where they
        also have a task in common, the limits of the first table hold.
        """
        name = planned.record.name
        digest = self.add_file(planned.file)
        instance_row = schema.instance_row(planned.record) | {"run": run, "digest": digest}
        self._insert("instances", instance_row, "OR IGNORE")

        query = "SELECT content FROM instances WHERE run = ? AND name = ?"
        if self._value(query, run, name) != planned.record.content:
            raise InputError(
                f"two different instances are called {name!r}; rename the one in a file"
            )
        for task in planned.tasks:
            task_row = schema.task_row(task) | {"run": run, "instance": name}
            self._insert("tasks", task_row, on_conflict=_KEEP_LISTED)

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """Commit all that the block writes, or roll it all back if the block raises."""
        with self._connection:
            # IMMEDIATE takes the write lock at the start, where SQLite can still wait for it.
            self._connection.execute("BEGIN IMMEDIATE")
            yield

    def _insert(
        self, table: str, row: Mapping[str, Any], mode: str = "", on_conflict: str = ""
    ) -> int:
        """Insert a row, and return its rowid."""
        columns = ", ".join(row)
        placeholders = ", ".join(f":{column}" for column in row)
        statement = f"INSERT {mode} INTO {table} ({columns}) VALUES ({placeholders}) {on_conflict}"
        return self._connection.execute(statement, row).lastrowid or 0

    def _value(self, query: str, *arguments: object) -> Any:
        """Return the first column of the query's first row."""
        return self._connection.execute(query, arguments).fetchone()[0]


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
