"""Clients as we keep them: under the identity that the config allows, and summed up per radio."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from collector.model.snapshot import Client, Snapshot


def with_identity(snapshot: Snapshot, identity: str, key: bytes) -> Snapshot:
    """Each client's `mac` becomes a keyed hash, stays `plain`, or with `none` becomes empty."""
    if identity == "plain":
        return snapshot
    keyed = hashlib.blake2s(key=hashlib.blake2s(key).digest(), digest_size=8)

    def hashed(mac: str) -> str:
        digest = keyed.copy()
        digest.update(mac.encode())
        return digest.hexdigest()

    clients = (Client(hashed(c.mac) if identity == "hash" else "", *c[1:]) for c in snapshot.clients)
    return replace(snapshot, clients=tuple(clients))


def with_client_medians(snapshot: Snapshot) -> Snapshot:
    served = by_radio(snapshot.clients)
    radios = (
        radio._replace(
            client_median_dbm=percentile(sorted(client.rssi_dbm for client in clients), 50),
            clients_measured=len(clients),
        )
        if (clients := served.get(radio[:2]))
        else radio
        for radio in snapshot.radios
    )
    return replace(snapshot, radios=tuple(radios))


def by_radio(clients: Iterable[Client]) -> dict[tuple[str, int | None], list[Client]]:
    served = defaultdict(list)
    for client in clients:
        served[client.ap_mac, client.slot].append(client)
    return dict(served)


def percentile(ordered: Sequence[int], percent: int) -> int | None:
    """By nearest rank, so it is always one of the readings."""
    return ordered[math.ceil(percent * len(ordered) / 100) - 1] if ordered else None
