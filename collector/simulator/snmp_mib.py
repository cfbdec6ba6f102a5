"""A ControllerView as AireOS presents it over SNMP. The OIDs are spelt out here, apart from the poller's."""

from collector.simulator import snmp_wire as wire
from collector.simulator.snmp_agent import Mib
from collector.simulator.snmp_wire import Oid
from collector.simulator.view import ControllerView, RadioView

_SYSTEM = (1, 3, 6, 1, 2, 1, 1)
_INVENTORY = (1, 3, 6, 1, 4, 1, 14179, 1, 1, 1)
_WIRELESS = (1, 3, 6, 1, 4, 1, 14179, 2)
_SCANNED = {"2.4": range(1, 14), "5": (*range(36, 65, 4), *range(100, 141, 4))}


def mib_of_view(view: ControllerView) -> Mib:
    return Mib(values_of_view(view))


def values_of_view(view: ControllerView) -> dict[Oid, bytes]:
    values = {
        (*_SYSTEM, 1, 0): wire.octets("Cisco Controller"),
        (*_SYSTEM, 3, 0): wire.integer(8_640_000, wire.TICKS),
        (*_SYSTEM, 5, 0): wire.octets(view.name),
        (*_INVENTORY, 3, 0): wire.octets(view.model),
        (*_INVENTORY, 14, 0): wire.octets(view.software),
        (*_WIRELESS, 4, 1, 6, 9, 0): wire.integer(view.neighbor_interval_s, wire.GAUGE),
        (*_WIRELESS, 4, 2, 6, 9, 0): wire.integer(view.neighbor_interval_s, wire.GAUGE),
    }

    def row(table: Oid, index: bytes, cells: dict[int, int | str | bytes]) -> None:
        for column, value in cells.items():
            encoded = wire.integer(value) if isinstance(value, int) else wire.octets(value)
            values[(*_WIRELESS, *table, 1, column, *index)] = encoded

    served: dict[tuple[str, int], int] = {}
    for client in view.clients:
        row((1, 4), _raw(client.mac), {4: _raw(client.ap_mac), 5: client.slot, 9: 3})
        row((1, 6), _raw(client.mac), {1: client.rssi_dbm, 26: client.snr_db})
        served[client.ap_mac, client.slot] = served.get((client.ap_mac, client.slot), 0) + 1
    for ap in view.aps:
        row(
            (2, 1),
            _raw(ap.mac),
            {3: ap.name, 4: ap.location, 5: 0, 6: 1, 16: ap.model, 33: _raw(ap.ethernet_mac)},
        )
        for radio in ap.radios:
            index = _raw(ap.mac) + bytes([radio.slot])
            row((2, 2), index, _radio_cells(radio))
            row((2, 13), index, {3: radio.utilization, 4: served.get((ap.mac, radio.slot), 0)})
            for channel in {radio.channel, *_SCANNED.get(radio.band, ())}:
                row((2, 15), index + bytes([channel]), {21: radio.noise_dbm})
            for heard in radio.neighbors:
                row((2, 17), index + _raw(heard.mac), {3: heard.rssi_dbm, 24: heard.slot, 26: heard.channel})
    return values


def _radio_cells(radio: RadioView) -> dict[int, int | str | bytes]:
    return {
        2: {"2.4": 1, "5": 2, "6": 6}[radio.band],
        4: radio.channel,
        6: radio.power_level,
        8: 1,
        12: 2 if radio.up else 1,
        20: round(2 * radio.gain_dbi),
        22: ",".join(map(str, radio.power_levels_dbm)),
    }


def _raw(mac: str) -> bytes:
    return bytes.fromhex(mac.replace(":", ""))
