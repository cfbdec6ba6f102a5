"""Every AP that the pages know of, by id: from the controllers, the links and the site file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from analyzers.readings import Link
from analyzers.site import Layout
from collector.model.snapshot import Radio
from collector.store.polls.encoding import PollData

#: `foreign` is heard but on none of our controllers; `gone` was on one; `unseen` is only in the site file.
ApPresence = Literal["listed", "foreign", "gone", "unseen"]
_NO_LOCATION = "default location"  # What a Cisco controller says until someone fills it in.


@dataclass
class ApEntry:
    id: str
    name: str
    presence: ApPresence
    model: str | None = None
    location: str | None = None
    controller: str | None = None
    floor: str | None = None
    place: int | None = None  #: Its number in the layout.
    plan_name: str | None = None  #: What the site file calls it, if that is another name.
    replaces: list[str] = field(default_factory=list)  #: The MACs of the APs that it was swapped in for.
    radios: list[Radio] = field(default_factory=list)

    @property
    def clients(self) -> int | None:
        counts = [radio.clients for radio in self.radios if radio.clients is not None]
        return sum(counts) if counts else None


def listed_aps(polls: Iterable[PollData]) -> dict[str, ApEntry]:
    """An AP that two controllers list is the later poll's."""
    aps: dict[str, ApEntry] = {}
    for snapshot in (poll.snapshot() for poll in polls):
        for ap in snapshot.foreign_aps:
            aps.setdefault(ap.mac, ApEntry(ap.mac, ap.name, "foreign", ap.model))
        for ap in snapshot.aps:
            location = None if ap.location == _NO_LOCATION else ap.location
            aps[ap.mac] = ApEntry(ap.mac, ap.name, "listed", ap.model, location, snapshot.controller)
        for radio in snapshot.radios:
            if radio.ap_mac in aps:
                aps[radio.ap_mac].radios.append(radio)
    return aps


def add_unlisted(aps: dict[str, ApEntry], links: Sequence[Link]) -> None:
    listeners = {link.rx for link in links}
    for ap_id in listeners | {link.tx for link in links}:
        entry = aps.setdefault(ap_id, ApEntry(ap_id, ap_id, "foreign"))
        if entry.presence == "foreign" and ap_id in listeners:
            entry.presence = "gone"


def place(aps: dict[str, ApEntry], layout: Layout) -> None:
    """Gives APs their floors, and adds those that only the site file has."""
    free = dict(enumerate(layout.aps))
    # A new AP that took an old one's name also takes its place.
    for entry in sorted(aps.values(), key=lambda ap: (ap.presence != "listed", ap.id)):
        if (number := layout.find(entry.id, entry.name)) is not None and number in free:
            entry.place, entry.plan_name = number, layout.plan_name(entry.id, entry.name)
            del free[number]
    for number, placed in free.items():
        aps.setdefault(placed.name, ApEntry(placed.name, placed.name, "unseen", place=number))
    for entry in aps.values():
        entry.floor = None if entry.place is None else layout.site.floors[layout.floor[entry.place]].name
