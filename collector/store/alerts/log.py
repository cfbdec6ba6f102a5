"""Every alert, its history, and what operators said about it."""

import sqlite3
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from analyzers.drift.alert import Alert
from collector.model.errors import InputError
from collector.store.alerts.prefixes import whole_id
from collector.store.alerts.rows import decode, encode, mark_changed
from collector.store.alerts.silences import Silences, is_silenced
from collector.store.database import Database


class AlertStatus(NamedTuple):
    """An alert, with what operators said about it."""

    alert: Alert
    silenced: bool
    acknowledged_s: float | None = None
    accepted_s: float | None = None
    note: str | None = None


class AlertLog:
    """Methods that write join the caller's transaction, if there is one."""

    def __init__(self, db: Database) -> None:
        self.db = db
        self.silences = Silences(db)

    def record(self, alerts: Iterable[Alert], now_s: float | None = None) -> None:
        """Take alerts that fired, changed or resolved. Recording one again does nothing.

        An alert carries its own times, so `now_s` is not stored.
        """
        if alerts := list(alerts):
            with self.db.transaction() as connection:
                for alert in alerts:
                    self._record(connection, alert)
                mark_changed(connection)

    def _record(self, connection: sqlite3.Connection, alert: Alert) -> None:
        known = self.get(alert.id)
        if known is not None and known.resolved_s is not None:
            if alert.fired_s <= known.resolved_s:
                return  # The same readings, analyzed a second time.
            known = None
        events = [] if alert.resolved_s is None else [alert]
        if known is None:
            events.insert(0, replace(alert, resolved_s=None))
            sql = "INSERT OR REPLACE INTO alert (resolved_s, body, id) VALUES (?, ?, ?)"
        else:
            sql = "UPDATE alert SET resolved_s = ?, body = ? WHERE id = ?"
        connection.execute(sql, (alert.resolved_s, encode(alert), alert.id))
        connection.executemany(
            "INSERT INTO alert_event (alert, body) VALUES (?, ?)",
            [(alert.id, encode(replace(event, evidence={}))) for event in events],
        )

    def get(self, alert_id: str) -> Alert | None:
        return next(iter(self._where("id = ?", alert_id)), None)

    def find(self, prefix: str) -> Alert:
        """The one alert whose id starts with `prefix`, as an operator typed it."""
        with self.db.transaction():
            return self._where("id = ?", whole_id(self.db, "alert", prefix))[0]

    def firing(self) -> list[Alert]:
        """In the order in which they fired."""
        return self._where("resolved_s IS NULL")

    def recent(self, since_s: float) -> list[Alert]:
        """Those that fire, and those that resolved at `since_s` or later, in the order of firing."""
        return self._where("resolved_s IS NULL OR resolved_s >= ?", since_s)

    def statuses(self, alerts: Iterable[Alert], now_s: float) -> list[AlertStatus]:
        silences = self.silences.active(now_s)
        rows = self.db.query(
            "SELECT id, acknowledged_s, accepted_s, note FROM alert "
            "WHERE acknowledged_s IS NOT NULL OR accepted_s IS NOT NULL"
        )
        said = {row[0]: row[1:] for row in rows}
        return [
            AlertStatus(alert, alert.state == "firing" and is_silenced(alert, silences), *said.get(alert.id, ()))
            for alert in alerts
        ]

    def events_after(self, cursor: int, limit: int) -> list[tuple[int, Alert]]:
        """Each firing and resolving, numbered from 1, with the alert as it stood then, less its evidence."""
        rows = self.db.query(
            "SELECT number, body FROM alert_event WHERE number > ? ORDER BY number LIMIT ?", (cursor, limit)
        )
        return [(number, decode(body)) for number, body in rows]

    def acknowledge(self, alert_id: str, now_s: float, note: str | None = None) -> None:
        """Mark that someone is looking into it."""
        with self.db.transaction() as connection:
            connection.execute(
                "UPDATE alert SET acknowledged_s = coalesce(acknowledged_s, ?), note = coalesce(?, note) WHERE id = ?",
                (now_s, note, alert_id),
            )

    def accept(self, alert_id: str, now_s: float, note: str | None = None) -> None:
        """Ask that the change become the new normal. The next analysis does it."""
        with self.db.transaction() as connection:
            alert = self.find(alert_id)
            if alert.kind == "collector_down":
                raise InputError(
                    f"{alert.id} cannot be accepted: it resolves when the controller answers again. "
                    "Acknowledge it instead"
                )
            if alert.state == "resolved":
                raise InputError(f"{alert.id} has resolved already, so there is nothing to accept")
            connection.execute(
                "UPDATE alert SET accepted_s = coalesce(accepted_s, ?), accept_waiting = 1, "
                "note = coalesce(?, note) WHERE id = ?",
                (now_s, note, alert.id),
            )

    def take_accepted(self) -> list[str]:
        """Ids of firing alerts that an operator accepted since the last call."""
        waiting = [alert.id for alert in self._where("resolved_s IS NULL AND accept_waiting")]
        if waiting:
            with self.db.transaction() as connection:
                connection.executemany("UPDATE alert SET accept_waiting = 0 WHERE id = ?", zip(waiting))
        return waiting

    def prune(self, before_s: float) -> None:
        """Forget what ended before `before_s`, but not what a channel that is down has yet to hear."""
        with self.db.transaction() as connection:
            connection.execute("DELETE FROM silence WHERE until_s < ?", (before_s,))
            pruned = connection.execute(
                "DELETE FROM alert WHERE resolved_s < ? "
                "AND id NOT IN (SELECT alert FROM outbox WHERE NOT refused) "
                "AND NOT EXISTS (SELECT 1 FROM channel WHERE cursor < number)",
                (before_s,),
            )
            if pruned.rowcount:
                connection.execute("DELETE FROM alert_event WHERE alert NOT IN (SELECT id FROM alert)")
                connection.execute("DELETE FROM outbox WHERE alert NOT IN (SELECT id FROM alert)")
                mark_changed(connection)

    def _where(self, condition: str, *parameters: Any) -> list[Alert]:
        rows = self.db.query(f"SELECT body FROM alert WHERE {condition} ORDER BY number", parameters)
        return [decode(body) for (body,) in rows]
