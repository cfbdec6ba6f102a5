"""The words that alerts share: names, bands, times and places."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.drift.alert import Alert, Kind, Severity
from analyzers.drift.model import SiteModel
from analyzers.drift.network.graph import BAND_NAMES
from analyzers.drift.network.wall import locate_wall
from analyzers.drift.table import among
from analyzers.pathloss import FitOptions

MOST_APS, _MOST_LINKS = 4, 500
#: Paths that all cross within less than this mark a spot, and say nothing of a wall's length or direction.
_SHORTEST_WALL_M = 2.0


class Spot(NamedTuple):
    """Where to look for the cause of a change of some paths."""

    aps: list[int]
    floor: str  #: " on" and its name, or nothing.
    sentence: str
    details: dict[str, Any]


class Wording:
    def __init__(self, model: SiteModel, fit_options: FitOptions | None) -> None:
        """Without `fit_options`, a floor's change is told without its path-loss fits, which are slow."""
        self.model, self.fit_options = model, fit_options

    def alert(
        self, kind: Kind, summary: str, aps: list[int], rows: Ints, started_s: float, severity: Severity = "warning"
    ) -> Alert:
        """An alert that has yet to be given its id and its figures."""
        graph = self.model.graph
        ends = dict.fromkeys(zip(graph.tx[rows].tolist(), graph.rx[rows].tolist(), strict=True)) if aps else {}
        return Alert(
            id="",
            kind=kind,
            started_s=round(float(started_s), 1),
            fired_s=round(self.model.now_s, 3),
            summary=summary,
            severity=severity,
            band=self.band(rows),
            floor=self.model.places.floor_of(np.array(aps) if aps else graph.rx[rows]),
            aps=tuple(map(graph.name, aps)),
            links=tuple((graph.name(tx), graph.name(rx)) for tx, rx in list(ends)[:_MOST_LINKS]),
            details={"ap_ids": [graph.aps[ap] for ap in aps]},
        )

    def by_band(self, rows: Ints, effect_db: Floats, change: Callable[[Ints, Floats], str]) -> str:
        """A change in words: band by band, if there are both losses and gains."""
        band = self.model.graph.band[rows]
        parts = [band == one for one in np.unique(band)] if effect_db.min() * effect_db.max() < 0 else [band >= 0]
        return ", and ".join(change(rows[part], effect_db[part]) + self.on_band(rows[part]) for part in parts)

    def band(self, rows: Ints) -> str | None:
        bands = np.unique(self.model.graph.band[rows])
        return BAND_NAMES[bands[0]] or None if len(bands) == 1 else None

    def on_band(self, rows: Ints) -> str:
        return f" at {band} GHz" if (band := self.band(rows)) else ""

    def named(self, ap: int) -> str:
        floor = self.model.places.floor_of(np.array([ap]))
        return self.model.graph.name(ap) + (f" ({floor})" if floor else "")

    def moment(self, time_s: float) -> str:
        seconds = ":%S" if self.model.bin_s < 60 else ""
        return datetime.fromtimestamp(max(time_s, 0), UTC).strftime(f"%Y-%m-%d %H:%M{seconds} UTC")

    def spot(self, rows: Ints, effect_db: Floats) -> Spot:
        """With a plan, the straight wall that would cross these paths and no others."""
        graph, places = self.model.graph, self.model.places
        ends = np.bincount(np.concatenate([graph.tx[rows], graph.rx[rows]]))
        floor = np.bincount(places.floor[rows]).argmax()
        if floor == places.nowhere:
            return Spot(np.argsort(-ends, kind="stable")[: min(MOST_APS, np.count_nonzero(ends))].tolist(), "", "", {})
        watched = np.flatnonzero(
            (places.floor == floor) & (self.model.window.seen().any(axis=0) | among(rows, len(graph)))
        )
        pairs = np.unique(graph.pair[watched])
        (x1, y1), (x2, y2) = wall_m = locate_wall(
            places.xy_m[graph.pair_ends[:, pairs].T], np.isin(pairs, graph.pair[rows])
        )[0]
        involved = np.flatnonzero(ends)
        apart_m = np.linalg.norm(places.xy_m[involved] - wall_m.mean(axis=0), axis=1)
        aps, where = (
            involved[np.argsort(apart_m, kind="stable")[:MOST_APS]].tolist(),
            f" on {places.floor_names[floor]}",
        )
        if np.hypot(x2 - x1, y2 - y1) < _SHORTEST_WALL_M:
            return Spot(aps, where, f" Look near ({(x1 + x2) / 2:.0f}, {(y1 + y2) / 2:.0f}) m.", {})
        verb = "stands" if effect_db.mean() < 0 else "has gone"
        sentence = f" It looks as if a wall {verb} from about ({x1:.0f}, {y1:.0f}) to ({x2:.0f}, {y2:.0f}) m."
        return Spot(
            aps, where, sentence, {"wall": {"from": wall_m[0].round(1).tolist(), "to": wall_m[1].round(1).tolist()}}
        )


def larger_db(effect_db: Floats) -> float:
    """The mean loss or the mean gain, whichever is larger. In one mean they would cancel."""
    lost = effect_db < 0
    return float(max((part.mean() for part in (effect_db[lost], effect_db[~lost]) if len(part)), key=abs))


def moved_by(change_db: float) -> str:
    return f"{'lost' if change_db < 0 else 'gained'} {abs(change_db):.1f} dB"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return " and ".join(filter(None, [", ".join(others), last]))


def length(seconds: float) -> str:
    unit_s, unit = (3600, "h") if seconds >= 7200 else (60, "min") if seconds >= 120 else (1, "s")
    return f"{seconds / unit_s:.0f} {unit}"
