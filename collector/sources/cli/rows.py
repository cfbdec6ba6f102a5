"""The rows of both platforms' tables, known by their shape: headers differ by release, and get lost.

A number is taken only with the text that ends it, so that a cut row cannot give a shorter number.
"""

import re
from typing import NamedTuple

MAC = r"(?:[0-9a-fA-F]{2}(?:[:-][0-9a-fA-F]{2}){5}|[0-9a-fA-F]{4}(?:\.[0-9a-fA-F]{4}){2})"
#: Words with single spaces between them; columns are further apart.
_NAME = r"\s*+(?P<name>\S++(?: \S++){0,5}?)\s++"
_CHANNEL = r"\*?\(?\*?(?P<channel>\d{1,3})(?:, ?\d{1,3}){0,15}\)?[*#]{0,2}"
_POWER = r"\*? ?(?P<level>[1-8])/\d\*?\s*\(\s*(?P<dbm>-?\d{1,2})\s*dBm\s*\)"

AP_START = re.compile(rf"{_NAME}\d\s++(?P<model>(?=\S*?\d{{3}})[A-Z0-9][\w-]++)\s++(?=[0-9a-fA-F]{{2}})")
_AP = re.compile(rf"{AP_START.pattern}(?P<ethernet>{MAC})(?:\s++(?P<radio>{MAC}))?(?!\S)(?P<rest>.*)")
_LOCATION = re.compile(
    r".*\bRegistered\s++(\S.*)|\s*+(\S.*?)\s++(?:(?:LAG|\d+)\s+)?[A-Z][A-Z0-9]\s++(?:[\d.]+|\S*:\S*)(?!\S)"
)
NAMED_MAC = re.compile(rf"{_NAME}(?P<mac>{MAC})(?!\S)")
_RADIO = re.compile(
    rf"{NAMED_MAC.pattern}\s++(?:(?P<slot>\d)\s+)?(?i:(?:en|dis)abled\s+(?P<state>up|down))\b(?P<rest>.*)"
)
_AIREOS_TUNING = re.compile(rf"\s+{_CHANNEL}\s+(?:{_POWER}|\*?[1-8](?:\(\*\)|\*)?\s*$)")
_IOS_TUNING = re.compile(rf"\s+(?P<width>20|40|80|160|320)\s+{_POWER}\s+(?:{_CHANNEL}(?:(?<=[)*#])|(?=\s\s)))?")
_POWER_START = re.compile(rf"{_NAME}(?:{MAC}\s+)?(?:\d\s+)?{_CHANNEL}\s+{_POWER}")
_POWER_LIST = re.compile(rf"{_POWER_START.pattern}\s*\[\s*(?P<top>-?\d{{1,2}})[-/\d ]*\]")
CLIENT_START = re.compile(rf"\s*+(?P<mac>{MAC})\s++\S++(?P<rest>.*)")
NOT_ASSOCIATED = re.compile(r"\b(?:Probing|Excluded|Blacklisted|Idle|Disassociated|Delete)", re.I)
NEIGHBOR_START = re.compile(r"\s*+AP\s++[0-9a-fA-F]{2,4}[:.-]")
# Readings are right-aligned, so one digit without its padding has lost another.
_NEIGHBOR = re.compile(
    rf"AP\s+(?P<mac>{MAC})(?:\s+[Ss]lot\s*(?P<slot>\d))?[ \t]*+(?:\.++|:)\s*"
    r"(?P<rssi>-\d{2,3}|(?<=   )-\d|(?<= )0)\s*dB[mM]"
    r"(?:\s*on\s*\(?\s*(?P<channel>\d{1,3})(?=\s*[,()]|\s+\d+\s*MHz))?"
    r"(?:\s+\d+MHz\s+\([\d.]+\)\s+(?P<name>\S+)\s*$)?"
)


class ApRow(NamedTuple):
    name: str
    model: str | None = None
    ethernet_mac: str | None = None
    radio_mac: str | None = None
    location: str | None = None


class RadioRow(NamedTuple):
    name: str
    mac: str | None = None
    slot: int | None = None
    band: str | None = None
    channel: int | None = None
    power_level: int | None = None
    tx_power_dbm: int | None = None
    max_power_dbm: int | None = None
    gain_dbi: float | None = None
    width_mhz: int | None = None
    up: bool | None = None


class NeighborRow(NamedTuple):
    mac: str
    slot: int | None
    rssi_dbm: int
    channel: int | None
    name: str | None  #: From AireOS 8.3.


def plain_mac(text: str) -> str:
    digits = re.sub(r"[:.-]", "", text.lower())
    return ":".join(digits[at : at + 2] for at in range(0, 12, 2))


def _number(text: str | None) -> int | None:
    return None if text is None else int(text)


def ap_row(line: str) -> ApRow | None:
    """A row of `show ap summary`."""
    if not (row := _AP.match(line)):
        return None
    place = _LOCATION.match(row["rest"])
    return ApRow(
        row["name"],
        row["model"],
        plain_mac(row["ethernet"]),
        row["radio"] and plain_mac(row["radio"]),
        place and (place[1] or place[2]).strip(),
    )


def radio_row(line: str) -> RadioRow | None:
    """A row of `show advanced 802.11a summary` or `show ap dot11 5ghz summary`."""
    if not (row := _RADIO.match(line)):
        return None
    found = (_IOS_TUNING if "." in row["mac"] else _AIREOS_TUNING).match(row["rest"])
    tuning = found.groupdict() if found else {}
    return RadioRow(
        row["name"],
        plain_mac(row["mac"]),
        _number(row["slot"]),
        channel=_number(tuning.get("channel")) or None,
        power_level=_number(tuning.get("level")),
        tx_power_dbm=_number(tuning.get("dbm")),
        width_mhz=_number(tuning.get("width")),
        up=row["state"].lower() == "up",
    )


def power_row(line: str) -> RadioRow | None:
    """A row of `show advanced 802.11a txpower`."""
    if not (row := _POWER_LIST.match(line)):
        return None
    return RadioRow(
        row["name"], channel=int(row["channel"]), tx_power_dbm=int(row["dbm"]), max_power_dbm=int(row["top"])
    )


def neighbor_rows(line: str) -> list[NeighborRow]:
    """The rows under `Nearby APs` in a line: more than one where a line break was lost."""
    return [
        NeighborRow(
            plain_mac(row["mac"]),
            _number(row["slot"]),
            int(row["rssi"]),
            _number(row["channel"]),
            row["name"],
        )
        for row in _NEIGHBOR.finditer(line)
    ]


def starts_row(line: str) -> bool:
    patterns = (NEIGHBOR_START, CLIENT_START, AP_START, _POWER_START)
    return any(pattern.match(line) for pattern in patterns) or _starts_radio(line)


def _starts_radio(line: str) -> bool:
    # The tail of a wrapped `show ap summary` row can hold a word and a MAC too.
    named = NAMED_MAC.match(line)
    return bool(named and re.match(r"\s*(?:\d\s*)?(?:$|(?i:en?$|ena|di?$|dis))", line[named.end() :]))


def unfinished_row(line: str) -> bool:
    """Whether a line begins one of our rows and lacks its end."""
    if "dBm" in line and _POWER_START.match(line):
        return "]" not in line
    if _starts_radio(line):
        radio = radio_row(line)
        return radio is None or radio.channel is None
    return bool(NEIGHBOR_START.match(line)) and not any(row.channel for row in neighbor_rows(line))
