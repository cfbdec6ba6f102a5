"""How jobs keep their place in the store. The keys are part of its format."""

from collector.store.database import Database

ANALYZED_POLLS = "analyzed_polls"
OTHERS_ALERTS = "others_alerts"  #: The ids of firing alerts that another analyzer reports.
SHIPPED_ALERTS = "shipped_alerts"
SHIPPED_FINDINGS = "shipped_findings"
SHIPPED_POLLS = "shipped_polls"


def fetched(controller: str) -> str:
    """The time of the controller's newest poll that an analyzer has read from InfluxDB."""
    return f"fetched {controller}"


class Cursor:
    """The id of the newest poll that was dealt with, or 0.

    With a key it is stored, and moves in the caller's transaction. Without one it starts afresh with the process.
    """

    def __init__(self, db: Database, key: str | None = None) -> None:
        self._db, self._key, self._unstored = db, key, 0

    @property
    def position(self) -> int:
        return self._db.get(self._key, 0) if self._key else self._unstored

    def move_to(self, poll_id: int) -> None:
        if self._key:
            self._db.put(self._key, poll_id)
        self._unstored = poll_id

    def pending(self, last_id: int, at_most: int = -1) -> list[int]:
        """The ids of the next polls up to `last_id`, failed ones too."""
        sql = "SELECT id FROM polls WHERE id > ? AND id <= ? ORDER BY id LIMIT ?"
        return [poll_id for (poll_id,) in self._db.query(sql, (self.position, last_id, at_most))]
