"""What has been delivered to each channel, and what it has yet to hear. The column `told` means delivered."""

import hashlib
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

from analyzers.drift.alert import Alert, Severity
from collector.store.alerts.rows import REVISION_KEY, decode
from collector.store.alerts.silences import CLOCK_SLACK_S
from collector.store.database import Database

GROWTH_DB = 3.0
_SEVERITIES = get_args(Severity)
_SALT_KEY = "alerts.salt"
# Tried in turn on the channels still unmatched. The last two find a channel whose URL was rotated; channels
# with no name share the empty one, and are then matched in order.
_LIKENESSES = (
    ("service", "fingerprint", "route"),
    ("service", "fingerprint"),
    ("service", "name", "route"),
    ("service", "name"),
)


class ChannelIdentity(NamedTuple):
    service: str
    name: str
    fingerprint: str
    route: str


@dataclass(frozen=True)
class Notice:
    """An alert as one channel stands with it."""

    alert: Alert
    delivered: bool = False  #: The channel has heard that it fired.
    reference: str = ""  #: What the service knows it by. Alerts folded into one incident share theirs.
    worsened: bool = False  #: It still fires, and has grown by `GROWTH_DB` or in severity since the channel heard.

    @property
    def missed(self) -> bool:
        """It came and went before the channel could be told."""
        return not self.delivered and self.alert.state == "resolved"

    @property
    def is_news(self) -> bool:
        return not self.delivered or self.worsened or self.alert.state == "resolved"


class Outbox:
    """One channel's share of the store."""

    def __init__(self, db: Database, channel_id: int) -> None:
        self._db = db
        self._id = channel_id

    def version(self, now_s: float) -> object:
        """One cheap read, whose result differs once an alert is recorded or a silence starts or ends."""
        return self._db.query(
            "SELECT (SELECT value FROM kept WHERE key = ?), "
            "(SELECT group_concat(id) FROM silence WHERE from_s <= ? AND ? < until_s)",
            (REVISION_KEY, now_s + CLOCK_SLACK_S, now_s),
        )

    def admit(self) -> None:
        """Take in the alerts that fired since the last call."""
        newer = "FROM channel JOIN alert ON number > cursor WHERE channel.id = ?"
        if self._db.query(f"SELECT 1 {newer} LIMIT 1", (self._id,)):
            with self._db.transaction() as connection:
                connection.execute(
                    f"INSERT OR IGNORE INTO outbox (channel, alert) SELECT channel.id, alert.id {newer}",
                    (self._id,),
                )
                connection.execute(
                    "UPDATE channel SET cursor = (SELECT max(number) FROM alert) WHERE id = ?", (self._id,)
                )

    def notices(self, *, unadmitted: bool = False) -> list[Notice]:
        """In the order in which they fired, with their latest figures."""
        rows = self._db.query(
            "SELECT body, told, reference, delivered_db, delivered_severity FROM channel JOIN alert "
            "LEFT JOIN outbox ON outbox.channel = channel.id AND outbox.alert = alert.id "
            "WHERE channel.id = ? AND (told IS NOT NULL OR (? AND number > cursor)) ORDER BY number",
            (self._id, unadmitted),
        )
        return [
            Notice(alert, bool(delivered), reference or "", _worsened(alert, *most_heard))
            for body, delivered, reference, *most_heard in rows
            for alert in [decode(body)]
        ]

    def settle(self, notices: Iterable[Notice]) -> None:
        """Note that these need not be sent again."""
        with self._db.transaction() as connection:
            for notice in notices:
                row = (self._id, notice.alert.id)
                if notice.alert.state == "resolved":
                    connection.execute("DELETE FROM outbox WHERE channel = ? AND alert = ?", row)
                else:
                    connection.execute(
                        "UPDATE outbox SET told = 1, refused = 0, reference = ?, delivered_db = ?, "
                        "delivered_severity = ? WHERE channel = ? AND alert = ?",
                        (notice.reference, *self._most_heard(notice.alert), *row),
                    )

    def mark_refused(self, notices: Iterable[Notice]) -> None:
        """Lets retention remove these, since the channel may never take them."""
        with self._db.transaction() as connection:
            connection.executemany(
                "UPDATE outbox SET refused = 1 WHERE channel = ? AND alert = ? AND NOT refused",
                [(self._id, notice.alert.id) for notice in notices],
            )

    def report(self, error: str | None) -> None:
        """Leave the channel's trouble where other processes can read it."""
        if self._db.query("SELECT 1 FROM channel WHERE id = ? AND error IS NOT ?", (self._id, error)):
            with self._db.transaction() as connection:
                connection.execute("UPDATE channel SET error = ? WHERE id = ?", (error, self._id))

    def _most_heard(self, alert: Alert) -> tuple[float | None, str]:
        """The size and severity only rise, so an alert that wavers is not sent again at each swing."""
        sql = "SELECT delivered_db, delivered_severity FROM outbox WHERE channel = ? AND alert = ?"
        heard = [*self._db.query(sql, (self._id, alert.id)), (alert.change_db, alert.severity)]
        size_db = max((abs(change_db) for change_db, _ in heard if change_db is not None), default=None)
        return size_db, max((severity for _, severity in heard if severity), key=_SEVERITIES.index)


def _worsened(alert: Alert, delivered_db: float | None, delivered_severity: str | None) -> bool:
    if alert.state == "resolved" or delivered_severity is None:
        return False
    if _SEVERITIES.index(alert.severity) > _SEVERITIES.index(delivered_severity):
        return True
    return delivered_db is not None and round(abs(alert.change_db or 0) - delivered_db, 6) >= GROWTH_DB


def channel_errors(db: Database) -> list[str]:
    return [error for (error,) in db.query("SELECT error FROM channel WHERE error IS NOT NULL ORDER BY id")]


def fingerprint(db: Database, url: str) -> str:
    """Salted and slow, since a mail URL holds a password that someone chose."""
    if (salt := db.get(_SALT_KEY)) is None:
        db.put(_SALT_KEY, salt := secrets.token_bytes(16))
    return hashlib.pbkdf2_hmac("sha256", url.encode(errors="replace"), salt, 20_000, 8).hex()


def open_outboxes(db: Database, channels: Sequence[ChannelIdentity]) -> list[Outbox]:
    """One for each channel. A new one starts with what is firing; one no longer listed is forgotten."""
    with db.transaction() as connection:
        rows = db.query("SELECT id, service, name, fingerprint, route FROM channel ORDER BY id")
        ids = _match(channels, {row[0]: ChannelIdentity(*row[1:]) for row in rows})
        for gone in {row[0] for row in rows} - set(ids.values()):
            connection.execute("DELETE FROM channel WHERE id = ?", (gone,))
            connection.execute("DELETE FROM outbox WHERE channel = ?", (gone,))
        for place, channel in enumerate(channels):
            if place in ids:
                connection.execute(
                    "UPDATE channel SET service = ?, name = ?, fingerprint = ?, route = ? WHERE id = ?",
                    (*channel, ids[place]),
                )
                continue
            added = connection.execute(
                "INSERT INTO channel SELECT NULL, ?, ?, ?, ?, coalesce(max(number), 0), NULL FROM alert",
                channel,
            )
            ids[place] = added.lastrowid or 0
            connection.execute(
                "INSERT INTO outbox (channel, alert) SELECT ?, id FROM alert WHERE resolved_s IS NULL",
                (ids[place],),
            )
    return [Outbox(db, ids[place]) for place in range(len(channels))]


def _match(channels: Sequence[ChannelIdentity], stored: dict[int, ChannelIdentity]) -> dict[int, int]:
    """The stored id for each place in the config, where there is one."""
    ids: dict[int, int] = {}
    for fields in _LIKENESSES:
        for place, channel in enumerate(channels):
            for stored_id, old in stored.items():
                free = place not in ids and stored_id not in ids.values()
                if free and all(getattr(channel, field) == getattr(old, field) for field in fields):
                    ids[place] = stored_id
    return ids
