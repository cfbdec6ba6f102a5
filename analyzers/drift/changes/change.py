"""A change that has been found: its footprint on the links, and how much of that is there now."""

from dataclasses import dataclass, field, replace

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.channels import BANDS
from analyzers.drift import policy
from analyzers.drift.baseline import kalman
from analyzers.drift.baseline.history import PLAIN
from analyzers.drift.causes.base import Cause, CauseModel, Evidence, occam_nats, on_rows, size_db
from analyzers.drift.model import SiteModel
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import WINDOW_BINS
from analyzers.drift.table import among, push, ratio


@dataclass(eq=False, kw_only=True)
class TrackedChange:
    """Its effect on the links is `amplitude` times `footprint_db`.

    One with no `episodes` has not ended yet, and has an `alert` unless it began while the site was being learnt. One
    with `episodes` has come and gone, and is a pattern once it has as many as its model asks for.
    """

    id: int
    model: CauseModel
    rows: Ints  #: In rising order.
    footprint_db: Floats
    variance_db2: Floats  #: Of each link's footprint.
    links_known: int  #: How many links the site had when `rows` were last brought up to date.
    amplitude: float = 0.0
    steps: Floats = field(default_factory=lambda: np.zeros(WINDOW_BINS))  #: Of the amplitude, in each bin.
    stepped_tick: int = 0
    gradual: bool = False

    # The present episode, or the last
    on: bool = False
    started_s: float = 0.0
    since_s: float = 0.0  #: The same moment, in time watched.
    ended_s: float = 0.0  #: In time watched.
    peak: float = 0.0  #: Of the amplitude.
    before_dbm: Floats  #: Each link's net level when it began.
    blind: bool = False  #: A retune may have hidden a step since the last that was seen.

    # Its alert
    alert: int = 0
    told_db: float = 0.0
    score: float | None = None
    next_best: tuple[str, float] | None = None
    outgrew: int = 0  #: The pattern that this is the excess of.
    remark: str = ""

    # What has been learnt
    episodes: int = 0
    usual_peak: float = 0.0
    longest_s: float = 0.0
    first_s: float = 0.0

    @property
    def is_pattern(self) -> bool:
        """One episode of a few links, barely found, may have been their bad luck."""
        doubtful = len(self.rows) <= 2 * len(BANDS) and (self.score or 0) < 4 * P.known_nats
        return self.episodes >= max(self.model.episodes, 1 + doubtful)

    @property
    def is_followed(self) -> bool:
        return self.on or self.is_pattern

    def size_db(self, amplitude: float | None = None) -> float:
        return size_db(self.footprint_db) * (self.amplitude if amplitude is None else amplitude)

    def plain(self) -> tuple[Ints, Floats]:
        """The links that it plainly changes, and its footprint on them."""
        plain = abs(self.footprint_db) >= P.remnant_share * min(self.size_db(1), 2 * P.step_db / max(self.peak, 1e-9))
        return self.rows[plain], self.footprint_db[plain]

    def likeness(self, rows: Ints, effect_db: Floats) -> float:
        """The cosine between its footprint and another."""
        shared = self.footprint_db @ on_rows(rows, effect_db, self.rows)
        return float(ratio(shared, np.linalg.norm(self.footprint_db) * np.linalg.norm(effect_db)))

    def resembles(self, cause: Cause) -> int:
        """1 if a cause is more of it, -1 if it is less, and otherwise 0.

        One of another kind and size must be all but the same: in a small building a hall is most of the floor.
        """
        likeness = self.likeness(cause.rows, cause.effect_db)
        akin = cause.model is self.model or bool(cause.model.grows_into and self.model.grows_into)
        usual_db = self.size_db(max(self.peak, self.usual_peak))
        akin = akin or policy.largest_allowed_db(usual_db) > size_db(cause.effect_db) > usual_db / 2
        return int(np.sign(likeness)) * (
            cause.known is self or abs(likeness) > (P.likeness if akin else P.likeness**0.25)
        )

    def has_subject_of(self, cause: Cause) -> bool:
        """Whether both are about the same AP, pair or floor."""
        if cause.model is not self.model or not self.model.has_subject:
            return False
        return 2 * len(np.intersect1d(self.rows, cause.rows, assume_unique=True)) > max(len(self.rows), len(cause.rows))

    def propose(self, evidence: Evidence, tick: int) -> Cause | None:
        """The step in its amplitude that fits best."""
        pull = evidence.weight[self.rows] * self.footprint_db
        for _ in range(2):
            step = float(ratio(pull @ evidence.change_db[self.rows], pull @ self.footprint_db))
            if (pull @ self.footprint_db) * step**2 / 2 < P.lead_share * evidence.thresholds.known:
                return None
            variance_db2 = step**2 * self.variance_db2
            pull = self.footprint_db * evidence.weight[self.rows] / (1 + evidence.weight[self.rows] * variance_db2)
        if not self.may_step(step, tick):
            return None
        cause = Cause(
            model=self.model, rows=self.rows, effect_db=step * self.footprint_db, variance_db2=variance_db2, known=self
        )
        penalty = evidence.thresholds.known + float(occam_nats(pull @ self.footprint_db / P.size_sd_db**2))
        # People do not stand in the same places every day.
        return evidence.scored_unevenly(cause, penalty, 0, 1)

    def may_step(self, step: float, tick: int) -> bool:
        """What is not there cannot go, unless it came unseen. A large step long after the first is news of its own."""
        size_db = self.size_db(1)
        if step > 0:
            possible = self.is_pattern or self.gradual or self.is_recent(tick) or step * size_db < P.step_db
        else:
            possible = self.blind or self.on or (self.amplitude + step) * size_db > -P.step_db
        # Small steps follow a ramp. Outside one they are wander, which goes back too slowly to be a step.
        least_db = float(np.clip(P.remnant_share * self.size_db(), P.step_db / 2, P.step_db))
        if self.is_pattern or self.is_recent(tick):
            # A few links are too noisy to follow a ramp.
            share = 0.5 if len(self.rows) <= 2 * len(BANDS) else P.unevenness * (not self.gradual)
            least_db = max(P.least_ap_db / 4, share * self.size_db(max(self.peak, self.usual_peak)))
        return possible and abs(step) * size_db > least_db

    def is_recent(self, tick: int) -> bool:
        return tick - self.stepped_tick <= WINDOW_BINS // 2

    def common_db(self, site: SiteModel, drift_db: Floats) -> float:
        """What the links around it have drifted by too, and so is not its own."""
        floors = among(site.places.floor[self.rows], site.places.nowhere + 1)
        around = floors[site.places.floor] & np.isfinite(drift_db)
        around[self.plain()[0]] = False
        return float(np.median(drift_db[around])) if around.sum() > len(self.plain()[0]) else 0.0

    def share_left(self, site: SiteModel) -> tuple[float, bool]:
        """The share of it that the links' plain levels still show, whatever retunes hid; and whether it surely fell."""
        away_db = (
            site.window.level_dbm[self.rows]
            - self.before_dbm
            - self.common_db(site, site.history.now[PLAIN] - site.history.reference[PLAIN])
        )
        pull = (
            self.amplitude
            * self.footprint_db
            * (np.isfinite(away_db) & (site.ages.unheard_bins[self.rows] < WINDOW_BINS))
        )
        fallen, full = -float(pull @ np.nan_to_num(away_db)), float(pull @ pull)
        # All that a retuned radio sends moves together, by a top power that may not be stated.
        sent = np.bincount(site.graph.tx_radio[self.rows], pull * np.isnan(site.channels.power_dbm[self.rows]))
        errors = (
            P.outlier_z * P.channel_sd_db * np.sqrt(2 * full),
            P.outlier_z / 2 * P.power_sd_db * np.linalg.norm(sent),
        )
        return 1 - float(ratio(fallen, full)), bool(fallen > max(errors))

    def step(self, site: SiteModel, age: int, step: float, cause: Cause) -> None:
        """Take a step in the amplitude out of the window. `cause` is how it was found."""
        self._take_in_new_links(site)
        variance_db2 = np.maximum(
            max(abs(step), step**2) * self.variance_db2, on_rows(cause.rows, cause.variance_db2, self.rows)
        )
        site.window.explain(self.rows, age, step * self.footprint_db, variance_db2)
        self.steps[age - 1] += step
        self.amplitude += step
        self.stepped_tick = site.tick

    def set_amplitude(self, site: SiteModel, amplitude: float) -> None:
        """For a change that came too slowly to be a step, and so is in the links' levels."""
        site.history.attribute(self.rows, (amplitude - self.amplitude) * self.footprint_db)
        self.amplitude = amplitude

    def retire(self, site: SiteModel, smoothed: kalman.Smoothed) -> None:
        """A step that leaves the window has shown what it really did to each link. Learn the footprint from that."""
        step = float(self.steps[-1])
        if step:
            score, information = smoothed.score[-1, self.rows], smoothed.information[-1, self.rows]
            more_db = self.variance_db2 * step * score
            # A link that it does not touch would only learn noise, or another change that came at the same time.
            learnt_db = abs(self.footprint_db + more_db)
            sure = (learnt_db > P.remnant_share * self.size_db(1)) & (score**2 > P.outlier_z**2 * information)
            more_db *= sure | (self.footprint_db != 0)
            later = np.flatnonzero(self.steps[:-1]).tolist()
            for k in later:
                site.window.explain(self.rows, k + 1, self.steps[k] * more_db, 0)
            site.history.attribute(self.rows, (self.amplitude - self.steps[later].sum()) * more_db)
            self.footprint_db = self.footprint_db + more_db
            left_db2 = self.variance_db2 * (1 - np.minimum(abs(step) * self.variance_db2 * information, 1))
            self.variance_db2 = np.maximum(
                left_db2, (P.unevenness / 8 * (2 * abs(self.footprint_db) + self.size_db(1))) ** 2
            )
        push(self.steps, 0)

    def reshape(self, rows: Ints, effect_db: Floats, variance_db2: Floats) -> None:
        """Add to its effect on some links. The sum is the new footprint."""
        self.footprint_db, self.peak, self.amplitude = (
            self.amplitude * self.footprint_db,
            self.peak / self.amplitude,
            1.0,
        )
        self.extend(rows, effect_db, variance_db2)
        self.steps[:] = 0

    def extend(self, rows: Ints, more_db: Floats, variance_db2: Floats) -> None:
        """Add to its footprint on some links, which need not be its own yet."""
        every = np.union1d(self.rows, rows)
        self.before_dbm = np.where(np.isin(every, self.rows), on_rows(self.rows, self.before_dbm, every), np.nan)
        self.footprint_db = on_rows(self.rows, self.footprint_db, every) + on_rows(rows, more_db, every)
        self.variance_db2 = np.maximum(on_rows(self.rows, self.variance_db2, every), on_rows(rows, variance_db2, every))
        self.rows = every

    def adopt(self, site: SiteModel, cause: Cause) -> float:
        """A cause that resembles it has fitted better, so meet that halfway. Returns the step that the cause is."""
        self.extend(cause.rows, np.zeros(len(cause.rows)), np.zeros(len(cause.rows)))
        effect_db, variance_db2 = (
            on_rows(cause.rows, values, self.rows) for values in (cause.effect_db, cause.variance_db2)
        )
        step = float(np.sign(effect_db @ self.footprint_db)) * size_db(effect_db) / self.size_db(1)
        # The cause says nothing of a link that it could not see.
        more_db = (
            (effect_db / step - self.footprint_db) / 2 * (variance_db2 < (P.remnant_share * size_db(effect_db)) ** 2)
        )
        site.history.attribute(self.rows, self.amplitude * more_db)
        self.footprint_db = self.footprint_db + more_db
        self.variance_db2 = np.maximum(self.variance_db2, more_db**2)
        return float(effect_db @ self.footprint_db / (self.footprint_db @ self.footprint_db))

    def step_near(self, age: int) -> float:
        """How far its amplitude stepped within about a bin of this age."""
        return float(self.steps[max(age - 3, 0) : age + 2].sum())

    def only(self, kept: Ints) -> bool:
        """Follow a graph that has kept only these rows. Returns whether anything is left."""
        stays = np.isin(self.rows, kept)
        self.rows, self.links_known = (
            np.searchsorted(kept, self.rows[stays]),
            int(np.searchsorted(kept, self.links_known)),
        )
        self.footprint_db, self.variance_db2 = self.footprint_db[stays], self.variance_db2[stays]
        self.before_dbm = self.before_dbm[stays]
        return bool(self.footprint_db.any())

    def excess(self, new_id: int, usual: float) -> "TrackedChange":
        """Split off its amplitude beyond the `usual`, as a change that has not ended."""
        more, self.amplitude = self.amplitude - usual, usual
        new = replace(self, id=new_id, outgrew=self.id, episodes=0, usual_peak=usual, steps=np.zeros(WINDOW_BINS))
        new.amplitude = new.peak = more
        return new

    def _take_in_new_links(self, site: SiteModel) -> None:
        """A link that has appeared since may be touched too, if it is between APs that are."""
        graph = site.graph
        inside = among(graph.ends(self.rows), len(graph.aps))
        new = np.arange(self.links_known, len(graph))
        new = np.setdiff1d(new[inside[graph.tx[new]] & inside[graph.rx[new]]], self.rows)
        if self.model.has_subject and self.model.episodes > 1:
            new = new[graph.touching(graph.hub(self.rows))[new]]
        order = np.argsort(np.append(self.rows, new), kind="stable")
        self.variance_db2 = np.append(self.variance_db2, np.full(len(new), self.size_db(1) ** 2))[order]
        self.footprint_db = np.append(self.footprint_db, np.zeros(len(new)))[order]
        self.before_dbm = np.append(self.before_dbm, np.full(len(new), np.nan))[order]
        self.rows, self.links_known = np.append(self.rows, new)[order], len(graph)
