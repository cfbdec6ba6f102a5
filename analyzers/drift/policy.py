"""What is worth telling, apart from the statistics. Each cause has its own least size, in its `holds`."""

import numpy as np

from analyzers.drift.alert import Kind, Severity
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.settings import DAY_S

_NIGHT_S = DAY_S / 4


def severity(kind: Kind, change_db: float) -> Severity:
    return "critical" if round(change_db) <= -P.critical_db and kind != "link_shift" else "warning"


def is_over(left_db: float, peak_db: float) -> bool:
    return left_db < P.least_ap_db / 2 or (left_db <= P.remnant_share * peak_db and left_db < P.step_db)


def is_worth_revising(told_db: float, now_db: float) -> bool:
    return abs(now_db - told_db) >= P.step_db / 2


def counted_s(started_s: float, lasted_s: float, longest_s: float) -> float:
    """An episode's length. What lasts a night may as well last a weekend, so weekends then count for nothing."""
    if longest_s < _NIGHT_S:
        return lasted_s
    # Unix time began on a Thursday, two days before a weekend.
    weeks, into_s = np.divmod(np.array([started_s, started_s + lasted_s]) - 2 * DAY_S, 7 * DAY_S)
    weekend_s = np.diff(weeks * 2 * DAY_S + np.minimum(into_s, 2 * DAY_S))[0]
    return max(lasted_s - float(weekend_s), min(lasted_s, DAY_S / 2))


def longest_allowed_s(longest_s: float, hold_s: float) -> float:
    """How long a pattern may last, given the longest that it has."""
    return longest_s + min(P.overrun_ratio * max(longest_s, hold_s), P.holiday_s)


def largest_allowed_db(largest_db: float) -> float:
    return largest_db + max(P.least_ap_db, largest_db / 2)


def is_stale(away_s: float, episodes: int) -> bool:
    """Whether a pattern has stayed away so long that it is forgotten. A term's lectures outlast the summer."""
    return away_s > P.pattern_kept_s * episodes
