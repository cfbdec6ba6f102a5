"""The APs and links as they are now: the newest polls, joined with the newest findings."""

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.channels import BANDS
from analyzers.readings import Link
from analyzers.site import Layout
from collector.store.findings import Findings, LinkFigures
from collector.store.polls.encoding import PollData
from collector.web.data.aps import ApEntry, add_unlisted, listed_aps, place

_Part = tuple[Ints, dict[str, Floats]]  # Rows of the network, and figures for them.
_LEVELS = ("baseline_dbm", "level_dbm", "change_db", "learning", "last_s")
_FADING = ("k", "k_low", "k_high", "m", "samples")
_LINKS_FOR_AP_CHANGE = 3  # With fewer, the change may as well be a neighbor's.


class Network:
    """`tx`, `rx`, `band` and each of `figures` run parallel to `links`. NaN is unknown."""

    def __init__(
        self,
        polls: Sequence[PollData],
        findings: Findings,
        layout: Layout | None,
        fresh_s: float,
        successors: Mapping[str, str],
    ) -> None:
        """A link that went unheard for `fresh_s` has no present level, and so no change.

        An AP that was swapped out is left out with its links, and its MAC leads to the one in `successors`.
        """
        # Snapshots, levels and fading are each a tuple per link, so only one of them is held at a time.
        aps = listed_aps(polls)
        rows: dict[Link, int] = {}
        parts = [_latest(poll, rows) for poll in polls]
        parts += _levels(findings.latest_figures("levels"), rows, aps)
        parts += _fading(findings.latest_figures("fading"), rows)
        self.links = list(rows)
        self.figures = {name: np.full(len(rows), np.nan) for name in ("rssi_dbm", *_LEVELS, *_FADING)}
        for at, columns in parts:
            for name, column in columns.items():
                self.figures[name][at] = column
        self._successors = {old: new for old, new in successors.items() if new in aps}
        if self._successors:
            self._leave_out_replaced(aps)
        last_s = self.figures["last_s"]
        faded = last_s < np.nanmax(last_s, initial=0) - fresh_s
        self.figures["level_dbm"][faded] = self.figures["change_db"][faded] = np.nan
        self.learning: Bools = self.figures.pop("learning") != 0
        self.figures["change_db"][self.learning] = np.nan
        self.live: Bools = np.isfinite(self.figures["rssi_dbm"]) | np.isfinite(self.figures["level_dbm"])

        add_unlisted(aps, self.links)
        if layout is not None:
            place(aps, layout)
        self.aps = sorted(aps.values(), key=lambda ap: (natural(ap.name), ap.id))
        self.index = {ap.id: number for number, ap in enumerate(self.aps)}
        self._number_ends()
        self._by_name = {ap.name.casefold(): ap for ap in sorted(self.aps, key=lambda ap: bool(ap.radios))}

    def _leave_out_replaced(self, aps: dict[str, ApEntry]) -> None:
        kept = [link.tx not in self._successors and link.rx not in self._successors for link in self.links]
        self.links = list(compress(self.links, kept))
        self.figures = {name: column[np.array(kept, bool)] for name, column in self.figures.items()}
        for old, new in self._successors.items():
            aps.pop(old, None)
            aps[new].replaces.append(old)

    def _number_ends(self) -> None:
        self.tx: Ints = np.array([self.index[link.tx] for link in self.links], int)
        self.rx: Ints = np.array([self.index[link.rx] for link in self.links], int)
        self.band = np.array([link.band for link in self.links], str)

    def including(self, links: Iterable[Link]) -> "Network":
        """A copy that has these links too, with no figures. Both their ends must be APs of this network."""
        known = {link[:3] for link in self.links}
        if not (added := [link for link in links if link[:3] not in known]):
            return self
        wider, more = copy.copy(self), (0, len(added))
        for name in ("strength_dbm", "pair", "_neighbors", "_ap_change_db"):
            vars(wider).pop(name, None)
        wider.links = self.links + added
        wider.figures = {name: np.pad(column, more, constant_values=np.nan) for name, column in self.figures.items()}
        wider.learning, wider.live = np.pad(self.learning, more), np.pad(self.live, more)
        wider._number_ends()
        return wider

    def find(self, id_or_name: str) -> ApEntry | None:
        id_or_name = self._successors.get(id_or_name.lower(), id_or_name)
        number = self.index.get(id_or_name, self.index.get(id_or_name.lower()))
        return self._by_name.get(id_or_name.casefold()) if number is None else self.aps[number]

    def name(self, ap_id: str) -> str:
        ap_id = self._successors.get(ap_id, ap_id)
        return self.aps[self.index[ap_id]].name if ap_id in self.index else ap_id

    def search(self, query: str) -> list[ApEntry]:
        """The APs that have every word somewhere. A MAC may be written in any of the usual ways."""

        def matches(ap: ApEntry, word: str) -> bool:
            text = " ".join(filter(None, (ap.name, ap.plan_name, ap.model, ap.location, ap.floor, ap.controller)))
            digits = word.translate(dict.fromkeys(b":.-"))
            return word in text.casefold() or (len(digits) >= 4 and digits in ap.id.replace(":", ""))

        words = query.casefold().split()[:10]
        return [ap for ap in self.aps if all(matches(ap, word) for word in words)]

    def touching(self, ap: ApEntry) -> Bools:
        return (self.tx == self.index[ap.id]) | (self.rx == self.index[ap.id])

    def ranked(self, by: str, among: Bools | None = None) -> Ints:
        """The links that have this figure: the largest `change`, lowest `k` or highest `rssi` first."""
        figures = self.figures
        key = {
            "change": -abs(figures["change_db"]),
            # By the top of its interval, so that one outlier among few readings does not head the list.
            "k": np.where(self.live, figures["k_high"], np.nan),
            "rssi": -np.nan_to_num(self.strength_dbm, nan=-200),
        }[by]
        rows = np.flatnonzero(~np.isnan(key) & (True if among is None else among))
        ties = np.nan_to_num(figures["m"][rows]) if by == "k" else rows  # K stops at 0, where m goes on.
        return rows[np.lexsort((ties, key[rows]))]

    def link_json(self, row: int) -> dict[str, Any]:
        link = self.links[row]
        known = {name: rounded(column[row]) for name, column in self.figures.items()}
        return {
            "tx": self.name(link.tx),
            "rx": self.name(link.rx),
            "tx_id": link.tx,
            "rx_id": link.rx,
            "band": link.band or None,
            "tx_slot": link.tx_slot if link.tx_slot >= 0 else None,
            "rx_slot": link.rx_slot if link.rx_slot >= 0 else None,
            **{name: known[name] for name in ("rssi_dbm", "baseline_dbm", "level_dbm", "change_db", "k", "m")},
            "k_ci": None if known["k"] is None else [known["k_low"], known["k_high"]],
            "samples": int(known["samples"] or 0),
            "learning": bool(self.learning[row]),
        }

    def ap_json(self, ap: ApEntry) -> dict[str, Any]:
        number = self.index[ap.id]
        fields = (
            "id",
            "name",
            "presence",
            "model",
            "location",
            "controller",
            "floor",
            "plan_name",
            "replaces",
            "clients",
        )
        return {name: getattr(ap, name) for name in fields} | {
            "neighbors": int(self._neighbors[number]),
            "change_db": rounded(self._ap_change_db[number]),
        }

    def ap_change_db(self, change_db: Floats) -> Floats:
        """Each AP's median change, on the band and in the direction where that is largest."""
        on_bands = [np.where(self.band == band, change_db, np.nan) for band in ("", *BANDS)]
        return largest([_medians(ends, each, len(self.aps)) for each in on_bands for ends in (self.tx, self.rx)])

    @cached_property
    def strength_dbm(self) -> Floats:
        """Each link's usual level, or failing that its latest."""
        baseline_dbm = self.figures["baseline_dbm"]
        return np.where(np.isnan(baseline_dbm), self.figures["rssi_dbm"], baseline_dbm)

    @cached_property
    def pair(self) -> Ints:
        """A number for each link's two APs, whichever of them sends."""
        return np.minimum(self.tx, self.rx) * len(self.aps) + np.maximum(self.tx, self.rx)

    @cached_property
    def _neighbors(self) -> Ints:
        ends = np.divmod(np.unique(self.pair[self.live]), max(len(self.aps), 1))
        return np.bincount(np.concatenate(ends), minlength=len(self.aps))

    @cached_property
    def _ap_change_db(self) -> Floats:
        return self.ap_change_db(self.figures["change_db"])


def largest(changes_db: Sequence[Floats]) -> Floats:
    """In each place, the change furthest from zero."""
    stacked = np.array(changes_db)
    return stacked[np.nan_to_num(abs(stacked), nan=-1).argmax(axis=0), np.arange(stacked.shape[1])]


def rounded(value: float, digits: int = 2) -> float | None:
    return round(float(value), digits) if np.isfinite(value) else None


def natural(name: str) -> list[str]:
    """A sort key that puts ap-9 before ap-10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]


def _latest(poll: PollData, rows: dict[Link, int]) -> _Part:
    readings = poll.readings()
    at = np.array([rows.setdefault(readings.links[n], len(rows)) for n in readings.link.tolist()], int)
    return at, {"rssi_dbm": readings.rssi_dbm}


def _levels(levels: LinkFigures | None, rows: dict[Link, int], aps: dict[str, ApEntry]) -> list[_Part]:
    """Adds the links and APs that the latest polls lack."""
    if levels is None:
        return []
    for ap_id in {ap_id for link in levels.links for ap_id in link[:2]} - aps.keys():
        aps[ap_id] = ApEntry(ap_id, levels.names.get(ap_id, ap_id), "foreign")
    at = np.array([rows.setdefault(link, len(rows)) for link in levels.links], int)
    return [(at, {name: levels.columns[name] for name in _LEVELS})]


def _fading(fading: LinkFigures | None, rows: dict[Link, int]) -> list[_Part]:
    if fading is None:
        return []
    at = np.array([rows.get(link, -1) for link in fading.links], int)
    return [(at[at >= 0], {name: fading.columns[name][at >= 0] for name in _FADING})]


def _medians(group: Ints, values: Floats, groups: int) -> Floats:
    known = np.isfinite(values)
    group, values = group[known], values[known]
    ordered = values[np.lexsort((values, group))]
    count = np.bincount(group, minlength=groups)
    enough = count >= _LINKS_FOR_AP_CHANGE
    first, size = (np.cumsum(count) - count)[enough], count[enough]
    medians = np.full(groups, np.nan)
    medians[enough] = (ordered[first + (size - 1) // 2] + ordered[first + size // 2]) / 2
    return medians
