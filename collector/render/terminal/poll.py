"""The JSON of `rfdrift poll`, for people."""

from typing import Any

from collector.render.terminal.output import print_table, say


def print_controller(controller: dict[str, Any]) -> None:
    heard: dict[tuple[str, int], list[tuple[int, str]]] = {}
    for link in controller["links"]:
        heard.setdefault((link["rx"], link["rx_slot"]), []).append((link["rssi_dbm"], link["tx"]))
    radios = {(radio["ap"], radio["slot"]): radio for radio in controller["radios"]}
    rows = []
    for key in sorted(radios.keys() | heard.keys()):
        figures = [
            radios.get(key, {}).get(name) for name in ("band", "channel", "tx_power_dbm", "noise_dbm", "clients")
        ]
        strongest = max(heard.get(key, ()), default=None)
        rows.append([*key, *figures, len(heard.get(key, ())), strongest and "{1} at {0} dBm".format(*strongest)])
    if rows:
        headers = ["AP", ">Slot", ">GHz", ">Channel", ">Power", ">Noise", ">Clients", ">Hears", "Strongest"]
        print_table(headers, rows)
    identity = " ".join(filter(None, (controller["model"], controller["software"])))
    counts = ", ".join(
        f"{len(controller[key]):,} {word}{'' if len(controller[key]) == 1 else 's'}"
        for key, word in (("aps", "AP"), ("radios", "radio"), ("links", "link"), ("clients", "client"))
    )
    title = f"{controller['name']} ({identity})" if identity else controller["name"]
    say(f"{title}: {counts}{' (partial)' if controller['partial'] else ''}")
