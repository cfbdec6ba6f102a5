"""Small, quick scenes for the detector's tests. They poll once a second, and are judged on a time scale to suit."""

from dataclasses import replace

import numpy as np

from analyzers import Link, Readings
from analyzers.drift import Detector, DriftSettings
from analyzers.site import Layout
from collector.simulator.building import SATURDAY_S, Building
from collector.simulator.habits import Habits
from collector.simulator.plans import office

#: A bin is three polls, as it nearly is by default.
QUICK = DriftSettings(learn_s=90, hold_s=9)
START_S = SATURDAY_S


def building(*changes, aps=12, seed=0, site=None, **habits):
    habits = {"refresh_s": 1, "linger_s": 10, "gap_every_s": 1e12, "clients_per_ap": 0} | habits
    return Building(site or office(aps, seed=seed), changes, habits=Habits(**habits), seed=seed)


def readings_of(source, until_s):
    return Readings.join([readings for readings, _ in source.polls(until_s)])


def events_of(source, until_s, settings=QUICK, *, with_site=False):
    detector = Detector(settings, Layout(source.site) if with_site else None)
    return [alert for batch in source.polls(until_s) for alert in detector.update(*batch)]


def final(events):
    """Each alert as it last stood, in the order of firing."""
    return list({alert.id: alert for alert in events}.values())


def alerts_of(readings, settings=QUICK):
    return final(Detector(settings).update(readings))


def blame(alerts):
    return [(alert.kind, *alert.aps) for alert in alerts]


def elapsed_s(readings):
    return readings.time_s - START_S


def sent_by(readings, *names):
    return np.array([readings.name(link.tx) in names for link in readings.links])[readings.link]


def heard_by(readings, *names):
    return np.array([readings.name(link.rx) in names for link in readings.links])[readings.link]


def plus(readings, change_db):
    return replace(readings, rssi_dbm=readings.rssi_dbm + change_db)


def mesh(times_s, aps="abcd", sd_db=0.0, seed=0):
    """Every AP hears every other at each time, with white noise. It owes nothing to the simulator."""
    random = np.random.default_rng(seed)
    links = [Link(tx, rx, "5") for tx in aps for rx in aps if tx != rx]
    link = np.tile(np.arange(len(links)), len(times_s))
    rssi_dbm = np.rint(random.uniform(-75, -50, len(links))[link] + random.normal(0, sd_db, len(link)))
    return Readings.of(links, link, rssi_dbm, time_s=START_S + np.repeat(times_s, len(links)), channel=36)
