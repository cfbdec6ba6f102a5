"""Joins a controller's separate tables into a consistent Snapshot. Every source ends with this step."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from analyzers.channels import band_of_channel
from collector.model.snapshot import Ap, Client, MacAliases, Neighbor, Radio, Snapshot, is_rssi

_SNR_RANGE_DB = range(101)


def joined(raw: Snapshot, aliases: MacAliases = lambda _: ()) -> Snapshot:
    """Resolve senders, give links their band and channel, and drop what is not a reading.

    Rows that stand twice are kept once, the first winning. Joining twice changes nothing.
    """
    aps = _named_apart(tuple({ap.mac: ap for ap in reversed(raw.aps)}.values())[::-1])
    radios = {(radio.ap_mac, radio.slot): radio for radio in reversed(raw.radios)}
    links = _links(raw.links, aps, radios, aliases)
    warnings = list(raw.warnings)
    if lacking := {(link.rx_mac, link.rx_slot) for link in links} - radios.keys():
        warnings.append(
            f"radios with neighbors but no row of their own: {len(lacking)}; "
            "their links are kept, without channel or power"
        )
    return replace(
        raw,
        aps=aps,
        radios=tuple(radios.values())[::-1],
        links=links,
        clients=_clients(raw.clients, {ap.mac for ap in aps}),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _named_apart(aps: tuple[Ap, ...]) -> tuple[Ap, ...]:
    """Series and alerts go by name, so APs that share one get their MAC added to it."""
    uses = Counter(ap.name.casefold() for ap in aps)
    return tuple(ap._replace(name=f"{ap.name} ({ap.mac})") if uses[ap.name.casefold()] > 1 else ap for ap in aps)


def _links(
    rows: Iterable[Neighbor], aps: Iterable[Ap], radios: dict[tuple[str, int], Radio], aliases: MacAliases
) -> tuple[Neighbor, ...]:
    known = {ap.mac for ap in aps}
    only_slot: dict[tuple[str, str | None], int | None] = {}
    for radio in radios.values():
        only_slot[radio.ap_mac, radio.band] = None if (radio.ap_mac, radio.band) in only_slot else radio.slot
    links: dict[tuple[str, int, str, int | None], Neighbor] = {}
    for rx_mac, rx_slot, tx_mac, tx_slot, rssi_dbm, tx_channel, band, channel in rows:
        if not is_rssi(rssi_dbm):
            continue
        if tx_mac not in known:
            tx_mac = next((alias for alias in aliases(tx_mac) if alias in known), tx_mac)
        if listener := radios.get((rx_mac, rx_slot)):
            band, channel = listener.band or band, listener.channel or channel
        if band is None:
            sender = None if tx_slot is None else radios.get((tx_mac, tx_slot))
            band = (sender.band if sender else None) or band_of_channel(tx_channel or 0)
        if tx_slot is None:
            tx_slot = only_slot.get((tx_mac, band))
        links.setdefault(
            (rx_mac, rx_slot, tx_mac, tx_slot),
            Neighbor(rx_mac, rx_slot, tx_mac, tx_slot, rssi_dbm, tx_channel, band, channel),
        )
    return tuple(links.values())


def _clients(rows: Iterable[Client], known: set[str]) -> tuple[Client, ...]:
    clients: dict[str, Client] = {}
    for client in rows:
        if client.ap_mac in known and is_rssi(client.rssi_dbm):
            sound = client.snr_db is None or client.snr_db in _SNR_RANGE_DB
            clients.setdefault(client.mac, client if sound else client._replace(snr_db=None))
    return tuple(clients.values())
