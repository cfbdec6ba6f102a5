"""An AP whose clients are lastingly weaker. People come and go, so only whole days are compared. A day is `learn`."""

from dataclasses import replace

import numpy as np

from analyzers.drift.alert import Alert
from analyzers.drift.alerts.evidence import evidence_of
from analyzers.drift.alerts.incidents import Incidents
from analyzers.drift.alerts.wording import Wording, moved_by
from analyzers.drift.calibrate import threshold_nats
from analyzers.drift.model import Observed
from analyzers.drift.network.graph import BAND_NAMES
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.table import Table, column, ratio, total
from analyzers.readings import ClientLevels

_BANDS = len(BAND_NAMES)
_WEEK_DAYS = 7


class ClientDays(Table):
    today = column("clients_today", 3, _BANDS, dtype=np.float64)  #: Sums of level x clients, of clients, and of polls.
    days = column("clients_days", _BANDS)
    usual = column("clients_usual", 3, _BANDS)  #: Level in dBm, its variance from day to day, and clients.
    low_days = column("clients_low_days", dtype=np.int32)  #: In a row.
    low_sum_db = column("clients_low_sum_db")
    alert = column("clients_alert", dtype=np.int64)


class Clients:
    def __init__(self, words: Wording, incidents: Incidents) -> None:
        self._model, self._words, self._incidents = words.model, words, incidents
        self.table = ClientDays()
        self.link_tables: list[Table] = []
        self.ap_tables: list[Table] = [self.table]

    def update(self, observed: Observed) -> None:
        model, table = self._model, self.table
        if len(observed.clients.radio):
            self._add(observed.clients)
        # What its AP links have just explained is not to be told again of its clients.
        for alert in self._incidents.news:
            ap = model.graph.index.get(alert.details["ap_ids"][0]) if alert.kind == "ap_shift" else None
            if (
                ap is not None
                and max(alert.evidence.get("measured_s", 0), alert.resolved_s or 0) >= round(model.now_s, 3)
                and not table.alert[ap]
            ):
                self._relearn(ap)
        day_s = model.settings.learn_s
        if model.age_s // day_s > (model.age_s - float(model.elapsed[0]) * model.bin_s + 1e-3) // day_s:
            self._end_day()

    def accept(self, alert: int) -> None:
        for ap in np.flatnonzero(self.table.alert == alert).tolist():
            self._relearn(ap)

    def _add(self, clients: ClientLevels) -> None:
        graph = self._model.graph
        bands = {name: number * len(graph.aps) for number, name in enumerate(BAND_NAMES)}
        numbers = [
            bands[band] + graph.index[ap] if ap in graph.index and band in bands else graph.radios
            for ap, band in clients.radios
        ]
        radio = np.array(numbers, np.intp)[clients.radio]
        for sums, values in zip(
            self.table.today, (clients.median_dbm * clients.count, clients.count, None), strict=True
        ):
            sums += total(radio, values, graph.radios + 1)[:-1].reshape(sums.shape)

    def _end_day(self) -> None:
        table, settings = self.table, self._model.settings
        level_dbm, crowd = ratio(table.today[0], table.today[1]), ratio(table.today[1], table.today[2])
        table.today[:] = 0
        usual_dbm, usual_db2, usual_crowd = table.usual
        # On a day with few people in, the devices that are left are not the usual ones.
        counted = crowd >= np.maximum(P.smallest_group, usual_crowd / 2)
        compared = counted & (table.days > 0)
        away_db = (level_dbm - usual_dbm) * compared
        if compared.sum() >= P.prior_samples:
            away_db -= np.median(away_db[compared]) * compared
        own_days = (table.days - 1).clip(0)
        site_db2 = float(ratio((usual_db2 * own_days).sum(), own_days.sum()))
        variance_db2 = np.maximum((own_days * usual_db2 + P.prior_samples * site_db2) / (own_days + P.prior_samples), 1)
        weight = (compared & (table.days > P.client_days)) / variance_db2
        judged = weight.sum(axis=0) > 0
        change_db = ratio((weight * away_db).sum(axis=0), weight.sum(axis=0))

        low = judged & (change_db < -(1 - P.remnant_share) * P.least_client_db)
        table.low_days = np.where(low, table.low_days + 1, table.low_days * ~judged)
        table.low_sum_db = np.where(low, table.low_sum_db + change_db, table.low_sum_db * ~judged).astype(np.float32)
        mean_db = ratio(table.low_sum_db, table.low_days)
        spread = 1 / np.maximum(table.low_days, 1) + 1 / np.maximum(table.days.max(axis=0), 1)
        # A few days give a poor variance, and weekends differ from weekdays, so the threshold is doubled.
        scores = mean_db**2 * weight.sum(axis=0) / spread / 2 - 2 * threshold_nats(settings, 1, settings.learn_s)
        weaker = low & (scores > 0) & (table.low_days >= P.client_days) & (mean_db <= -P.least_client_db)
        before_dbm = ratio((weight * usual_dbm).sum(axis=0), weight.sum(axis=0))
        for ap in np.flatnonzero(weaker & (table.alert == 0)).tolist():
            table.alert[ap] = self._incidents.fire(
                self._alert(ap, float(before_dbm[ap]), float(mean_db[ap]), scores[ap])
            )
        for ap in np.flatnonzero(
            judged & (change_db > -P.remnant_share * P.least_client_db) & (table.alert != 0)
        ).tolist():
            self._incidents.end(int(table.alert[ap]))
            table.alert[ap] = 0

        # A low run that is never sure enough to report is, in the end, just what this AP's days are like.
        learning = counted & (table.alert == 0) & ~(low & (table.low_days <= _WEEK_DAYS))
        table.days = np.minimum(table.days + learning, 4 * _WEEK_DAYS)
        squares_db2 = away_db**2 * (table.days - 1) / np.maximum(table.days, 1)
        usual_db2 += ratio((learning & compared) * (squares_db2 - usual_db2), table.days - 1)
        usual_dbm += ratio(learning * (level_dbm - usual_dbm), table.days)
        usual_crowd += ratio(learning * (crowd - usual_crowd), table.days)

    def _relearn(self, ap: int) -> None:
        for array in self.table.arrays().values():
            array[..., ap] = 0

    def _alert(self, ap: int, before_dbm: float, change_db: float, score: float) -> Alert:
        model, words, no_links = self._model, self._words, np.zeros(0, int)
        started_s, after_dbm = model.now_s - self.table.low_days[ap] * model.settings.learn_s, before_dbm + change_db
        summary = (
            f"The clients of {words.named(ap)} {moved_by(change_db)}, from {before_dbm:.0f} to {after_dbm:.0f} dBm, "
            f"since about {words.moment(started_s)}. Its AP links do not explain it."
        )
        alert = words.alert("client_shift", summary, [ap], no_links, started_s)
        details = {"before_dbm": round(before_dbm, 1), "after_dbm": round(after_dbm, 1), **alert.details}
        evidence = evidence_of(model, no_links, np.zeros(0), np.zeros(0), score)
        return replace(alert, change_db=round(change_db, 1), details=details, evidence=evidence)
