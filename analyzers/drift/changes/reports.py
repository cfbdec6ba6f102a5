"""A change as an alert, and as a pattern that has been learnt."""

from dataclasses import replace

import numpy as np

from analyzers.arrays import Floats
from analyzers.drift import policy
from analyzers.drift.alert import Alert, RecurringPattern
from analyzers.drift.alerts.evidence import evidence_of
from analyzers.drift.alerts.incidents import as_text
from analyzers.drift.alerts.wording import Wording, counted, larger_db, length
from analyzers.drift.changes.change import TrackedChange
from analyzers.drift.settings import HOLD_BINS


def as_alert(words: Wording, change: TrackedChange, measured_db: Floats) -> Alert:
    """`measured_db` is what every link of the site has itself shown of the change, or NaN."""
    model, (rows, footprint_db) = words.model, change.plain()
    effect_db = change.amplitude * footprint_db
    told = change.model.describe(words, rows, effect_db, words.model.graph.hub(change.rows))
    uniform = change.model.has_subject and bool(told.aps)
    change_db = round(larger_db(effect_db) if uniform else float(effect_db.mean()), 1)
    when = f"{'gradually since about' if change.gradual else 'since'} {words.moment(change.started_s)}"
    summary, details = f"{told.what}, {when}.{told.more}{change.remark}", {**told.details, "gradual": change.gradual}
    if (
        told.kind == "ap_shift"
        and abs(model.ap_ages.replaced_s[told.aps[0]] - change.started_s) <= model.settings.hold_s
    ):
        size = f"{abs(change_db):.0f} dB {'weaker' if change_db < 0 else 'stronger'} than before"
        named = words.named(told.aps[0])
        summary = f"{named} has been replaced, and {size}, {when}. It{told.what.removeprefix(named)}.{told.more}"
        details["replaced"] = True
    if change.outgrew:
        details["pattern"] = as_text(change.outgrew)

    after_dbm = model.window.recent_dbm(HOLD_BINS, rows)
    usual_dbm = (model.window.level_dbm + model.window.offset_db)[rows]
    heard = model.ages.unheard_bins[rows] < HOLD_BINS
    after_dbm = np.where(np.isnan(after_dbm) & heard, model.presence.rssi_dbm[rows], after_dbm)
    before_dbm = np.where(heard, after_dbm - measured_db[rows], usual_dbm - effect_db)
    shown = np.isfinite(before_dbm) & (
        heard | (model.censoring.gone_bins[rows] <= model.tick - change.stepped_tick + 4 * HOLD_BINS)
    )
    evidence = evidence_of(model, rows[shown], before_dbm[shown], after_dbm[shown], change.score, change.next_best)
    by_size = rows[np.argsort(-abs(effect_db), kind="stable")]
    alert = words.alert(told.kind, summary, told.aps, by_size, change.started_s, policy.severity(told.kind, change_db))
    return replace(alert, change_db=change_db, details={**details, **alert.details}, evidence=evidence)


def as_pattern(words: Wording, change: TrackedChange) -> RecurringPattern:
    rows, footprint_db = change.plain()
    effect_db = change.usual_peak * footprint_db
    told = change.model.describe(words, rows, effect_db, words.model.graph.hub(change.rows))
    alert = words.alert(told.kind, "", told.aps, rows, change.started_s)
    return RecurringPattern(
        id=as_text(change.id),
        kind=told.kind,
        summary=f"{told.what}, for up to {length(change.longest_s)}. Seen {counted(change.episodes, 'time')}.",
        band=alert.band,
        floor=alert.floor,
        aps=alert.aps,
        ap_ids=tuple(alert.details["ap_ids"]),
        change_db=round(float(effect_db.mean()), 1),
        longest_s=change.longest_s,
        limit_s=policy.longest_allowed_s(change.longest_s, words.model.settings.hold_s),
        episodes=change.episodes,
        first_s=change.first_s,
        last_s=change.started_s,
        active=change.on,
    )
