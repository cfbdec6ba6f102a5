"""Snapshots for tests of the store."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

from benchmarks.rigs.agents import mac
from collector.model.clients import with_client_medians
from collector.model.snapshot import Ap, Client, Neighbor, PollCost, Radio, Snapshot
from collector.sources.joining import joined
from collector.store.polls.record import PollRecord


def steady(time_s, controller="wlc", names=("ap-0", "ap-1", "ap-2"), first=0, clients=("c0", "c1"), spread=1):
    """APs that all hear each other at 5 GHz."""
    macs = [mac(first + n) for n in range(len(names))]
    snapshot = Snapshot(
        controller=controller,
        time_s=time_s,
        model="AIR-CT5508-K9",
        refresh_s=180.0,
        aps=tuple(Ap(m, name, "AIR-CAP3702I-E-K9") for m, name in zip(macs, names, strict=True)),
        radios=tuple(
            Radio(m, 1, "5", 36 + 4 * n * spread, 11, 17, 4.0, -92, 7, 1, 40, True) for n, m in enumerate(macs)
        ),
        links=tuple(
            Neighbor(rx, 1, tx, 1, -50 - (r + 2 * t) * spread, 36 + 4 * t * spread)
            for r, rx in enumerate(macs)
            for t, tx in enumerate(macs)
            if r != t
        ),
        clients=tuple(Client(name, macs[0], 1, -60 - n % 30, 30) for n, name in enumerate(clients)),
        cost=PollCost(0.5, 40, 1, 900),
    )
    return with_client_medians(joined(snapshot))


def add(store, snapshot, interval_s=180.0):
    with store.polls.adding(PollRecord.of(snapshot, interval_s), snapshot):
        pass


def rows(readings):
    columns = (
        readings.rssi_dbm,
        readings.channel,
        readings.tx_channel,
        readings.tx_power_dbm,
        readings.partial,
    )
    links = [readings.links[number] for number in readings.link]
    names = [(readings.name(link.tx), readings.name(link.rx)) for link in links]
    return sorted(map(repr, zip(links, names, *(column.tolist() for column in columns), strict=True)))


def growing(readings, ends_s):
    """The readings before each of these times and since the last, with only the links that were heard so far."""
    numbers = {}
    for since_s, until_s in pairwise([-np.inf, *ends_s]):
        part = readings.take((readings.time_s >= since_s) & (readings.time_s < until_s))
        link = np.array([numbers.setdefault(part.links[n], len(numbers)) for n in part.link], np.int32)
        yield replace(part, links=tuple(numbers), link=link)


def unordered(snapshot):
    """The store keeps rows, not their order."""
    tables = ("aps", "radios", "links", "clients", "foreign_aps", "foreign_radios")
    return replace(snapshot, **{name: sorted(getattr(snapshot, name), key=repr) for name in tables})


def _maybe(low, high):
    return st.none() | st.integers(low, high)


_MACS = st.integers(0, 5).map(mac)
_BANDS = st.sampled_from([None, "2.4", "5", "6"])
_RSSI = st.integers(-126, -1)
_SLOTS = st.integers(0, 2)
_CHANNELS = _maybe(1, 233)


@st.composite
def snapshots(draw, names=None):
    """Any snapshot that a source could give."""
    names = st.text(min_size=1, max_size=8) if names is None else names
    radio = st.builds(
        Radio,
        *(_MACS, _SLOTS, _BANDS, _CHANNELS, _maybe(-10, 30), _maybe(-10, 30)),
        *(st.sampled_from([None, 0.5, 13.5]), _maybe(-126, -1), _maybe(0, 100), _maybe(0, 500)),
        *(st.sampled_from([None, 20, 160]), st.none() | st.booleans(), st.none(), st.none()),
    )
    link = st.builds(Neighbor, _MACS, _SLOTS, _MACS, _maybe(0, 2), _RSSI, _CHANNELS, _BANDS, _CHANNELS)
    client = st.builds(Client, st.sampled_from("abcdef"), _MACS, _maybe(0, 2), _RSSI, _maybe(0, 100))
    snapshot = joined(
        Snapshot(
            controller=draw(st.sampled_from(["one", "two"])),
            time_s=0.0,
            aps=tuple(draw(st.lists(st.builds(Ap, _MACS, names, st.none() | names, st.none() | names), max_size=5))),
            radios=tuple(draw(st.lists(radio, max_size=8))),
            links=tuple(draw(st.lists(link, max_size=25))),
            clients=tuple(draw(st.lists(client, max_size=6))),
        )
    )
    cut_lists = frozenset(link[:2] for link in snapshot.links[: draw(st.integers(0, 1))])
    return with_client_medians(replace(snapshot, cut_lists=cut_lists, partial=bool(cut_lists)))
