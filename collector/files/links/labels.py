"""Who a row is about: its link, and what the two APs were called when it was written."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analyzers.arrays import Ints
from analyzers.readings import ApInfo, Link, Readings
from collector.files.tables.column import first_uses
from collector.model.errors import InputError

MAX_LINKS = 1_000_000
_MAC = re.compile(r"[0-9a-f]{2}([:-])[0-9a-f]{2}(?:\1[0-9a-f]{2}){4}|[0-9a-f]{4}(?:\.[0-9a-f]{4}){2}")

#: Arrays of one length, named as in Readings. "label" stands in for "link", and is a number from Labels.
ReadingColumns = dict[str, NDArray[Any]]


def as_mac(text: str) -> str | None:
    """A MAC address in any of the usual spellings, in lower case with colons."""
    lower = text.lower()
    return ":".join(re.findall("[0-9a-f]{2}", lower)) if _MAC.fullmatch(lower) else None


class Labels:
    """Numbers each distinct (link, sender's name, listener's name), so that a row needs just one integer."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[Link, ApInfo, ApInfo], int] = {}
        self._labels: list[tuple[Link, ApInfo, ApInfo]] = []
        self._spellings: dict[str, str] = {}
        self._first_names: dict[str, str] = {}
        self._has_renames = False
        self._link_numbers: dict[Link, int] = {}
        self._link_of_label = np.empty(0, np.int32)
        self._links: tuple[Link, ...] = ()
        self._aps: dict[str, ApInfo] = {}
        self._history: dict[tuple[str, str], None] = {}
        self._end_numbers = np.empty((0, 2, 2), np.int32)

    def ap(self, name: str, mac: str = "", model: str = "") -> tuple[str, ApInfo]:
        """An AP's id and description. Names match without regard to case; the first spelling is kept."""
        if mac:
            bare = re.fullmatch("[0-9a-fA-F]{12}", mac)
            ap = as_mac(".".join(re.findall("....", mac)) if bare else mac) or mac
            return ap, ApInfo(name or ap, model)
        key = as_mac(name) or " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        name = self._spellings.setdefault(key, name)
        return as_mac(name) or name, ApInfo(name, model)

    def number(self, link: Link, sender: ApInfo, listener: ApInfo, source: str) -> int:
        number = self._numbers.setdefault((link, sender, listener), len(self._labels))
        if number == len(self._labels):
            if number >= MAX_LINKS:
                raise InputError(f"{source}: past the limit of {MAX_LINKS:,} links; split it by floor or band")
            self._labels.append((link, sender, listener))
            for ap, info in ((link.tx, sender), (link.rx, listener)):
                self._has_renames |= self._first_names.setdefault(ap, info.name) != info.name
        return number

    def split_at_renames(self, columns: ReadingColumns) -> Iterator[ReadingColumns]:
        """Cuts a batch in time order where an AP takes a new name, so that no part knows of a later one."""
        label, time_s = columns["label"], columns["time_s"]
        cuts = {0, len(label)}
        if self._has_renames:
            ap, name = self._ends()[label].reshape(-1, 2).T  # Each row's sender, then its listener.
            order = np.argsort(ap, kind="stable")
            renamed = order[1:][(np.diff(ap[order]) == 0) & (np.diff(name[order]) != 0)]
            cuts.update(np.searchsorted(time_s, time_s[renamed // 2]).tolist())
        for start, end in pairwise(sorted(cuts)):
            yield {name: column[start:end] for name, column in columns.items()}

    def history(self) -> list[tuple[str, str]]:
        """(AP id, name) for all that `readings` has met, in the order in which each was last used."""
        return list(self._history)

    def readings(self, columns: Mapping[str, NDArray[Any]]) -> Readings:
        """Call it on batches in turn. Each knows only the links and names that have appeared so far."""
        label = columns["label"]
        self._meet_links(label)
        self._meet_names(label, columns.get("time_s"))
        others = {name: values for name, values in columns.items() if name not in ("label", "rssi_dbm")}
        return Readings.of(self._links, self._link_of_label[label], columns["rssi_dbm"], aps=self._aps, **others)

    def _ends(self) -> Ints:
        """(labels, 2, 2): for the sender and the listener, a number for its id and one for its name."""
        if len(self._end_numbers) < len(self._labels):
            numbers: dict[str, int] = {}
            texts = (text for link, tx, rx in self._labels for text in (link.tx, tx.name, link.rx, rx.name))
            self._end_numbers = np.array([numbers.setdefault(t, len(numbers)) for t in texts], np.int32).reshape(
                -1, 2, 2
            )
        return self._end_numbers

    def _meet_links(self, label: Ints) -> None:
        unmet = np.full(len(self._labels) - len(self._link_of_label), -1, np.int32)
        self._link_of_label = np.concatenate([self._link_of_label, unmet])
        new = label[self._link_of_label[label] < 0]
        for number in new[first_uses(new)[0]].tolist():
            link = self._labels[number][0]
            self._link_of_label[number] = self._link_numbers.setdefault(link, len(self._link_numbers))
        if len(self._link_numbers) > len(self._links):
            self._links = tuple(self._link_numbers)

    def _meet_names(self, label: Ints, time_s: NDArray[Any] | None) -> None:
        """An AP that was renamed goes by its latest name."""
        in_order = label if time_s is None else label[np.argsort(time_s, kind="stable")]
        last_row = np.full(len(self._labels), -1)
        np.maximum.at(last_row, in_order, np.arange(len(label)))
        aps = dict(self._aps)
        for number in in_order[np.sort(last_row[last_row >= 0])].tolist():
            link, sender, listener = self._labels[number]
            for ap, info in ((link.tx, sender), (link.rx, listener)):
                if info.model or info.name != ap:
                    aps[ap] = info
                    self._history[ap, info.name] = self._history.pop((ap, info.name), None)
        if aps != self._aps:
            self._aps = aps
