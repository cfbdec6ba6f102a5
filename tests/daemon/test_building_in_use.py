"""One eventful day through the daemon's store and analysis, with restarts; and its export through `replay`."""

import json
import math
import random
from types import SimpleNamespace

import pytest

from collector.analyses.site_facts import SiteFacts
from collector.config.settings import load_settings
from collector.daemon.intake import PollIntake
from collector.daemon.jobs.analyze import Analyst
from collector.model.health import Health
from collector.model.snapshot import Ap, Neighbor, Radio, Snapshot
from collector.store.polls.record import PollRecord
from collector.store.store import Store
from tests.release.make_store import MACS, NAMES, PLACES, START_S, configure

NEW_MAC = "00:2a:10:00:7f:c0"


def poll(number):
    """A poll every 200 s, so 18 to the hour. `learn` is three hours."""
    hour, chance = number / 18, random.Random(number)
    macs = [NEW_MAC if n == 4 and hour >= 15 else mac for n, mac in enumerate(MACS)]
    names = ["lobby" if n == 0 and hour >= 4 else name for n, name in enumerate(NAMES)]
    up = [n for n in range(len(MACS)) if not (n == 4 and 13 <= hour < 15)]
    door_db = 9 * (5 <= hour < 7 or 9 <= hour < 11)

    def rssi_dbm(tx, rx):
        loss_db = 30 * math.log10(math.dist(PLACES[tx], PLACES[rx])) + door_db * ({tx, rx} == {2, 3})
        loss_db += 10 * (4 in (tx, rx) and hour >= 15) + 6 * (0 in (tx, rx) and hour >= 20)
        return round(-20 - loss_db + chance.gauss(0, 1.2))

    bands = [(0, "2.4", 6), (1, "5", 36)]
    return Snapshot(
        controller="wlc",
        time_s=START_S + number * 200,
        aps=tuple(Ap(macs[n], names[n], "AIR-CAP3702I-E-K9", "ceiling") for n in up),
        radios=tuple(Radio(macs[n], *band, 11, 17, 4.0, -92, 7, 1, 40, True) for n in up for band in bands),
        links=tuple(
            Neighbor(macs[rx], slot, macs[tx], slot, rssi_dbm(tx, rx), channel, band, channel)
            for slot, band, channel in bands
            for rx in up
            for tx in up
            if tx != rx and not (rx == 6 and band == "5" and hour >= 18)
        ),
    )


def test_a_door_a_swap_a_deaf_radio_and_a_renamed_ap(rfdrift, tmp_path):
    config = configure(tmp_path)
    settings = load_settings(config)
    for numbers in (range(100), range(100, 250), range(250, 400)):
        with Store(settings.state_dir, create=True) as store:
            intake = PollIntake(store, Health(), ["wlc"], alerting=True)
            for snapshot in map(poll, numbers):
                intake.add(PollRecord.of(snapshot, 200), snapshot)
            Analyst(store, intake, settings, SiteFacts(settings), shared=True)(SimpleNamespace(advance=lambda: True))

    live = json.loads(rfdrift("alerts", "-c", config, "--since", "3650d", "--json").stdout)
    alerts = sorted(live["alerts"], key=lambda alert: alert["fired"])
    assert [(alert["kind"], sorted(alert["aps"]), alert["state"], alert["floor"]) for alert in alerts] == [
        ("link_shift", ["ap-2", "ap-3"], "resolved", "1F"),
        ("ap_silent", ["ap-4"], "resolved", "1F"),
        ("ap_shift", ["ap-4"], "firing", "1F"),
        ("ap_silent", ["ap-6"], "firing", "1F"),
        ("ap_shift", ["lobby"], "firing", "1F"),
    ]
    assert "has been replaced, and 10 dB weaker than before" in alerts[2]["summary"]
    assert (alerts[3]["band"], alerts[3]["details"]["direction"]) == ("5", "hearing")
    (door,) = live["patterns"]
    assert (door["episodes"], door["change_db"]) == (2, pytest.approx(-9, abs=1))

    (tmp_path / "links.csv").write_text(rfdrift("export", "-c", config, "--since", "3650d").stdout)
    replayed = json.loads(rfdrift("replay", tmp_path / "links.csv", "-c", config, "--json").stdout)
    assert replayed["alerts"] == [{key: alert[key] for key in replayed["alerts"][0]} for alert in alerts]
    assert [pattern["id"] for pattern in replayed["patterns"]] == [door["id"]]
