"""One point per directed link: repeated polls make a link's mean surer, but are not new points."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.channels import BANDS, band_of_freq, channel_freq_mhz
from analyzers.pathloss.options import ASSUMED_FREQ_MHZ, ASSUMED_POWER_DBM, FitOptions
from analyzers.readings import Readings

_CHUNK = 200_000


@dataclass(frozen=True, eq=False, kw_only=True)
class LinkMeans:
    """Every array has shape (n,). In a survey, a link counts once for each distance that it has."""

    tx: Ints  #: Index into the AP ids.
    rx: Ints
    rx_slot: Ints
    count: Floats
    rssi_dbm: Floats
    variance_db2: Floats
    power_dbm: Floats
    freq_db: Floats  #: 20 log10 f
    distance_m: Floats
    los: Ints
    complete: Bools  #: It stood in a list that was read to the end.
    whole_db: Bools  #: Its readings are whole numbers.


@dataclass(frozen=True, eq=False, kw_only=True)
class BandMeans:
    """The links of one band. `calibrated` is false if their power or frequency had to be assumed."""

    band: str
    links: LinkMeans
    notes: tuple[str, ...]
    calibrated: bool


def ap_ids(readings: Readings) -> list[str]:
    """Every AP id of `readings.links`, once, in order of appearance."""
    return list(dict.fromkeys(ap for link in readings.links for ap in link[:2]))


def means_by_band(readings: Readings, ids: list[str], options: FitOptions) -> Iterator[BandMeans]:
    """Each link's mean in dB, with unknown powers and frequencies filled in. `ids` is from `ap_ids`."""
    flag_band = band_of_freq(options.freq_mhz or 0) or ""
    bands = [*BANDS, ""]
    link_band = np.array([bands.index(link.band or flag_band) for link in readings.links], np.int8)
    link, means = _means(readings, ids, link_band)
    for number, band in enumerate(bands):
        if not (rows := (link_band[link] == number) & (means.count > 0)).any():
            continue
        columns = {column.name: getattr(means, column.name)[rows] for column in fields(means)}
        power_dbm, freq_db = columns["power_dbm"], columns["freq_db"]
        if options.tx_power_dbm is not None:
            power_dbm[:] = options.tx_power_dbm
        if options.freq_mhz is not None and band == flag_band:
            freq_db[:] = 20 * np.log10(options.freq_mhz)
        notes, calibrated = [], True
        for values, stand_in, what, assumed in (
            (power_dbm, ASSUMED_POWER_DBM, "transmit power", f"{ASSUMED_POWER_DBM:g} dBm"),
            (freq_db, 20 * np.log10(ASSUMED_FREQ_MHZ), "frequency", f"{ASSUMED_FREQ_MHZ:g} MHz"),
        ):
            if (unknown := np.isnan(values)).all():
                values[:], calibrated = stand_in, False
                notes.append(f"C is uncalibrated: the {what} is not known, and was taken as {assumed}")
            elif unknown.any():
                values[unknown] = np.median(values[~unknown])
                notes.append(f"where the {what} is not known, the median of the other links was used")
        yield BandMeans(band=band, links=LinkMeans(**columns), notes=tuple(notes), calibrated=calibrated)


def _means(readings: Readings, ids: list[str], link_band: Ints) -> tuple[Ints, LinkMeans]:
    point, link, distance_m, los = _points(readings)
    sums = np.zeros((9, len(link)))
    # In chunks, so that a long window costs no more memory than a short one.
    for start in range(0, len(readings), _CHUNK):
        part, rows = readings.take(slice(start, start + _CHUNK)), point[start : start + _CHUNK]
        if not (sound := np.isfinite(part.rssi_dbm)).all():
            part, rows = part.take(sound), rows[sound]
        rssi_dbm, freq_db = part.rssi_dbm, 20 * np.log10(_carrier_mhz(part, link_band))
        terms = [None, rssi_dbm, rssi_dbm**2, ~part.partial, rssi_dbm % 1 != 0]
        for values in (part.tx_power_dbm, freq_db):
            terms += [np.isfinite(values), np.where(np.isfinite(values), values, 0)]
        for total, term in zip(sums, terms, strict=True):
            total += np.bincount(rows, term, len(link))
    count, rssi, square, complete, fractional, with_power, power, with_freq, freq = sums
    number = {ap: index for index, ap in enumerate(ids)}
    with np.errstate(invalid="ignore"):
        return link, LinkMeans(
            tx=np.array([number[each.tx] for each in readings.links], np.intp)[link],
            rx=np.array([number[each.rx] for each in readings.links], np.intp)[link],
            rx_slot=np.array([each.rx_slot for each in readings.links], np.intp)[link],
            count=count.copy(),
            rssi_dbm=rssi / count,
            variance_db2=np.maximum(square / count - (rssi / count) ** 2, 0),
            power_dbm=power / with_power,
            freq_db=freq / with_freq,
            distance_m=distance_m,
            los=los,
            complete=complete > 0,
            whole_db=fractional == 0,
        )


def _points(readings: Readings) -> tuple[Ints, Ints, Floats, Ints]:
    """Each reading's point, and each point's link, distance and line of sight."""
    if np.isnan(readings.distance_m).all():
        count = len(readings.links)
        return readings.link, np.arange(count), np.full(count, np.nan), np.full(count, -1, np.int8)
    distance = np.unique(readings.distance_m, return_inverse=True)[1]
    key = (distance * len(readings.links) + readings.link) * 3 + readings.los + 1
    _, first, point = np.unique(key, return_index=True, return_inverse=True)
    return point, readings.link[first], readings.distance_m[first], readings.los[first]


def _carrier_mhz(part: Readings, link_band: Ints) -> Floats:
    """As `Readings.carrier_mhz`, without its pass over every link for each chunk."""
    carrier_mhz = np.where(part.freq_mhz > 0, part.freq_mhz, np.nan)
    for number, band in enumerate(BANDS):
        rows = (link_band[part.link] == number) & np.isnan(carrier_mhz)
        carrier_mhz[rows] = channel_freq_mhz(band, part.channel[rows])
    return carrier_mhz
