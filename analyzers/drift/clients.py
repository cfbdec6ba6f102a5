"""Finds an AP whose clients are lastingly weaker. People come and go, so only whole days are compared."""

from typing import NamedTuple

import numpy as np

from analyzers.drift.graph import BAND_NAMES
from analyzers.drift.table import Table, column, ratio, total
from analyzers.drift.watch import Watch
from analyzers.readings import ClientLevels

LEAST_LOSS_DB = 6.0
_LEAST_CLIENTS = 3
_LASTING_DAYS, _LEAST_HISTORY_DAYS, _MEMORY_DAYS = 2, 3, 28
#: Days' worth of weight that the site's variance has in each radio's own.
_POOLED_DAYS = 6
#: A few days of history give a poor variance, and weekends differ from weekdays.
_CAUTION = 2.0


class Weakening(NamedTuple):
    ap: int
    started_s: float
    before_dbm: float
    change_db: float


class ClientDays(Table):
    """A day lasts `learn`. Arrays are (band, AP), or per AP."""

    def __init__(self) -> None:
        bands = len(BAND_NAMES)
        self.today = column(3, bands, dtype=np.float64)  #: Sums of level x clients, of clients, and of polls.
        self.days = column(bands)
        self.usual = column(3, bands)  #: Level in dBm, its variance from day to day, and clients.
        self.low_days = column(dtype=np.int32)  #: In a row.
        self.low_sum_db = column()
        self.reported = column(dtype=bool)

    def add(self, watch: Watch, clients: ClientLevels) -> None:
        graph = watch.graph
        bands = {name: number * len(graph.aps) for number, name in enumerate(BAND_NAMES)}
        numbers = [
            bands[band] + graph.index[ap] if ap in graph.index and band in bands else graph.radios
            for ap, band in clients.radios
        ]
        radio = np.array(numbers, np.intp)[clients.radio]
        for sums, values in zip(self.today, (clients.median_dbm * clients.count, clients.count, None), strict=True):
            sums += total(radio, values, graph.radios + 1)[:-1].reshape(sums.shape)

    def end_day(self, watch: Watch) -> tuple[list[Weakening], list[int]]:
        """The APs whose clients have just proved weaker, and those whose clients have recovered."""
        level_dbm, crowd = ratio(self.today[0], self.today[1]), ratio(self.today[1], self.today[2])
        self.today[:] = 0
        usual_dbm, usual_db2, usual_crowd = self.usual
        # On a day with few people in, the devices that are left are not the usual ones.
        counted = crowd >= np.maximum(_LEAST_CLIENTS, usual_crowd / 2)
        compared = counted & (self.days > 0)
        away_db = (level_dbm - usual_dbm) * compared
        if compared.sum() >= 8:
            away_db -= np.median(away_db[compared]) * compared
        pooled_db2 = float(ratio((usual_db2 * (self.days - 1)).clip(0).sum(), (self.days - 1).clip(0).sum()))
        own_days = (self.days - 1).clip(0)
        variance_db2 = np.maximum((own_days * usual_db2 + _POOLED_DAYS * pooled_db2) / (own_days + _POOLED_DAYS), 1)
        weight = (compared & (self.days >= _LEAST_HISTORY_DAYS)) / variance_db2
        judged = weight.sum(axis=0) > 0
        change_db = ratio((weight * away_db).sum(axis=0), weight.sum(axis=0))

        low = judged & (change_db < -0.6 * LEAST_LOSS_DB)
        self.low_days = np.where(low, self.low_days + 1, self.low_days * ~judged)
        self.low_sum_db = np.where(low, self.low_sum_db + change_db, self.low_sum_db * ~judged).astype(np.float32)
        mean_db = ratio(self.low_sum_db, self.low_days)
        spread = 1 / np.maximum(self.low_days, 1) + 1 / np.maximum(self.days.max(axis=0), 1)
        day_slots = round(watch.settings.learn_s / watch.slot_s)
        sure = mean_db**2 * weight.sum(axis=0) / spread / 2 > _CAUTION * watch.prices(max(day_slots, 1)).ap
        weaker = low & sure & (self.low_days >= _LASTING_DAYS) & (mean_db <= -LEAST_LOSS_DB) & ~self.reported
        recovered = self.reported & judged & (change_db > -0.4 * LEAST_LOSS_DB)
        self.reported = (self.reported | weaker) & ~recovered
        before_dbm = ratio((weight * usual_dbm).sum(axis=0), weight.sum(axis=0))
        found = [
            Weakening(ap, watch.now_s - self.low_days[ap] * watch.settings.learn_s, before_dbm[ap], mean_db[ap])
            for ap in np.flatnonzero(weaker).tolist()
        ]

        # A low run that is never sure enough to report is, in the end, just what this AP's days are like.
        learning = counted & ~(self.reported | (low & (self.low_days <= 7)))
        self.days = np.minimum(self.days + learning, _MEMORY_DAYS)
        squares_db2 = away_db**2 * (self.days - 1) / np.maximum(self.days, 1)
        usual_db2 += ratio((learning & compared) * (squares_db2 - usual_db2), self.days - 1)
        usual_dbm += ratio(learning * (level_dbm - usual_dbm), self.days)
        usual_crowd += ratio(learning * (crowd - usual_crowd), self.days)
        return found, np.flatnonzero(recovered).tolist()

    def relearn(self, ap: int) -> None:
        for array in self.arrays().values():
            array[..., ap] = 0
