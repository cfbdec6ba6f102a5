"""A ControllerView in the words of AireOS, with the differences between 8.0 and later releases."""

from collections.abc import Iterator

from collector.simulator.view import ApView, ClientView, ControllerView, Heard, RadioView

_BANDS = {"802.11a": "5", "802.11b": "2.4"}
_USAGE = ["", "Incorrect usage.  Use the '?' or <TAB> key to list commands."]


def prompt(view: ControllerView) -> str:
    return f"({view.name}) >"


def reply(view: ControllerView, words: list[str]) -> list[str]:
    match words:
        case ["show", "sysinfo"]:
            return _sysinfo(view)
        case ["show", "ap", "summary"]:
            return list(_ap_summary(view))
        case ["show", "advanced", network, "summary"] if network in _BANDS:
            return list(_radio_summary(view, _BANDS[network]))
        case ["show", "advanced", network, "txpower"] if network in _BANDS:
            return list(_txpower(view, _BANDS[network]))
        case ["show", "ap", "auto-rf", network, name] if network in _BANDS:
            radios = [(ap, radio) for ap, radio in radios_in(view, _BANDS[network]) if ap.name == name]
            blocks = [line for ap, radio in radios for line in _auto_rf(view, ap, radio)]
            return blocks or ["Cisco AP name is invalid."]
        case ["show", "client", "summary"]:
            return list(_client_summary(view))
        case ["show", "client", "detail", mac]:
            client = next((client for client in view.clients if client.mac == mac), None)
            return _client_detail(view, client) if client else ["Invalid MAC address."]
    return _USAGE


def radios_in(view: ControllerView, band: str) -> Iterator[tuple[ApView, RadioView]]:
    return ((ap, radio) for ap in view.aps for radio in ap.radios if radio.band == band)


def power_cell(radio: RadioView) -> str:
    levels = radio.power_levels_dbm
    return f"*{radio.power_level}/{len(levels)} ({levels[radio.power_level - 1]:2} dBm)"


def _before_8_3(view: ControllerView) -> bool:
    return [int(part) for part in view.software.split(".")[:2]] < [8, 3]


def _dotted(label: str, value: object) -> str:
    return f"{label:.<49} {value}"


def _sysinfo(view: ControllerView) -> list[str]:
    return [
        _dotted("Manufacturer's Name", "Cisco Systems Inc."),
        _dotted("Product Name", "Cisco Controller"),
        _dotted("Product Version", view.software),
        "",
        _dotted("System Name", view.name),
        _dotted("System ObjectID", "1.3.6.1.4.1.9.1.1069"),
        _dotted("Number of Active Clients", len(view.clients)),
    ]


def _columns(*columns: tuple[str, int], gap: str = " ") -> Iterator[str]:
    yield gap.join(title.ljust(width) for title, width in columns)
    yield gap.join("-" * width for _, width in columns)


def _ap_summary(view: ControllerView) -> Iterator[str]:
    yield from (_dotted("Number of APs", len(view.aps)), "")
    yield from _columns(
        *(("AP Name", 18), ("Slots", 5), ("AP Model", 20), ("Ethernet MAC", 17), ("Location", 16)),
        *(("Country", 7), ("IP Address", 15), ("Clients", 7)),
        gap="  ",
    )
    for ap in view.aps:
        yield (
            f"{ap.name:18}  {len(ap.radios):^5}  {ap.model:20}  {ap.ethernet_mac}  {ap.location:>16.16}  "
            f"GB       {'192.0.2.100':15}  0"
        )


def _radio_summary(view: ControllerView, band: str) -> Iterator[str]:
    slots = band == "5" or not _before_8_3(view)
    yield "Member RRM Information"
    yield from _columns(
        *(("AP Name", 32), ("MAC Address", 17), *([("Slot", 4)] if slots else [])),
        *(("Admin", 8), ("Oper", 11), ("Channel", 18), ("TxPower", 13)),
    )
    for ap, radio in radios_in(view, band):
        slot = f" {radio.slot:^4}" if slots else ""
        state = "UP" if radio.up else "DOWN"
        yield f"{ap.name:32} {ap.mac}{slot} ENABLED  {state:11} {f'{radio.channel}*':18} {power_cell(radio)}"


def _txpower(view: ControllerView, band: str) -> Iterator[str]:
    yield "Leader Automatic Transmit Power Assignment"
    yield from (_dotted("  Transmit Power Assignment Mode", "AUTO"), "")
    yield from _columns(("AP Name", 32), ("Channel", 10), ("TxPower", 13), ("Allowed Power Levels", 24))
    for ap, radio in radios_in(view, band):
        levels = "/".join(map(str, radio.power_levels_dbm))
        yield f"{ap.name:32} *{radio.channel:<9} {power_cell(radio)} [{levels}]"


def _auto_rf(view: ControllerView, ap: ApView, radio: RadioView) -> Iterator[str]:
    yield _dotted("Number Of Slots", len(ap.radios))
    yield _dotted("AP Name", ap.name)
    yield _dotted("MAC Address", ap.ethernet_mac)
    yield _dotted("  Slot ID", radio.slot)
    yield _dotted("  Radio Type", "RADIO_TYPE_80211" + ("a" if radio.band == "5" else "b/g"))
    yield "  Noise Information"
    yield _dotted(f"    Channel {radio.channel}", f"{radio.noise_dbm:4} dBm")
    yield "  Interference Information"
    yield _dotted(f"    Channel {radio.channel}", " -71 dBm @  3 % busy")
    yield "  Load Information"
    yield _dotted("    Channel Utilization", f"{radio.utilization} %")
    yield _dotted("    Attached Clients", f"{attached(view, ap, radio)} clients")
    yield "  Nearby APs"
    yield from (_neighbor(view, heard, radio.band) for heard in radio.neighbors)
    yield "  Radar Information"
    yield "  Channel Assignment Information"
    yield _dotted("    Current Channel Average Energy", " -77 dBm")


def attached(view: ControllerView, ap: ApView, radio: RadioView) -> int:
    return sum(client.ap_mac == ap.mac and client.slot == radio.slot for client in view.clients)


def _neighbor(view: ControllerView, heard: Heard, band: str) -> str:
    reading = f"{heard.rssi_dbm:4} dBm on {heard.channel:3}"
    if _before_8_3(view):
        return _dotted(f"    AP {heard.mac} slot {heard.slot}", f"{reading} (0a:02:00:c0:00:4b)")
    mac = heard.mac[:-1] + "f" if band == "5" else heard.mac
    return _dotted(f"    AP {mac} slot {heard.slot}", f"{reading}  20MHz (192.0.2.10)  {name_of(view, heard.mac)}")


def name_of(view: ControllerView, mac: str) -> str:
    return next((ap.name for ap in view.aps if ap.mac == mac), "")


def _client_summary(view: ControllerView) -> Iterator[str]:
    yield from (_dotted("Number of Clients", len(view.clients)), "")
    yield from _columns(("MAC Address", 17), ("AP Name", 17), ("Slot", 4), ("Status", 13), ("WLAN", 5))
    for client in view.clients:
        yield f"{client.mac} {name_of(view, client.ap_mac):17.17} {client.slot:^4} Associated     1"


def _client_detail(view: ControllerView, client: ClientView) -> list[str]:
    return [
        _dotted("Client MAC Address", client.mac),
        _dotted("Client Username ", "someone"),
        _dotted("AP MAC Address", client.ap_mac),
        _dotted("AP Name", name_of(view, client.ap_mac)),
        _dotted("AP radio slot Id", client.slot),
        _dotted("Client State", "Associated"),
        "Client Statistics:",
        _dotted("      Radio Signal Strength Indicator", f"{client.rssi_dbm} dBm"),
        _dotted("      Signal to Noise Ratio", f"{client.snr_db} dB"),
        "Nearby AP Statistics:",
        "      elsewhere(slot 0)",
        _dotted("        antenna0: 6 secs ago", "-88 dBm"),
    ]
