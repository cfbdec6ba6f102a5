"""What a user can tell the detector, and the time scales that follow from it."""

from dataclasses import dataclass

#: Readings are averaged in bins of time, of which a `hold` has this many: ten minutes each by default.
HOLD_BINS = 3
#: The bins that are kept one by one, and among which an onset is looked for.
WINDOW_BINS = 24
#: Bins in a day at the default `hold`. The memories of the noise model count bins, so they scale with `hold`.
DAY_BINS = 144
DAY_S = 86400.0


@dataclass(frozen=True, kw_only=True)
class DriftSettings:
    learn_s: float = DAY_S  #: A link raises nothing until it has been known for this long.
    hold_s: float = 1800.0  #: How long a change must last.
    accept_after_s: float = 14 * DAY_S  #: When a lasting change becomes the new normal by itself.
    false_alerts: float = 1.0  #: The budget, per 100 APs and 30 days.

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < float("inf"):
                raise ValueError(f"{name} must be a positive number, not {value}")
