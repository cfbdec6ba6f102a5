"""Turns a sheet and each link's change into the marks of a map. Places are per cent of its width and height."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.channels import BANDS
from collector.render.words.numbers import shortened
from collector.web.data.aps import ApEntry
from collector.web.data.maps.labels import label_levels
from collector.web.data.maps.sheets import Sheet
from collector.web.data.network import Network, largest

CHANGED_DB, MUCH_CHANGED_DB = 3.0, 6.0
_ASPECTS = {"square": 1.3, "broad": 1.7, "wide": 2.3}  # map.css has the same.
_MARGIN = 0.13
_MOST_STRETCH = 1.6
_BACKBONE_PAIRS = 3  # Of each AP, drawn though they have not changed.
_NOTABLE_PAIRS, _NOTABLE_PER_AP = 60, 12
_CROWDED = 120
_LONGEST_LABEL = 22


class Marker(NamedTuple):
    ap: ApEntry
    x: float
    y: float
    state: str  #: A `trend`, or silent, impaired (silent in part) or absent.
    change_db: float
    ringed: bool
    label: str
    level: int


class Edge(NamedTuple):
    one: Marker
    other: Marker
    state: str
    change_db: float


@dataclass(frozen=True)
class Drawing:
    sheet: Sheet
    shape: str
    markers: list[Marker]
    edges: list[Edge]
    walls: str  #: An SVG path.
    suspects: list[list[float]]  #: x1, y1, x2, y2 of each wall that an alert suspects.
    scale: tuple[float, float] | None  #: A length in metres and in per cent of the width.
    left_out: int  #: Changed links that are not drawn.

    @property
    def crowded(self) -> bool:
        return len(self.markers) > _CROWDED

    @property
    def states(self) -> set[str]:
        return {f"ap-{m.state}" for m in self.markers} | {f"link-{edge.state}" for edge in self.edges}


def trend(change_db: float | None) -> str:
    if change_db is None or np.isnan(change_db):
        return "unknown"
    if change_db <= -CHANGED_DB:
        return "lost" if change_db <= -MUCH_CHANGED_DB else "weaker"
    return "stronger" if change_db >= CHANGED_DB else "steady"


def draw(
    sheet: Sheet,
    network: Network,
    change_db: Floats,
    *,
    ringed: Collection[str] = (),
    silent: Mapping[str, str] | None = None,
    suspects: Collection[Mapping[str, Any]] = (),
    among: Bools | None = None,
    always: Bools | None = None,
) -> Drawing:
    """`change_db`, `among` (the links to consider) and `always` (those to draw first) are per link.

    `silent` gives the state of the APs that are silent, wholly or in part.
    """
    among = np.ones(len(change_db), bool) if among is None else among
    always = np.zeros(len(change_db), bool) if always is None else always
    change_db = np.where(among, change_db, np.nan)
    frame = _Frame(sheet)
    numbers = np.array([network.index[ap_id] for ap_id in sheet.ids])
    aps = [network.aps[number] for number in numbers.tolist()]
    ap_change_db = network.ap_change_db(change_db)[numbers].tolist()
    states = [
        (silent or {}).get(ap.id) or ("absent" if ap.presence in ("gone", "unseen") else trend(change))
        for ap, change in zip(aps, ap_change_db, strict=True)
    ]
    places, labels = frame.place(sheet.xy), [shortened(ap.name, _LONGEST_LABEL) for ap in aps]
    rings = [ap.id in ringed for ap in aps]
    levels = label_levels(places / 100, frame.aspect, np.array([*map(len, labels)]), np.array(rings))
    columns = (aps, *places.T.tolist(), states, ap_change_db, rings, labels, levels.tolist())
    markers = dict(zip(numbers.tolist(), map(Marker, *columns), strict=True))
    on_sheet = np.isin(network.tx, numbers) & np.isin(network.rx, numbers) & (network.tx != network.rx)
    rows = np.flatnonzero(on_sheet & among & (network.live | always))
    pairs, pair_change_db, left_out = _pairs(network, rows, change_db, always)
    edges = [
        Edge(markers[pair // len(network.aps)], markers[pair % len(network.aps)], trend(change), change)
        for pair, change in zip(pairs.tolist(), pair_change_db.tolist(), strict=True)
    ]
    walls = frame.place(np.array([(wall.start, wall.end) for wall in sheet.walls]).reshape(-1, 2))
    return Drawing(
        sheet,
        frame.shape,
        sorted(markers.values(), key=lambda marker: marker.ringed),
        edges,
        "".join("M{} {}L{} {}".format(*wall) for wall in walls.reshape(-1, 4).tolist()),
        [frame.place(np.array([wall["from"], wall["to"]])).ravel().tolist() for wall in suspects],
        frame.scale() if sheet.to_scale else None,
        left_out,
    )


class _Frame:
    def __init__(self, sheet: Sheet) -> None:
        points = np.vstack([sheet.xy, *([wall.start, wall.end] for wall in sheet.walls if sheet.whole)])
        size = np.maximum(np.ptp(points, axis=0), 4)
        self.shape = min(_ASPECTS, key=lambda name: abs(np.log(_ASPECTS[name] * size[1] / size[0])))
        if not sheet.to_scale:
            self.shape = "broad"
        self.aspect = _ASPECTS[self.shape]
        self._width = max(size[0], size[1] * self.aspect) / (1 - _MARGIN)
        # A graph has no true shape to keep, so it may stretch to fill the frame.
        spare = self._width * (1 - _MARGIN) / (size * [1, self.aspect])
        self._stretch = 1 if sheet.to_scale else np.minimum(spare, _MOST_STRETCH)
        self._centre = (points.min(axis=0) + points.max(axis=0)) / 2

    def place(self, xy: Floats) -> Floats:
        return (50 + 100 * (xy - self._centre) * self._stretch / self._width * [1, -self.aspect]).round(2)

    def scale(self) -> tuple[float, float]:
        decade = 10 ** np.floor(np.log10(self._width / 6))
        length_m = max(step * decade for step in (1, 2, 5) if step * decade <= self._width / 6)
        return float(length_m), round(100 * length_m / self._width, 2)


def _pairs(network: Network, rows: Ints, change_db: Floats, always: Bools) -> tuple[Ints, Floats, int]:
    """The pairs of APs to join, least changed first; their change; and how many changed ones are left out.

    A pair's change is the mean over its directions and bands: among hundreds of single links, some always stray
    by 3 dB. One band stands for the pair only when it has changed much.
    """
    pairs, pair = np.unique(network.pair[rows], return_inverse=True)

    def mean_db(chosen: Bools) -> Floats:
        known = chosen & np.isfinite(change_db[rows])
        count = np.bincount(pair[known], minlength=len(pairs))
        return np.bincount(pair[known], change_db[rows][known], len(pairs)) / np.where(count, count, np.nan)

    band_db = largest([mean_db(network.band[rows] == band) for band in ("", *BANDS)])
    pair_db = np.where(abs(band_db) >= MUCH_CHANGED_DB, band_db, mean_db(np.ones(len(rows), bool)))
    strength_dbm = np.full(len(pairs), -200.0)
    np.fmax.at(strength_dbm, pair, network.strength_dbm[rows])
    ends = np.array(np.divmod(pairs, len(network.aps)))
    drawn = _ranks(ends, strength_dbm).min(axis=0) < _BACKBONE_PAIRS
    # Every changed pair would bury a floor in lines. Each AP's nearest come first, so a lone change always shows.
    size_db, asked = np.nan_to_num(abs(pair_db)), np.isin(pairs, network.pair[always])
    notable = np.flatnonzero((size_db >= CHANGED_DB) | asked)
    rank = _ranks(ends[:, notable], (strength_dbm + 200 * asked)[notable]).max(axis=0)
    first = np.lexsort((-size_db[notable], ~asked[notable], rank))[:_NOTABLE_PAIRS]
    drawn[notable[first[rank[first] < _NOTABLE_PER_AP]]] = True
    chosen = np.flatnonzero(drawn)[np.argsort(size_db[drawn], kind="stable")]
    return pairs[chosen], pair_db[chosen], int(((size_db >= CHANGED_DB) & ~drawn).sum())


def _ranks(ends: Ints, strength_dbm: Floats) -> Ints:
    """For each end of each pair, (2, pairs): how many of that AP's pairs are stronger."""
    order = np.lexsort((-np.tile(strength_dbm, 2), ends.ravel()))
    aps, ranks = ends.ravel()[order], np.empty(ends.size, int)
    ranks[order] = np.arange(ends.size) - np.searchsorted(aps, aps)
    return ranks.reshape(ends.shape)
