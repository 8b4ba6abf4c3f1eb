"""From each released version of the store to the next. No step loses anything."""

import json
import sqlite3
from collections.abc import Callable

from bench.core.compression import unpack
from bench.core.features import features_of
from bench.core.populations import OWN_FILE, population_of
from bench.store.schema import VERSION
from generators.formats.instance_file import parse_instance


def migrate(connection: sqlite3.Connection, version: int) -> None:
    """All the way, or not at all."""
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        for old in range(version, VERSION):
            _STEPS[old](connection)
        connection.execute(f"PRAGMA user_version = {VERSION}")


def _from_1(connection: sqlite3.Connection) -> None:
    def population(family: str, rings: int, wavelengths: int, file: bytes) -> str:
        meta = json.loads(unpack(file)).get("meta", {}) if family == OWN_FILE else {}
        return population_of(family, rings, wavelengths, meta)

    connection.create_function("population_of", 4, population)
    connection.create_function(
        "features_of", 1, lambda file: json.dumps(features_of(parse_instance(unpack(file))))
    )
    for statement in (
        "ALTER TABLE instances ADD features TEXT",
        """UPDATE instances SET features = features_of(
            (SELECT file FROM files WHERE files.digest = instances.digest))""",
        "ALTER TABLE results ADD peak_mb INTEGER",
        "ALTER TABLE results ADD output TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE results ADD progress TEXT NOT NULL DEFAULT '[]'",
        # A primary key cannot be altered.
        "ALTER TABLE tasks RENAME TO old_tasks",
        """CREATE TABLE tasks (
            run INTEGER NOT NULL, instance TEXT NOT NULL, problem TEXT NOT NULL,
            solver TEXT NOT NULL, key TEXT NOT NULL, spec TEXT, proves INTEGER, listed INTEGER,
            seed INTEGER, time_limit REAL, memory_limit INTEGER, guarantee TEXT,
            repeat INTEGER NOT NULL, PRIMARY KEY (run, instance, problem, solver, repeat))""",
        "INSERT INTO tasks SELECT *, 0 FROM old_tasks ORDER BY rowid",
        "DROP TABLE old_tasks",
        "ALTER TABLE instances ADD population TEXT",
        "ALTER TABLE results ADD method TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE results ADD bound_source TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE results ADD imports TEXT",
        """UPDATE instances SET population = population_of(family, rings, wavelengths,
            (SELECT file FROM files WHERE files.digest = instances.digest))""",
        # Version 1 knew no other packing.
        """UPDATE results SET method = 'worst-ring' WHERE objective IS NOT NULL
            AND key IN (SELECT key FROM tasks WHERE solver IN ('pack-greedy', 'ring-packing'))""",
    ):
        connection.execute(statement)


_STEPS: dict[int, Callable[[sqlite3.Connection], None]] = {1: _from_1}
