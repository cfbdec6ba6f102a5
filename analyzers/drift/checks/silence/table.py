"""Which sides of which radios are silent."""

import numpy as np

from analyzers.arrays import Bools
from analyzers.drift.network.graph import BAND_NAMES
from analyzers.drift.table import Table, column

SIDES = (2, len(BAND_NAMES))
#: In place of an alert: the silence was accepted, or is of a site that is still being learnt; or it is on schedule.
UNTOLD, SCHEDULED = -1, -2


class SilentSides(Table):
    """Columns are (sending or hearing, band, AP)."""

    alert = column("silence_alert", *SIDES, dtype=np.int64)  #: 0 for a side that is not silent.
    since_s = column("silence_since_s", *SIDES, dtype=np.float64)  #: Of this silence, or of the last.
    alive_bins = column("silence_alive_bins", *SIDES, dtype=np.int32)
    schedule = column("silence_schedule", *SIDES, dtype=np.int64)  #: The id of its pattern, or 0.
    off_s = column("silence_off_s", *SIDES, dtype=np.float64)  #: When the last episode of that began,
    first_s = column("silence_first_s", *SIDES, dtype=np.float64)  #: and the first.
    longest_s = column("silence_longest_s", *SIDES, dtype=np.float64)
    episodes = column("silence_episodes", *SIDES, dtype=np.int32)


def aps_of(sides: Bools) -> list[int]:
    return np.flatnonzero(sides.any(axis=(0, 1))).tolist()


def band_of(sides: Bools) -> str | None:
    bands = np.flatnonzero(sides.any(axis=(0, 2)))
    return BAND_NAMES[bands[0]] or None if len(bands) == 1 else None
