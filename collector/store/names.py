"""The names that APs have had, and which AP took another's place."""

from collections.abc import Container, Iterable
from typing import NamedTuple

from collector.model.snapshot import Ap
from collector.store.database import Database


class NameChange(NamedTuple):
    ap: Ap
    former_name: str | None  #: It was renamed from this.
    replaces: str | None  #: The MAC of the AP whose name it took.


class ApNames:
    def __init__(self, db: Database) -> None:
        self._db = db

    def history(self) -> list[tuple[str, str]]:
        """(MAC, name), in the order in which the names were taken. `Layout.following` takes it."""
        return self._db.query("SELECT ap, name FROM ap_name ORDER BY number")

    def successors(self) -> dict[str, str]:
        """For each AP that was swapped out, the MAC of the one that has its place now."""
        return dict(self._db.query("SELECT old, new FROM ap_swap"))

    def learn(self, aps: Iterable[Ap], listed: Container[str]) -> list[NameChange]:
        """Take the APs of a poll. `listed` holds the MACs that any controller lists now. Gives what was news."""
        history, successors = self.history(), self.successors()
        names = dict(history)
        holders = {name.casefold(): mac for mac, name in history}
        changes = []
        for ap in aps:
            # A poll that could not read an AP's name gives its MAC instead.
            if ap.name == ap.mac or (names.get(ap.mac) == ap.name and ap.mac not in successors):
                continue
            holder = holders.get(ap.name.casefold(), ap.mac)
            # While both are listed, each has its MAC added to the name that they share.
            last_names = (ap.name.casefold(), f"{ap.name} ({holder})".casefold())
            swapped = holder != ap.mac and holder not in listed and names[holder].casefold() in last_names
            former_name = names.get(ap.mac) if names.get(ap.mac) != ap.name else None
            changes.append(NameChange(ap, former_name, holder if swapped else None))
        if changes:
            self._write(changes)
        return changes

    def _write(self, changes: Iterable[NameChange]) -> None:
        with self._db.transaction() as connection:
            for ap, _, replaces in changes:
                connection.execute("INSERT OR REPLACE INTO ap_name (ap, name) VALUES (?, ?)", (ap.mac, ap.name))
                connection.execute("DELETE FROM ap_swap WHERE old = ?", (ap.mac,))
                if replaces:
                    connection.execute("UPDATE ap_swap SET new = ? WHERE new = ?", (ap.mac, replaces))
                    connection.execute("INSERT OR REPLACE INTO ap_swap VALUES (?, ?)", (replaces, ap.mac))
