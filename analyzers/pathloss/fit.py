"""From readings to fits: per band, floor and class, every candidate on the same links, chosen by AIC."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.pathloss import candidates as models
from analyzers.pathloss.censored import LEAST_DROPOUT
from analyzers.pathloss.floor_loss import floor_losses
from analyzers.pathloss.hearing import hearing_of
from analyzers.pathloss.least_squares import fit_ols
from analyzers.pathloss.likelihood import dropout_of, fit_ml
from analyzers.pathloss.means import BandMeans, ap_ids, means_by_band
from analyzers.pathloss.misplaced import find_misplaced
from analyzers.pathloss.options import FitOptions
from analyzers.pathloss.pairs import Pairs, PlacedLinks
from analyzers.pathloss.results import Candidate, Fit, Group, Misplaced, Offset, Outcome, Points, TooFewLinks
from analyzers.readings import Readings
from analyzers.site import Layout, Route, Site

_MOST_PAIRS_PER_FLOOR = 40_000
#: A slope needs the longest link to be at least this many times the shortest.
_LEAST_SPAN = 1.2
_DEFAULTS = FitOptions()


def fit_path_loss(
    readings: Readings, layout: Layout | None = None, options: FitOptions = _DEFAULTS
) -> list[Outcome]:
    """A Fit or TooFewLinks for each floor, band and class that has links, and any FloorLoss.

    A link between placed APs takes its geometry from `layout`. Any other takes it from the readings'
    `distance_m` and `los`, or is left out.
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
    return sorted(
        outcomes, key=lambda each: order.get(each.floor or "", -1) if isinstance(each, Group) else len(order)
    )


class _Band:
    """Fits the links of one band."""

    def __init__(self, layout: Layout, means: BandMeans, options: FitOptions) -> None:
        self._layout, self._means, self._options = layout, means, options
        self._ml = options.estimator == "ml"
        self._freq_mhz = float(10 ** (np.median(means.links.freq_db) / 20))

    def fit_site(self, place: Ints, gain_dbi: Floats) -> Iterator[Outcome]:
        layout = self._layout
        if not (place >= 0).any():
            return
        hearing = hearing_of(self._means.links) if self._ml else None
        links = PlacedLinks(layout, self._means.links, place, gain_dbi, hearing)
        trusted = np.ones(len(layout.aps), bool)
        for floor in sorted(tx_floor for tx_floor, rx_floor in links.linked_floors() if tx_floor == rx_floor):
            for outcome in self._fit_floor(
                floor, links.among(layout.floor == floor, _MOST_PAIRS_PER_FLOOR), trusted
            ):
                if isinstance(outcome, Fit) and hearing and outcome.unheard:
                    yield replace(outcome, floor_dbm=hearing.floor_dbm, list_cap=hearing.list_cap)
                else:
                    yield outcome
        yield from floor_losses(layout, links, trusted, self._means.band or None, self._options)

    def fit_survey(self, place: Ints, gain_dbi: Floats, names: list[str]) -> Iterator[Outcome]:
        links = self._means.links
        y_db = links.power_dbm + gain_dbi[links.tx] + gain_dbi[links.rx] - links.rssi_dbm - links.freq_db
        pairs = Pairs.listed(links.tx, links.rx, links.distance_m, y_db)
        surveyed = (links.distance_m > 0) & ((place[links.tx] < 0) | (place[links.rx] < 0))
        for link_class, rows in (("los", surveyed & (links.los != 0)), ("nlos", surveyed & (links.los == 0))):
            if rows.any():
                unknown = (links.los[rows] < 0).any()
                notes = ["links with no `los` value were taken as line of sight"] if unknown else []
                yield self._fit_group(None, link_class, pairs.take(rows), names, notes)

    def _fit_floor(self, floor: int, pairs: Pairs, trusted: Bools) -> Iterator[Fit | TooFewLinks]:
        """Also clears `trusted` for the APs that prove to be misplaced."""
        layout, notes = self._layout, []
        # The model holds from 1 m, and a plan is no more exact than that. Least squares drops no link.
        if not (apart := pairs.distance_m >= (1.0 if self._ml else 1e-9)).all():
            notes.append("links between APs that the site puts in about the same place were left out")
            pairs = pairs.take(apart)
        misplaced, dropout = [], LEAST_DROPOUT
        if self._ml and pairs.heard.sum() >= self._options.min_links:
            x = _all_that_is_known(layout, pairs)
            for ap, (x_m, y_m) in find_misplaced(layout, pairs, x, dropout_of(pairs, x)).items():
                off_by_m = float(np.hypot(*(layout.xy_m[ap] - (x_m, y_m))))
                misplaced.append(Misplaced(layout.aps[ap].name, float(x_m), float(y_m), off_by_m))
                trusted[ap] = False
            sound = trusted[pairs.tx] & trusted[pairs.rx]
            if (sound & ~pairs.near & pairs.heard).any():
                notes.append("on so large a floor each AP is fitted with its nearest senders only")
            pairs, x = pairs.take(sound & pairs.near), x[sound & pairs.near]
            if pairs.heard.any() and (dropout := dropout_of(pairs, x)) > LEAST_DROPOUT:
                notes.append(
                    f"{dropout:.0%} of the strongest pairs are missing, so an absence counts for less"
                )
        los, names = layout.los(pairs.tx, pairs.rx), [ap.name for ap in layout.aps]
        name = layout.site.floors[floor].name
        if not len(pairs):
            yield TooFewLinks(
                floor=name, band=self._means.band or None, link_class="los", links=0, reason="; ".join(notes)
            )
        for link_class, rows in (("los", los), ("nlos", ~los)):
            if rows.any():
                outcome = self._fit_group(name, link_class, pairs.take(rows), names, notes, dropout)
                yield replace(outcome, misplaced=tuple(misplaced)) if isinstance(outcome, Fit) else outcome

    def _fit_group(
        self,
        floor: str | None,
        link_class: str,
        pairs: Pairs,
        names: Sequence[str],
        notes: list[str],
        dropout: float = LEAST_DROPOUT,
    ) -> Fit | TooFewLinks:
        listed, heard = int((~np.isnan(pairs.y_db)).sum()), pairs.heard
        group = vars(Group(floor=floor, band=self._means.band or None, link_class=link_class, links=listed))
        if reason := _shortfall(pairs.distance_m[heard], self._options.min_links):
            return TooFewLinks(**group, reason=reason)
        designs, route_m = [models.direct(pairs.distance_m)], np.full(len(pairs), np.nan)
        if floor is not None and link_class == "nlos":
            legs = self._layout.route(pairs.tx, pairs.rx)
            if (walled_in := int((heard & ~legs.found).sum())) < heard.sum():
                designs += [models.two_segment(legs), models.route(legs)]
                route_m = legs.d1_m + legs.d2_m
            if walled_in:
                notes = [*notes, f"links with no way round the walls, taken straight through: {walled_in}"]
            walls = self._layout.walls_crossed(pairs.tx, pairs.rx)
            if self._ml and (
                design := models.multi_wall(pairs.distance_m, walls, self._layout.materials, heard)
            ):
                designs.append(design)
        if self._ml:
            fitted, offsets_db = fit_ml(pairs, designs, dropout)
        else:
            fitted, offsets_db = (
                [fit_ols(each, pairs.y_db) for each in designs if models.can_fit(each, heard)],
                {},
            )
        return Fit(
            **group,
            estimator=self._options.estimator,
            candidates=_weighted(fitted),
            points=Points(distance_m=pairs.distance_m, route_m=route_m, y_db=pairs.bound_db, heard=heard),
            freq_mhz=self._freq_mhz,
            calibrated=self._means.calibrated,
            unheard=len(pairs) - listed,
            offsets=tuple(
                Offset(names[ap], *both.tolist())
                for ap, both in offsets_db.items()
                if abs(both).max() >= 0.05
            ),
            notes=(*self._means.notes, *notes),
        )


def _all_that_is_known(layout: Layout, pairs: Pairs) -> Floats:
    """One generous design for both classes, against which an AP or an absence can be judged odd."""
    decades, walls = np.log10(pairs.distance_m), layout.walls_crossed(pairs.tx, pairs.rx)
    if not (blocked := walls.any(axis=1)).any():
        return models.with_constant(decades)
    legs: Route = layout.route(pairs.tx[blocked], pairs.rx[blocked])
    detour = np.zeros(len(pairs))
    detour[blocked] = np.log10(legs.d1_m + legs.d2_m) - decades[blocked]
    return models.with_constant(
        decades, blocked, blocked * decades, detour, walls.sum(axis=1), *walls.T[walls.any(axis=0)]
    )


def _shortfall(heard_m: Floats, min_links: int) -> str | None:
    if len(heard_m) < min_links:
        return f"too few links: {len(heard_m)}, and a fit needs {min_links}"
    if len(np.unique(heard_m.round(3))) < 3 or heard_m.max() < _LEAST_SPAN * heard_m.min():
        return "too few different distances to give a slope"
    return None


def _weighted(fitted: list[Candidate]) -> tuple[Candidate, ...]:
    aic = np.array([candidate.aic for candidate in fitted])
    odds = np.exp((aic.min() - aic) / 2)
    return tuple(
        replace(each, weight=float(weight)) for each, weight in zip(fitted, odds / odds.sum(), strict=True)
    )
