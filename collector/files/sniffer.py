"""The measurements behind the MRC correction: sniffer walks, readings by azimuth, and antenna patterns."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.fading.mrc import Pattern
from analyzers.readings import Readings
from collector.files.links import values
from collector.files.links.labels import Labels, as_mac
from collector.files.links.parsing import ParseRequest
from collector.files.links.reading import MAX_HELD_MB, read_columns
from collector.files.links.titles import TITLES
from collector.files.tables import ReadOptions, cells, open_table
from collector.model.errors import InputError, RfdriftError

MAX_ANGLES_MB = 4
#: A sender with this share of a capture's frames is taken to be the walker.
_CLEAR_SHARE = 0.8
_SENDERS_SHOWN = 5
_ANGLE_TITLES = ("azimuth_deg", "elevation_deg", "azimuth", "elevation", "angle", "degrees", "deg")
_DEGREES = dict.fromkeys(("°", "deg", "degrees"), 1.0)


@dataclass(frozen=True, eq=False)
class WalkFrames:
    """One sender's frames in time order."""

    time_s: Floats
    rssi_dbm: Floats
    snr_db: Floats
    distance_m: Floats  #: From the AP, or NaN.
    freq_mhz: float  #: NaN if the file does not say.

    @property
    def surveyed(self) -> bool:
        return not np.isnan(self.distance_m).any()


def read_walk(
    path: Path, options: ReadOptions, sender: str | None = None, noise_dbm: float | None = None
) -> WalkFrames:
    """`noise_dbm` stands for the noise wherever the sniffer gave none."""
    request = ParseRequest(options=options, labels=Labels(), limit_mb=MAX_HELD_MB, snr=True)
    columns = read_columns(path, request)
    snr_db = columns.pop("snr_db")
    readings = request.labels.readings(columns)
    if noise_dbm is not None:
        snr_db = np.where(np.isnan(snr_db), readings.rssi_dbm - noise_dbm, snr_db)
    from_sender = _from_sender(readings, sender, path, options)
    rows = np.flatnonzero(from_sender & ~np.isnan(snr_db))
    if not len(rows):
        raise InputError(f"{path}: no frame has a noise level in dBm; export that column, or give --noise")
    if lacking := int(from_sender.sum()) - len(rows):
        options.warn(f"{path}: skipped {lacking:,} of the sender's frames: no noise level (see --noise)")
    if not np.isnan(readings.time_s[rows]).any():
        rows = rows[np.argsort(readings.time_s[rows], kind="stable")]
    freq_mhz = float(np.median(readings.carrier_mhz()[rows]))
    return WalkFrames(readings.time_s[rows], readings.rssi_dbm[rows], snr_db[rows], readings.distance_m[rows], freq_mhz)


def _from_sender(readings: Readings, sender: str | None, path: Path, options: ReadOptions) -> Bools:
    frames: Counter[str] = Counter()
    for link, count in zip(readings.links, np.bincount(readings.link).tolist(), strict=True):
        frames[link.tx] += count
    busiest = frames.most_common(_SENDERS_SHOWN)
    choices = ", ".join(f"{readings.name(tx) or 'unnamed'} ({count:,} frames)" for tx, count in busiest)
    if sender is None:
        chosen, count = busiest[0]
        if count < _CLEAR_SHARE * len(readings):
            raise InputError(f"{path}: several senders were heard; give --tx one of: {choices}")
        if count < len(readings):
            options.warn(f"{path}: taking {readings.name(chosen)} for the walker (see --tx); heard: {choices}")
    else:
        wanted = as_mac(sender) or sender.casefold()
        matches = [tx for tx in frames if wanted in (tx.casefold(), readings.name(tx).casefold())]
        if not matches:
            raise InputError(f"{path}: {sender} was not heard; give --tx one of: {choices}")
        chosen = matches[0]
    if len(listeners := {link.rx for link in readings.links if link.tx == chosen}) > 1:
        names = ", ".join(sorted(map(readings.name, listeners))[:_SENDERS_SHOWN])
        raise InputError(f"{path}: several radios listened ({names}); save each one's frames to its own file")
    return np.array([link.tx == chosen for link in readings.links])[readings.link]


def read_azimuths(path: Path, options: ReadOptions) -> tuple[Floats, Floats]:
    """Azimuth and RSSI of each reading."""
    return _by_angle(
        path, options, "rssi_dbm", TITLES["rssi_dbm"], lambda cell: values.level_dbm(cell, options.rssi_unit)
    )


def read_pattern(path: Path, options: ReadOptions) -> Pattern:
    titles = ("gain_dbi", "relative gain db", "gain", "db")
    angle_deg, gain_db = _by_angle(path, options, "gain_db", titles, _gain_db)
    # Angles that stand twice, such as 0 and 360, get their mean.
    distinct_deg, codes = np.unique(angle_deg % 360, return_inverse=True)
    return Pattern(distinct_deg, np.bincount(codes, gain_db) / np.bincount(codes))


def write_pattern(pattern: Pattern, path: Path) -> None:
    rows = zip(pattern.angle_deg.tolist(), pattern.gain_db.tolist(), strict=True)
    try:
        path.write_text("angle_deg,gain_db\n" + "".join(f"{angle:g},{gain:g}\n" for angle, gain in rows))
    except OSError as error:
        raise RfdriftError(f"{path}: cannot write the pattern: {error.strerror}") from None


def _by_angle(
    path: Path, options: ReadOptions, field: str, titles: tuple[str, ...], read: Callable[[str], float]
) -> tuple[Floats, Floats]:
    fields = {"angle_deg": _ANGLE_TITLES, field: titles}
    parts = [np.empty((2, 0))]
    with open_table(path, fields, tuple(fields), options, limit_mb=MAX_ANGLES_MB) as table:
        for block in table:
            pairs = np.array([block.convert("angle_deg", _angle_deg), block.convert(field, read)])
            blank = np.isnan(pairs).any(axis=0)
            if blank.any():
                where = table.header.where(block.lines[int(np.argmax(blank))])
                table.skipped.add("no angle or no level", where, int(blank.sum()))
            parts.append(pairs[:, ~blank])
    angle_deg, level_db = np.hstack(parts)
    if not len(angle_deg):
        raise InputError(f"{path}: there is a header but no row with an angle and a level; check the file")
    return angle_deg, level_db


def _angle_deg(cell: str) -> float:
    angle_deg = cells.number(cell, _DEGREES)
    if abs(angle_deg) > 360:
        raise ValueError("is not an angle from -360 to 360 degrees; correct it")
    return angle_deg


def _gain_db(cell: str) -> float:
    gain_db = cells.number(cell, {"db": 1, "dbi": 1})
    if abs(gain_db) > 100:
        raise ValueError("is not a gain from -100 to 100 dB; correct it")
    return gain_db
