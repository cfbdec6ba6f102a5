"""The polls in the store: each written in one transaction, and read back a few at a time."""

import json
import logging
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from collector.model.snapshot import PollCost, Snapshot
from collector.store.database import Database
from collector.store.packing import DamagedBlob, pack_json, unpack_json
from collector.store.polls.encoding import Blobs, PollData, encode
from collector.store.polls.links import LinkNumbers
from collector.store.polls.record import PollRecord
from collector.store.polls.roster import Roster

log = logging.getLogger(__name__)
_ROSTERS_KEPT = 2  # Per controller: the current one, and an older one that a reader is going through.


class Polls:
    def __init__(self, db: Database, ran_s: Callable[[], float]) -> None:
        self._db = db
        self._ran_s = ran_s
        self._links = LinkNumbers(db)
        self._writing: dict[str, tuple[int, Roster]] = {}
        self._reading: dict[str, dict[int, tuple[int, Roster]]] = {}
        self._reading_lock = threading.Lock()

    @contextmanager
    def adding(self, record: PollRecord, snapshot: Snapshot | None) -> Iterator[None]:
        """Store a poll, failed if it has no snapshot. What the block writes is in the same transaction."""
        # Taken out, so that a roster with additions that were rolled back is never used again.
        roster_id, roster = self._writing.pop(record.controller, (0, Roster()))
        in_use = record.aps + record.radios + record.links + record.clients
        if snapshot and not snapshot.partial and len(roster) > 2 * in_use + 1000:
            roster_id, roster = 0, Roster()
        with self._links.saving() as connection:
            if roster_id and not self._db.query("SELECT 1 FROM rosters WHERE roster = ? LIMIT 1", (roster_id,)):
                roster_id, roster = 0, Roster()  # Pruned during a long outage.
            (poll_id,) = connection.execute(
                "INSERT INTO polls (controller, time_s, ran_s, summary) VALUES (?, ?, ?, ?) RETURNING id",
                (record.controller, record.time_s, self._ran_s(), json.dumps(record.summary())),
            ).fetchone()
            if snapshot:
                roster_id = roster_id or poll_id
                blobs, link_rows = encode(snapshot, roster)
                self._links.of(roster, link_rows, poll_id)
                connection.execute(
                    "UPDATE polls SET roster = ?, aps = ?, radios = ?, links = ?, clients = ? WHERE id = ?",
                    (roster_id, *blobs, poll_id),
                )
                if any(additions := roster.take_additions()):
                    row = (roster_id, poll_id, pack_json(additions))
                    connection.execute("INSERT INTO rosters VALUES (?, ?, ?)", row)
            yield
        self._writing[record.controller] = roster_id, roster

    def controllers(self) -> list[str]:
        return [name for (name,) in self._db.query("SELECT DISTINCT controller FROM polls ORDER BY 1")]

    def last_id(self) -> int:
        return self._db.query("SELECT coalesce(max(id), 0) FROM polls")[0][0]

    def count_after(self, poll_id: int) -> int:
        return self._db.query("SELECT count(*) FROM polls WHERE id > ?", (poll_id,))[0][0]

    def records(self, controller: str, count: int = 1) -> list[PollRecord]:
        """A controller's newest polls, failed ones too, newest first."""
        sql = "SELECT controller, time_s, summary FROM polls WHERE controller = ? ORDER BY id DESC LIMIT ?"
        return [_record(*row) for row in self._db.query(sql, (controller, count))]

    def newest(self, controller: str, count: int = 1, up_to_id: float = math.inf) -> list[int]:
        """The ids of a controller's newest polls that did not fail, oldest first."""
        sql = """SELECT id FROM polls WHERE controller = ? AND id <= ? AND roster NOT NULL
                 ORDER BY id DESC LIMIT ?"""
        return [poll_id for (poll_id,) in self._db.query(sql, (controller, up_to_id, count))][::-1]

    def between(self, since_s: float, until_s: float = math.inf, controller: str | None = None) -> list[int]:
        """The ids of the polls that did not fail, in time order."""
        sql = """SELECT id FROM polls INDEXED BY polls_by_time WHERE time_s BETWEEN ? AND ?
                 AND roster NOT NULL AND controller = coalesce(?, controller) ORDER BY time_s, id"""
        return [poll_id for (poll_id,) in self._db.query(sql, (since_s, until_s, controller))]

    def after(self, poll_id: int, count: int) -> list[int]:
        """The ids of the next polls stored, failed ones too."""
        sql = "SELECT id FROM polls WHERE id > ? ORDER BY id LIMIT ?"
        return [found for (found,) in self._db.query(sql, (poll_id, count))]

    def with_new_aps(self) -> list[int]:
        """The ids of the polls in which an AP, or a name for one, may first have appeared. It reads every roster."""
        found = {n for (n,) in self._db.query("SELECT min(id) FROM polls WHERE roster NOT NULL GROUP BY roster")}
        for part in self._db.query("SELECT roster, poll FROM rosters"):
            for (additions,) in self._db.query("SELECT additions FROM rosters WHERE roster = ? AND poll = ?", part):
                with suppress(DamagedBlob):  # Reading its polls reports it.
                    found.update(part[1:] if unpack_json(additions)[0] else ())
        return sorted(found)

    def read(self, poll_ids: Sequence[int]) -> Iterator[PollData]:
        """The readings of these polls, one at a time. Failed, pruned and damaged ones are passed over."""
        return (poll for poll in map(self.get, poll_ids) if isinstance(poll, PollData))

    def latest(self, with_aps: bool = False) -> list[PollData]:
        """Each controller's newest readings, or its newest that list any AP. Oldest first."""
        sql = """SELECT id FROM polls WHERE controller = ? AND roster NOT NULL AND json_extract(summary, '$.aps') >= ?
                 ORDER BY id DESC LIMIT 1"""
        return list(
            self.read(sorted(n for name in self.controllers() for (n,) in self._db.query(sql, (name, with_aps))))
        )

    def get(self, poll_id: int) -> PollData | PollRecord | None:
        """A failed poll is only its record. None if it is pruned or damaged."""
        rows = self._db.query(
            "SELECT controller, time_s, summary, roster, aps, radios, links, clients FROM polls WHERE id = ?",
            (poll_id,),
        )
        if not rows:
            return None
        controller, time_s, summary, roster_id, *blobs = rows[0]
        try:
            record = _record(controller, time_s, summary)
            if roster_id is None:
                return record
            roster = self._roster(controller, roster_id, poll_id)
            return PollData(record, Blobs(*blobs), roster, partial(self._links.of, roster, poll_id=poll_id))
        except (DamagedBlob, ValueError, TypeError):
            self._writing.pop(controller, None)  # In case it is the roster that is damaged.
            log.error("%s: stored poll %d is damaged and is passed over; check the disk", self._db.path, poll_id)
            return None

    def prune(self, before_s: float, before_ran_s: float, up_to_id: float) -> int:
        """Delete the polls that are old by both clocks. Gives how many."""
        deleted = 0
        while old := self._db.query(
            """SELECT id FROM polls INDEXED BY polls_by_time
               WHERE time_s < ? AND ran_s < ? AND id <= ? LIMIT 200""",
            (before_s, before_ran_s, up_to_id),
        ):
            with self._db.transaction() as connection:
                connection.executemany("DELETE FROM polls WHERE id = ?", old)
            deleted += len(old)
        if deleted:
            with self._db.transaction() as connection:
                in_use = "SELECT roster FROM polls INDEXED BY polls_by_time WHERE roster NOT NULL"
                connection.execute(f"DELETE FROM rosters WHERE roster NOT IN ({in_use})")
            self._links.release(self._db.query("SELECT min(id) FROM polls")[0][0] or 0)
        return deleted

    def _roster(self, controller: str, roster_id: int, poll_id: int) -> Roster:
        """The roster, loaded at least as far as this poll."""
        with self._reading_lock:
            cached = self._reading.setdefault(controller, {})
            loaded_to, roster = cached.pop(roster_id, (0, Roster()))
            if loaded_to < poll_id:
                sql = "SELECT poll, additions FROM rosters WHERE roster = ? AND poll > ? ORDER BY poll"
                for part_id, additions in self._db.query(sql, (roster_id, loaded_to)):
                    roster.extend(unpack_json(additions))
                    loaded_to = part_id
            cached[roster_id] = max(loaded_to, poll_id), roster
            while len(cached) > _ROSTERS_KEPT:
                del cached[next(iter(cached))]
            return roster


def _record(controller: str, time_s: float, summary: str) -> PollRecord:
    fields: dict[str, Any] = json.loads(summary)
    fields["cost"] = PollCost(**fields["cost"])
    return PollRecord(controller=controller, time_s=time_s, **fields)
