"""Where each reading was taken: band, channel and frequency give one another where they can."""

import numpy as np

from analyzers.arrays import Ints
from analyzers.channels import BANDS, band_of_channel, band_of_freq, channel_of_freq
from collector.files.links import values
from collector.files.links.labels import ReadingColumns
from collector.files.tables import Block

BAND_NAMES = ("", *BANDS)
_BAND_OF_CHANNEL = np.array([BAND_NAMES.index(band_of_channel(number) or "") for number in range(256)])


def radio_columns(block: Block) -> tuple[Ints, ReadingColumns]:
    """Each row's band, as a place in BAND_NAMES, with its channel and frequency."""
    band = block.convert("band", lambda cell: BAND_NAMES.index(values.band(cell)), np.int8)
    channel = block.convert("channel", values.channel, np.int16)
    freq_mhz = block.convert("freq_mhz", values.freq_mhz)
    columns: ReadingColumns = {"freq_mhz": freq_mhz} if "freq_mhz" in block else {}
    carrier_mhz = np.where(np.isnan(freq_mhz), np.where(channel > 255, channel, 0), freq_mhz)
    if carrier_mhz.any():
        carriers, codes = np.unique(carrier_mhz, return_inverse=True)
        implied = np.array([BAND_NAMES.index(band_of_freq(f) or "") for f in carriers.tolist()])[codes]
        if (clash := (band > 0) & (carrier_mhz > 0) & (implied != band)).any():
            row = int(np.argmax(clash))
            raise block.error(row, "band", f"does not hold {carrier_mhz[row]:g} MHz; correct one of the two")
        band = np.where(band > 0, band, implied)
        nearest = np.array([channel_of_freq(f) for f in carriers.tolist()], np.int16)[codes]
        channel = np.where((channel == 0) | (channel > 255), nearest, channel)
    band = np.where((band > 0) | (carrier_mhz > 0), band, _BAND_OF_CHANNEL[channel.clip(0, 255)])
    if "channel" in block or "freq_mhz" in block:
        columns["channel"] = channel
    return band, columns
