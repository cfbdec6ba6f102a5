"""The titles that each column goes by, in link tables and in what Wireshark, tshark and OmniPeek export."""

from collections.abc import Collection, Mapping

#: Each field's other titles, the best first. Case, spaces and punctuation do not count.
#: wlan_radio.signal_dbm ranks below the radiotap field, because it keeps only the last antenna's level.
_OTHER_TITLES = {
    "rssi_dbm": "signal dbm, signal strength dbm, signal level dbm, radiotap.dbm_antsignal, "
    "wlan_radio.signal_dbm, antenna signal, ssi signal, rssi, _ws.col.rssi, rss dbm, rss, "
    "rx power dbm, received power dbm, level dbm, dbm, signal strength, signal level, "
    "signal",
    "rssi_percent": "rssi pct, signal %, signal pct, signal strength %, signal quality %, signal quality, "
    "quality %, wlan_radio.signal_percentage",
    "noise_dbm": "noise level dbm, wlan_radio.noise_dbm, radiotap.dbm_antnoise, antenna noise, noise",
    "snr_db": "snr, wlan_radio.snr, signal/noise ratio db, signal/noise ratio",
    "time": "timestamp, datetime, time utc, timestamp utc, datetime utc, utc time, utc, ts, "
    "frame.time_epoch, frame.time_utc, frame.time, arrival time, absolute time, "
    "local time, time_s, time sec, time seconds, time_ms, time_us, time_ns, timestamp_s, "
    "timestamp_ms, timestamp_us, timestamp_ns, epoch, epoch_s, epoch_ms, epoch time, "
    "unix time, relative time, frame.time_relative, _ws.col.time",
    "date": "",
    "tx": "tx ap, tx name, tx ap name, sender",
    "rx": "rx ap, rx name, rx ap name, listener",
    "transmitter": "transmitter address, wlan.ta, ta",
    "receiver": "",
    "source": "source address, source physical, wlan.sa, _ws.col.source, _ws.col.def_src, src, from",
    "destination": "dst, to",
    "bssid": "wlan.bssid",
    "packet": "no., frame.number, packet number",
    "protocol": "_ws.col.protocol, data rate",
    "tx_mac": "",
    "rx_mac": "",
    "tx_slot": "",
    "rx_slot": "",
    "tx_model": "",
    "rx_model": "",
    "band": "band ghz, frequency band",
    "channel": "rx channel, channel number, chan, ch, wlan_radio.channel, frequency/channel",
    "freq_mhz": "frequency mhz, freq ghz, frequency ghz, freq hz, frequency hz, frequency, freq, "
    "wlan_radio.frequency, radiotap.channel.freq, channel frequency",
    "tx_channel": "",
    "tx_power_dbm": "transmit power dbm, tx power, transmit power",
    "tx_power_mw": "",
    "distance_m": "distance metres, distance meters, dist m, distance, dist",
    "distance_ft": "distance feet, dist ft",
    "los": "line of sight, is los, los/nlos",
    "partial": "",
}
TITLES = {field: tuple(titles.split(", ")) if titles else () for field, titles in _OTHER_TITLES.items()}
SIGNAL_FIELDS = ("rssi_dbm", "rssi_percent")
SENDER_FIELDS = ("tx", "transmitter", "source", "bssid")
LISTENER_FIELDS = ("rx", "receiver", "destination")


def first_of(fields: Collection[str], present: Collection[str]) -> str | None:
    return next((field for field in fields if field in present), None)


def is_sniffer_export(titles: Mapping[str, str]) -> bool:
    """Whether a table lists frames, whose receiver or destination is not the radio that measured them."""
    if "tx" in titles or "rx" in titles:
        return False
    from_tshark = any(title.lower().startswith(("wlan", "radiotap.", "frame.", "_ws.")) for title in titles.values())
    numbered = "packet" in titles and (titles["packet"].lower() == "packet" or "source" in titles)
    return from_tshark or numbered or "protocol" in titles or "bssid" in titles
