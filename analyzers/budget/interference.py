"""One Nakagami interferer against a Nakagami signal: SIR over mean SIR follows F(2 m_wanted, 2 m_interferer).

The mean SIR is the ratio of the two mean powers.
"""

import math

from scipy import special


def interference_outage(mean_sir_db: float, threshold_db: float, m_wanted: float, m_interferer: float) -> float:
    """The share of the time, from 0 to 1, that the SIR is below the threshold. All arguments are scalars.

    `F_cdf(10^((threshold_db - mean_sir_db) / 10); 2 m_wanted, 2 m_interferer)`
    """
    return float(special.fdtr(2 * m_wanted, 2 * m_interferer, 10 ** ((threshold_db - mean_sir_db) / 10)))


def required_sir_db(outage: float, threshold_db: float, m_wanted: float, m_interferer: float) -> float:
    """The mean SIR in dB at which the outage, from 0 to 1, is as given. All arguments are scalars.

    `threshold_db - 10 log10 F_quantile(outage; 2 m_wanted, 2 m_interferer)`
    """
    return threshold_db - 10 * math.log10(special.fdtri(2 * m_wanted, 2 * m_interferer, outage))
