"""The cap on client series. Phones rotate their MACs, and every new one would be a series for good."""

from collections.abc import Iterable

from collector.store.database import Database


class ClientSeries:
    """First come, first served. A client that is not seen for `forget_after_s` gives up its place."""

    def __init__(self, db: Database, most: int, forget_after_s: float) -> None:
        self._db = db
        self._most = most
        self._forget_after_s = forget_after_s
        self._seen_s: dict[str, float] = dict(db.query("SELECT * FROM client_series LIMIT ?", (most,)))

    def __contains__(self, client: object) -> bool:
        return client in self._seen_s

    def admit(self, clients: Iterable[str], time_s: float) -> int:
        """Give places to those that fit. Gives how many did not."""
        seen_s, present = self._seen_s, sorted(set(filter(None, clients)))
        # A sighting is written only now and then, since the time is needed only roughly.
        stale = [c for c in present if c in seen_s and abs(time_s - seen_s[c]) > self._forget_after_s / 10]
        new = [client for client in present if client not in seen_s]
        seen_s.update(dict.fromkeys(stale, time_s))
        full = len(seen_s) + len(new) > self._most
        gone = [c for c, last_s in seen_s.items() if time_s - last_s > self._forget_after_s] if full else []
        admitted = new[: self._most - len(seen_s) + len(gone)]
        if stale or gone or admitted:
            with self._db.transaction() as connection:
                connection.executemany("DELETE FROM client_series WHERE client = ?", zip(gone))
                rows = [(client, time_s) for client in stale + admitted]
                connection.executemany("INSERT OR REPLACE INTO client_series VALUES (?, ?)", rows)
            for client in gone:
                del seen_s[client]
            seen_s.update(dict.fromkeys(admitted, time_s))
        return len(new) - len(admitted)
