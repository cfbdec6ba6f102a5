"""Every object that we read, from AIRESPACE-WIRELESS-MIB, AIRESPACE-SWITCHING-MIB and CISCO-LWAPP-AP-MIB."""

from typing import NamedTuple

_AIRESPACE = "1.3.6.1.4.1.14179"
_LWAPP_AP = "1.3.6.1.4.1.9.9.513"

DESCRIPTION = "1.3.6.1.2.1.1.1"
UPTIME = "1.3.6.1.2.1.1.3"
MODEL = f"{_AIRESPACE}.1.1.1.3"
SOFTWARE = f"{_AIRESPACE}.1.1.1.14"
MESSAGE_INTERVALS = (f"{_AIRESPACE}.2.4.1.6.9", f"{_AIRESPACE}.2.4.2.6.9")
SCALARS = (DESCRIPTION, MODEL, SOFTWARE, *MESSAGE_INTERVALS)


class MibColumn(NamedTuple):
    oid: str
    what: str
    most_rows: int


# Above the largest controller, a Catalyst 9800-80 with 6,000 APs and 64,000 clients.
_APS, _RADIOS, _LINKS, _CLIENTS = 10_000, 30_000, 300_000, 100_000

# Indexed by base radio MAC.
AP_NAME = MibColumn(f"{_AIRESPACE}.2.2.1.1.3", "AP names", _APS)
AP_LOCATION = MibColumn(f"{_AIRESPACE}.2.2.1.1.4", "AP locations", _APS)
AP_MODEL = MibColumn(f"{_AIRESPACE}.2.2.1.1.16", "AP models", _APS)
# By MAC and slot.
RADIO_TYPE = MibColumn(f"{_AIRESPACE}.2.2.2.1.2", "radio types", _RADIOS)
CHANNEL = MibColumn(f"{_AIRESPACE}.2.2.2.1.4", "radio channels", _RADIOS)
POWER_LEVEL = MibColumn(f"{_AIRESPACE}.2.2.2.1.6", "power levels", _RADIOS)
RADIO_STATUS = MibColumn(f"{_AIRESPACE}.2.2.2.1.12", "radio states", _RADIOS)
GAIN = MibColumn(f"{_AIRESPACE}.2.2.2.1.20", "antenna gains", _RADIOS)
POWER_LIST = MibColumn(f"{_AIRESPACE}.2.2.2.1.22", "power lists", _RADIOS)
UTILIZATION = MibColumn(f"{_AIRESPACE}.2.2.13.1.3", "channel load", _RADIOS)
CLIENT_COUNT = MibColumn(f"{_AIRESPACE}.2.2.13.1.4", "client counts", _RADIOS)
WIDTH = MibColumn(f"{_LWAPP_AP}.1.2.1.1.23", "channel widths", _RADIOS)
CURRENT_BAND = MibColumn(f"{_LWAPP_AP}.1.2.1.1.27", "radio bands", _RADIOS)
# By MAC, slot and channel.
NOISE = MibColumn(f"{_AIRESPACE}.2.2.15.1.21", "noise", _LINKS)
# By the listener's MAC and slot, and the sender's MAC.
NEIGHBOR_RSSI = MibColumn(f"{_AIRESPACE}.2.2.17.1.3", "neighbor RSSI", _LINKS)
NEIGHBOR_SLOT = MibColumn(f"{_AIRESPACE}.2.2.17.1.24", "neighbor slots", _LINKS)
NEIGHBOR_CHANNEL = MibColumn(f"{_AIRESPACE}.2.2.17.1.26", "neighbor channels", _LINKS)
# By client MAC. The columns beside these hold IP addresses and user names, which we never ask for.
CLIENT_AP = MibColumn(f"{_AIRESPACE}.2.1.4.1.4", "clients' APs", _CLIENTS)
CLIENT_SLOT = MibColumn(f"{_AIRESPACE}.2.1.4.1.5", "clients' slots", _CLIENTS)
CLIENT_RSSI = MibColumn(f"{_AIRESPACE}.2.1.6.1.1", "client RSSI", _CLIENTS)
CLIENT_SNR = MibColumn(f"{_AIRESPACE}.2.1.6.1.26", "client SNR", _CLIENTS)

#: Rarely changes, so it is cached.
INVENTORY = (AP_NAME, RADIO_TYPE, AP_MODEL, AP_LOCATION, GAIN, WIDTH)
#: Read at each poll after CHANNEL, what matters most first.
READINGS = (
    *(NEIGHBOR_RSSI, NEIGHBOR_SLOT, NEIGHBOR_CHANNEL),
    *(POWER_LIST, CURRENT_BAND, POWER_LEVEL, RADIO_STATUS),
    *(CLIENT_AP, CLIENT_SLOT, CLIENT_RSSI, CLIENT_SNR),
    *(UTILIZATION, CLIENT_COUNT, NOISE),
)
COLUMNS = (CHANNEL, *INVENTORY, *READINGS)
