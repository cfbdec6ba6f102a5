"""An AP whose links have become much less steady than they were, when its neighbors' have not."""

from dataclasses import replace

import numpy as np
from scipy.special import i0e

from analyzers.arrays import Bools, Floats
from analyzers.drift.alert import Alert
from analyzers.drift.alerts.evidence import evidence_of
from analyzers.drift.alerts.incidents import Incidents
from analyzers.drift.alerts.wording import Wording
from analyzers.drift.baseline.noise import ROUNDING_DB2, SPAN_BINS
from analyzers.drift.model import Observed
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import DAY_BINS, HOLD_BINS, WINDOW_BINS
from analyzers.drift.table import Table, column, medians, ratio

_CHECK_BINS = 2 * HOLD_BINS
_LEAST = np.array([[ROUNDING_DB2**0.5], [ROUNDING_DB2]], np.float32)


class LinkScatter(Table):
    """Two measures of each link: the mean step from bin to bin in dB, and the variance of readings in dB²."""

    recent = column("scatter_recent", 2)
    recent_bins = column("scatter_recent_bins")
    usual = column("scatter_usual", 2)
    checks = column("scatter_checks")
    latest_dbm = column("scatter_latest_dbm", blank=np.nan)


class ApScatter(Table):
    raised_checks = column("unsteady_checks", dtype=np.int32)  #: In a row. Below zero, calm checks in a row.
    since_s = column("unsteady_since_s", dtype=np.float64)  #: When the scatter first looked raised, or 0.
    alert = column("unsteady_alert", dtype=np.int64)
    peak = column("unsteady_peak")  #: The highest ratio of the present spell,
    usual_peak = column("unsteady_usual_peak")  #: and of past spells that were over within a day.


class Scatter:
    def __init__(self, words: Wording, incidents: Incidents) -> None:
        self._model, self._words, self._incidents = words.model, words, incidents
        self.links, self.aps = LinkScatter(), ApScatter()
        self.link_tables: list[Table] = [self.links]
        self.ap_tables: list[Table] = [self.aps]

    def update(self, observed: Observed) -> None:
        window, links = self._model.window, self.links
        links.latest_dbm[window.retuned[0]] = np.nan
        level_dbm, seen = window.net_dbm[0] + window.offset_db, window.seen(slice(1))[0]
        known = seen & np.isfinite(links.latest_dbm)
        measures = [
            abs(level_dbm - links.latest_dbm),
            (window.net_dbm[0] - window.level_dbm) ** 2 + observed.within_db2,
        ]
        links.recent_bins = np.minimum(links.recent_bins + known, SPAN_BINS)
        links.recent += np.where(known, np.array(measures) - links.recent, 0) / np.maximum(links.recent_bins, 1)
        np.copyto(links.latest_dbm, level_dbm, where=seen)
        if self._model.tick % _CHECK_BINS == 0:
            self._check()

    def accept(self, alert: int) -> None:
        for ap in np.flatnonzero(self.aps.alert == alert).tolist():
            self.links.checks[self._model.graph.touching(ap)] = self.aps.alert[ap] = self.aps.raised_checks[ap] = 0

    def _check(self) -> None:
        model, graph, links, aps = self._model, self._model.graph, self.links, self.aps
        now = np.maximum(links.recent, _LEAST)
        measured = (links.recent_bins >= SPAN_BINS) & model.window.seen(slice(_CHECK_BINS)).any(axis=0)
        usable = measured & (links.checks > 1) & model.mature()
        factor = self._against_neighbors(ratio(now[0], links.usual[0]), usable)

        # A retune can leave an hour with nothing to measure. That does not end a spell.
        suspect = np.where(np.isnan(factor), aps.since_s > 0, factor > P.scatter_ratio**0.5)
        # A room that is busy every day is unsteady every day. After the first, that is no news.
        passing = ~suspect & (model.now_s - aps.since_s < DAY_BINS * model.bin_s)
        aps.usual_peak[:] = np.maximum(aps.usual_peak * (1 - 1 / P.memory_bins), aps.peak * passing)
        aps.peak[:] = np.fmax(aps.peak, factor) * suspect
        raised = factor >= np.maximum(P.scatter_ratio, (1 + P.unevenness) * aps.usual_peak)
        aps.since_s = np.where(suspect, np.where(aps.since_s > 0, aps.since_s, model.starts_s[_CHECK_BINS]), 0)
        streak = aps.raised_checks
        aps.raised_checks = np.select(
            [raised, factor <= P.scatter_ratio**0.5], [np.maximum(streak, 0) + 1, np.minimum(streak, 0) - 1], streak
        )
        for ap in np.flatnonzero((aps.raised_checks * _CHECK_BINS >= P.scatter_bins) & (aps.alert == 0)).tolist():
            aps.alert[ap] = self._incidents.fire(self._alert(ap, graph.touching(ap) & usable))
        for ap in np.flatnonzero((aps.raised_checks * _CHECK_BINS <= -WINDOW_BINS) & (aps.alert != 0)).tolist():
            self._incidents.end(int(aps.alert[ap]))
            aps.alert[ap] = 0

        held = suspect | (aps.alert != 0)
        learning = measured & ~((held[graph.tx] | held[graph.rx]) & (links.checks > 1))
        links.checks = np.minimum(links.checks + learning, 2 * P.memory_bins / _CHECK_BINS)
        links.usual += ratio(learning * (now - links.usual), links.checks)

    def _against_neighbors(self, growth: Floats, usable: Bools) -> Floats:
        """Per AP, how much the scatter of its typical link has grown, over the same for its typical neighbor."""
        graph, size = self._model.graph, len(self._model.graph.aps)
        ap, peer = np.concatenate([[graph.tx, graph.rx], [graph.rx, graph.tx]], axis=1)
        counted = np.tile(usable, 2) & (self.aps.alert[peer] == 0)
        ap, peer = ap[counted], peer[counted]
        own = medians(ap, np.tile(growth, 2)[counted], size)
        around = medians(ap, np.nan_to_num(own[peer], nan=1), size)
        one_peer = np.zeros(size, peer.dtype)
        one_peer[ap] = peer
        several = np.bincount(ap[peer != one_peer[ap]], minlength=size) > 0
        enough = several & (np.bincount(ap, minlength=size) > P.smallest_group)
        return np.where(enough, own / np.maximum(around, P.least_activity**0.5), np.nan)

    def _alert(self, ap: int, among: Bools) -> Alert:
        model, words, rows, since_s = self._model, self._words, np.flatnonzero(among), float(self.aps.since_s[ap])
        before_db, after_db = (
            float(np.median(np.maximum(measures[1, rows], ROUNDING_DB2))) ** 0.5
            for measures in (self.links.usual, self.links.recent)
        )
        k_before, k_after = (float(f"{rice_k(sd_db):.2g}") for sd_db in (before_db, after_db))
        summary = (
            f"The links of {words.named(ap)} have been unsteady since about {words.moment(since_s)}. "
            f"Their scatter grew from {before_db:.1f} to {after_db:.1f} dB, so K fell from {k_before:g} to {k_after:g}."
        )
        alert = words.alert("fading_drift", summary, [ap], rows, since_s)
        details = {
            "k_before": k_before,
            "k_after": k_after,
            "sd_before_db": round(before_db, 1),
            "sd_after_db": round(after_db, 1),
        }
        after_dbm = (model.window.level_dbm + model.window.offset_db)[rows]
        before_dbm = after_dbm - (model.history.now[0] - model.history.marks[1, 0])[rows]
        return replace(
            alert, details={**details, **alert.details}, evidence=evidence_of(model, rows, before_dbm, after_dbm)
        )


def rice_k(sd_db: float) -> float:
    """The K of the Rice fading whose level has this standard deviation. Rayleigh has 5.57 dB, and K = 0."""
    k = np.concatenate([[0], np.geomspace(0.1, 1000, 60)])[:, None]
    level_db = np.linspace(-60, 15, 3000)
    power = 10 ** (level_db / 10)
    bessel = 2 * np.sqrt(k * (k + 1) * power)
    density = power * np.exp(bessel - k - (k + 1) * power) * i0e(bessel)
    density /= density.sum(axis=1, keepdims=True)
    sds_db = np.sqrt(density @ level_db**2 - (density @ level_db) ** 2)
    return float(np.interp(-np.log(max(sd_db, 0.01)), -np.log(sds_db), k[:, 0]))
