"""A second generator of readings, written apart from the simulator so that the detector fits neither.

Each seed draws its own habits: the tails, what the two directions share, how channels act, and how the table
is cut. Its table is the poorest that is likely: names, times, the listener's channel and the level.
"""

import numpy as np
from scipy.signal import lfilter

from analyzers import Link, Readings
from collector.simulator.building import SATURDAY_S
from collector.simulator.changes import Conditions

HOUR, DAY = 3600, 86400
CHANNELS = {"2.4": [1, 6, 11], "5": [36, 40, 44, 48, 100, 104, 149, 153, 157]}


class OtherBuilding:
    def __init__(self, site, changes=(), *, seed=0, step_s=180, **fixed):
        self.site, self.changes, self.step_s = site, list(changes), step_s
        self.rng = rng = np.random.default_rng([seed, 77])
        self.start_s = SATURDAY_S + DAY * int(rng.integers(7))
        self.habits = {
            "bands": [["5"], ["2.4"], ["2.4", "5"]][rng.integers(3)],
            "tail_dof": rng.choice([3, 4, 6]),
            "shared_noise": rng.choice([0, 0, 0.3]),  # Of the variance, between the two directions.
            "shared_wander": rng.choice([0, 1]),
            "radio_wander_db": rng.choice([0, 0.25]),
            "stay_s": rng.choice([1, 1.5, 2]) * DAY,
            "redraw": rng.choice([False, True]),  # A return to a channel does not bring the old level back.
            "power_db": rng.choice([0, 4]),
            "exponent": rng.uniform(28, 38),
            "floor_dbm": rng.choice([-85, -90, -95]),
            "cap": rng.choice([16, 24, 34]),
            "stale": rng.choice([0, 0.1]),
            "lost_rows": rng.choice([0, 0.02]),
            "own_list_lingers": rng.choice([False, True]),
            "linger_s": rng.uniform(900, 3600),
            "stagger": rng.choice([0, 0.9]),
            "gaps": True,
        } | fixed
        self.bands = tuple(self.habits["bands"])
        self.names = Conditions(site).names
        self.n = n = len(self.names)
        self.links = tuple(Link(tx, rx, b) for b in self.habits["bands"] for rx in self.names for tx in self.names)
        self.shape = shape = (len(self.habits["bands"]), n, n)  # band, listener, sender
        self.shadow = self.mirrored(rng.normal(0, 4, shape)) + rng.normal(0, 2, shape)
        self.sd = rng.uniform(1, 3.5, shape)
        self.rho = rng.uniform(0.1, 0.9, shape)
        if rng.random() < 0.5:
            self.sd, self.rho = self.mirrored(self.sd), self.mirrored(self.rho)
        self.phase, self.period = rng.uniform(0, 7, (2, *shape)), rng.uniform(5 * HOUR, 3 * DAY, (2, *shape))
        if self.habits["shared_wander"]:
            self.phase, self.period = self.mirrored(self.phase), self.mirrored(self.period)
        self.options = np.array([np.resize(CHANNELS[band], 9) for band in self.habits["bands"]])
        self.channel = rng.integers(9, size=shape[:2])
        self.effects = rng.uniform(-3.5, 3.5, (*shape, 9))
        self.effects[self.options[:, 3] == 1] = self.effects[self.options[:, 3] == 1][..., np.arange(9) % 3]
        self.effect = np.take_along_axis(self.effects, self.channel[:, :, None, None], 3)[..., 0]
        self.power = rng.uniform(-1, 1, (shape[0], 9)) * self.habits["power_db"]
        self.due = rng.uniform(0, self.habits["stay_s"], shape[:2])

    @staticmethod
    def mirrored(values):
        return np.triu(values, 1) + np.swapaxes(np.triu(values), -1, -2)

    def polls(self, until_s):
        """Batches of an hour or so, as the simulator's `polls` gives them, with no clients."""
        rng, habits, steps = self.rng, self.habits, int(until_s // self.step_s)
        radios = lfilter([0.1], [1, -0.995], rng.normal(0, habits["radio_wander_db"], (steps, self.n)), axis=0)
        state, shown, died, batch = rng.normal(size=self.shape), None, np.full(self.n, np.inf), []
        lag, progress, resume = rng.uniform(0, habits["stagger"] * self.step_s, self.n), None, 0
        muted = np.full(self.shape[:2], np.inf)
        for step in range(steps):
            t = step * self.step_s
            if progress != (progress := [change.progress(t) for change in self.changes]):
                now, mean = self.conditions(progress)
                died = np.where(now.off, np.minimum(died, t if step else -np.inf), np.inf)
            self.retune(t, now.off)
            if step % 5 == 0:
                wander = 0.5 * np.sin(2 * np.pi * t / self.period + self.phase).sum(axis=0)
            kick = rng.standard_t(habits["tail_dof"], self.shape) * np.sqrt(1 - 2 / habits["tail_dof"])
            if share := habits["shared_noise"]:
                mix = (1 - np.sqrt(1 - share**2)) / share
                kick = (kick + mix * kick.swapaxes(1, 2)) / np.hypot(1, mix)
            state = self.rho * state + np.sqrt(1 - self.rho**2) * kick
            hour = (self.start_s + t) % DAY / HOUR
            busy = ((self.start_s + t) // DAY + 3) % 7 < 5 and 9 <= hour < 18
            scale = (1.25 if busy else 0.75) * np.maximum.outer(now.scatter_factor, now.scatter_factor)
            level = mean + self.effect + wander + state * self.sd * scale + 0.3 * np.sin(hour * np.pi / 12)
            level += np.take_along_axis(self.power, self.channel, 1)[:, None] + radios[step] + radios[step][:, None]
            gone = t - died > habits["linger_s"]
            if shown is not None:
                old = (rng.random(self.shape[:2]) < habits["stale"])[..., None] | now.off | now.off[:, None]
                level = np.where(old, shown, level)
            level[:, :, gone] = level[:, gone if habits["own_list_lingers"] else now.off] = -np.inf
            for place, band in enumerate(habits["bands"]):
                muted[place] = np.where(now.mute[band], np.minimum(muted[place], t), np.inf)
                if shown is not None and (mute := now.mute[band]).any():
                    lingering = (t - muted[place] <= habits["linger_s"])[mute]
                    level[place][:, mute] = np.where(lingering, shown[place][:, mute], -np.inf)
                level[place, now.deaf[band]] = -np.inf
            shown = level
            if habits["gaps"] and rng.random() < self.step_s / (3 * DAY):
                resume = t + rng.uniform(0, 4 * HOUR)
            if t >= resume:
                batch.append(self.table(level, self.start_s + t + lag))
            if batch and (len(batch) == 20 or step == steps - 1):
                link, rssi, time_s, channel = map(np.concatenate, zip(*batch, strict=True))
                yield Readings.of(self.links, link, rssi, time_s=time_s, channel=channel), None
                batch = []

    def conditions(self, progress):
        now = Conditions(self.site)
        for change, share in zip(self.changes, progress, strict=True):
            if share:
                change.apply(now, share)
        metres = np.maximum(np.hypot(*(now.points[:, None] - now.points).T), 1)
        mean = -22 - self.habits["exponent"] * np.log10(metres) - 20 * (now.floor[:, None] != now.floor)
        np.fill_diagonal(mean, -np.inf)
        return now, mean + now.gain_db + self.shadow

    def retune(self, t, off):
        for band, ap in np.argwhere((self.due <= t) & ~off):
            others = np.flatnonzero(self.options[band] != self.options[band, self.channel[band, ap]])
            self.channel[band, ap] = self.rng.choice(others)
            self.due[band, ap] = t + self.habits["stay_s"] * self.rng.uniform(0.5, 1.5)
            self.effect[band, ap] = self.effects[band, ap, :, self.channel[band, ap]]
            if self.habits["redraw"]:
                self.effect[band, ap] = self.effect[band, :, ap] = self.rng.normal(0, 2.5, self.n)

    def table(self, level, time_s):
        rank = np.argsort(np.argsort(-level, axis=2), axis=2)
        listed = (level >= self.habits["floor_dbm"]) & (rank < self.habits["cap"])
        if self.habits["lost_rows"]:
            listed &= self.rng.random(self.shape) >= self.habits["lost_rows"]
        if self.rng.random() < 0.03:  # A partial poll, which nothing marks.
            listed[:, self.rng.random(self.n) < 0.5] = False
        band, listener, _ = np.nonzero(listed)
        channel = self.options[band, self.channel[band, listener]]
        return np.flatnonzero(listed), np.minimum(level[listed].round(), -5), time_s[listener], channel
