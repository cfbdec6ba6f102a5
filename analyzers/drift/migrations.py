"""Opens the saved state of every release."""

import numpy as np

from analyzers.drift import causes
from analyzers.drift.baseline import history, kalman
from analyzers.drift.baseline.presence import CHANCES, HEARING, MISSES, RUN, RUNS, SENDING
from analyzers.drift.changes.change import TrackedChange
from analyzers.drift.checks.silence.table import UNTOLD
from analyzers.drift.model import SiteModel
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import DAY_BINS
from analyzers.drift.state import VERSION, Arrays, DetectorState
from analyzers.drift.table import ratio, total

#: Arrays that format 1 has with the same meaning: their names now, and then.
_KEPT_FROM_1 = {
    **{name: name for name in ("starts_s", "scatter_recent", "scatter_usual", "scatter_checks")},
    **{name: name for name in ("unsteady_since_s", "unsteady_peak", "unsteady_usual_peak")},
    **{f"clients_{name}": f"clients_{name}" for name in ("today", "days", "usual", "low_days", "low_sum_db")},
    **{name: f"levels_{name}" for name in ("born_s", "last_s")},
    **{name: f"tuning_{name}" for name in ("channel", "tx_channel", "power_dbm")},
    "unheard_bins": "levels_unheard_slots",
    "net_dbm": "levels_recent_dbm",
    "last_dbm": "last_rssi_dbm",
    "scatter_recent_bins": "scatter_recent_slots",
    "unsteady_checks": "unsteady_raised_checks",
}


def load(state: DetectorState, saved: Arrays) -> None:
    """Raises ValueError for a state that is damaged, or from a later release."""
    try:
        restore = {1: _from_format_1, VERSION: DetectorState.restore}.get(version := int(saved["version"]))
        if restore is None:
            raise ValueError(f"it has format {version}, and this version reads formats 1 to {VERSION}")
        restore(state, saved)
    except (ValueError, LookupError, TypeError) as error:
        raise ValueError(f"the detector's saved state cannot be used: {error}") from None


def _from_format_1(state: DetectorState, saved: Arrays) -> None:
    """Format 1 kept each link's last 24 bins and one older mean, since its last retune or explained change."""
    model, document = state.model, state.restore_inputs(saved)
    model.watched_s = model.age_s
    for name, array in state.arrays().items():
        if name in _KEPT_FROM_1:
            array[...] = saved[_KEPT_FROM_1[name]].reshape(array.shape)
    _levels_from_1(model, saved)
    _presence_from_1(model, saved)
    state.silence.table.alert[:, :, saved["life_reported"]] = UNTOLD
    first = 0
    for incident in document["incidents"]:
        number = state.restore_alert(incident["alert"], incident["opened_age_s"])
        alert = state.incidents.firing[number]
        aps = [model.graph.index[ap] for ap in alert.details["ap_ids"] if ap in model.graph.index]
        if shift := incident["shift"]:
            at = slice(first, first := first + shift["size"])
            rows, effect_db = saved["shifts_rows"][at].astype(int), saved["shifts_effect_db"][at].astype(float)
            change = TrackedChange(
                id=number,
                alert=number,
                model=causes.models()[shift["shape"]],
                rows=rows,
                footprint_db=effect_db,
                variance_db2=(P.unevenness * effect_db) ** 2,
                before_dbm=model.window.level_dbm[rows].astype(float),
                links_known=0,
                amplitude=1.0,
                peak=1.0,
                on=True,
                gradual=shift["gradual"],
                stepped_tick=shift["grown_tick"],
                started_s=alert.started_s,
                first_s=alert.started_s,
                since_s=model.watched_s - (model.now_s - alert.started_s),
            )
            change.told_db = change.size_db()
            state.ledger.changes.append(change)
        elif alert.kind == "ap_silent":
            state.silence.table.alert[:, :, aps] = number
            state.silence.table.since_s[:, :, aps] = alert.started_s
        else:
            (state.scatter.aps if alert.kind == "fading_drift" else state.clients.table).alert[aps] = number
    state.silence.table.alert *= model.sides.misses[CHANCES] > 0


def _levels_from_1(model: SiteModel, saved: Arrays) -> None:
    window, seen = model.window, saved["levels_seen"] > 0
    _, variance_db2, tau = saved["noise_model"]
    model.noise.variogram_db2[:] = variance_db2 * 2 / (tau + 1), variance_db2
    model.noise.samples[:] = saved["noise_samples"]
    window.doubt[seen] = 0
    older, count = saved["levels_older_slots"], seen.sum(axis=0)
    level_dbm = ratio(window.net_dbm.sum(axis=0) + older * saved["levels_older_dbm"], count + older)
    window.level_dbm[:] = np.where(count + older > 0, level_dbm, np.nan)
    window.prior[kalman.LEVEL] = np.where(older > 0, saved["levels_older_dbm"], level_dbm)
    window.prior[kalman.LEVEL_VARIANCE] = np.where(
        older > 0, variance_db2 * tau / (older + tau - 1).clip(1), P.size_sd_db**2
    )
    window.prior[kalman.SCATTER_VARIANCE] = variance_db2
    window.level_db2[:] = variance_db2 * tau / (count + older + tau).clip(1)

    # Its sums of drift, and the daily marks of those, become the history.
    model.history.now[: history.VARIANCE], model.history.now[history.VARIANCE :] = window.level_dbm, 0
    model.history.reference[:] = model.history.now
    for n in range(history.MARKS):
        day = min((history.MARK_BINS << n) // DAY_BINS, model.tick // DAY_BINS, len(saved["trends_marks"]) - 1)
        drift_db, variance_db2, *_ = saved["trends_sums"] - saved["trends_marks"][day]
        model.history.marks[n] = window.level_dbm - drift_db, window.level_dbm - drift_db, -variance_db2, 0 * drift_db
        model.mark_ticks[n] = (model.tick // DAY_BINS - day) * DAY_BINS


def _presence_from_1(model: SiteModel, saved: Arrays) -> None:
    graph, sides = model.graph, model.sides
    for record, name in (
        (model.presence.listed, "heard"),
        (model.presence.renewed, "varied"),
        (sides.misses[:, HEARING], "listed"),
    ):
        record[RUN], record[CHANCES] = saved[f"{name}_missed"], saved[f"{name}_hits"]
        record[RUNS] = record[MISSES] = (saved[f"{name}_chances"] - saved[f"{name}_hits"]).clip(0)
    heard = total(graph.tx_radio, saved["heard_hits"], graph.radios).clip(max=DAY_BINS)
    sides.misses[CHANCES, SENDING] = heard.reshape(-1, len(graph.aps)) if len(graph) else 0
    sides.misses[RUN] = np.minimum(saved["life_quiet_slots"], np.where(sides.misses[CHANCES] > 0, np.inf, 0))
    sides.alive_s[:] = saved["life_last_alive_s"]
    # A radio's channel is the one that all the links of its last list agree on.
    rows = np.flatnonzero(model.ages.unheard_bins == 0)
    radio, channel, known = graph.rx_radio[rows], model.channels.channel[rows], model.radio_channels.channel.reshape(-1)
    known[radio] = channel
    known[radio[channel != known[radio]]] = 0
