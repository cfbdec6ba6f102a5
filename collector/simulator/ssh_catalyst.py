"""A ControllerView in the words of a Catalyst 9800."""

from collections.abc import Iterator

from collector.simulator.ssh_aireos import attached, name_of, power_cell, radios_in
from collector.simulator.view import ApView, ClientView, ControllerView, RadioView

_BANDS = {"24ghz": "2.4", "5ghz": "5", "6ghz": "6"}


def prompt(view: ControllerView) -> str:
    return f"{view.name}#"


def reply(view: ControllerView, words: list[str]) -> list[str]:
    match words:
        case ["show", "version"]:
            return [
                f"Cisco IOS XE Software, Version {view.software}",
                f"{view.name} uptime is 1 day, 2 hours",
                f"cisco {view.model} (KATAR) processor with 1702951K/6147K bytes of memory.",
            ]
        case ["show", "ap", "summary"]:
            return list(_ap_summary(view))
        case ["show", "ap", "dot11", band, "summary"] if band in _BANDS:
            return list(_radio_summary(view, _BANDS[band]))
        case ["show", "ap", "auto-rf", "dot11", band] if band in _BANDS:
            return [line for ap, radio in radios_in(view, _BANDS[band]) for line in _auto_rf(view, ap, radio)]
        case ["show", "wireless", "client", "summary"]:
            return list(_client_summary(view))
        case ["show", "wireless", "client", "mac-address", mac, "detail"]:
            client = next((client for client in view.clients if _mac(client.mac) == mac), None)
            return _client_detail(view, client) if client else []
    return ["     ^", "% Invalid input detected at '^' marker."]


def _mac(mac: str) -> str:
    return bytes.fromhex(mac.replace(":", "")).hex(".", 2)


def _ap_summary(view: ControllerView) -> Iterator[str]:
    row = "{:34} {:8} {:9} {:15} {:15} {:33} {:11} {:42} {}".format
    yield from (f"Number of APs: {len(view.aps)}", "")
    yield row(
        *("AP Name", "Slots", "AP Model", "Ethernet MAC", "Radio MAC"),
        "Location",
        "Country",
        "IP Address",
        "State",
    )
    yield "-" * 187
    for ap in view.aps:
        macs = _mac(ap.ethernet_mac), _mac(ap.mac)
        yield row(ap.name, f"  {len(ap.radios)}", ap.model, *macs, ap.location, "GB", "192.0.2.100", "Registered")


def _radio_summary(view: ControllerView, band: str) -> Iterator[str]:
    row = "{:33} {:15} {:<7} {:14} {:13} {:6} {:15} {}".format
    yield row("AP Name", "Mac Address", "Slot", "Admin State", "Oper State", "Width", "Txpwr", "Channel")
    yield "-" * 129
    for ap, radio in radios_in(view, band):
        state = "Up" if radio.up else "Down"
        yield row(
            ap.name,
            _mac(ap.mac),
            radio.slot,
            "Enabled",
            state,
            "20",
            power_cell(radio),
            f"({radio.channel})*",
        )


def _auto_rf(view: ControllerView, ap: ApView, radio: RadioView) -> Iterator[str]:
    field = "{:49}: {}".format
    yield from ("#" * 67, "")
    yield field("Number of Slots", len(ap.radios))
    yield field("AP Name", ap.name)
    yield field("MAC Address", _mac(ap.mac))
    yield field("Slot ID", radio.slot)
    yield field("Radio Type", f"802.11ax - {radio.band} GHz")
    yield from ("", "Noise Information", field(f"  Channel {radio.channel:3}", f"{radio.noise_dbm:4} dBm"))
    yield from ("", "Interference Information", field(f"  Channel {radio.channel:3}", " -71 dBm @  3% busy"))
    yield from ("", "  Load Information", field("    Channel Utilization", f"{radio.utilization}%"))
    yield field("    Attached Clients", f"{attached(view, ap, radio)} clients")
    yield from ("", "  Nearby APs")
    for heard in radio.neighbors:
        mac = _mac(heard.mac[:-1] + "f" if radio.band == "5" else heard.mac)
        reading = f"{heard.rssi_dbm:4} dBm on ({heard.channel:3}, 20 MHz) (192.0.2.10)"
        yield field(f"    AP {mac} slot {heard.slot}", reading)
    yield from ("", "  Radar Information", "", "Channel Assignment Information")


def _client_summary(view: ControllerView) -> Iterator[str]:
    row = "{:14} {:46} {:9} {:17} {:8} {:10} {}".format
    yield from (f"Number of Clients: {len(view.clients)}", "")
    yield row("MAC Address", "AP Name", "Type ID", "State", "Protocol", "Method", "Role")
    yield "-" * 121
    for client in view.clients:
        yield row(_mac(client.mac), name_of(view, client.ap_mac), "WLAN 1", "Run", "11ac", "Dot1x", "Local")


def _client_detail(view: ControllerView, client: ClientView) -> list[str]:
    return [
        f"Client MAC Address : {_mac(client.mac)}",
        "Client Username : someone",
        f"AP MAC Address : {_mac(client.ap_mac)}",
        f"AP Name: {name_of(view, client.ap_mac)}",
        f"AP slot : {client.slot}",
        "Client State : Associated",
        "Client Statistics:",
        f"  Radio Signal Strength Indicator : {client.rssi_dbm} dBm",
        f"  Signal to Noise Ratio : {client.snr_db} dB",
    ]
