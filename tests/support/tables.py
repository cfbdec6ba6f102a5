"""Helpers for the tests of link tables."""

import numpy as np

from collector.files.links import read_links
from collector.files.tables import ReadOptions

#: 2026-03-14T14:10:00Z
T0 = 1773497400.0
_COLUMNS = ("time_s", "rssi_dbm", "channel", "tx_channel", "tx_power_dbm", "distance_m", "los", "partial")


class Reader:
    """Saves text or bytes, reads them as a link table, and keeps the warnings."""

    def __init__(self, folder):
        self.path = folder / "links.csv"
        self.warnings = []

    def options(self, **given):
        return ReadOptions(warn=self.warnings.append, **given)

    def save(self, content):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.path

    def __call__(self, content, **given):
        return read_links(self.save(content), self.options(**given))


def rows(readings):
    """Each reading as a tuple that can be compared, with None for NaN."""
    columns = [[None if np.isnan(v) else v for v in getattr(readings, name).tolist()] for name in _COLUMNS]
    links = [readings.links[number] for number in readings.link]
    return [
        (readings.name(link.tx), readings.name(link.rx), link, *values)
        for link, *values in zip(links, *columns, strict=True)
    ]
