"""Buildings whose physics takes no part in tuning the detector. Use them for final figures only.

Whoever tunes the detector should not read on. Each seed draws one building from these laws:

Mean level   Free space plus 0.25-0.55 dB a metre (Devasirvatham's model, levelling off with distance), the site's
             walls, 14-22 dB a floor slab, and a shadowing field of 3-5 dB that is smooth in both ends' places.
Channels     Each pair has a direct ray and six echoes with a delay spread of 20-60 ns. The level on a channel is
             their sum, averaged over 20 MHz, so near channels are alike and a move draws it anew.
Power        A limit for each sub-band, up to 8 dB apart. The reading follows the sender's limit, or in one
             building of five the listener's. Three buildings of five report the sender's channel and power.
Fading       Rice, in linear power: a steady ray plus a complex Gauss-Markov part that grows in office hours and in
             short bursts around an AP. Half the controllers smooth the readings, in power or in dB.
Wander       About 0.5 dB: small jumps of a pair (furniture), a spectrum near 1/f, and each radio's temperature.
DCA          Runs every 10 minutes, or every 8 or 24 hours from an anchor time, when several radios move at once.
             Radar sends a radio off a DFS channel, and half the time it returns after 30 minutes.
Lists        A message is decoded with a probability that falls round -92 to -96 dBm, and 1-6% collide. A row keeps
             its last value until it is 15-60 minutes old. Lists stop at 24 or 34 rows.
Polls        Some are lost, some cut short (marked `partial` where the source reports power), and collection stops
             for 10 minutes to several hours about twice a week.

With `occupied`, from the first day, in the building's own time zone:

Crowds       2-4 dB off a typical link at full attendance, more on long links and less on short ones. Arrival, lunch,
             leaving, attendance and each pair's loss vary by floor and day.
Halls        One for every 40 APs or so: a lecture hall or a canteen that takes 5-9 dB off a path right across it.
             One slot in ten is cancelled and one in ten is moved.
Doors        One for every 30 APs or so: 4-9 dB, shut from the evening until the next working morning.
Holiday      One weekday of the second or third week is like a Sunday.

`python -m benchmarks.held_out` prints the statistics of the readings, to hold against the public indoor series.
"""

import math
import time
from itertools import pairwise

import numpy as np
from scipy.special import expit

from analyzers.channels import BAND_CENTRE_MHZ, channel_freq_mhz
from analyzers.readings import ApInfo, Link, Readings
from analyzers.site.model import Floor, PlacedAp, Site, Wall
from collector.simulator.changes import Conditions

POLL_S, HOUR_S, DAY_S = 180, 3600, 86400
BATCH_POLLS = 40
MONDAY_S = 1_772_409_600  # 2 March 2026, 00:00 UTC
CHANNELS = {
    "2.4": np.array([1, 6, 11]),
    "5": np.array([36, 40, 44, 48, 52, 56, 60, 64, 100, 104, 108, 112, 116, 132, 136, 140, 149, 153, 157, 161]),
}
SUB_BAND_STARTS = [36, 52, 100, 149]
POWER_LIMITS_DBM = [(15, 17, 17, 23), (17, 17, 20, 20), (18, 18, 23, 23), (20, 20, 20, 20)]
WALL_LOSS_DB = {"drywall": 3.0, "brick": 7.0}
NEPERS_PER_DB = math.log(10) / 10


def held_out_site(aps, seed):
    """Floors of one shape: a bent corridor, wings from a hub, a ring round a courtyard, or clusters of rooms."""
    rng = np.random.default_rng([seed, 4001])
    layout = (_corridor, _wings, _courtyard, _clusters)[rng.integers(4)]
    spacing_m, per_floor = rng.uniform(11, 17), rng.integers(18, 46)
    floors = []
    for level, serials in enumerate(np.array_split(np.arange(aps), math.ceil(aps / per_floor))):
        points = layout(len(serials), spacing_m, rng)
        points = (points + rng.uniform(-1, 1, points.shape) - points.min(axis=0) + 6).round(1)
        placed = tuple(
            PlacedAp(f"l{level}-ap{n:02}", float(x), float(y), 3.0, f"02:48:00:00:{serial:02x}:00")
            for n, (serial, (x, y)) in enumerate(zip(serials, points, strict=True), 1)
        )
        walls = tuple(
            Wall(*_between_neighbors(points, rng, rng.uniform(5, 12)), str(rng.choice(list(WALL_LOSS_DB))))
            for _ in range(len(points) // 5)
        )
        floors.append(Floor(f"L{level}", placed, walls, elevation_m=3.6 * level))
    return Site(tuple(floors))


def _staggered(count, spacing_m):
    """Distance along a corridor and offset from it, for APs in rooms on alternate sides."""
    return np.arange(count) * 0.7 * spacing_m, np.where(np.arange(count) % 2, 0.36, -0.36) * spacing_m


def _corridor(count, spacing_m, rng):
    along, across = _staggered(count, spacing_m)
    heading = np.exp(1j * rng.uniform(0.5, 1.0) * (np.arange(count) // rng.integers(6, 12) % 2))
    return _xy(np.cumsum(along[1] * heading) + 1j * across * heading)


def _wings(count, spacing_m, rng):
    wings = rng.integers(3, 5)
    arms = [np.zeros(1)]
    for wing, members in enumerate(np.array_split(np.arange(count - 1), wings)):
        along, across = _staggered(len(members), spacing_m)
        arms.append((along + spacing_m + 1j * across) * np.exp(2j * np.pi * wing / wings))
    return _xy(np.concatenate(arms))


def _courtyard(count, spacing_m, rng):
    along, across = _staggered(count, spacing_m)
    radius_m = count * along[1] / (2 * np.pi)
    return _xy((radius_m + across) * np.exp(1j * (along / radius_m + rng.uniform(0, 1))))


def _clusters(count, spacing_m, rng):
    """Each AP is put next to an earlier one: of its own cluster, or further off to begin a new one."""
    points, first = [0j], 0
    while len(points) < count:
        new = len(points) - first >= 7
        step_m = min(1.4 * spacing_m, 19) if new else spacing_m * rng.uniform(0.9, 1.1)
        point = points[rng.integers(first if rng.random() < 0.9 else 0, len(points))]
        point += step_m * np.exp(2j * np.pi * rng.random())
        if np.abs(np.array(points) - point).min() >= 0.95 * step_m:
            first = len(points) if new else first
            points.append(point)
    return _xy(np.array(points))


def _xy(points):
    return np.column_stack([points.real, points.imag])


def _between_neighbors(points, rng, length_m):
    """The ends of a segment that stands across the path from some AP to its nearest neighbor."""
    here = points[rng.integers(len(points))]
    step = points[np.argsort(np.hypot(*(points - here).T))[1]] - here
    middle, half = here + rng.uniform(0.35, 0.65) * step, np.array([-step[1], step[0]]) / np.hypot(*step) * length_m / 2
    return tuple((middle - half).round(1).tolist()), tuple((middle + half).round(1).tolist())


def _cut_by(points, start, end):
    """(n, n): whether the segment cuts the path between two points."""
    turned = (points @ [1, 1j] - complex(*start)) / (complex(*end) - complex(*start))  # The segment is now 0 to 1.
    a, b = turned[:, None], turned[None]
    with np.errstate(divide="ignore", invalid="ignore"):
        at = (a.real * b.imag - b.real * a.imag) / (b.imag - a.imag)
    return (a.imag * b.imag < 0) & (at >= 0) & (at <= 1)


def _chord_m(points, centre, radius_m):
    """(n, n): how much of the path between two points lies inside a disc."""
    shares = np.linspace(0.025, 0.975, 20)[:, None, None]
    z = (points - centre) @ [1, 1j]
    inside = np.abs(z[:, None] * shares + z * (1 - shares)) < radius_m
    return inside.mean(axis=0) * np.abs(z[:, None] - z)


def _symmetric(values):
    """The same for both directions of a pair. The first two axes are the two ends."""
    upper = np.triu(np.ones(values.shape[:2], bool)).reshape(values.shape[:2] + (1,) * (values.ndim - 2))
    return np.where(upper, values, values.swapaxes(0, 1))


class _Calendar:
    def __init__(self, rng, occupied):
        self.start_s = MONDAY_S + POLL_S * int(rng.integers(7 * DAY_S // POLL_S))
        self._local_start_h = (self.start_s - MONDAY_S) / HOUR_S + rng.choice([-5, 0, 0, 1, 2, 9])
        self.opens_h, self.closes_h = rng.uniform(7.5, 9), rng.uniform(16.5, 18.5)
        first = int(self._local_start_h // 24)
        holiday = rng.choice([day for day in range(first + 8, first + 21) if day % 7 < 5])
        self._holiday = holiday if occupied else math.nan

    def local(self, elapsed_s):
        """The day, counted from a Monday, and the hour."""
        day, hour = np.divmod(self._local_start_h + elapsed_s / HOUR_S, 24)
        return day.astype(int), hour

    def is_working(self, day):
        return (day % 7 < 5) & (day != self._holiday)

    def activity(self, elapsed_s):
        """From 0 at night to 1 in office hours."""
        day, hour = self.local(elapsed_s)
        return self.is_working(day) * expit((hour - self.opens_h) * 3) * expit((self.closes_h - hour) * 2)


class _People:
    """What people take off each path, and how much of the time they stir it."""

    def __init__(self, plan, calendar, seed):
        rng = np.random.default_rng([seed, 4002])
        self._calendar, self._seed, self._days = calendar, seed, {}
        self._floor = np.unique(plan.floor, return_inverse=True)[1]
        count = len(self._floor)
        same_floor = self._floor[:, None] == self._floor
        metres = np.linalg.norm(plan.points[:, None] - plan.points, axis=-1)
        by_length = np.where(same_floor, np.clip((metres / 25) ** 0.3, 0.7, 1.2), 0.7)
        self._crowd_db = rng.uniform(2, 4) * by_length * _symmetric(rng.lognormal(0, 0.2, (count, count)))
        self._attendance = np.append(rng.uniform(0.85, 1.05, 4), rng.uniform(0.6, 0.95))
        self._timetables, self._door_hours, footprints = [], [], []
        for _ in range(1 + rng.poisson(count / 80)):
            ap = rng.integers(count)
            near = np.argsort(np.where(same_floor[ap], metres[ap], np.inf))[: rng.integers(2, 5)]
            centre = plan.points[near].mean(axis=0)
            radius_m = np.hypot(*(plan.points[near] - centre).T).max() + 2
            across = np.minimum(_chord_m(plan.points, centre, radius_m) / (1.3 * radius_m), 1)
            footprints.append(rng.uniform(5, 9) * across * plan.on_floor(plan.floor[ap]))
            self._timetables.append(self._timetable(rng))
        for _ in range(1 + rng.poisson(count / 60)):
            floor = rng.choice(plan.floor)
            ends = _between_neighbors(plan.points[plan.floor == floor], rng, rng.uniform(2, 7))
            footprints.append(rng.uniform(4, 9) * _cut_by(plan.points, *ends) * plan.on_floor(floor))
            spread_h = rng.choice([0.02, 0.4])  # On a timer, or shut by hand.
            self._door_hours.append((calendar.opens_h - rng.uniform(0.5, 2), rng.uniform(18.5, 22), spread_h))
        self._footprints_db = np.array(footprints, np.float32)

    @staticmethod
    def _timetable(rng):
        """For each weekday, slots of (start in hours, length in hours, how full)."""
        if rng.random() < 0.35:
            return [[(rng.normal(11.9, 0.05), rng.uniform(1.5, 1.9), rng.uniform(0.8, 1))] for _ in range(5)]
        length_h = rng.choice([1, 1.5, 2])
        starts = [rng.choice([9, 11.25, 13.5, 15.75], rng.integers(1, 4), replace=False) for _ in range(5)]
        return [[(start, length_h, rng.uniform(0.6, 1)) for start in day] for day in starts]

    def _day(self, day):
        """For each poll of a day, the crowd on each floor and each hall's and door's share; and the crowd's loss."""
        rng, calendar = np.random.default_rng([self._seed, 4003, day + 7]), self._calendar
        hour, floors = np.arange(DAY_S // POLL_S)[:, None] * POLL_S / HOUR_S, self._floor.max() + 1
        crowd, shares = np.zeros((len(hour), floors)), np.zeros((len(hour), len(self._footprints_db)))
        halls = len(self._timetables)
        shares[:, halls:] = 1
        if calendar.is_working(day):
            arrive = calendar.opens_h + rng.normal(0.2, 0.25) + rng.normal(0, 0.15, floors)
            leave = calendar.closes_h + rng.normal(-0.2, 0.35) + rng.normal(0, 0.25, floors)
            crowd = expit((hour - arrive) / rng.uniform(0.2, 0.45)) * expit((leave - hour) / rng.uniform(0.3, 0.6))
            crowd *= 1 - rng.uniform(0.15, 0.4) * np.exp(-(((hour - rng.normal(12.6, 0.15)) / 0.6) ** 2))
            crowd *= self._attendance[day % 7] * rng.lognormal(0, 0.1) * rng.lognormal(0, 0.07, floors)
            for hall, timetable in enumerate(self._timetables):
                for start, length_h, full in timetable[day % 7]:
                    fate = rng.random()
                    start += rng.normal(0, 0.04) + (rng.choice([-1, 1, 2]) if fate > 0.9 else 0)
                    inside = expit((hour - start) * 20) * expit((start + length_h + rng.normal(0, 0.1) - hour) * 25)
                    size = (fate > 0.1) * full * rng.lognormal(0, 0.12)
                    shares[:, hall] = np.maximum(shares[:, hall], size * inside[:, 0])
            for door, (opens_h, shuts_h, spread_h) in enumerate(self._door_hours, halls):
                shares[:, door] = ((hour < rng.normal(opens_h, spread_h)) | (hour > rng.normal(shuts_h, spread_h)))[
                    :, 0
                ]
        loss_db = self._crowd_db * _symmetric(rng.lognormal(0, 0.15, self._crowd_db.shape))
        return crowd.astype(np.float32), shares.astype(np.float32), loss_db.astype(np.float32)

    def effect(self, elapsed_s, listener, sender):
        """The loss in dB, and the part of it that is bodies and not doors. Each is (polls, *sender.shape)."""
        days, hours = self._calendar.local(elapsed_s)
        footprints_db, halls = self._footprints_db[:, listener, sender], len(self._timetables)
        bodies_db, doors_db = [], []
        for day in np.unique(days).tolist():
            if day not in self._days:
                self._days = {day: self._day(day)}
            crowd, shares, loss_db = self._days[day]
            polls = (hours[days == day] * HOUR_S / POLL_S + 1e-6).astype(int) % len(crowd)
            at_ap, shares = crowd[polls][:, self._floor], shares[polls]
            crowd_db = (at_ap[:, :, None] + at_ap[:, sender]) * (loss_db[listener, sender] / 2)
            bodies_db.append(crowd_db + np.einsum("tp,pnk->tnk", shares[:, :halls], footprints_db[:halls]))
            doors_db.append(np.einsum("tp,pnk->tnk", shares[:, halls:], footprints_db[halls:]))
        bodies_db = np.concatenate(bodies_db)
        return bodies_db + np.concatenate(doors_db), bodies_db


class _Laws:
    """What a building's bands have in common."""

    def __init__(self, rng):
        self.bands = (("2.4", "5"), ("2.4", "5"), ("5",))[rng.integers(3)]
        self.db_per_m, self.slab_db = rng.uniform(0.25, 0.55), rng.uniform(14, 22)
        self.shadowing_db, self.delay_spread_ns = rng.uniform(3, 5), rng.uniform(20, 60)
        self.limits_dbm = np.array(POWER_LIMITS_DBM[rng.integers(len(POWER_LIMITS_DBM))])
        self.follows_listener, self.reports_power = rng.random() < 0.2, rng.random() < 0.6
        self.newest_weight = rng.choice([1, 1, 0.7, 0.5])
        self.smooths_power = rng.random() < 0.5
        self.scatter_db, self.busy_ratio = rng.uniform(1.3, 1.9), rng.uniform(1.4, 1.8)
        self.wander_db = rng.uniform(0.4, 0.6)
        self.dca_polls = rng.choice([600, 8 * HOUR_S, DAY_S]) / POLL_S
        self.dca_anchor_s, self.stay_s = HOUR_S * rng.integers(24), rng.uniform(1, 5) * DAY_S
        self.sensitivity_dbm, self.collisions = rng.uniform(-96, -92), rng.uniform(0.01, 0.06)
        self.linger_polls, self.list_size = rng.integers(5, 21), rng.choice([24, 34])


class _Paths:
    """The mean gain of one band's paths on each channel, wherever the APs are."""

    def __init__(self, band, site, plan, laws, rng):
        self._band, self._site, self._plan, self._laws = band, site, plan, laws
        count = len(plan.names)
        self._waves, self._wave_phases = rng.normal(0, 1 / 9, (2, 2, 40)), rng.uniform(0, 2 * np.pi, 40)
        self._hardware_db = rng.normal(0, 1.2, (count, 1)) + rng.normal(0, 1.2, count) - rng.uniform(6, 12)
        self._delays_us = _symmetric(rng.exponential(laws.delay_spread_ns / 1000, (count, count, 6)))
        echoes = rng.normal(size=(count, count, 6, 2)) @ [1, 1j] / math.sqrt(12)
        self._echoes = _symmetric(echoes * rng.uniform(0.35, 0.7, (count, count, 1)))
        self._bearings = np.exp(2j * np.pi * rng.random((count, count, 6)))

    def mean_db(self, points):
        """(n, n), as [listener, sender]."""
        laws, floors = self._laws, self._site.floors
        storey = np.array([level for level, floor in enumerate(floors) for _ in floor.aps])
        slabs = np.abs(storey[:, None] - storey)
        metres = np.maximum(np.hypot(np.linalg.norm(points[:, None] - points, axis=-1), 3.6 * slabs), 1)
        loss_db = 20 * np.log10(metres * BAND_CENTRE_MHZ[self._band]) - 27.55
        clutter_db = laws.db_per_m * 90 * np.tanh(metres / 90) + laws.slab_db * slabs**0.8
        for floor in floors:
            for wall in floor.walls:
                cut = _cut_by(points, wall.start, wall.end) & self._plan.on_floor(floor.name)
                clutter_db += cut * (wall.loss_db or WALL_LOSS_DB.get(wall.material, 10.0))
        here, there = (points + 500 * storey[:, None]) @ self._waves
        field = np.cos(here[:, None] + there + self._wave_phases).sum(axis=-1) / math.sqrt(40)
        shadowing_db = laws.shadowing_db * (field + field.T)
        return self._hardware_db + shadowing_db - loss_db - clutter_db * (0.8 if self._band == "2.4" else 1)

    def by_channel_db(self, points, listener, sender):
        """(n, k, channels): what the echoes add, averaged over the width of each channel."""
        moved = (points - self._plan.points) @ [1, 1j]
        longer_m = (moved[:, None, None] * self._bearings).real
        delays_us = (self._delays_us + (longer_m + longer_m.swapaxes(0, 1)) / 299.8)[listener, sender]
        freq_mhz = channel_freq_mhz(self._band, CHANNELS[self._band])[:, None] + np.linspace(-7, 7, 4)
        turns = np.exp(-2j * np.pi * delays_us[..., None, None] * freq_mhz)
        field = 1 + np.einsum("nke,nkecf->nkcf", self._echoes[listener, sender], turns)
        return (10 * np.log10((np.abs(field) ** 2).mean(axis=-1))).astype(np.float32)


class _Dca:
    """One band's channels, as indexes into CHANNELS."""

    def __init__(self, band, count, laws, rng):
        self._laws, self._rng, self._options = laws, rng, len(CHANNELS[band])
        self._is_dfs = (CHANNELS[band] >= 52) & (CHANNELS[band] <= 140)
        self._choice = rng.integers(self._options, size=count)
        self._restlessness = rng.gamma(2, 0.5, count)
        self._home, self._return_s = self._choice.copy(), np.full(count, np.inf)

    def advance(self, time_s, off):
        """(polls, n)."""
        laws, rng, period_s = self._laws, self._rng, self._laws.dca_polls * POLL_S
        chance = np.minimum(period_s / laws.stay_s * self._restlessness, 0.8)
        runs = (time_s - laws.dca_anchor_s) % period_s < POLL_S
        moves = runs[:, None] & (rng.random(off.shape) < chance) & ~off
        radar = (rng.random(off.shape) < POLL_S / (25 * DAY_S)) & ~off
        hops, returns = rng.integers(1, self._options, off.shape), rng.random(off.shape) < 0.5
        choices = np.empty(off.shape, int)
        for poll, now_s in enumerate(time_s):
            if (back := self._return_s <= now_s).any():
                self._choice[back], self._return_s[back] = self._home[back], np.inf
            if (hit := radar[poll] & self._is_dfs[self._choice]).any():
                self._home[hit], self._return_s[hit & returns[poll]] = self._choice[hit], now_s + 1800
            self._choice = choices[poll] = (self._choice + hops[poll] * (moves[poll] | hit)) % self._options
        return choices


class _Wander:
    """Slow departures from the mean, drawn at the ends of each batch and joined by straight lines."""

    TIME_CONSTANTS_S = np.array([3 * HOUR_S, DAY_S, 8 * DAY_S])[:, None, None]

    def __init__(self, listener, sender, size_db, rng):
        self._links, self._size_db, self._rng = (listener, sender), size_db, rng
        self._square = (len(sender), len(sender))
        self._slow = rng.normal(size=(3, *sender.shape))
        self._furniture = self._by_pair(rng.laplace(0, 0.707, self._square))
        self._db_per_degree = rng.normal(-0.03, 0.015, len(sender))

    def _by_pair(self, values):
        return _symmetric(values)[self._links]

    def advance(self, hour):
        """(polls, n, k) in dB."""
        rng, polls = self._rng, len(hour)
        kept, before = np.exp(-polls * POLL_S / self.TIME_CONSTANTS_S), self._slow.mean(axis=0)
        self._slow = kept * self._slow + np.sqrt(1 - kept**2) * rng.normal(size=self._slow.shape)
        ramp = np.arange(polls, dtype=np.float32)[:, None, None] / polls
        wander = before.astype(np.float32) * (1 - ramp) + self._slow.mean(axis=0).astype(np.float32) * ramp
        wander *= 1.35
        wander += (0.55 * self._furniture).astype(np.float32)
        jump_poll = self._by_pair(rng.exponential(3 * DAY_S / POLL_S, self._square))
        new = self._by_pair(rng.laplace(0, 0.707, self._square))
        jumped = jump_poll < polls
        wander[:, jumped] += 0.55 * (new - self._furniture)[jumped] * (np.arange(polls)[:, None] >= jump_poll[jumped])
        self._furniture[jumped] = new[jumped]
        radio_db = np.outer(3 * np.cos((hour - 15) * np.pi / 12), self._db_per_degree).astype(np.float32)
        return np.float32(self._size_db) * wander + radio_db[:, :, None] + radio_db[:, self._links[1]]


class _Band:
    """Arrays of links are (n, k): a row for each listener, and a column for each sender that it might ever list."""

    def __init__(self, band, site, plan, laws, rng):
        self.name, self._laws, self._rng = band, laws, rng
        count = len(plan.names)
        self._paths, self._points = _Paths(band, site, plan, laws, rng), None
        strength_db = self._paths.mean_db(plan.points) - 1000 * np.eye(count)
        self.sender = np.sort(np.argsort(-strength_db, axis=1)[:, : min(count - 1, laws.list_size + 16)], axis=1)
        self.listener = np.arange(count)[:, None]
        shape, links = self.sender.shape, (self.listener, self.sender)
        sub_band = np.searchsorted(SUB_BAND_STARTS, CHANNELS[band], "right") - 1
        self.limit_dbm = (laws.limits_dbm[sub_band] if band == "5" else np.full(3, 20)).astype(np.float32)
        self._dca, self._wander = _Dca(band, count, laws, rng), _Wander(*links, laws.wander_db, rng)
        scatter_db = laws.scatter_db * _symmetric(rng.lognormal(0, 0.28, (count, count)))[links]
        scatter_db = np.clip(scatter_db * rng.lognormal(0, 0.1, shape), 0.9, 3.2)
        # A small diffuse part of amplitude a in each quadrature gives 8.686 a dB of scatter.
        self._diffuse = (scatter_db / 8.686 / laws.newest_weight**0.3).astype(np.float32)
        self._memory = (0.9 * laws.newest_weight * rng.beta(2, 1.2, shape)).astype(np.float32)
        self._field = rng.standard_normal((2, *shape), np.float32)
        self._held, self._age = np.full(shape, np.nan, np.float32), np.full(shape, 10_000)

    def set_conditions(self, now):
        links = (self.listener, self.sender)
        if self._points is None or not np.array_equal(now.points, self._points):
            self._points, self._mean_db = now.points, self._paths.mean_db(now.points)[links]
            self._by_channel_db = self._paths.by_channel_db(now.points, *links)
        self._gain_db = (self._mean_db + now.gain_db[links]).astype(np.float32)
        self._factor = np.maximum(now.scatter_factor[:, None], now.scatter_factor[self.sender]).astype(np.float32)
        self._mute, self._deaf = now.off | now.mute[self.name], now.off | now.deaf[self.name]

    def advance(self, time_s, hour, stir, loss_db):
        """The table at each poll, (polls, n, k) with NaN where there is no row, and the channels, (polls, n)."""
        laws, down = self._laws, self._mute & self._deaf
        choice = self._dca.advance(time_s, np.broadcast_to(down, (len(time_s), len(down))))
        level_dbm = self._by_channel_db[self.listener.T, :, choice] + self._wander.advance(hour)
        limit_dbm = self.limit_dbm[choice]
        level_dbm += limit_dbm[:, :, None] if laws.follows_listener else limit_dbm[:, self.sender]
        level_dbm += self._gain_db - loss_db + self._fading_db(len(time_s), stir)
        decoded = (1 - np.float32(laws.collisions)) / (1 + np.exp(np.minimum(laws.sensitivity_dbm - level_dbm, 30)))
        heard = self._rng.random(level_dbm.shape, np.float32) < decoded
        heard &= (level_dbm > -99.5) & ~self._deaf[:, None] & ~self._mute[self.sender]
        self._age[down] = 10_000  # A radio that is down has no list; one that is only deaf lets its rows age.
        return self._table(level_dbm, heard), choice

    def _fading_db(self, polls, stir):
        field = self._rng.standard_normal((polls, *self._field.shape), np.float32)
        field *= np.sqrt(1 - self._memory**2)
        for fresh in field:
            fresh += self._memory * self._field
            self._field = fresh
        diffuse = self._diffuse * self._factor * stir
        return 10 * np.log10((1 + diffuse * field[:, 0]) ** 2 + (diffuse * field[:, 1]) ** 2 + 1e-6)

    def _table(self, level_dbm, heard):
        laws, weight = self._laws, np.float32(self._laws.newest_weight)
        table = np.exp(NEPERS_PER_DB * level_dbm) if laws.smooths_power else level_dbm
        for row, got in zip(table, heard, strict=True):
            blended = np.where(np.isnan(self._held), row, self._held + weight * (row - self._held))
            self._age = np.where(got, 0, self._age + 1)
            self._held = np.where(got, blended, self._held)
            self._held[self._age > laws.linger_polls] = np.nan
            row[:] = self._held
        table = np.log(table) / NEPERS_PER_DB if laws.smooths_power else table
        if table.shape[2] > laws.list_size:
            table[table < np.sort(np.nan_to_num(table, nan=-200), axis=2)[:, :, -laws.list_size, None]] = np.nan
        return np.minimum(np.rint(table), -8)


class HeldOutBuilding:
    """Add to `changes`, then read `polls`. The same seed gives the same building, empty or occupied."""

    def __init__(self, site, changes=(), *, seed=0, occupied=False):
        self.site, self.changes, self._seed, self._occupied = site, list(changes), seed, occupied
        self._laws = _Laws(np.random.default_rng([seed, 4004]))
        self._calendar = _Calendar(np.random.default_rng([seed, 4005]), occupied)
        self.bands, self.start_s = self._laws.bands, self._calendar.start_s

    def is_office_time(self, elapsed_s):
        day, hour = self._calendar.local(np.float64(elapsed_s))
        return bool(self._calendar.is_working(day) and self._calendar.opens_h <= hour < self._calendar.closes_h)

    def polls(self, until_s):
        """(Readings, None) for up to two hours at a time, from the start of the building's life."""
        plan, laws, rng = Conditions(self.site), self._laws, np.random.default_rng([self._seed, 4006])
        names = plan.names
        bands = [
            _Band(band, self.site, plan, laws, np.random.default_rng([self._seed, 4007, number]))
            for number, band in enumerate(self.bands)
        ]
        links = tuple(
            Link(names[tx], names[rx], band.name) for band in bands for rx, row in enumerate(band.sender) for tx in row
        )
        people = _People(plan, self._calendar, self._seed) if self._occupied else None
        elapsed = np.arange(0, until_s, POLL_S, dtype=float)
        reached = self._aps_reached(len(elapsed), len(names))
        progress = [tuple(change.progress(at_s) for change in self.changes) for at_s in elapsed]
        turns = {poll for poll in range(len(elapsed)) if not poll or progress[poll] != progress[poll - 1]}
        for first, last in pairwise(sorted({*turns, *range(0, len(elapsed), BATCH_POLLS), len(elapsed)})):
            if first in turns:
                now = self._conditions(progress[first])
                renamed = {old: ApInfo(new) for old, new in zip(names, now.names, strict=True) if old != new}
                for band in bands:
                    band.set_conditions(now)
            if first % BATCH_POLLS == 0:
                pieces = []
            pieces.append(self._advance(bands, people, elapsed[first:last], rng))
            if last % BATCH_POLLS == 0 or last == len(elapsed):
                polls = slice((last - 1) // BATCH_POLLS * BATCH_POLLS, last)
                table, choice = (np.concatenate(part) for part in zip(*pieces, strict=True))
                readings = self._readings(links, renamed, bands, table, choice, elapsed[polls], reached[polls])
                if len(readings):
                    yield readings, None

    def _conditions(self, progress):
        now = Conditions(self.site)
        for change, share in zip(self.changes, progress, strict=True):
            if share:
                change.apply(now, share)
        return now

    def _aps_reached(self, polls, count):
        """How many listeners each poll got to: all, none, or the first few of a walk that was cut short."""
        luck, share, length = np.random.default_rng([self._seed, 4008]).random((polls, 3)).T
        reached = np.where(luck < 0.005, 0, np.where(luck < 0.012, share * count, count)).astype(int)
        for poll in np.flatnonzero(luck > 1 - POLL_S / (3.5 * DAY_S)):
            reached[poll : poll + int(3 * 35 ** length[poll])] = 0
        return reached

    def _advance(self, bands, people, elapsed_s, rng):
        """The tables, (polls, bands, n, k), and the channels, (polls, bands, n)."""
        activity, ratio = self._calendar.activity(elapsed_s)[:, None], self._laws.busy_ratio
        passing = rng.random((len(elapsed_s), len(bands[0].sender))) < 0.002 + 0.02 * activity
        at_ap = (ratio ** (activity - 0.35) * np.where(passing, 1.8, 1)).astype(np.float32)
        hour, results = self._calendar.local(elapsed_s)[1], []
        for band in bands:
            stir, loss_db = np.maximum(at_ap[:, :, None], at_ap[:, band.sender]), 0
            if people:
                loss_db, bodies_db = people.effect(elapsed_s, band.listener, band.sender)
                loss_db *= 0.85 if band.name == "2.4" else 1.05
                stir *= 1 + 0.04 * bodies_db
            results.append(band.advance(self.start_s + elapsed_s, hour, stir, loss_db))
        return [np.stack(part, axis=1) for part in zip(*results, strict=True)]

    def _readings(self, links, renamed, bands, table, choice, elapsed_s, reached):
        count = table.shape[2]
        listed = ~np.isnan(table) & (np.arange(count) < reached[:, None])[:, None, :, None]
        per_list, per_poll = listed.sum(axis=3).ravel(), listed.sum(axis=(1, 2, 3))
        channel = np.stack([CHANNELS[band.name][choice[:, n]] for n, band in enumerate(bands)], 1).astype(np.int16)
        columns = {"time_s": np.repeat(self.start_s + elapsed_s, per_poll), "channel": np.repeat(channel, per_list)}
        if self._laws.reports_power:
            sent_on = [channel[:, n, band.sender] for n, band in enumerate(bands)]
            sent_at = [band.limit_dbm[choice[:, n]][:, band.sender] for n, band in enumerate(bands)]
            columns["tx_channel"], columns["tx_power_dbm"] = np.stack(sent_on, 1)[listed], np.stack(sent_at, 1)[listed]
            columns["partial"] = np.repeat(reached < count, per_poll)
        link = np.broadcast_to(np.arange(len(links), dtype=np.int32).reshape(table.shape[1:]), table.shape)
        return Readings.of(links, link[listed], table[listed], aps=renamed, **columns)


def _statistics(seed, aps=30, days=14):
    """One line on an empty building's well-heard links, within stays on one pair of channels."""
    building, began = HeldOutBuilding(held_out_site(aps, seed), seed=seed), time.process_time()
    batches = [readings for readings, _ in building.polls(days * DAY_S)]
    seconds, readings = time.process_time() - began, Readings.join(batches[:36])
    poll = ((readings.time_s - building.start_s) / POLL_S).astype(int)
    level, channel = np.full((2, poll.max() + 1, len(readings.links)), np.nan)
    level[poll, readings.link], channel[poll, readings.link] = readings.rssi_dbm, readings.channel
    rows = np.isfinite(level).sum(axis=1).max() / aps / len(building.bands)
    strong = np.nan_to_num(level, nan=-100).mean(axis=0) > -85
    blocks = level[: len(level) // 120 * 120, strong].reshape(-1, 120, strong.sum())
    blocks = np.ma.masked_invalid(blocks) - np.ma.masked_invalid(blocks).mean(axis=1, keepdims=True)
    variance = np.ma.median((blocks**2).mean(axis=1), axis=0)
    lag_1 = np.ma.median((blocks[:, 1:] * blocks[:, :-1]).mean(axis=1) / (blocks**2).mean(axis=1), axis=0)
    office = np.array([building.is_office_time(n * POLL_S) for n in range(1, len(level))])
    steps = np.ma.masked_invalid(np.diff(level[:, strong], axis=0))
    by_day, by_night = (np.ma.filled(steps[when].std(), np.nan) for when in (office, ~office))
    retunes = [
        abs(np.nanmean(level[at + 1 : at + 21, link]) - np.nanmean(level[at - 19 : at + 1, link]))
        for at, link in np.argwhere((np.abs(np.diff(channel, axis=0)) > 0) & strong)
        if at >= 19
    ]
    spans = [np.percentile(values.compressed(), [5, 95]).round(1) for values in (np.sqrt(variance), lag_1)]
    return (
        f"{seed:4} {seconds:4.1f} s  sd {spans[0]} dB  lag-1 {spans[1]}  steps {by_day:.1f} by day, {by_night:.1f} by"
        f" night  retune (median, 99%) {np.percentile(retunes or [0], [50, 99]).round(1)} dB  {rows:.0f} rows a list"
    )


if __name__ == "__main__":
    for each in range(8):
        print(_statistics(each))
