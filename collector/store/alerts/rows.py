"""What the alert tables share: an alert's stored form, and a counter that says when anything changed."""

import json
import sqlite3

from analyzers.drift.alert import Alert
from collector.model.jsontext import dumps

REVISION_KEY = "alerts.revision"


def encode(alert: Alert) -> str:
    return dumps(vars(alert))


def decode(body: str) -> Alert:
    fields = json.loads(body)
    return Alert(**fields | {"aps": tuple(fields["aps"]), "links": tuple(map(tuple, fields["links"]))})


def mark_changed(connection: sqlite3.Connection) -> None:
    """Wakes the notifiers, in whichever process they run."""
    connection.execute(
        "INSERT INTO kept VALUES (?, 1) ON CONFLICT (key) DO UPDATE SET value = value + 1", (REVISION_KEY,)
    )
