"""The state folder: one daemon writes to it, and any number of commands read it."""

import fcntl
import itertools
import logging
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from collector.model.errors import RfdriftError
from collector.store.alerts.log import AlertLog
from collector.store.alerts.patterns import Patterns
from collector.store.database import FILE_NAME, DamagedStoreError, Database
from collector.store.findings import Findings
from collector.store.names import ApNames
from collector.store.polls.table import Polls

log = logging.getLogger(__name__)


class Store:
    def __init__(self, state_dir: Path, *, create: bool = False) -> None:
        self.db = Database(state_dir, create=create)
        self.polls = Polls(self.db, self.ran_s)
        self.findings = Findings(self.db, self.ran_s)
        self.alerts = AlertLog(self.db)
        self.patterns = Patterns(self.db)
        self.names = ApNames(self.db)
        self._ran_before_s: float | None = None
        self._opened = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.db.close()

    def ran_s(self) -> float:
        """How long daemons have run on this store. Retention needs it: the clock may step by years."""
        if self._ran_before_s is None:
            rows = self.db.query("SELECT ran_s FROM polls ORDER BY id DESC LIMIT 1")
            self._ran_before_s = float(rows[0][0]) if rows else 0.0
        return self._ran_before_s + time.monotonic() - self._opened

    def client_key(self) -> bytes:
        """The random key of this store's client hashes."""
        if self.db.get("client_key") is None:
            self.db.put("client_key", secrets.token_bytes(32))
        return self.db.get("client_key")


@contextmanager
def claimed(state_dir: Path) -> Iterator[Store]:
    """The store, for the one daemon that may write polls to it. A damaged one is set aside first."""
    try:
        state_dir.mkdir(parents=True, exist_ok=True, mode=0o750)
        lock = (state_dir / "rfdrift.lock").open("a+")
    except OSError as error:
        raise RfdriftError(f"{state_dir}: cannot use it as state_dir: {error.strerror}") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            raise RfdriftError(
                f"{state_dir}: another rfdrift daemon (process {lock.read(20).strip() or 'unknown'}) "
                "is already running on this state folder. Stop it, or give this one its own state_dir"
            ) from None
        with _sound_store(state_dir) as store:
            lock.truncate(0)
            print(os.getpid(), file=lock, flush=True)
            yield store


def _sound_store(state_dir: Path) -> Store:
    store = None
    try:
        store = Store(state_dir, create=True)
        store.db.check()
    except DamagedStoreError as error:
        if store is not None:
            store.db.close()
        log.error("%s", error)
        set_aside(state_dir)
        return Store(state_dir, create=True)
    return store


def set_aside(state_dir: Path) -> None:
    """Rename a damaged store, which must be closed."""
    names = (state_dir / f"{FILE_NAME}.damaged-{number}" for number in itertools.count(1))
    aside = next(name for name in names if not name.exists())
    for suffix in ("-wal", "-shm", ""):
        if (file := state_dir / f"{FILE_NAME}{suffix}").exists():
            file.rename(f"{aside}{suffix}")
    log.error("the damaged store is set aside as %s; a new one begins, and with it learning", aside)
