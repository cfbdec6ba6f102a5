"""What a user can tell the detector."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class DriftSettings:
    learn_s: float = 86400.0  #: No link raises anything until it has been known for this long.
    hold_s: float = 1800.0  #: How long a change must last.
    accept_after_s: float = 14 * 86400.0  #: When a lasting change becomes the new normal by itself.
    false_alerts: float = 1.0  #: The budget, per 100 APs and 30 days.

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < float("inf"):
                raise ValueError(f"{name} must be a positive number, not {value}")
