"""From readings to fits: per band, floor and class, every candidate on the same links, chosen by AIC."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.pathloss import candidates as models
from analyzers.pathloss.censoring_levels import censoring_levels
from analyzers.pathloss.floor_loss import floor_losses
from analyzers.pathloss.least_squares import fit_ols
from analyzers.pathloss.likelihood import fit_ml
from analyzers.pathloss.means import BandMeans, ap_ids, means_by_band
from analyzers.pathloss.options import FitOptions
from analyzers.pathloss.pairs import Pairs, PlacedLinks
from analyzers.pathloss.results import Candidate, Fit, Group, Offset, Outcome, Points, TooFewLinks
from analyzers.pathloss.screening import Screened, screened, unscreened
from analyzers.readings import Readings
from analyzers.site import Layout, Route, Site

_MOST_PAIRS_PER_FLOOR = 40_000
#: A slope needs the longest link to be at least this many times the shortest.
_LEAST_SPAN = 1.2
_LEAST_OFFSET_DB = 0.05
_UNCLASSED = "links with no `los` value were taken as line of sight"
_DEFAULTS = FitOptions()


def fit_path_loss(readings: Readings, layout: Layout | None = None, options: FitOptions = _DEFAULTS) -> list[Outcome]:
    """A Fit or TooFewLinks for each floor, band and class that has links, and any FloorLoss.

    Each directed link gives one `y = Pt + Gt + Gr - Pr - 20 log10 f`, in dB with f in MHz, which is regressed on
    the models of `Candidate`. `ols` is least squares on the links that were heard. `ml` is a Tobit regression, `y =
    model - a[tx] - b[rx] + e`, with random offsets a and b, in which an unheard pair counts as beyond its list's
    censoring level.

    A link between placed APs takes its geometry from `layout`. Any other takes it from the readings' `distance_m`
    and `los`, or is left out.
    """
    layout = layout or Layout(Site(()))
    ids = ap_ids(readings)
    found = [layout.find(ap, readings.name(ap)) for ap in ids]
    place = np.array([-1 if number is None else number for number in found], np.intp)
    radios = [
        (readings.aps[ap].model if ap in readings.aps else "", None if number is None else layout.aps[number])
        for ap, number in zip(ids, found, strict=True)
    ]
    outcomes: list[Outcome] = []
    for means in means_by_band(readings, ids, options):
        gain_dbi = np.array([options.ap_gain_dbi(model, means.band, placed) for model, placed in radios])
        band = _Band(layout, means, options)
        outcomes += band.fit_site(place, gain_dbi)
        outcomes += band.fit_survey(place, gain_dbi, [readings.name(ap) for ap in ids])
    order = {floor.name: number for number, floor in enumerate(layout.site.floors)}
    return sorted(outcomes, key=lambda each: order.get(each.floor or "", -1) if isinstance(each, Group) else len(order))


class _Band:
    """Fits the links of one band. `place` and `gain_dbi` go by AP id, in the order of `ap_ids`."""

    def __init__(self, layout: Layout, means: BandMeans, options: FitOptions) -> None:
        self._layout, self._means, self._options = layout, means, options
        self._band = means.band or None
        self._ml = options.estimator == "ml"
        self._freq_mhz = float(10 ** (np.median(means.links.freq_db) / 20))

    def fit_site(self, place: Ints, gain_dbi: Floats) -> Iterator[Outcome]:
        layout = self._layout
        if not (place >= 0).any():
            return
        censoring = censoring_levels(self._means.links) if self._ml else None
        links = PlacedLinks(layout, self._means.links, place, gain_dbi, censoring)
        names = [ap.name for ap in layout.aps]
        misplaced: set[str] = set()
        for floor in sorted(tx_floor for tx_floor, rx_floor in links.linked_floors() if tx_floor == rx_floor):
            pairs = links.among(layout.floor == floor, _MOST_PAIRS_PER_FLOOR)
            kept = screened(layout, pairs) if self._ml else unscreened(pairs)
            misplaced.update(each.ap for each in kept.misplaced)
            for outcome in self._fit_classes(layout.site.floors[floor].name, kept, names):
                if isinstance(outcome, Fit) and censoring and outcome.unheard:
                    yield replace(outcome, floor_dbm=censoring.floor_dbm, list_cap=censoring.list_cap)
                else:
                    yield outcome
        trusted = np.array([name not in misplaced for name in names])
        yield from floor_losses(layout, links, trusted, self._band, self._options)

    def fit_survey(self, place: Ints, gain_dbi: Floats, names: list[str]) -> Iterator[Outcome]:
        links = self._means.links
        y_db = links.power_dbm + gain_dbi[links.tx] + gain_dbi[links.rx] - links.rssi_dbm - links.freq_db
        pairs = Pairs.listed(links.tx, links.rx, links.distance_m, y_db)
        surveyed = (links.distance_m > 0) & ((place[links.tx] < 0) | (place[links.rx] < 0))
        for link_class, rows in (("los", surveyed & (links.los != 0)), ("nlos", surveyed & (links.los == 0))):
            if rows.any():
                notes = (_UNCLASSED,) if (links.los[rows] < 0).any() else ()
                yield self._fit_group(None, link_class, Screened(pairs.take(rows), notes), names)

    def _fit_classes(self, floor: str, kept: Screened, names: Sequence[str]) -> Iterator[Fit | TooFewLinks]:
        if not len(kept.pairs):
            yield TooFewLinks(floor=floor, band=self._band, link_class="los", links=0, reason="; ".join(kept.notes))
        los = self._layout.los(kept.pairs.tx, kept.pairs.rx)
        for link_class, rows in (("los", los), ("nlos", ~los)):
            if rows.any():
                yield self._fit_group(floor, link_class, replace(kept, pairs=kept.pairs.take(rows)), names)

    def _fit_group(self, floor: str | None, link_class: str, kept: Screened, names: Sequence[str]) -> Fit | TooFewLinks:
        pairs, heard = kept.pairs, kept.pairs.heard
        listed = int((~np.isnan(pairs.y_db)).sum())
        group = vars(Group(floor=floor, band=self._band, link_class=link_class, links=listed))
        if reason := _shortfall(pairs.distance_m[heard], self._options.min_links):
            return TooFewLinks(**group, reason=reason)
        designs, route_m = [models.direct(pairs.distance_m)], np.full(len(pairs), np.nan)
        notes = [*self._means.notes, *kept.notes]
        if floor is not None and link_class == "nlos":
            legs = self._layout.route(pairs.tx, pairs.rx)
            designs += self._round_and_through_walls(pairs, legs)
            route_m = legs.d1_m + legs.d2_m
            if walled_in := int((heard & ~legs.found).sum()):
                notes.append(f"links with no way round the walls, taken straight through: {walled_in}")
        offsets = []
        if self._ml:
            fitted, offsets_db = fit_ml(pairs, designs, kept.dropout)
            offsets = [Offset(names[ap], *both.tolist()) for ap, both in offsets_db.items()]
        else:
            fitted = [fit_ols(design, pairs.y_db) for design in designs if models.can_fit(design, heard)]
        return Fit(
            **group,
            estimator=self._options.estimator,
            candidates=_weighted(fitted),
            points=Points(distance_m=pairs.distance_m, route_m=route_m, y_db=pairs.bound_db, heard=heard),
            freq_mhz=self._freq_mhz,
            calibrated=self._means.calibrated,
            unheard=len(pairs) - listed,
            misplaced=kept.misplaced,
            offsets=tuple(each for each in offsets if max(map(abs, each[1:])) >= _LEAST_OFFSET_DB),
            notes=tuple(notes),
        )

    def _round_and_through_walls(self, pairs: Pairs, legs: Route) -> Iterator[models.Design]:
        if legs.found[pairs.heard].any():
            yield models.two_segment(legs)
            yield models.route(legs)
        if self._ml:
            walls = self._layout.walls_crossed(pairs.tx, pairs.rx)
            if design := models.multi_wall(pairs.distance_m, walls, self._layout.materials, pairs.heard):
                yield design


def _shortfall(heard_m: Floats, min_links: int) -> str | None:
    if len(heard_m) < min_links:
        return f"too few links: {len(heard_m)}, and a fit needs {min_links}"
    if heard_m.max() < _LEAST_SPAN * heard_m.min():
        return "the links are too alike in length to give a slope"
    return None


def _weighted(fitted: list[Candidate]) -> tuple[Candidate, ...]:
    aic = np.array([candidate.aic for candidate in fitted])
    odds = np.exp((aic.min() - aic) / 2)
    return tuple(replace(each, weight=float(weight)) for each, weight in zip(fitted, odds / odds.sum(), strict=True))
