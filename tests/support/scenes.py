"""Days in a building, with default settings, for tests of what people and works do to it."""

from dataclasses import replace

import numpy as np

from analyzers import ApInfo, Readings
from analyzers.drift import Detector
from analyzers.site import Layout
from collector.simulator.building import SATURDAY_S, Building
from collector.simulator.habits import DAY_S, HOUR_S, Habits
from collector.simulator.occupancy import Recurring, Spell
from collector.simulator.plans import office

#: The scenes begin on a Sunday, which is spent learning. Day 1 is a Monday.
SUNDAY_S = SATURDAY_S + DAY_S


def office_of(*changes, aps=12, seed=0, **habits):
    """Polled once a bin, which is a third of the work and no easier."""
    habits = {
        "bands": ("5",),
        "refresh_s": 600,
        "clients_per_ap": 0,
        "gap_every_s": 1e12,
        "correlation": (0, 0.7),
    } | habits
    habits = {"scatter_db": (0.8, 2.2)} | habits
    return Building(office(aps, seed=seed), changes, habits=Habits(**habits), start_s=SUNDAY_S, seed=seed)


def daily(change, days, since_h, until_h, ramp_h=0.0):
    spells = (Spell(at(day, since_h), at(day, until_h), 1.0, ramp_h * HOUR_S, ramp_h * HOUR_S) for day in days)
    return Recurring(change, tuple(spells), at_s=0)


def at(day, hour=0.0):
    return day * DAY_S + hour * HOUR_S


def hours(time_s):
    return (time_s - SUNDAY_S) / HOUR_S


def polled(building, days):
    return Readings.join([readings for readings, _ in building.polls(days * DAY_S)])


def run(building, days, *, with_site=True):
    """The detector, and each alert as it last stood."""
    detector = Detector(layout=Layout(building.site) if with_site else None)
    return detector, list({alert.id: alert for alert in detector.update(polled(building, days))}.values())


def end_is(readings, end, ap):
    return np.array([readings.name(getattr(link, end)) == ap for link in readings.links])[readings.link]


def with_new_mac(readings, name, mac):
    """The same readings, from another unit of that name."""
    old = next(ap for ap, info in readings.aps.items() if info.name == name)
    links = [
        link._replace(**{end: mac for end in ("tx", "rx") if getattr(link, end) == old}) for link in readings.links
    ]
    aps = {ap: info for ap, info in readings.aps.items() if ap != old} | {mac: ApInfo(name)}
    return replace(readings, links=tuple(links), aps=aps)
