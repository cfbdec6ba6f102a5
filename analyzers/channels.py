"""IEEE 802.11 bands, channel numbers and centre frequencies."""

import numpy as np
from numpy.typing import ArrayLike

from analyzers.arrays import Floats

BANDS = ("2.4", "5", "6")
#: Stands for a band where the channel is not known.
BAND_CENTRE_MHZ = {"2.4": 2437.0, "5": 5500.0, "6": 6525.0}
_CHANNEL_ZERO_MHZ = {"2.4": 2407.0, "5": 5000.0, "6": 5950.0}


def band_of_channel(channel: int) -> str | None:
    """The band that a bare channel number suggests. 6 GHz reuses the numbers, so it is never inferred."""
    if 1 <= channel <= 14:
        return "2.4"
    return "5" if 32 <= channel <= 177 else None


def band_of_freq(freq_mhz: float) -> str | None:
    """The Wi-Fi band that holds a frequency, or None."""
    if 2400 <= freq_mhz <= 2500:
        return "2.4"
    if 4900 <= freq_mhz < 5925:
        return "5"
    return "6" if 5925 <= freq_mhz <= 7125 else None


def channel_freq_mhz(band: str, channel: ArrayLike) -> Floats:
    """Centre frequencies, shaped as `channel`: `f0 + 5 channel`, with f0 = 2407, 5000 or 5950 MHz by band.

    Channel 14 and 6 GHz channel 2 lie off that grid. Channel 0 means unknown and gives the band's centre.
    """
    number = np.asarray(channel)
    freq_mhz = _CHANNEL_ZERO_MHZ[band] + 5.0 * number
    if band == "2.4":
        freq_mhz = np.where(number == 14, 2484.0, freq_mhz)
    elif band == "6":
        freq_mhz = np.where(number == 2, 5935.0, freq_mhz)
    return np.where(number > 0, freq_mhz, BAND_CENTRE_MHZ[band])


def channel_of_freq(freq_mhz: float) -> int:
    """The channel centred nearest to a frequency, or 0 outside the Wi-Fi bands."""
    band = band_of_freq(freq_mhz)
    if band is None:
        return 0
    off_grid = {2484: 14, 5935: 2}
    return off_grid.get(round(freq_mhz)) or max(0, round((freq_mhz - _CHANNEL_ZERO_MHZ[band]) / 5))
