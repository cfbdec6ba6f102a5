"""The SQLite file: its format version, its connections and its transactions."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import resources
from pathlib import Path
from typing import Any

from collector.model.errors import InputError, RfdriftError

FILE_NAME = "rfdrift.db"
FORMAT_VERSION = 2
_APPLICATION_ID = int.from_bytes(b"RFDR")
#: `_MIGRATIONS[n]` names the scripts in `schema/` that take a store from format n to n + 1.
_MIGRATIONS = [("1-readings.sql", "1-alerts.sql"), ("2-additions.sql",)]


class StoreError(RfdriftError):
    """The store cannot be read or written."""


class DamagedStoreError(StoreError):
    """The file is not a sound SQLite database."""


class Database:
    """Safe to share between threads, and to open from several processes."""

    def __init__(self, state_dir: Path, *, create: bool = False) -> None:
        self.path = state_dir / FILE_NAME
        self._idle: list[sqlite3.Connection] = []
        self._held = threading.local()
        self._writer = threading.RLock()
        if create:
            state_dir.mkdir(parents=True, exist_ok=True, mode=0o750)
        elif not self.path.exists():
            raise InputError(f"{self.path}: no store yet. Start `rfdrift run` with this config, or check state_dir")
        try:
            self._upgrade()
        except BaseException:
            self.close()
            raise

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        """All rows, as tuples. Inside a transaction it sees that transaction's writes."""
        with self._connection() as connection:
            return connection.execute(sql, parameters).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All or nothing. One opened inside another, on the same thread, joins the outer one."""
        with self._writer, self._connection() as connection:
            if connection.in_transaction:
                yield connection
                return
            connection.execute("BEGIN IMMEDIATE")
            try:
                yield connection
                connection.execute("COMMIT")
            finally:
                if connection.in_transaction:
                    connection.execute("ROLLBACK")

    def get(self, key: str, default: Any = None) -> Any:
        """A single kept value, such as a cursor."""
        rows = self.query("SELECT value FROM kept WHERE key = ?", (key,))
        return rows[0][0] if rows else default

    def put(self, key: str, value: float | str | bytes) -> None:
        with self.transaction() as connection:
            connection.execute("INSERT OR REPLACE INTO kept VALUES (?, ?)", (key, value))

    def check(self) -> None:
        """Read the whole file, and raise DamagedStoreError if its structure is broken."""
        if self.query("PRAGMA quick_check(1)") != [("ok",)]:
            raise DamagedStoreError(f"{self.path}: the store is damaged (SQLite's check fails)")

    def shrink(self) -> None:
        """Give space back to the disk when much is free. A little is kept, since new polls will use it."""
        ((free, pages),) = self.query("SELECT * FROM pragma_freelist_count, pragma_page_count")
        if free > pages / 4:
            with self._writer, self._connection() as connection:
                connection.executescript("PRAGMA incremental_vacuum(10000)")

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        if held := getattr(self._held, "connection", None):
            yield held
            return
        try:
            self._held.connection = self._borrow()
            try:
                yield self._held.connection
            finally:
                self._idle.append(self._held.connection)
                self._held.connection = None
        except sqlite3.DatabaseError as error:
            raise self._explain(error) from error

    def _borrow(self) -> sqlite3.Connection:
        try:
            return self._idle.pop()
        except IndexError:
            connection = sqlite3.connect(self.path, timeout=30, isolation_level=None, check_same_thread=False)
            # Each thread has a connection, and the system caches the file anyway.
            connection.executescript("PRAGMA journal_size_limit = 16000000; PRAGMA cache_size = -256")
            return connection

    def _explain(self, error: sqlite3.DatabaseError) -> StoreError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return DamagedStoreError(f"{self.path}: the store is damaged ({error})")
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return StoreError(f"{self.path}: {error}. Free some disk space, or lower retention")
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            return StoreError(f"{self.path}: {error}. Run as the user who owns the state folder")
        return StoreError(f"{self.path}: {error}")

    def _upgrade(self) -> None:
        ((version, application, tables),) = self.query(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
        )
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: the store has format {version}, from a newer rfdrift; this one reads up to "
                f"{FORMAT_VERSION}. It was left untouched. Upgrade rfdrift, or choose another state_dir"
            )
        if tables and application != _APPLICATION_ID:
            raise InputError(f"{self.path}: this is another program's database; choose another state_dir")
        with self._connection() as connection:
            if version == 0:
                connection.execute("PRAGMA auto_vacuum = INCREMENTAL")
            connection.execute("PRAGMA journal_mode = WAL").fetchall()  # Each time: a copy may have lost it.
        schema = resources.files("collector.store") / "schema"
        for step in range(version, FORMAT_VERSION):
            script = "".join((schema / name).read_text(encoding="utf-8") for name in _MIGRATIONS[step])
            stamp = f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {step + 1}"
            with self._connection() as connection:
                try:
                    connection.executescript(f"BEGIN IMMEDIATE; {script}; {stamp}; COMMIT")
                except sqlite3.OperationalError:
                    connection.rollback()
                    if self.query("PRAGMA user_version")[0][0] <= step:  # Otherwise another process was first.
                        raise
