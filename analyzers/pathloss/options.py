"""What a fit may be told."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from analyzers.site import PlacedAp

#: Assumed gains towards the horizon, by a part of the model's name and by band. The 3702I is rated 4 dBi,
#: which a ceiling AP has only below the horizon. The 3602E's usual dipoles have their rated gain there.
DEFAULT_GAINS_DBI: Mapping[str, Mapping[str, float]] = {
    "CAP3702I": {"2.4": 1.0, "5": 1.0},
    "CAP3602E": {"2.4": 2.0, "5": 4.0},
}
#: Stand-ins where nothing says. They move C and leave N alone.
ASSUMED_POWER_DBM = 20.0
ASSUMED_FREQ_MHZ = 2437.0


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """`tx_power_dbm`, `gain_dbi` and `freq_mhz` replace whatever the readings and the site say."""

    estimator: Literal["ml", "ols"] = "ml"
    tx_power_dbm: float | None = None
    gain_dbi: float | None = None  #: Of each antenna.
    freq_mhz: float | None = None  #: For readings in its band, or of no known band.
    model_gains_dbi: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  #: Model, then band.
    default_gain_dbi: float = 0.0  #: For any other model.
    min_links: int = 5

    def __post_init__(self) -> None:
        if self.estimator not in ("ml", "ols"):
            raise ValueError(f"the estimator is 'ml' or 'ols', not {self.estimator!r}")
        if self.min_links < 4:
            raise ValueError("min_links must be at least 4")

    def ap_gain_dbi(self, model: str, band: str, placed: PlacedAp | None = None) -> float:
        """`gain_dbi`, else the site's, else that of the longest entry that is part of the model's name."""
        if self.gain_dbi is not None:
            return self.gain_dbi
        if placed is not None and placed.gain_dbi is not None:
            return placed.gain_dbi
        for table in (self.model_gains_dbi, DEFAULT_GAINS_DBI):
            for key in sorted(table, key=len, reverse=True):
                if _bare(key) in _bare(model) and band in table[key]:
                    return table[key][band]
        return self.default_gain_dbi


@lru_cache(maxsize=1024)
def _bare(model: str) -> str:
    return re.sub(r"[\s_-]", "", model).upper()
