"""What a user can tell the detector, and the time scales that follow from it."""

from dataclasses import dataclass

#: The detector works in slots, of which a `hold` has this many: ten minutes each by default.
SLOTS_PER_HOLD = 3
#: Slots kept one by one. Older ones live on only in a link's baseline.
RECENT_SLOTS = 24
#: Slots in a day at the default `hold`. Every memory is a number of slots, so it scales with `hold`.
DAY_SLOTS = 144


@dataclass(frozen=True, kw_only=True)
class DriftSettings:
    learn_s: float = 86400.0  #: A link raises nothing until it has been known for this long.
    hold_s: float = 1800.0  #: How long a change must last.
    accept_after_s: float = 14 * 86400.0  #: When a lasting change becomes the new normal by itself.
    false_alerts: float = 1.0  #: The budget, per 100 APs and 30 days.

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < float("inf"):
                raise ValueError(f"{name} must be a positive number, not {value}")
