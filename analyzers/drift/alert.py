"""One cause of change, from its onset to its end."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal[
    "ap_shift",
    "ap_silent",
    "link_shift",
    "region_shift",
    "model_drift",
    "fading_drift",
    "client_shift",
    "collector_down",
]
Severity = Literal["info", "warning", "critical"]


@dataclass(frozen=True, kw_only=True)
class Alert:
    id: str  #: Hex digits that follow from the cause and its onset, so the same readings give the same id.
    kind: Kind
    started_s: float  #: The estimated onset. All three times are Unix times.
    fired_s: float
    resolved_s: float | None = None
    summary: str  #: What changed, where, since when and by how much.
    severity: Severity = "warning"
    band: str | None = None  #: None when more than one band is affected, or no band is.
    floor: str | None = None
    aps: tuple[str, ...] = ()  #: Names of the APs to blame or inspect.
    links: tuple[tuple[str, str], ...] = ()  #: (sender, listener) names.
    change_db: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)  #: Figures particular to the kind, JSON-safe.
    #: What the detector measured, JSON-safe: `links`, `score` and `next_best`. Empty for `collector_down`.
    evidence: Mapping[str, Any] = field(default_factory=dict)

    @property
    def state(self) -> Literal["firing", "resolved"]:
        return "firing" if self.resolved_s is None else "resolved"


@dataclass(frozen=True, kw_only=True)
class RecurringPattern:
    """A change that comes and goes, and raises no alert while it keeps to its usual size and length."""

    id: str
    kind: Kind  #: The alert that it would raise.
    summary: str  #: What it is, where, how large and how long.
    band: str | None = None
    floor: str | None = None
    aps: tuple[str, ...] = ()  #: Names of the APs that it touches most.
    ap_ids: tuple[str, ...] = ()  #: Parallel to `aps`.
    change_db: float | None = None  #: At its largest. None for radios that are switched off.
    longest_s: float  #: The longest that it has lasted.
    limit_s: float  #: It raises an alert if it lasts longer than this.
    episodes: int  #: How often it has come and gone.
    first_s: float  #: Unix times at which it first and last began.
    last_s: float
    active: bool  #: It is there now.
