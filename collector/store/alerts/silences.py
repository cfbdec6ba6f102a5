"""Silences: for a time, no channel is told of new alerts about an AP, a floor or anything."""

from collections.abc import Sequence
from dataclasses import dataclass

from analyzers.drift.alert import Alert
from collector.model.errors import InputError
from collector.store.alerts.rows import mark_changed
from collector.store.database import Database

#: A clock set back further than this ends a silence, which would otherwise grow by the size of the step.
CLOCK_SLACK_S = 60.0


@dataclass(frozen=True)
class Silence:
    id: int
    ap: str | None
    floor: str | None
    from_s: float
    until_s: float
    note: str | None

    def holds_at(self, time_s: float) -> bool:
        return self.from_s - CLOCK_SLACK_S <= time_s < self.until_s


def is_silenced(alert: Alert, silences: Sequence[Silence]) -> bool:
    """Either end silences a link. Other alerts need all their APs, so that work on one AP hides no wall."""
    if any(silence.ap is None and silence.floor is None for silence in silences):
        return True
    floors = {silence.floor.casefold() for silence in silences if silence.floor}
    if alert.floor and alert.floor.casefold() in floors:
        return True
    aps = {silence.ap.casefold() for silence in silences if silence.ap}
    if alert.kind == "link_shift":
        return any(end.casefold() in aps for ends in (alert.aps, *alert.links) for end in ends)
    return bool(alert.aps) and all(ap.casefold() in aps for ap in alert.aps)


class Silences:
    def __init__(self, db: Database) -> None:
        self._db = db

    def add(
        self,
        from_s: float,
        until_s: float,
        *,
        ap: str | None = None,
        floor: str | None = None,
        note: str | None = None,
    ) -> Silence:
        values = (ap, floor, from_s, until_s, note)
        with self._db.transaction() as connection:
            added = connection.execute("INSERT INTO silence VALUES (NULL, ?, ?, ?, ?, ?)", values)
            mark_changed(connection)
        return Silence(added.lastrowid or 0, *values)

    def lift(self, silence_id: int) -> None:
        with self._db.transaction() as connection:
            if silence_id not in [silence.id for silence in self.all()]:
                raise InputError(f"there is no silence {silence_id}; `rfdrift alerts silences` lists them")
            connection.execute("DELETE FROM silence WHERE id = ?", (silence_id,))
            mark_changed(connection)

    def all(self) -> list[Silence]:
        """Also those that have run out."""
        return [Silence(*row) for row in self._db.query("SELECT * FROM silence ORDER BY id")]

    def active(self, now_s: float) -> list[Silence]:
        return [silence for silence in self.all() if silence.holds_at(now_s)]
