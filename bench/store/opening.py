"""Opening a run folder's store, with a clear message about anything that is in the way.

A folder has at most one writer, which holds a lock on it, and any number of readers, which take no
such lock. While a run goes on, its store is in SQLite's write-ahead mode, in which the readers and
the writer do not wait for each other. Whoever closes the store last makes it a single file again.
"""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from bench.store import schema
from bench.store.locking import locked
from bench.store.migrations import migrate
from bench.store.queries import Store
from solvers.model import InputError

STORE_FILE = "store.sqlite"

_OUTPUTS = ("results.csv", "report.html", "figures", "tables", "instances")
_NO_TABLES_YET = 0  # SQLite gives a new database this version.
_TEMPORARY_DATABASE = ""  # SQLite deletes a database without a name when it is closed.
_SECONDS_TO_WAIT_FOR_SQLITE = 60
# SQLite keeps changes that are not yet in the store, or not yet undone, in files with these ends.
_LOG = "-wal"
_JOURNAL = "-journal"


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """Open the store as it is at this moment, even while a run is adding to it."""
    file = folder / STORE_FILE
    if not file.is_file():
        raise InputError(f"{folder}: has no {STORE_FILE}; name a folder that `run` wrote")
    with _readable(file) as readable, _connected(readable, "ro", shown_as=file) as connection:
        # All queries share one transaction, so they all see the same state of the store.
        connection.execute("BEGIN")
        version = _version(connection, file)
        if version == _NO_TABLES_YET or not Store(connection, folder).runs():
            raise InputError(f"{folder}: holds no run yet; start one with `run --out {folder}`")
        if version == schema.VERSION:
            yield Store(connection, folder)
            return
        # Reading must change nothing, so an older store is migrated in a temporary copy.
        with closing(_connection(_TEMPORARY_DATABASE)) as copy:
            connection.backup(copy)
            migrate(copy, version)
            yield Store(copy, folder)


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """Open or create the store, for this process alone.

    If the store holds no run at the end, as after a faulty suite, it is removed again together
    with the folders that were made for it.
    """
    file = folder / STORE_FILE
    _refuse_other_uses(folder)
    new_folders = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    # This stays False unless the store itself says that it is empty. So a store that cannot be
    # read is never removed.
    is_unused = False
    try:
        with locked(folder):
            try:
                with _connected(file, "rwc") as connection:
                    _make_current(connection, file)
                    store = Store(connection, folder)
                    try:
                        yield store
                    finally:
                        with suppress(sqlite3.Error):
                            is_unused = not store.runs()
                        _end_write_ahead(connection)
            finally:
                if is_unused:
                    file.unlink()
    finally:
        if is_unused:
            _remove_if_empty(new_folders)


@contextmanager
def _readable(file: Path) -> Iterator[Path]:
    """Give the store's file, or a temporary copy if SQLite would have to write to read it.

    That is so in a read-only folder, if the store was left in write-ahead mode or with a journal.
    """
    with ExitStack() as stack:
        if _can_be_read(file):
            stack.callback(_tidy, file)
            yield file
            return
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), STORE_FILE)
        for end in ("", _LOG, _JOURNAL):
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{file}{end}", f"{copy}{end}")
        _can_be_read(copy)  # This plays its journal back.
        yield copy


def _can_be_read(file: Path) -> bool:
    """Try to read the store, after rolling back what a killed writer had half written.

    Such a writer leaves a journal. SQLite plays it back at the next read, but only through a
    connection that may write. It leaves the journal of a writer that is still alive alone.
    """
    mode = "rw" if Path(f"{file}{_JOURNAL}").exists() else "ro"
    try:
        with closing(_connection(_address(file, mode))) as connection:
            connection.execute("PRAGMA user_version")
    except sqlite3.Error as error:
        # Any other fault would be the same in a copy, and is explained when the store is opened.
        lacks_rights = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR)
        return _primary_code(error) not in lacks_rights
    return True


def _tidy(file: Path) -> None:
    """End the write-ahead mode for a run that could not, because this reader was still open."""
    if not Path(f"{file}{_LOG}").exists():
        return
    with suppress(sqlite3.Error), closing(_connection(_address(file, "rw"))) as connection:
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        is_ours = _NO_TABLES_YET < version <= schema.VERSION
        if is_ours:
            _end_write_ahead(connection)


def _end_write_ahead(connection: sqlite3.Connection) -> None:
    """Make the store a single file again. SQLite refuses while anyone else has it open."""
    with suppress(sqlite3.Error):
        connection.execute("PRAGMA busy_timeout = 0")
        connection.execute("PRAGMA journal_mode = DELETE")


def _refuse_other_uses(folder: Path) -> None:
    """Raise an InputError if a run would overwrite something that no run wrote."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; choose a folder with --out")
    if (folder / STORE_FILE).exists():
        return
    for name in _OUTPUTS:
        if (folder / name).exists():
            raise InputError(
                f"{folder}: is no run folder, and a run would overwrite its {name}; "
                "choose another with --out"
            )


def _make_current(connection: sqlite3.Connection, file: Path) -> None:
    """Create the tables of a new store, or migrate those of an older one."""
    version = _version(connection, file)
    if version == _NO_TABLES_YET:
        connection.executescript(schema.TABLES)
    elif version < schema.VERSION:
        migrate(connection, version)


def _remove_if_empty(new_folders: list[Path]) -> None:
    """Remove the folders from the innermost on, as long as they are empty."""
    with suppress(OSError):
        for folder in new_folders:
            folder.rmdir()


@contextmanager
def _connected(file: Path, mode: str, shown_as: Path | None = None) -> Iterator[sqlite3.Connection]:
    """Connect to the store, and turn any error of SQLite's in the block into an InputError."""
    name = shown_as or file
    try:
        with closing(_connection(_address(file, mode))) as connection:
            yield connection
    except sqlite3.OperationalError as error:
        # This code is for a statement that SQLite does not accept, and not for a disk or a lock.
        if _primary_code(error) == sqlite3.SQLITE_ERROR:
            raise InputError(
                f"{name}: {error}, in SQLite {sqlite3.sqlite_version}; "
                "ringbench needs 3.34 or newer, and a store that it wrote itself"
            ) from None
        raise InputError(
            f"{name}: {error}; check the free space and the folder's rights, "
            "then repeat the command: stored results are kept"
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"{name}: {error}; restore it from a copy, or use another folder"
        ) from None


def _primary_code(error: sqlite3.Error) -> int:
    return error.sqlite_errorcode & 0xFF  # The higher bits only add detail.


def _address(file: Path, mode: str) -> str:
    """Return the URI that opens a file: "ro" to read, "rw" to write too, and "rwc" to create it."""
    path = file.absolute().as_uri().removeprefix("file://")
    if not path.startswith("/"):
        path = f"//{path}"  # SQLite takes a Windows share's server only as a part of the path.
    return f"file://{path}?mode={mode}"


def _connection(address: str) -> sqlite3.Connection:
    # Without an isolation level, Python begins no transaction of its own. A statement is then
    # committed at once, unless it follows an explicit BEGIN.
    connection = sqlite3.connect(
        address, timeout=_SECONDS_TO_WAIT_FOR_SQLITE, uri=True, isolation_level=None
    )
    connection.row_factory = sqlite3.Row
    return connection


def _version(connection: sqlite3.Connection, file: Path) -> int:
    """Return the store's version. Refuse a later release's store, and any other database."""
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > schema.VERSION:
        raise InputError(
            f"{file}: has schema version {version}, and this release reads up to "
            f"{schema.VERSION}; upgrade ringbench, or use another folder"
        )
    # Our tables and their version are written in one transaction, so tables without a version
    # are not ours.
    if version == _NO_TABLES_YET and connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError(f"{file}: is another program's database; use another folder")
    return version
