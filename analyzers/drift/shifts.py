"""Changes of level that are still open: how a new finding adds to one, undoes it, or stands alone."""

from dataclasses import dataclass, replace

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.drift.lasting import Finding
from analyzers.drift.settings import DAY_SLOTS
from analyzers.drift.trends import BLOCK_SLOTS
from analyzers.drift.watch import Watch

#: A change is over when no more than this share of it is left.
_REMNANT = 0.35
#: A slope passes for a run of small steps, each just large enough to be found.
_SMALL_STEP_DB, _SLOPE_SLOTS = 3.0, DAY_SLOTS // 2
#: Standard deviations of a link's level: on one channel, from channel to channel, and of a radio's top power.
_STAYED_DB, _RETUNED_DB, _POWER_DB = 1.2, 3.5, 3.0

LINK_ARRAYS = ("rows", "effect_db", "normal_dbm", "retunes")


@dataclass(kw_only=True)
class Shift:
    shape: str
    subject: str  #: The AP's id, or the floor's name, or "".
    rows: Ints  #: In rising order.
    effect_db: Floats  #: What is left of the change.
    normal_dbm: Floats  #: Where each link would be without it, less its sender's power; or NaN.
    retunes: Ints  #: Each link's count when `normal_dbm` was taken.
    gradual: bool
    grown_tick: int

    @classmethod
    def of(cls, watch: Watch, finding: Finding) -> "Shift":
        cause = finding.cause
        subject = watch.graph.aps[cause.subject] if cause.shape in ("ap", "moved") else ""
        if cause.shape == "floor":
            subject = [*watch.places.floor_names, ""][cause.subject]
        effect_db = _sized(watch, finding) if cause.shape == "ap" and finding.gradual else cause.effect_db
        normal_dbm = _level_dbm(watch, cause.rows, finding.slots) - effect_db
        if not finding.gradual:
            before = watch.levels.split([finding.slots], cause.rows)
            unpowered_dbm = before.before_dbm[0] - np.nan_to_num(watch.tuning.power_dbm[cause.rows])
            normal_dbm = np.where(np.isnan(normal_dbm) & (before.before_slots[0] >= 2), unpowered_dbm, normal_dbm)
        return cls(
            shape=cause.shape,
            subject=subject,
            rows=cause.rows,
            effect_db=effect_db,
            normal_dbm=normal_dbm,
            retunes=watch.tuning.retunes[cause.rows],
            gradual=finding.gradual,
            grown_tick=watch.tick,
        )

    def size_db(self) -> float:
        return float(np.sqrt(np.mean(self.effect_db**2)))

    def on(self, rows: Ints) -> Floats:
        """The effect on these links, which is 0 for those that it does not touch."""
        at = np.searchsorted(self.rows, rows).clip(max=len(self.rows) - 1)
        return np.where(self.rows[at] == rows, self.effect_db[at], 0)

    def part(self, links: Bools) -> "Shift":
        """The same change on only some of its links."""
        return replace(self, **{name: getattr(self, name)[links] for name in LINK_ARRAYS})

    def likeness(self, other: "Shift") -> float:
        """The cosine between two patterns of change. Two at one AP need share only some links to be alike."""
        theirs = other.on(self.rows)
        shared = self.effect_db @ theirs
        same = self.shape == other.shape and self.subject == other.subject and self.shape in ("ap", "floor")
        mine, theirs = (self.effect_db[theirs != 0], theirs) if same else (self.effect_db, other.effect_db)
        return float(shared / (np.linalg.norm(mine) * np.linalg.norm(theirs))) if shared else 0.0

    def is_continued_by(self, new: "Shift") -> bool:
        since = new.grown_tick - self.grown_tick
        small = new.size_db() < _SMALL_STEP_DB and since <= _SLOPE_SLOTS
        slow = new.gradual and (self.gradual or since <= 1.5 * DAY_SLOTS)
        # A floor's drift can show in one band or class days before it does in another, on links of its own.
        spreading = self.shape == new.shape == "floor" and self.subject == new.subject and self.gradual and new.gradual
        return spreading or (self.likeness(new) > 0.6 and (slow or small or since <= BLOCK_SLOTS))

    def plus(self, new: "Shift") -> "Shift":
        rows, first = np.unique(np.concatenate([self.rows, new.rows]), return_index=True)
        return replace(
            self,
            rows=rows,
            effect_db=self.on(rows) + new.on(rows),
            normal_dbm=np.concatenate([self.normal_dbm, new.normal_dbm])[first],
            retunes=np.concatenate([self.retunes, new.retunes])[first],
            gradual=self.gradual or new.gradual or new.grown_tick - self.grown_tick > BLOCK_SLOTS,
            grown_tick=new.grown_tick,
        )

    def share_left_by(self, new: "Shift") -> float:
        """What is left of this change after the new one; below zero if that goes past the old level."""
        return 1 + float(self.effect_db @ new.on(self.rows) / (self.effect_db @ self.effect_db))

    def is_over_at(self, share: float) -> bool:
        left_db = share * self.size_db()
        return left_db < 1 or (share <= _REMNANT and left_db < _SMALL_STEP_DB)

    def has_ebbed(self, watch: Watch) -> bool:
        """Whether the links are back at their old levels, though no step was seen to take them there."""
        if watch.tick - self.grown_tick < BLOCK_SLOTS:
            return False
        share, error = self._share_left(watch, BLOCK_SLOTS)
        # While a step is under way the newest slots differ from the rest, and the step test will judge it.
        steady = abs(self._share_left(watch, BLOCK_SLOTS // 3)[0] - share) < 0.5
        return self.is_over_at(share) and 1 - share > 4 * error and steady

    def _share_left(self, watch: Watch, age: int) -> tuple[float, float]:
        """The share of the change that the newest slots still show, and its standard error; or NaN."""
        away_db = _level_dbm(watch, self.rows, age) - self.normal_dbm
        if np.isfinite(away_db).mean() < 0.25:
            return np.nan, np.nan
        retuned = watch.tuning.retunes[self.rows] != self.retunes
        pull = np.isfinite(away_db) * self.effect_db / np.where(retuned, _RETUNED_DB, _STAYED_DB) ** 2
        weight = max(pull @ self.effect_db, 1e-9)
        # All that a retuned radio sends moves together, by its top power on the new channel.
        doubt_db = np.where(np.isnan(watch.tuning.power_dbm[self.rows]), _POWER_DB, 1.0) * retuned
        shared = np.bincount(watch.graph.tx_radio[self.rows], pull * doubt_db)
        return float(pull @ np.nan_to_num(away_db) / weight), float(np.sqrt(weight + shared @ shared) / weight)

    def only(self, kept: Ints) -> "Shift | None":
        """The same on a graph that has kept only these rows."""
        stays = np.isin(self.rows, kept)
        return replace(self.part(stays), rows=np.searchsorted(kept, self.rows[stays])) if stays.any() else None


def _sized(watch: Watch, finding: Finding) -> Floats:
    """An AP's drift as its stronger links show it. The weak ones fall off the lists, and so show too little."""
    cause = finding.cause
    change_db, weight = finding.evidence.change_db[cause.rows], finding.evidence.weight[cause.rows]
    midway_dbm = watch.levels.mean(finding.slots, cause.rows)[0] - change_db / 2
    if np.count_nonzero(weight) < 4:
        return cause.effect_db
    pulls = weight * cause.effect_db * [midway_dbm >= np.median(midway_dbm[weight > 0]), weight > 0]
    stronger, every = pulls @ change_db / (pulls @ cause.effect_db)
    return cause.effect_db * np.clip(stronger / every, 0.95, 1.5)


def _level_dbm(watch: Watch, rows: Ints, age: int) -> Floats:
    level_dbm, slots = watch.levels.mean(age, rows)
    return np.where(slots >= 2, level_dbm - np.nan_to_num(watch.tuning.power_dbm[rows]), np.nan).astype(float)
