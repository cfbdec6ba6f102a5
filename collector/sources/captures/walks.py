"""Reads saved SNMP walks: net-snmp's `snmpwalk` output and snmpsim's `.snmprec`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from collector.sources.cli.screen import screen_lines, wrap_widths

_AIRESPACE = "1.3.6.1.4.1.14179."
_KEPT = (_AIRESPACE, "1.3.6.1.4.1.9.9.513.", "1.3.6.1.2.1.1.", "1.3.6.1.2.1.47.")
_NAMED_ROOTS = {
    "iso": "1",
    "iso.org.dod.internet.private.enterprises": "1.3.6.1.4.1",
    "iso.org.dod.internet.mgmt.mib-2.system.sysDescr": "1.3.6.1.2.1.1.1",
    "enterprises": "1.3.6.1.4.1",
    "mib-2": "1.3.6.1.2.1",
    "system": "1.3.6.1.2.1.1",
    "sysDescr": "1.3.6.1.2.1.1.1",
    "sysName": "1.3.6.1.2.1.1.5",
}
_OID = r"\s*+\.?(?:[\w-]++::)?(?P<root>1(?=\.3\.6)|[a-zA-Z][\w-]*+(?:\.[a-zA-Z][\w-]*+)*+)(?P<tail>(?:\.\d++)++)"
_START = re.compile(r"\s*+\.?(?:1\.3\.6\.1\.|iso\.|enterprises\.|[A-Z][\w-]++::)")
_WALK_ROW = re.compile(rf"{_OID}(?: = | (?![=\s]))(?:Wrong Type.*?: )?(?:(?P<type>[\w-]+): ?)?(?P<value>.*)")
_RECORD_ROW = re.compile(r"\s*+\.?(?P<oid>1\.3\.6(?:\.\d++)++)\|(?P<type>\d+)(?P<hex>x?)\|(?P<value>.*)")
_NUMBER = re.compile(r"(?:[\w-]*\((-?\d{1,20})\).*|(-?\d{1,20})(?: [A-Za-z%][\w %]*)?)")
_HEX = re.compile(r"(?:\s*[0-9A-Fa-f]{2}(?!\S))*+\s*")
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*+)"\s*')
_NUMBER_TYPES = {
    "INTEGER",
    "Gauge32",
    "Counter32",
    "Counter64",
    "Unsigned32",
    "Timeticks",
    "Gauge",
    "Counter",
}
_RECORD_NUMBER_TYPES = {"2", "65", "66", "67", "70"}

#: What marks a file as a walk of any device, so that one of the wrong device gets the right advice.
WALK_MARK = re.compile(
    r"^[ \t]*\.?(?:(?:1\.3\.6\.1|iso\.3\.6\.1|(?:[\w-]{1,40}::)?enterprises|iso\.org[a-z.]{1,40})[.\d]{2,200}"
    r"(?:\|\d+x?\|| = | [-\d\"])|[A-Z][\w-]{1,40}::\w{1,60}\.\S{1,200} = )",
    re.M,
)


@dataclass
class SnmpWalk:
    values: dict[str, int | bytes] = field(default_factory=dict)
    damaged: int = 0  #: Values of the controller's tables that could not be read.
    ends_open: bool = False  #: The last value has no line break after it, and may be cut.

    @property
    def of_controller(self) -> bool:
        return any(oid.startswith(_AIRESPACE) for oid in self.values)


def parse_walk(text: str) -> SnmpWalk:
    walk = SnmpWalk()
    entries = list(_entries(screen_lines(text)))
    for place, entry in enumerate(entries, 1):
        try:
            oid, value = _read(entry)
        except ValueError:
            walk.damaged += "14179" in entry
            continue
        if value is None or not oid.startswith(_KEPT):
            continue
        last = place == len(entries) and text.endswith(entry[-8:])
        if last and _may_be_cut(oid, value, entry):
            walk.ends_open = True
        else:
            walk.values[oid] = value
    return walk


def _may_be_cut(oid: str, value: int | bytes, entry: str) -> bool:
    """For the very end of a file. -7 or 15 can be the start of a reading or channel; -72 cannot."""
    in_table = oid.startswith((_AIRESPACE + "2.1.", _AIRESPACE + "2.2."))
    return in_table and entry[-1] not in '")' and not (isinstance(value, int) and not -12 <= value <= 23)


def _entries(lines: list[str]) -> Iterator[str]:
    """One line for each OID, though a terminal wrapped it or its value runs over several lines."""
    widths = wrap_widths(lines)
    parts: list[str] = []
    quoted = False
    for line in lines:
        if _START.match(line):
            if parts:
                yield "".join(parts)
            parts, quoted = [line], False
        elif not parts or len(parts) > 100:
            continue
        elif len(parts[-1]) in widths and (quoted or not re.search(r"[$#>]", line)):
            parts.append(line)
        elif quoted or re.match(r"[\s\d=-]|[A-F][\dA-F]\b", line):
            # After a stray break, "-7" and "2" make no number, and the value is counted as damaged.
            parts += [" ", line]
        else:
            yield "".join(parts)
            parts = []
        quoted ^= len(re.findall(r'(?<!\\)"', line)) % 2 == 1 and "|" not in "".join(parts[:1])
    if parts:
        yield "".join(parts)


def _read(entry: str) -> tuple[str, int | bytes | None]:
    """Raises ValueError for a damaged line. The value is None if it is of a type that we never use."""
    if row := _RECORD_ROW.match(entry):
        if row["type"] in _RECORD_NUMBER_TYPES and not row["hex"]:
            return row["oid"], _number(row["value"].strip())
        if row["type"] == "4":
            return row["oid"], bytes.fromhex(row["value"]) if row["hex"] else row["value"].encode()
        return row["oid"], None
    if not (row := _WALK_ROW.match(entry)):
        raise ValueError(entry)
    root = _NAMED_ROOTS.get(row["root"], row["root"])
    return root + row["tail"], _value(row["type"], row["value"].strip())


def _value(kind: str | None, text: str) -> int | bytes | None:
    if kind in _NUMBER_TYPES:
        return _number(text)
    if kind == "Hex-STRING":
        if not _HEX.fullmatch(text):
            raise ValueError(text)
        return bytes.fromhex(text)
    if kind not in (None, "STRING"):
        return None
    if text.startswith('"'):
        if not (quoted := _QUOTED.fullmatch(text)):
            raise ValueError(text)
        # Without types (-Oq), hex stands in quotes too, and ends in a space.
        if kind is None and quoted[1].endswith(" ") and _HEX.fullmatch(quoted[1]):
            return bytes.fromhex(quoted[1])
        return re.sub(r"\\(.)", r"\1", quoted[1]).encode()
    # With the MIBs loaded, net-snmp prints text bare, and MACs without leading zeros.
    if re.fullmatch(r"[0-9a-f]{1,2}(:[0-9a-f]{1,2}){5}", text):
        return bytes(int(octet, 16) for octet in text.split(":"))
    if kind == "STRING":
        return text.encode()
    return int(text) if re.fullmatch(r"-?\d{1,20}", text) else None


def _number(text: str) -> int:
    if not (number := _NUMBER.fullmatch(text)):
        raise ValueError(text)
    return int(number[1] or number[2])
