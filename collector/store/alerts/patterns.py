"""The recurring changes that the detector has learnt, and those that an operator wants it to forget."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from analyzers.drift.alert import RecurringPattern
from collector.model.jsontext import dumps
from collector.store.alerts.prefixes import whole_id
from collector.store.database import Database


class StoredPattern(NamedTuple):
    pattern: RecurringPattern
    forgetting: bool  #: The next analysis forgets it.


class Patterns:
    """Methods that write join the caller's transaction, if there is one."""

    def __init__(self, db: Database) -> None:
        self._db = db

    def all(self) -> list[StoredPattern]:
        """In the detector's order."""
        rows = self._db.query("SELECT body, forget_waiting FROM pattern ORDER BY rowid")
        return [StoredPattern(_decode(body), bool(waiting)) for body, waiting in rows]

    def forget(self, prefixes: Sequence[str]) -> list[StoredPattern]:
        """Ask the next analysis to forget the patterns whose ids start so: all of them, or on an error none."""
        with self._db.transaction() as connection:
            ids = [whole_id(self._db, "pattern", prefix) for prefix in prefixes]
            connection.executemany("UPDATE pattern SET forget_waiting = 1 WHERE id = ?", zip(ids))
            return [stored for stored in self.all() if stored.pattern.id in ids]

    def to_forget(self) -> list[str]:
        return [pattern_id for (pattern_id,) in self._db.query("SELECT id FROM pattern WHERE forget_waiting")]

    def replace(self, patterns: Sequence[RecurringPattern]) -> None:
        """This clears `to_forget`, so read that in the same transaction."""
        with self._db.transaction() as connection:
            connection.execute("DELETE FROM pattern")
            rows = [(pattern.id, dumps(vars(pattern))) for pattern in patterns]
            connection.executemany("INSERT OR REPLACE INTO pattern (id, body) VALUES (?, ?)", rows)


def _decode(body: str) -> RecurringPattern:
    fields = json.loads(body)
    return RecurringPattern(**fields | {"aps": tuple(fields["aps"]), "ap_ids": tuple(fields["ap_ids"])})
