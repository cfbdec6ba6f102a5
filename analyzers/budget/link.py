"""The link budget, after Sasaki, Hanaumi and Adachi."""

import math
from dataclasses import dataclass

from scipy import constants, special

#: The temperature at which noise figures are defined.
_REFERENCE_K = 290.0


@dataclass(frozen=True, kw_only=True)
class LinkBudget:
    """What a link can afford to lose, in scalars. A path-loss model's `reach_m` turns that into a distance."""

    eirp_dbm: float
    rx_gain_dbi: float
    bandwidth_mhz: float
    noise_figure_db: float
    cnr_db: float  #: The carrier-to-noise ratio that the wanted rate needs.
    fade_margin_db: float = 0.0
    shadow_margin_db: float = 0.0

    @property
    def thermal_noise_dbm(self) -> float:
        """`10 log10 (k T B) + 30`, with T = 290 K and B in Hz."""
        return 10 * math.log10(constants.Boltzmann * _REFERENCE_K * self.bandwidth_mhz * 1e6) + 30

    @property
    def sensitivity_dbm(self) -> float:
        """The least power that works, with no margin: `kTB + noise figure + CNR`."""
        return self.thermal_noise_dbm + self.noise_figure_db + self.cnr_db

    @property
    def required_dbm(self) -> float:
        """`sensitivity + fade margin + shadow margin`"""
        return self.sensitivity_dbm + self.fade_margin_db + self.shadow_margin_db

    @property
    def allowed_loss_db(self) -> float:
        """`EIRP + receive gain - required power`"""
        return self.eirp_dbm + self.rx_gain_dbi - self.required_dbm

    def received_dbm(self, loss_db: float) -> float:
        """`EIRP + receive gain - loss`"""
        return self.eirp_dbm + self.rx_gain_dbi - loss_db


def shadow_margin_db(sigma_db: float, coverage: float) -> float:
    """The margin that covers this share (0 to 1) of places at the cell edge, under log-normal shadowing.

    `sigma_db * normal_quantile(coverage)`, of scalars.
    """
    return sigma_db * float(special.ndtri(coverage))
