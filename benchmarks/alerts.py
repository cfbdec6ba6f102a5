"""Scores the detector on simulated buildings: false alerts, misses, delay and blame, beside a 3-sigma rule.

    python benchmarks/alerts.py quiet --ap-days 30000
    python benchmarks/alerts.py changes --buildings 100
    python benchmarks/alerts.py sizes --buildings 20

Each seed is a building with its own plan, size and habits. Seeds below 6000 were used in tuning.
Even seeds use the simulator that ships with rfdrift, and odd ones the second generator in tests/support.
"""

import argparse
import itertools
import os
import sys
from collections import Counter, defaultdict
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np

from analyzers.drift import Detector
from analyzers.site import Layout
from collector.simulator import plans
from collector.simulator.building import Building
from collector.simulator.habits import DAY_S, HOUR_S, Habits
from collector.simulator.scoring import score
from collector.simulator.trials import Trials
from tests.support.other_building import OtherBuilding

SUDDEN = ["dim", "move", "silence", "wall", "link", "scatter", "offset"]
SCALES = {
    "dim": (1.5 / 3, 2 / 3, 2.5 / 3),
    "move": (2 / 8, 4 / 8, 6 / 8),
    "wall": (3 / 6, 4 / 6, 5 / 6),
    "link": (3 / 6, 4 / 6, 5 / 6),
}
FULL_SIZE = {"dim": 3, "move": 8, "wall": 6, "link": 6}


class ThreeSigma:
    """The usual rule: alert when a reading leaves its link's first-day mean by 3 standard deviations."""

    def __init__(self, links, start_s):
        self.learned_s = start_s + DAY_S
        self.sums = np.zeros((3, links))
        self.last_out_s = np.full(links, -np.inf)
        self.alerts = 0

    def update(self, readings):
        early = readings.time_s < self.learned_s
        for power in range(3) if early.any() else ():
            self.sums[power] += np.bincount(
                readings.link[early], readings.rssi_dbm[early] ** power, len(self.last_out_s)
            )
        count = np.maximum(self.sums[0], 1)
        mean = self.sums[1] / count
        limit = np.where(count > 30, 3 * np.sqrt(np.maximum(self.sums[2] / count - mean**2, 0)), np.inf)
        out = np.flatnonzero(~early & (abs(readings.rssi_dbm - mean[readings.link]) > limit[readings.link]))
        # Generously, a link raises nothing more until it has been in bounds for six hours.
        links, time_s = readings.link[out], readings.time_s[out]
        self.alerts += len(np.unique(links[time_s - self.last_out_s[links] > 6 * HOUR_S]))
        self.last_out_s[links] = time_s


def building_of(seed, sizes):
    random = np.random.default_rng(seed)
    size = int(random.choice([size for size in sizes if seed % 2 == 0 or size <= 60]))
    site = plans.u_floor() if size == 21 else plans.office(size, seed=seed)
    if seed % 2:
        return OtherBuilding(site, seed=seed), random
    bands = [("2.4", "5"), ("2.4", "5"), ("5",)][random.integers(3)]
    habits = Habits(bands=bands, list_size=int(random.choice([24, 34])), linger_s=random.uniform(900, 3600))
    return Building(site, habits=habits, seed=seed), random


def generator_of(building):
    return "simulator" if isinstance(building, Building) else "second"


def note_channels(channels, trials, readings, start_s):
    """Collect the channels of each trial's APs, from an hour before its change to its deadline."""
    for trial in trials:
        since_s, until_s = start_s + trial.change.at_s + np.array([-HOUR_S, trial.deadline_s])
        if trial.name in ("dim", "move", "link") and readings.time_s[-1] > since_s and readings.time_s[0] < until_s:
            rows = (readings.time_s > since_s) & (readings.time_s < until_s)
            for link, channel in set(zip(readings.link[rows].tolist(), readings.channel[rows].tolist(), strict=True)):
                _, rx, band, *_ = readings.links[link]
                if readings.name(rx) in trial.aps:
                    channels[trial].setdefault((rx, band), set()).add(channel)


def note_sightings(sightings, trials, readings, start_s):
    """Count the readings of all that a link trial's APs hear, from its change to its deadline."""
    for trial in trials:
        if trial.name == "link":
            elapsed_s = readings.time_s - start_s - trial.change.at_s
            links, counts = np.unique(
                readings.link[(elapsed_s > 0) & (elapsed_s < trial.deadline_s)], return_counts=True
            )
            for link, count in zip(links.tolist(), counts.tolist(), strict=True):
                tx, rx, band, *_ = readings.links[link]
                if readings.name(rx) in trial.aps:
                    sightings[trial][readings.name(tx), readings.name(rx), band] += count


def stayed_listed(trial, sightings):
    """Whether, on some band, each direction of the link was in three quarters of the polls."""
    one, other = trial.aps
    least = 0.75 * max(sightings.values(), default=1)
    bands = {band for _, _, band in sightings}
    return any(min(sightings[one, other, band], sightings[other, one, band]) >= least for band in bands)


def run(building, trials, days, peer=False):
    building.changes += [trial.change for trial in trials]
    detector, events, polls_s, rule = Detector(layout=Layout(building.site)), [], [], None
    channels, sightings = defaultdict(dict), defaultdict(Counter)
    for readings, clients in building.polls(days * DAY_S):
        note_channels(channels, trials, readings, building.start_s)
        note_sightings(sightings, trials, readings, building.start_s)
        events += detector.update(readings, clients)
        polls_s += (np.unique((readings.time_s // 180).astype(int)) * 180).tolist()
        if peer:
            rule = rule or ThreeSigma(len(readings.links), building.start_s)
            rule.update(readings)
    retuned = {trial for trial, radios in channels.items() if any(len(seen) > 1 for seen in radios.values())}
    unlisted = {trial for trial in trials if trial.name == "link" and not stayed_listed(trial, sightings[trial])}
    return *score(trials, events, building.start_s, polls_s), rule, retuned, unlisted


def quiet(options):
    totals = defaultdict(Counter)
    for seed in itertools.count(options.seed):
        if sum(total["ap_days"] for total in totals.values()) >= options.ap_days:
            break
        building, _ = building_of(seed, options.sizes or (12, 21, 40, 60, 150, 300, 500))
        aps = sum(len(floor.aps) for floor in building.site.floors)
        days = 9 if aps > 100 else 15
        _, false_alerts, rule, *_ = run(building, [], days, peer=True)
        totals[generator_of(building), aps].update(ap_days=aps * (days - 1), ours=len(false_alerts), rule=rule.alerts)
        print(f"seed {seed}: {aps} APs, {aps * (days - 1)} AP-days", file=sys.stderr)
        for alert in false_alerts:
            print(f"seed {seed}: false: {alert.summary}", file=sys.stderr)
    print("generator   APs  AP-days  false alerts  per 100 APs x 30 days  3-sigma rule, likewise")
    for (generator, aps), total in [*sorted(totals.items()), (("all", ""), sum(totals.values(), Counter()))]:
        ours, rule = (3000 * total[key] / total["ap_days"] for key in ("ours", "rule"))
        print(f"{generator:10}{aps:>5}{total['ap_days']:9}{total['ours']:14}{ours:23.2f}{rule:24,.0f}")


def changes(options):
    """The changes follow one another a day apart, in a new order for each building, and none is undone."""
    outcomes, steady, false_count, ap_days = defaultdict(list), defaultdict(list), 0, 0
    for seed in range(options.seed, options.seed + options.buildings):
        building, random = building_of(seed, options.sizes or (12, 21, 30, 40))
        draws = Trials(building.site, random)
        names = [*random.permutation(SUDDEN), "slope"]
        trials = [draws.draw(name, (day + 1.2 + random.uniform(0, 0.6)) * DAY_S) for day, name in enumerate(names)]
        if isinstance(building, Building):
            trials.append(draws.draw("clients", 8.7 * DAY_S))
        found, false_alerts, _, retuned, unlisted = run(building, trials, 14.2)
        false_count += len(false_alerts)
        ap_days += 13 * sum(len(floor.aps) for floor in building.site.floors)
        for outcome in found:
            outcomes[outcome.trial.name].append((generator_of(building), outcome))
            if outcome.trial not in retuned:
                steady[outcome.trial.name].append(outcome)
                if outcome.trial.name == "link" and outcome.trial not in unlisted:
                    steady["listed link"].append(outcome)
            if outcome.verdict != "right":
                print(f"seed {seed}: {outcome.verdict}: {outcome.trial.change}", file=sys.stderr)
        for alert in false_alerts:
            print(f"seed {seed}: false: {alert.summary}", file=sys.stderr)
    print("change    trials   right  simulator  second  on steady channels  median delay  others")
    for name in Trials.NAMES:
        every = [outcome for _, outcome in outcomes[name]]
        shares = [share_right([o for by, o in outcomes[name] if by == which]) for which in ("simulator", "second")]
        delay_min = np.median([outcome.delay_s for outcome in every if outcome.delay_s] or [np.nan]) / 60
        others = dict(Counter(outcome.verdict for outcome in every if outcome.verdict != "right"))
        rates = f"{count_right(every):8}{shares[0]:>11}{shares[1]:>8}"
        rates += f"{count_right(steady[name]):13} of {len(steady[name]):3}"
        print(f"{name:10}{len(every):6}{rates}{delay_min:10.0f} min  {others}")
    listed = steady["listed link"]
    print(f"Links on steady channels that also stayed on both lists: {count_right(listed)} of {len(listed)}.")
    off_by_m = [outcome.off_by_m for _, outcome in outcomes["wall"] if outcome.off_by_m is not None]
    print("Walls were placed within {:.1f} m (median) and {:.1f} m (95%).".format(*np.percentile(off_by_m, [50, 95])))
    print(f"{false_count} alerts had no cause, in {ap_days} AP-days.")


def sizes(options):
    """Smaller changes, which count as found if they are rightly blamed within ten hours of the deadline."""
    outcomes = defaultdict(list)
    cases = [(name, scale) for name, scales in SCALES.items() for scale in scales]
    for seed in range(options.seed, options.seed + options.buildings):
        building, random = building_of(seed, options.sizes or (21, 30))
        draws, order = Trials(building.site, random), [cases[n] for n in random.permutation(len(cases))]
        trials = [draws.draw(name, (1.2 + n * 0.6) * DAY_S, scale) for n, (name, scale) in enumerate(order)]
        for case, outcome in zip(order, run(building, trials, 8.5)[0], strict=True):
            outcomes[case].append(outcome)
    print("change  size (dB or m)  in time  at all")
    for name, scale in cases:
        late = share_right(outcomes[name, scale], ("right", "late"))
        print(f"{name:8}{FULL_SIZE[name] * scale:14.1f}{share_right(outcomes[name, scale]):>9}{late:>8}")


def count_right(outcomes):
    return sum(outcome.verdict == "right" for outcome in outcomes)


def share_right(outcomes, verdicts=("right",)):
    return f"{np.mean([outcome.verdict in verdicts for outcome in outcomes]):.0%}" if outcomes else "-"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", choices=["quiet", "changes", "sizes"])
    parser.add_argument("--seed", type=int, default=6000, help="the first building")
    parser.add_argument("--ap-days", type=int, default=30_000)
    parser.add_argument("--buildings", type=int, default=40)
    parser.add_argument("--sizes", type=int, nargs="+", help="the numbers of APs to draw from")
    arguments = parser.parse_args()
    {"quiet": quiet, "changes": changes, "sizes": sizes}[arguments.measure](arguments)
