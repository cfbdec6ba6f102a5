"""Writes a small store in the present format to `stores/`. Run it once for each new format.

    python -m tests.release.make_store

Later releases compare what they read with `poll`, so it must never change.
"""

import gzip
import math
import random
import tempfile
from pathlib import Path
from types import SimpleNamespace

import yaml

from analyzers.drift import RecurringPattern
from collector.alerts.notifier import notifiers
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import load_settings
from collector.daemon.intake import PollIntake
from collector.daemon.jobs.analyze import Analyst
from collector.influx.client_series import ClientSeries
from collector.model.clients import with_client_medians
from collector.model.health import Health
from collector.model.snapshot import Ap, Client, Neighbor, Radio, Snapshot
from collector.store.database import FILE_NAME, FORMAT_VERSION
from collector.store.polls.record import PollRecord
from collector.store.store import Store

STORES = Path(__file__).parent / "stores"
START_S, INTERVAL_S = 1_780_272_000, 180
POLLS, DIMMED, FAILED = 120, range(90, 130), 50
PLACES = [(0, 0), (11, 2), (24, 1), (38, 3), (2, 14), (13, 12), (25, 15), (41, 13)]
MACS = [f"00:2a:10:00:{n:02x}:c0" for n in range(len(PLACES))]
NAMES = ["lifts", "café", *(f"ap-{n}" for n in range(2, len(PLACES)))]
PATTERN = RecurringPattern(
    id="d00d",
    kind="link_shift",
    summary="A door by the café",
    aps=("café",),
    ap_ids=(MACS[1],),
    change_db=-7.0,
    longest_s=600.0,
    limit_s=1800.0,
    episodes=3,
    first_s=START_S,
    last_s=START_S + 7200,
    active=False,
)


def poll(number):
    """The AP by the lifts is 8 dB down in the polls of DIMMED."""
    chance = random.Random(number)

    def rssi_dbm(tx, rx):
        loss_db = 30 * math.log10(math.dist(PLACES[tx], PLACES[rx])) + (tx + rx) % 3
        return round(-25 - loss_db - 8 * (number in DIMMED and 0 in (tx, rx)) + 5 * (chance.random() - 0.5))

    pairs = [(tx, rx) for rx in range(len(MACS)) for tx in range(len(MACS)) if tx != rx]
    snapshot = Snapshot(
        controller="wlc",
        time_s=START_S + number * INTERVAL_S,
        model="AIR-CT2504-K9",
        software="8.0.152.0",
        refresh_s=180.0,
        aps=tuple(Ap(mac, name, "AIR-CAP3702I-E-K9", "ceiling") for mac, name in zip(MACS, NAMES, strict=True)),
        radios=tuple(Radio(mac, 1, "5", 36, 11, 17, 4.0, -92, 7, 1, 40, True) for mac in MACS),
        links=(
            *(Neighbor(MACS[rx], 1, MACS[tx], 1, rssi_dbm(tx, rx), 36, "5", 36) for tx, rx in pairs),
            Neighbor(MACS[3], 1, "00:2a:10:00:ff:cf", 1, -90 + number % 3, 44, "5", 36),
        ),
        clients=(Client("5e1f0c9a77d2b310", MACS[1], 1, -60 - int(5 * chance.random()), 30),),
    )
    return with_client_medians(snapshot)


def configure(folder):
    """Writes a config and a site beside the store. Gives the config's path."""
    aps = [{"name": name, "x": x, "y": y} for name, (x, y) in zip(NAMES, PLACES, strict=True)]
    (folder / "site.yaml").write_text(yaml.safe_dump({"floors": [{"name": "1F", "aps": aps}]}))
    config = {
        "state_dir": ".",
        "site": "site.yaml",
        "controllers": [{"name": "wlc"}],
        "drift": {"learn": "3h"},
        "alerts": {"channels": [{"kind": "webhook", "url": "http://127.0.0.1:9/"}]},
    }
    (folder / "rfdrift.yaml").write_text(yaml.safe_dump(config))
    return folder / "rfdrift.yaml"


def run(store, settings, numbers):
    """Stores and analyzes these polls as the daemon does."""
    intake = PollIntake(store, Health(), ["wlc"], alerting=True)
    for number in numbers:
        snapshot = poll(number)
        if number == FAILED:
            intake.add(PollRecord(controller="wlc", time_s=snapshot.time_s, interval_s=180, error="no answer"), None)
        else:
            intake.add(PollRecord.of(snapshot, INTERVAL_S), snapshot)
    Analyst(store, intake, settings, SiteFacts(settings), shared=True)(SimpleNamespace(advance=lambda: True))


def unpack(archive, folder):
    (folder / FILE_NAME).write_bytes(gzip.decompress(archive.read_bytes()))
    return configure(folder)


def main():
    with tempfile.TemporaryDirectory() as folder:
        settings = load_settings(configure(Path(folder)))
        with Store(settings.state_dir, create=True) as store:
            notifiers(settings, store.alerts)
            store.db.put("client_key", b"not a secret")
            run(store, settings, range(POLLS))
            now_s = poll(POLLS).time_s
            store.alerts.acknowledge(store.alerts.firing()[0].id, now_s, "on my way")
            store.alerts.silences.add(now_s, now_s + 3600, ap="café", note="painting")
            store.patterns.replace([PATTERN])
            store.patterns.forget([PATTERN.id])
            ClientSeries(store.db, 10, 86400).admit([poll(0).clients[0].mac], now_s)
        with (STORES / f"format-{FORMAT_VERSION}.db.gz").open("xb") as archive:
            archive.write(gzip.compress(Path(folder, FILE_NAME).read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
