"""Stores with a past, and the status page served from them."""

import time
from contextlib import contextmanager
from types import SimpleNamespace

from analyzers.site import Layout
from benchmarks.rigs.daemons import Setup
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import load_settings
from collector.daemon.intake import PollIntake
from collector.daemon.jobs.analyze import Analyst
from collector.files.sites import read_site, site_yaml
from collector.model.clients import with_client_medians
from collector.model.health import Health
from collector.model.snapshot import Ap, Client, Neighbor, Radio, Snapshot
from collector.simulator.building import Building
from collector.simulator.habits import Habits
from collector.store.polls.record import PollRecord
from collector.store.store import Store
from collector.web.app import create_app
from collector.web.server import serving

INTERVAL_S = 180
HOUR_S = 3600


def snapshot_of(view, time_s, controller="wlc"):
    """What a poll of a simulated controller would give."""
    radios, links = [], []
    for ap in view.aps:
        for r in ap.radios:
            served = sum(client[1:3] == (ap.mac, r.slot) for client in view.clients[:1000])
            top_dbm = r.power_levels_dbm[0]
            radios.append(Radio(ap.mac, r.slot, r.band, r.channel, top_dbm, top_dbm, clients=served))
            links += [
                Neighbor(ap.mac, r.slot, n.mac, n.slot, n.rssi_dbm, n.channel, r.band, r.channel) for n in r.neighbors
            ]
    aps = tuple(Ap(ap.mac, ap.name, ap.model) for ap in view.aps)
    clients = tuple(Client(*client) for client in view.clients)
    parts = {"aps": aps, "radios": tuple(radios), "links": tuple(links), "clients": clients}
    return with_client_medians(Snapshot(controller=controller, time_s=time_s, **parts))


def add_poll(store, time_s, links, controller="wlc"):
    """`links` maps (sender, listener) to RSSI. An AP's id is its name."""
    names = sorted({name for link in links for name in link})
    rows = tuple(Neighbor(rx, 1, tx, 1, rssi_dbm, 36, "5", 36) for (tx, rx), rssi_dbm in links.items())
    snapshot = Snapshot(controller=controller, time_s=time_s, aps=tuple(Ap(n, n) for n in names), links=rows)
    with store.polls.adding(PollRecord.of(snapshot, INTERVAL_S), snapshot):
        pass


def configured(folder, site=None, **config):
    setup = Setup(folder, **{"controllers": [{"name": "wlc"}], "listen": "127.0.0.1:0", **config})
    if site is not None:
        (folder / "site.yaml").write_text(site_yaml(site), encoding="utf-8")
        setup.change(site="site.yaml")
    return setup


def live_through(setup, site, changes, hours, analyses=2):
    """Fills the store with the last `hours` of a building, through the daemon's own intake and analysis."""
    settings, polls = load_settings(setup.config), round(hours * HOUR_S / INTERVAL_S)
    # On the hour, so that the detector's slots always hold the same readings.
    start_s = time.time() // HOUR_S * HOUR_S - polls * INTERVAL_S
    habits = Habits(busy_ratio=1, channel_stay_s=1e12)
    building = Building(site, changes, habits=habits, start_s=start_s)
    with Store(settings.state_dir, create=True) as store:
        intake = PollIntake(store, Health(), ["wlc"], alerting=True)
        analyst = Analyst(store, intake, settings, SiteFacts(settings), shared=True)
        for poll in range(1, 1 + int((time.time() - start_s) / INTERVAL_S)):
            snapshot = snapshot_of(building.view(start_s + poll * INTERVAL_S), start_s + poll * INTERVAL_S)
            intake.add(PollRecord.of(snapshot, INTERVAL_S), snapshot)
            if poll % (polls // analyses) == 0:
                analyst(SimpleNamespace(advance=lambda: True))
    return start_s


@contextmanager
def _daemon_parts(setup, health):
    settings = load_settings(setup.config)
    with Store(settings.state_dir, create=True) as store:
        yield settings, store, health or Health(), Layout(read_site(settings.site)) if settings.site else None


@contextmanager
def visiting(setup, health=None):
    """A client of the pages that needs no socket. It has the `store`."""
    with _daemon_parts(setup, health) as parts, create_app(*parts) as app:
        client = app.test_client()
        client.store = parts[1]
        yield client


@contextmanager
def served(setup, health=None):
    """The URL of the real server."""
    with _daemon_parts(setup, health) as parts, serving(*parts) as url:
        yield url
