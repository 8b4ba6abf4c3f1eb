"""Opening a run folder's store, with a clear word on anything that is in the way."""

import fcntl
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from bench.store import schema
from bench.store.migrations import migrate
from bench.store.queries import Store
from solvers.model import InputError

STORE_FILE = "store.sqlite"

_OUTPUTS = ("results.csv", "report.html", "figures", "tables", "instances")


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """The store as it is now, even while a run is adding to it."""
    file = folder / STORE_FILE
    if not file.is_file():
        raise InputError(f"{folder}: has no {STORE_FILE}; name a folder that `run` wrote")
    if file.with_name(f"{STORE_FILE}-journal").exists():
        # A killed run's half-made change, which only a connection that may write can undo.
        with _connected(file, "rw") as connection:
            _version(connection, file)
    with _connected(file, "ro") as connection:
        connection.execute("BEGIN")
        version = _version(connection, file)
        if version == 0 or not Store(connection).runs():
            raise InputError(f"{folder}: holds no run yet; start one with `run --out {folder}`")
        if version == schema.VERSION:
            yield Store(connection)
            return
        # A temporary copy is migrated, since reading must change nothing.
        with closing(_connection("")) as copy:
            connection.backup(copy)
            migrate(copy, version)
            yield Store(copy)


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """The store, for this process alone. A folder in which no run began is left as it was."""
    file = folder / STORE_FILE
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; choose a folder with --out")
    if not file.exists() and (taken := [name for name in _OUTPUTS if (folder / name).exists()]):
        raise InputError(
            f"{folder}: is no run folder, and a run would overwrite its {taken[0]}; "
            "choose another with --out"
        )
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder):
        is_unused = False
        try:
            with _connected(file, "rwc") as connection:
                if (version := _version(connection, file)) == 0:
                    connection.executescript(schema.TABLES)
                elif version < schema.VERSION:
                    migrate(connection, version)
                store = Store(connection)
                try:
                    yield store
                finally:
                    with suppress(sqlite3.Error):
                        is_unused = not store.runs()
                        connection.execute("PRAGMA journal_mode = DELETE")  # back to a single file
        finally:
            if is_unused:
                file.unlink()
                with suppress(OSError):
                    for path in created:
                        path.rmdir()


@contextmanager
def _connected(file: Path, mode: str) -> Iterator[sqlite3.Connection]:
    try:
        with closing(_connection(f"{file.absolute().as_uri()}?mode={mode}")) as connection:
            yield connection
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_ERROR:  # in a statement, not on the disk
            raise InputError(
                f"{file}: {error}, in SQLite {sqlite3.sqlite_version}; "
                "ringbench needs 3.34 or newer, and a store that it wrote itself"
            ) from None
        raise InputError(
            f"{file}: {error}; check the free space and the folder's rights, "
            "then repeat the command: stored results are kept"
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"{file}: {error}; restore it from a copy, or use another folder"
        ) from None


def _connection(address: str) -> sqlite3.Connection:
    connection = sqlite3.connect(address, 60, uri=True, isolation_level=None)
    connection.row_factory = sqlite3.Row
    return connection


def _version(connection: sqlite3.Connection, file: Path) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > schema.VERSION:
        raise InputError(
            f"{file}: has schema version {version}, and this release reads up to "
            f"{schema.VERSION}; upgrade ringbench, or use another folder"
        )
    if version == 0 and connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError(f"{file}: is another program's database; use another folder")
    return version


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system drops this lock with the process, so none is ever left behind."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder}: another run is using this folder; wait for it, or choose another"
            ) from None
        yield
    finally:
        os.close(descriptor)
