"""The links of a site that are to be traced, with what turns a traced gain into an RSSI."""

from dataclasses import dataclass, fields

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.channels import BAND_CENTRE_MHZ, band_of_freq
from analyzers.pathloss.options import ASSUMED_POWER_DBM, FitOptions
from analyzers.readings import ApInfo, Readings
from analyzers.site import Layout


@dataclass(frozen=True, eq=False)
class SiteLinks:
    """Directed links within floors. APs are numbered as in the layout."""

    tx: Ints
    rx: Ints
    freq_mhz: Floats
    budget_dbm: Floats  #: The transmit power and both antennas' gains.
    measured_dbm: Floats  #: The mean of the readings, or NaN.

    def take(self, keep: Bools) -> "SiteLinks":
        return SiteLinks(*(getattr(self, field.name)[keep] for field in fields(self)))


def planned_links(layout: Layout, senders: Ints, listeners: Ints, options: FitOptions, freq_mhz: float) -> SiteLinks:
    """From each sender to each other listener on its floor."""
    heard_by = [listeners[(layout.floor[listeners] == layout.floor[ap]) & (listeners != ap)] for ap in senders]
    tx, rx = np.repeat(senders, [len(each) for each in heard_by]), np.concatenate(heard_by)
    gain_dbi = np.array([options.ap_gain_dbi("", band_of_freq(freq_mhz) or "", ap) for ap in layout.aps])
    power_dbm = ASSUMED_POWER_DBM if options.tx_power_dbm is None else options.tx_power_dbm
    return SiteLinks(
        tx, rx, np.full(len(tx), freq_mhz), power_dbm + gain_dbi[tx] + gain_dbi[rx], np.full(len(tx), np.nan)
    )


def measured_links(
    readings: Readings, layout: Layout, options: FitOptions, freq_mhz: float | None, default_mhz: float
) -> tuple[SiteLinks, list[str]]:
    """The links that have readings, and notes on what was left out or assumed.

    Each band is traced at its centre, and the 1/f law carries that to each reading's channel. `freq_mhz`
    keeps only its own band. Readings of no known band are taken to be at `default_mhz`.
    """
    sound = readings.take(np.isfinite(readings.rssi_dbm))
    wanted = band_of_freq(freq_mhz) if freq_mhz else None
    traced_mhz = np.array([freq_mhz or BAND_CENTRE_MHZ.get(link.band, default_mhz) for link in sound.links])

    def means(values: Floats) -> Floats:
        known = np.isfinite(values)
        total, count = (
            np.bincount(sound.link, terms, len(sound.links)) for terms in (np.where(known, values, 0), known)
        )
        return total / np.where(count > 0, count, np.nan)

    measured_dbm, power_dbm = means(sound.rssi_dbm), means(sound.tx_power_dbm)
    if options.tx_power_dbm is not None:
        power_dbm[:] = options.tx_power_dbm
    budget_dbm = np.nan_to_num(power_dbm, nan=ASSUMED_POWER_DBM)
    budget_dbm += np.nan_to_num(20 * np.log10(traced_mhz) - means(20 * np.log10(sound.carrier_mhz())))
    ends = np.full((len(sound.links), 2), -1)
    for row, link in enumerate(sound.links):
        for end, ap_id in enumerate((link.tx, link.rx)):
            info = sound.aps.get(ap_id, ApInfo(ap_id))
            if (ap := layout.find(ap_id, info.name)) is not None:
                ends[row, end] = ap
                budget_dbm[row] += options.ap_gain_dbi(info.model, link.band, layout.aps[ap])
    tx, rx = ends.T
    heard = np.isfinite(measured_dbm) & [freq_mhz is None or link.band in ("", wanted) for link in sound.links]
    usable = heard & (ends >= 0).all(1) & (layout.floor[tx] == layout.floor[rx]) & (tx != rx)
    notes = []
    if left_out := int((heard & ~usable).sum()):
        notes.append(f"{left_out:,} measured links were left out: an AP is not in the site, or on another floor")
    if np.isnan(power_dbm[usable]).any():
        notes.append(f"some readings have no transmit power, so {ASSUMED_POWER_DBM:g} dBm was taken; set --tx-power")
    return SiteLinks(tx, rx, traced_mhz, budget_dbm, measured_dbm).take(usable), notes
