"""What each kind of cell in a link table means. A cell that means nothing raises ValueError with the cure."""

import math
import re
from functools import lru_cache

from analyzers.channels import band_of_freq
from collector.files.tables import cells

#: Controllers and drivers write these, or anything from -200 down, where they have no reading.
_NO_READING_DBM = (0, -127, -128)
_PER_ANTENNA = re.compile(r"(-\d+)(?: ?dbm)?(?:[,;] ?-\d+(?: ?dbm)?)+")
_BAND_OF_GHZ = {2.0: "2.4", 2.4: "2.4", 2.45: "2.4", 24.0: "2.4", 5.0: "5", 6.0: "6"}
_BAND_OF_STANDARD = re.compile(r"(?:802\.11|dot11|11)? ?(?:(b|g|b/?g|b/?g/?n|ng)|a|a/?n|na|ac|a/n/ac)")
_CHANNEL = re.compile(r"(?:ch(?:annel)?\.? ?)?\(?(\d{1,4})(?:[.,]0+)?(?:[,/ (+-].{0,30}|[lue])?")
_TRUE = ("1", "1.0", "1,0", "true", "t", "yes", "y", "wahr", "vrai", "ja")
_FALSE = ("0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux", "nein")
_METRES = {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "km": 1000.0, "ft": 0.3048, "feet": 0.3048}
_MAX_DISTANCE_M = 100_000
#: A plain number between these bounds means just what it says.
ORDINARY = {"rssi_dbm": (-127.0, 0.0), "distance_m": (0.0, _MAX_DISTANCE_M), "tx_power_dbm": (-60.0, 60.0)}
_PERCENT_CURE = (
    "is in percent, which each vendor maps to dBm in its own way; export the level in dBm, "
    "or give --rssi-unit percent to take dBm = percent / 2 - 100"
)


def is_reading(level_dbm: float) -> bool:
    return level_dbm > -200 and level_dbm not in _NO_READING_DBM


@lru_cache(maxsize=16384)
def level_dbm(cell: str, unit: str | None = None, titled_percent: bool = False) -> float:
    """A received level, or NaN for no reading. `unit` is what the user said of the column."""
    text = cells.plain(cell)
    if antennas := _PER_ANTENNA.fullmatch(text):  # Wireshark lists the combined level, then each antenna's.
        text = antennas[1]
    value = cells.number(text.replace("-inf", ""), {"dbm": 1, "db": 1, "%": 1})
    if math.isnan(value):
        return value
    if unit == "percent":
        if not 0 <= value <= 100:
            raise ValueError("is not a percentage from 0 to 100; leave out --rssi-unit percent")
        return value / 2 - 100 if value else math.nan
    if text.endswith("%") or (titled_percent and unit is None):
        raise ValueError(_PERCENT_CURE)
    if unit == "unsigned":
        value = -abs(value)
    if value > 0 and unit is None:
        raise ValueError(
            "is positive, but a received level in dBm is negative. Correct it, or say what the column holds: "
            "--rssi-unit unsigned (the minus sign was left out), percent, or dbm (it is right as it stands)"
        )
    if value > 100:
        raise ValueError("is too strong to be a level in dBm; correct it")
    return value if is_reading(value) or (unit == "dbm" and value == 0) else math.nan


def is_cut_level(cell: str) -> bool:
    """Whether a cell is how a level such as -67 dBm starts, and no level itself."""
    return re.fullmatch(r"-\d?|-[\d.,]+ ?d", cells.trimmed(cell)) is not None


def noise_dbm(cell: str) -> float:
    """NaN for a column in percent too: only MRC needs noise, and it says so if there is none."""
    value = cells.number(cell, {"dbm": 1, "db": 1, "%": math.nan})
    return value if value < 0 and is_reading(value) else math.nan


def band(cell: str) -> str:
    text = cells.plain(cell)
    if text in ("", "unknown"):
        return ""
    if standard := _BAND_OF_STANDARD.fullmatch(text):
        return "2.4" if standard[1] else "5"
    try:
        value = cells.number(text, {"ghz": 1, "g": 1, "mhz": 1, "e": 1})
    except ValueError:
        value = math.nan
    if found := _BAND_OF_GHZ.get(value) or band_of_freq(value * 1000) or band_of_freq(value):
        return found
    raise ValueError("is not a Wi-Fi band; write 2.4, 5 or 6")


def channel(cell: str) -> int:
    """The primary channel, or 0. Some sniffers put the frequency here, which is passed on as it is."""
    text = cells.plain(cell)
    if not text:
        return 0
    found = _CHANNEL.fullmatch(text)
    if not found or not (int(found[1]) <= 255 or band_of_freq(int(found[1]))):
        raise ValueError("is not a Wi-Fi channel; write its number, such as 6 or 36")
    return int(found[1])


def freq_mhz(cell: str) -> float:
    """The size of the number tells its unit, which also makes 2,437 and 2.437 the same frequency."""
    text = re.sub(r" ?\[.{0,20}\]$", "", cells.plain(cell))  # Wireshark: 2437 [BG 6]
    value = cells.number(text, dict.fromkeys(("mhz", "ghz", "khz", "hz"), 1))
    if math.isnan(value) or value == 0:
        return math.nan
    for factor in (1, 1e3, 1e-3, 1e-6):
        if 100 <= value * factor < 100_000:
            return round(value * factor, 6)
    raise ValueError("is not a radio frequency; write it in MHz, such as 2437")


def power_dbm(cell: str, unit: str = "dbm") -> float:
    value = cells.number(cell, {"dbm": 1, "mw": 1})
    text = cells.plain(cell)
    if text.endswith("mw") or (unit == "mw" and not text.endswith("dbm")):
        value = 10 * math.log10(value) if value > 0 else math.nan
    if value in (-127, -128):
        return math.nan
    if abs(value) > 60:
        raise ValueError("is not a transmit power from -60 to 60 dBm; correct it, or write mW after it")
    return value


def distance_m(cell: str, unit: str = "m") -> float:
    has_unit = cells.plain(cell)[-1:].isalpha()
    value = cells.number(cell, _METRES) * (1 if has_unit else _METRES[unit])
    if value < 0 or value > _MAX_DISTANCE_M:
        raise ValueError(f"is not a distance from 0 to {_MAX_DISTANCE_M:,} m; correct it")
    return value


def flag(cell: str) -> int:
    """1, 0, or -1 for a blank."""
    text = cells.plain(cell)
    if text and text not in (*_TRUE, *_FALSE, "los", "nlos"):
        raise ValueError("is neither yes nor no; write 1 or 0")
    return int(text in (*_TRUE, "los")) if text else -1


@lru_cache(maxsize=256)
def slot(cell: str) -> int:
    value = cells.number(cell)
    if math.isnan(value):
        return -1
    if not (value.is_integer() and -1 <= value <= 255):
        raise ValueError("is not a radio slot; write its number, such as 0 or 1")
    return int(value)
