"""Finds what we need in any CLI text: one command's reply, or a whole log among other sections.

Blocks and rows are known by what they hold. A command or a title, where there is one, only hints at a band.
"""

import re

from analyzers.channels import band_of_channel
from collector.sources.cli import rows
from collector.sources.cli.blocks import ApConfigBlock, AutoRfBlock, ClientBlock, OutputBlock, number_in
from collector.sources.cli.facts import Facts
from collector.sources.cli.platforms import AIREOS, CATALYST
from collector.sources.cli.screen import screen_lines, unwrapped

_FIELD = re.compile(r"\s*+([A-Za-z0-9][^:.]*+(?:\.(?!\.)[^:.]*+)*+)(?:(?::\s*)?\.{2,}+|:(?=\s|$))\s*+(.*)")
_COMMAND = re.compile(r"(?:\(.{1,80}?\) ?>|[\w./:()-]{1,64}[#>](?=\s*$|\s*sh)|-{5,} (?=show )|(?=show ))(.*)")
_HEADING = re.compile(
    r"\s*+(?:(?P<list>Nearby APs\s*:?\s*$)"
    r"|(?P<after>Radar Info|Channel Assignment Info|RF Parameter Rec|Persist)"
    r"|Attributes for Slot\s+(?P<slot>\d)\b|802\.11(?P<band>[ab]) Advanced Conf"
    r"|(?P<clients>MAC Address\s+AP Name\s)|(?P<table>AP Name\s+(?:Slots|M[Aa][Cc] Address|Channel)\s)"
    r"|(?P<ios>Cisco IOS.{0,120}?Software.*Version)|[Cc]isco (?P<model>C9\d{3}[\w-]*) \(.*processor"
    r"|(?P<host>[\w.-]{1,63}) uptime is )"
)
_BAND_WORDS = (
    ("2.4", re.compile(r"\b(?:802\.11b|24g?h?z?)(?!\S)")),
    ("5", re.compile(r"\b(?:802\.11a|5gh?z?)(?!\S)")),
    ("6", re.compile(r"\b6gh?z?(?!\S)")),
)
_SHRED_OF_ROW = re.compile(r"dBm|MHz|\bon +\d|\bslot\b|^\s*AP?\b|\.{4}")
#: `show sysinfo` names no model but for this number.
_MODELS = {"1.3.6.1.4.1.9.1.1069": "AIR-CT5508-K9", "1.3.6.1.4.1.9.1.1279": "AIR-CT2504-K9"}
_OUR_KEYS = {
    *("product version", "number of aps", "number of clients", "transmit power assignment mode"),
    *("client mac address", "cisco ap name"),
}


def parse_text(text: str, command: str = "", *, whole: bool = False) -> Facts:
    """`whole` says that the text is known to reach the end of its last reply."""
    parser = _OutputParser()
    parser.begin(command)
    for line in unwrapped(screen_lines(text), _starts, rows.unfinished_row):
        parser.read(line)
    return parser.end(whole)


def _starts(line: str) -> bool:
    field = _FIELD.match(line)
    # What is left of a wrapped key may be a letter or two, then the dots.
    keyed = field and (line.lstrip()[0].isupper() or field[1].startswith("802")) and len(field[1]) > 3
    return bool(keyed or _HEADING.match(line) or _COMMAND.match(line) or rows.starts_row(line))


class _OutputParser:
    def __init__(self) -> None:
        self.facts = Facts()
        self.block: OutputBlock | None = None
        self.band: str | None = None
        self.one_ap = False
        self.asked_mac: str | None = None
        self.in_clients = False

    def begin(self, command: str) -> None:
        self._open(None)
        self.band = next((band for band, word in _BAND_WORDS if word.search(command.lower())), None)
        self.one_ap = bool(re.search(r"auto\S* 802\.11\S+ \S", command))
        mac = re.search(rf"{rows.MAC}(?!\S)", command)
        self.asked_mac = mac and rows.plain_mac(mac[0])
        self.in_clients = False

    def end(self, whole: bool) -> Facts:
        last = self.block.radio if isinstance(self.block, AutoRfBlock) else None
        self._open(None)
        # Where this controller goes on after its lists, one that just stops was cut: by `q` at a pager, say.
        goes_on = any(radio.ended for radio in self.facts.listeners)
        for radio in self.facts.listeners:
            radio.cut |= not radio.ended and (goes_on or (radio is last and not whole))
        return self.facts

    def read(self, line: str) -> None:
        # A whole row comes first, because an AP's name can look like a command, a heading or a neighbor.
        if self._read_row(line):
            return
        if rows.NEIGHBOR_START.match(line) or ("dBm on" in line and rows.neighbor_rows(line)):
            self._read_neighbors(line)
        elif command := _COMMAND.match(line):
            self.begin(command[1])
        elif heading := _HEADING.match(line):
            self._read_heading(heading, line)
        elif self._in_list() and re.search(r"dBm on|\bslot \d", line):
            self._read_neighbors(line)
        elif field := _FIELD.match(line):
            self._read_field(" ".join(field[1].lower().split()), re.split(r"\s{2}", field[2])[0].strip())
            if self.facts.platform is None and isinstance(self.block, AutoRfBlock | ClientBlock):
                self.facts.platform = AIREOS if "..." in line else CATALYST
        elif self._in_list() and _SHRED_OF_ROW.search(line):
            self._read_neighbors(line)

    def _open(self, block: OutputBlock | None) -> None:
        if self.block is not None:
            self.block.finish(self.facts)
        self.block = block

    def _in_list(self) -> bool:
        return isinstance(self.block, AutoRfBlock) and self.block.radio.listed and not self.block.radio.ended

    def _read_neighbors(self, line: str) -> None:
        found = rows.neighbor_rows(line)
        if not isinstance(self.block, AutoRfBlock) or self.block.radio.ended:
            self.facts.lost_rows += len(found)
            return
        radio = self.block.radio
        radio.listed = True
        radio.neighbors += [row for row in found if row.rssi_dbm >= -128]
        lost = max(1, len(re.findall(r"\bslot \d", line))) - sum(row.rssi_dbm >= -128 for row in found)
        if lost > 0:
            self.facts.lost_rows += lost
            radio.cut = True

    def _read_heading(self, heading: re.Match[str], line: str) -> None:
        facts, block = self.facts, self.block
        if heading["list"]:
            if not isinstance(block, AutoRfBlock) or block.radio.listed:
                self._open(block := AutoRfBlock(self.band, self.one_ap))
            block.radio.listed = facts.recognised = True
        elif heading["after"]:
            if isinstance(block, AutoRfBlock):
                block.radio.cut |= not block.radio.listed
                block.radio.ended = True
        elif heading["slot"]:
            if isinstance(block, ApConfigBlock):
                block.open_slot(int(heading["slot"]))
        elif heading["band"]:
            self.begin(f"802.11{heading['band']}")
        elif heading["clients"] or heading["table"]:
            self._open(None)
            self.in_clients = bool(heading["clients"])
            facts.recognised = True
        elif heading["ios"]:
            if version := re.search(r"Version\s+(\d+\.\d+[\w.]*)", line):
                facts.software = facts.software or re.sub(r"\b0(?=\d)", "", version[1])
                facts.platform, facts.recognised = facts.platform or CATALYST, True
        else:
            facts.model = facts.model or heading["model"]
            facts.name = facts.name or heading["host"]

    def _read_row(self, line: str) -> bool:
        facts = self.facts
        if ap := rows.ap_row(line):
            facts.aps.append(ap)
            facts.platform = facts.platform or (CATALYST if ap.radio_mac else None)
        elif radio := rows.radio_row(line) or rows.power_row(line):
            # 6 GHz reuses channel numbers, so there the command alone tells the band.
            band = "6" if self.band == "6" else band_of_channel(radio.channel or 0) or self.band
            facts.radios.append(radio._replace(band=band))
        elif self.in_clients and (client := rows.CLIENT_START.match(line)):
            if not rows.NOT_ASSOCIATED.search(client["rest"]):
                facts.client_macs.append(rows.plain_mac(client["mac"]))
        else:
            return False
        facts.recognised = True
        return True

    def _read_field(self, key: str, value: str) -> None:
        self.facts.recognised |= key in _OUR_KEYS
        self.in_clients = False
        if key == "client mac address":
            self._open(ClientBlock(self.asked_mac))
            self.asked_mac = None
        elif key == "cisco ap name":
            self._open(ApConfigBlock())
        elif key == "number of slots" and not isinstance(self.block, ApConfigBlock):
            self._open(AutoRfBlock(self.band, self.one_ap))
        if self.block is None or not self.block.take(key, value):
            block = AutoRfBlock(self.band, self.one_ap) if key in ("ap name", "mac address", "slot id") else None
            self._open(block)
            if block is not None:
                block.take(key, value)
        self._read_identity(key, value)

    def _read_identity(self, key: str, value: str) -> None:
        facts = self.facts
        if key == "product version" and re.fullmatch(r"\d{1,2}(\.\d{1,4}){3}", value):
            facts.software, facts.platform = facts.software or value, facts.platform or AIREOS
        elif key == "system name":
            facts.name = facts.name or value or None
        elif key == "system objectid":
            facts.model = facts.model or _MODELS.get(value)
        elif key == "pid" and (model := re.match(r"AIR-CT[\w-]+", value)):
            facts.model = facts.model or model[0]
        elif key == "number of aps":
            facts.ap_count = number_in(value)
        elif key.endswith("ap neighbor report interval"):
            facts.report_interval_s = number_in(value, "sec")
