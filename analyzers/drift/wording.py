"""Turns findings into alerts that say what changed, where, since when and by how much."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.alert import Alert, Kind, Severity
from analyzers.drift.clients import Weakening
from analyzers.drift.graph import BAND_NAMES
from analyzers.drift.models import model_changes
from analyzers.drift.scatter import Scattering, rice_k
from analyzers.drift.shifts import Shift
from analyzers.drift.wall import locate_wall
from analyzers.drift.watch import Watch
from analyzers.pathloss import FitOptions

_CRITICAL_LOSS_DB = 10.0
#: Paths that all cross within less than this mark a spot, and say nothing of a wall's length or direction.
_SHORTEST_WALL_M = 2.0
_MOST_LINKS, _MOST_APS = 500, 4
_CLASSES = {"los": "line-of-sight", "nlos": "obstructed"}


class Wording:
    def __init__(self, watch: Watch, fit_options: FitOptions) -> None:
        self._watch, self._fit_options = watch, fit_options

    def shift(self, shift: Shift, started_s: float) -> Alert:
        describe = {"ap": self._ap, "moved": self._moved, "link": self._link, "region": self._region}
        kind, aps, what, more, details = describe.get(shift.shape, self._floor)(shift)
        change_db = _larger_db(shift.effect_db) if shift.shape in ("ap", "link") else float(shift.effect_db.mean())
        when = "gradually since about" if shift.gradual else "since"
        return self._alert(
            kind,
            started_s,
            f"{what}{self._on_band(shift.rows)}, {when} {self._moment(started_s)}.{more}",
            aps,
            shift.rows[np.argsort(-abs(shift.effect_db), kind="stable")],
            change_db,
            {**details, "gradual": shift.gradual},
            "critical" if round(change_db) <= -_CRITICAL_LOSS_DB and kind != "link_shift" else "warning",
        )

    def silent(self, aps: list[int]) -> Alert:
        watch = self._watch
        started_s = min(float(watch.presence.life.last_alive_s[aps].min()), watch.now_s - watch.settings.hold_s)
        rows = np.flatnonzero(np.isin(watch.graph.tx, aps) & (watch.presence.heard.rate() > 0.5))
        listeners = len(np.setdiff1d(watch.graph.rx[rows], aps))
        summary = (
            f"{self._named(aps[0])} has been silent since {self._moment(started_s)}. "
            f"It reports no neighbors, and is lost to the {_count(listeners, 'AP')} that used to hear it."
        )
        if len(aps) > 1:
            names = ", ".join(map(watch.graph.name, aps[:_MOST_APS])) + (" and more" if aps[_MOST_APS:] else "")
            summary = (
                f"{len(aps)} APs have been silent since {self._moment(started_s)}: {names}. "
                "They went together, so look for a switch, a power circuit or a controller that they share."
            )
        # An AP that never reported a list belongs to someone else.
        severity: Severity = "critical" if watch.presence.listed.hits[:, aps].any() else "info"
        return self._alert("ap_silent", started_s, summary, aps, rows, None, {"listeners": listeners}, severity)

    def scattering(self, found: Scattering, started_s: float) -> Alert:
        k_before, k_after = (float(f"{rice_k(sd):.2g}") for sd in (found.sd_before_db, found.sd_after_db))
        summary = (
            f"The links of {self._named(found.ap)} have been unsteady since about {self._moment(started_s)}. "
            f"Their scatter grew from {found.sd_before_db:.1f} to {found.sd_after_db:.1f} dB, "
            f"so K fell from {k_before:g} to {k_after:g}."
        )
        details = {"k_before": k_before, "k_after": k_after}
        details |= {"sd_before_db": round(found.sd_before_db, 1), "sd_after_db": round(found.sd_after_db, 1)}
        return self._alert("fading_drift", started_s, summary, [found.ap], found.rows, None, details)

    def weakening(self, found: Weakening) -> Alert:
        before_dbm, after_dbm = float(found.before_dbm), float(found.before_dbm + found.change_db)
        summary = (
            f"The clients of {self._named(found.ap)} {_moved_by(found.change_db)}, from {before_dbm:.0f} to "
            f"{after_dbm:.0f} dBm, since about {self._moment(found.started_s)}. Its AP links do not explain it."
        )
        details = {"before_dbm": round(before_dbm, 1), "after_dbm": round(after_dbm, 1)}
        no_links = np.zeros(0, int)
        return self._alert("client_shift", found.started_s, summary, [found.ap], no_links, found.change_db, details)

    def _ap(self, shift: Shift) -> "_Parts":
        graph = self._watch.graph
        ap = graph.index[shift.subject]

        def sides(part: Shift) -> dict[str, float]:
            sent = graph.tx[part.rows] == ap
            effects = {"sending": part.effect_db[sent], "hearing": part.effect_db[~sent]}
            return {side: round(_larger_db(effect), 1) for side, effect in effects.items() if len(effect)}

        def change(part: Shift) -> str:
            sizes = sides(part)
            if np.ptp(list(sizes.values())) >= 2:
                return " and ".join(f"{_moved_by(db)} in {side}" for side, db in sizes.items())
            return f"{_moved_by(_larger_db(part.effect_db))} in {' and '.join(sizes)}"

        sizes = sides(shift)
        details = {"direction": "both" if len(sizes) == 2 else next(iter(sizes))}
        return (
            "ap_shift",
            [ap],
            f"{self._named(ap)} {self._by_band(shift, change)}",
            f" Seen on its links with {_count(len(graph.ends(shift.rows)) - 1, 'neighbor')}.",
            {**details, "sending_db": sizes.get("sending"), "hearing_db": sizes.get("hearing")},
        )

    def _moved(self, shift: Shift) -> "_Parts":
        ap = self._watch.graph.index[shift.subject]
        low_db, high_db = (round(float(end), 1) for end in (shift.effect_db.min(), shift.effect_db.max()))
        what = f"{self._named(ap)} seems to have been moved or turned: its links changed by "
        what += f"{low_db:+.0f} to {high_db:+.0f} dB"
        return "ap_shift", [ap], what, "", {"direction": "moved", "range_db": [low_db, high_db]}

    def _link(self, shift: Shift) -> "_Parts":
        graph = self._watch.graph
        tx, rx = int(graph.tx[shift.rows[0]]), int(graph.rx[shift.rows[0]])
        both = len(set(graph.tx[shift.rows])) > 1
        ends = f" between {graph.name(tx)} and " if both else f" from {graph.name(tx)} to "
        change = self._by_band(shift, lambda part: _moved_by(_larger_db(part.effect_db)) + " in both directions" * both)
        what = f"The link{ends + self._named(rx) if tx != rx else ''} {change}"
        more = " Their other links are as before." if len(graph.aps) > 2 else ""
        return "link_shift", list(dict.fromkeys([tx, rx])), what, more, {}

    def _region(self, shift: Shift) -> "_Parts":
        graph, places = self._watch.graph, self._watch.places
        ends = np.bincount(np.concatenate([graph.tx[shift.rows], graph.rx[shift.rows]]))
        aps = np.argsort(-ends, kind="stable")[: min(_MOST_APS, np.count_nonzero(ends))]
        details: dict[str, Any] = {}
        more = ""
        floor = np.bincount(places.floor[shift.rows]).argmax()
        if floor != places.nowhere:
            watched = (places.floor == floor) & (self._watch.levels.split([4]).before_slots[0] > 0)
            watched[shift.rows] = places.floor[shift.rows] == floor
            pairs, first = np.unique(graph.pair[watched], return_index=True)
            rows = np.flatnonzero(watched)[first]
            ends_m = places.xy_m[np.column_stack([graph.tx[rows], graph.rx[rows]])]
            (x1, y1), (x2, y2) = wall_m = locate_wall(ends_m, np.isin(pairs, graph.pair[shift.rows]))[0]
            involved = np.flatnonzero(ends)
            apart_m = np.linalg.norm(places.xy_m[involved] - wall_m.mean(axis=0), axis=1)
            aps = involved[np.argsort(apart_m, kind="stable")[:_MOST_APS]]
            more = f" Look near ({(x1 + x2) / 2:.0f}, {(y1 + y2) / 2:.0f}) m."
            if np.hypot(x2 - x1, y2 - y1) >= _SHORTEST_WALL_M:
                details["wall"] = {"from": wall_m[0].round(1).tolist(), "to": wall_m[1].round(1).tolist()}
                verb = "stands" if shift.effect_db.mean() < 0 else "has gone"
                more = f" It looks as if a wall {verb} from about ({x1:.0f}, {y1:.0f}) to ({x2:.0f}, {y2:.0f}) m."
        names = _listed([graph.name(ap) for ap in aps.tolist()])
        where = f" on {places.floor_names[floor]}" if floor != places.nowhere else ""
        what = f"{_count(len(set(graph.pair[shift.rows])), 'path')}{where} near {names}"
        return "region_shift", aps.tolist(), f"{what} {_moved_by(shift.effect_db.mean())}", more, details

    def _floor(self, shift: Shift) -> "_Parts":
        change = _moved_by(shift.effect_db.mean())
        if shift.subject not in self._watch.places.floor_names:
            aps = _count(len(self._watch.graph.ends(shift.rows)), "AP")
            more = " A site file would tell which floor, and how its path loss changed."
            return "region_shift", [], f"The links among {aps} {change} on average", more, {}
        fits = model_changes(self._watch, shift, self._fit_options)
        more = ""
        for fit in [fit for fit in fits if "n_before" in fit][:2]:
            models = dict.fromkeys([fit["model_before"], fit["model_after"]])
            more += (
                f" {fit['band'] + ' GHz' if fit['band'] else 'All'} {_CLASSES[fit['class']]} links: "
                f"N {fit['n_before']} to {fit['n_after']}, C {fit['c_before']} to {fit['c_after']}, "
                f"best model {'still ' * (len(models) == 1)}{' to '.join(models)}."
            )
        what = f"Path loss changed across {shift.subject}: links {change} on average"
        return "model_drift", [], what, more, {**fits[0], "fits": fits}

    def _alert(
        self,
        kind: Kind,
        started_s: float,
        summary: str,
        aps: list[int],
        rows: Ints,
        change_db: float | None,
        details: dict[str, Any],
        severity: Severity = "warning",
    ) -> Alert:
        graph = self._watch.graph
        ends = dict.fromkeys(zip(graph.tx[rows].tolist(), graph.rx[rows].tolist(), strict=True))
        named = [] if not aps else list(ends)[:_MOST_LINKS]
        return Alert(
            id="",
            kind=kind,
            started_s=round(float(started_s), 1),
            fired_s=round(self._watch.now_s, 3),
            summary=summary,
            severity=severity,
            band=self._band(rows),
            floor=self._watch.places.floor_of(np.array(aps) if aps else graph.rx[rows]),
            aps=tuple(graph.name(ap) for ap in aps),
            links=tuple((graph.name(tx), graph.name(rx)) for tx, rx in named),
            change_db=None if change_db is None else round(float(change_db), 1),
            details={**details, "ap_ids": [graph.aps[ap] for ap in aps]},
        )

    def _by_band(self, shift: Shift, change: Callable[[Shift], str]) -> str:
        """A change in words: band by band, if there are both losses and gains."""
        band = self._watch.graph.band[shift.rows]
        parts = [shift.part(band == one) for one in np.unique(band)]
        if len(parts) == 1 or shift.effect_db.min() * shift.effect_db.max() >= 0:
            return change(shift)
        return ", and ".join(change(part) + self._on_band(part.rows) for part in parts)

    def _band(self, rows: Ints) -> str | None:
        bands = np.unique(self._watch.graph.band[rows])
        return BAND_NAMES[bands[0]] or None if len(bands) == 1 else None

    def _on_band(self, rows: Ints) -> str:
        return f" at {band} GHz" if (band := self._band(rows)) else ""

    def _named(self, ap: int) -> str:
        floor = self._watch.places.floor_of(np.array([ap]))
        return self._watch.graph.name(ap) + (f" ({floor})" if floor else "")

    def _moment(self, time_s: float) -> str:
        seconds = ":%S" if self._watch.slot_s < 60 else ""
        return datetime.fromtimestamp(max(time_s, 0), UTC).strftime(f"%Y-%m-%d %H:%M{seconds} UTC")


#: The kind, the APs to inspect, the start of the summary, any further sentences, and the details.
_Parts = tuple[Kind, list[int], str, str, dict[str, Any]]


def _larger_db(effect_db: Floats) -> float:
    """The mean loss or the mean gain, whichever is larger. In one mean they would cancel."""
    lost = effect_db < 0
    return float(max((part.mean() for part in (effect_db[lost], effect_db[~lost]) if len(part)), key=abs))


def _moved_by(change_db: float) -> str:
    return f"{'lost' if change_db < 0 else 'gained'} {abs(change_db):.1f} dB"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
