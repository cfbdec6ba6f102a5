"""Scores the detector on simulated buildings: unwanted alerts, misses, delay and blame, with 95% intervals.

    python -m benchmarks.alerts quiet --ap-days 30000 [--occupied] [--held-out]
    python -m benchmarks.alerts changes --buildings 100 [--occupied] [--held-out]
    python -m benchmarks.alerts sizes --buildings 20

Each seed is a building with its own plan, size and habits. Even seeds use the simulator that ships with rfdrift, and
odd ones `other_building`. Both were used in tuning, with seeds below 6000. `--held-out` takes the buildings of
`held_out` instead, which must never be used in tuning.
"""

import argparse
import itertools
import os
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from multiprocessing import Pool

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy import stats

from analyzers.drift import Detector
from analyzers.site import Layout
from benchmarks.other_building import OtherBuilding
from collector.simulator import plans
from collector.simulator.building import Building
from collector.simulator.habits import DAY_S, HOUR_S, Habits, is_working_time
from collector.simulator.occupancy import occupancy
from collector.simulator.scoring import score
from collector.simulator.trials import Trials

SUDDEN = ["dim", "move", "silence", "wall", "link", "scatter", "offset"]
IN_USE = ["dim", "move", "radio", "wall"]
SCALES = {
    "dim": (1.5 / 3, 2 / 3, 2.5 / 3),
    "move": (2 / 8, 4 / 8, 6 / 8),
    "wall": (3 / 6, 4 / 6, 5 / 6),
    "link": (3 / 6, 4 / 6, 5 / 6),
}
FULL_SIZE = {"dim": 3, "move": 8, "wall": 6, "link": 6}
WEEK_S = 7 * DAY_S


def building_of(seed, sizes, options):
    random = np.random.default_rng(seed)
    size = int(random.choice([size for size in options.sizes or sizes if seed % 2 == 0 or size <= 60]))
    if options.held_out:
        from benchmarks.held_out import HeldOutBuilding, held_out_site

        return HeldOutBuilding(held_out_site(min(size, 150), seed), seed=seed, occupied=options.occupied), random
    site = plans.u_floor() if size == 21 else plans.office(size, seed=seed)
    if seed % 2:
        building = OtherBuilding(site, seed=seed)
    else:
        bands = [("2.4", "5"), ("2.4", "5"), ("5",)][random.integers(3)]
        habits = Habits(bands=bands, list_size=int(random.choice([24, 34])), linger_s=random.uniform(900, 3600))
        building = Building(site, habits=habits, seed=seed)
    if options.occupied:
        building.changes += occupancy(site, building.start_s, 30, np.random.default_rng([seed, 1]))
    return building, random


def count_aps(building):
    return sum(len(floor.aps) for floor in building.site.floors)


def run(building, trials, days, options):
    """The outcomes, the unwanted alerts that count, and those of an occupied building's first week."""
    building.changes += [trial.change for trial in trials]
    detector, events, polls_s = Detector(layout=None if options.no_site else Layout(building.site)), [], []
    for readings, clients in building.polls(days * DAY_S):
        events += detector.update(readings, clients)
        polls_s += (np.unique((readings.time_s // 180).astype(int)) * 180).tolist()
    outcomes, unwanted = score(trials, events, building.start_s, polls_s)
    early = [alert for alert in unwanted if options.occupied and alert.fired_s < building.start_s + WEEK_S]
    return outcomes, unwanted[len(early) :], early


def quiet_days(aps, options):
    """How long a building runs, and for how many of those days its alerts count."""
    if options.occupied:
        return (14, 7) if aps > 100 else (28, 21)
    return (9, 8) if aps > 100 else (15, 14)


def quiet_building(seed, options):
    return building_of(seed, (12, 21, 40, 60, 150) if options.occupied else (12, 21, 40, 60, 150, 300, 500), options)[0]


def one_quiet(seed, options):
    building = quiet_building(seed, options)
    aps, (days, counted) = count_aps(building), quiet_days(count_aps(building), options)
    _, unwanted, early = run(building, [], days, options)
    tell(seed, [], unwanted)
    return aps, Counter(buildings=1, ap_days=aps * counted, alerts=len(unwanted), early=len(early))


def quiet(options):
    seeds, ap_days = [], 0
    while ap_days < options.ap_days:
        seeds.append(options.seed + len(seeds))
        aps = count_aps(quiet_building(seeds[-1], options))
        ap_days += aps * quiet_days(aps, options)[1]
    totals = defaultdict(Counter)
    for aps, total in each(one_quiet, seeds, options):
        totals[aps] += total
    print("  APs  buildings  AP-days  unwanted  per 100 APs x 30 days   in the first week, if occupied")
    for aps, total in [*sorted(totals.items()), ("all", sum(totals.values(), Counter()))]:
        counts = f"{aps:>5}{total['buildings']:11}{total['ap_days']:9}{total['alerts']:10}"
        print(f"{counts}  {rate(total['alerts'], total['ap_days']):24}{total['early']}")


def one_changes(seed, options):
    """The changes follow one another a day apart, in a new order for each building, and none is undone."""
    building, random = building_of(seed, (12, 21, 30, 40), options)
    draws = Trials(building.site, random, building.bands)
    first, names = (7, options.names or IN_USE) if options.occupied else (1, options.names or SUDDEN)
    names = [*random.permutation(names), *["slope"] * (names == SUDDEN)]
    trials = [draws.draw(name, (first + day + 0.2 + random.uniform(0, 0.6)) * DAY_S) for day, name in enumerate(names)]
    days = 14.2 if "slope" in names else first + len(names) + 0.5
    if "slope" in names and isinstance(building, Building):
        trials.append(draws.draw("clients", 8.7 * DAY_S))
    if options.occupied:
        busy = getattr(building, "is_office_time", lambda elapsed_s: is_working_time(building.start_s + elapsed_s))
        trials = [replace(one, deadline_s=max(one.deadline_s, 2 * HOUR_S * busy(one.change.at_s))) for one in trials]
    outcomes, unwanted, _ = run(building, trials, days, options)
    tell(seed, outcomes, unwanted)
    return outcomes, len(unwanted), (days - first) * count_aps(building)


def changes(options):
    found, unwanted, ap_days = zip(*each(one_changes, seeds_of(options), options), strict=True)
    outcomes = defaultdict(list)
    for outcome in itertools.chain(*found):
        outcomes[outcome.trial.name].append(outcome)
    print("change    right                     median delay  others")
    for name, every in sorted(outcomes.items()):
        delay_min = np.median([outcome.delay_s for outcome in every if outcome.delay_s] or [np.nan]) / 60
        others = dict(Counter(outcome.verdict for outcome in every if outcome.verdict != "right"))
        print(f"{name:10}{share(every):26}{delay_min:8.0f} min  {others}")
    if off_by_m := [outcome.off_by_m for outcome in outcomes["wall"] if outcome.off_by_m is not None]:
        print("Walls were within {:.1f} m (median) and {:.1f} m (95%).".format(*np.percentile(off_by_m, [50, 95])))
    print(f"{sum(unwanted)} alerts had no cause, in {sum(ap_days):.0f} AP-days: {rate(sum(unwanted), sum(ap_days))}")


def one_sizes(seed, options):
    cases = [(name, scale) for name, scales in SCALES.items() for scale in scales]
    building, random = building_of(seed, (21, 30), options)
    draws, order = Trials(building.site, random), [cases[n] for n in random.permutation(len(cases))]
    trials = [draws.draw(name, (1.2 + n * 0.6) * DAY_S, scale) for n, (name, scale) in enumerate(order)]
    return dict(zip(order, run(building, trials, 8.5, options)[0], strict=True))


def sizes(options):
    """Smaller changes. One is found at all if it is rightly blamed within ten hours of its deadline."""
    buildings = each(one_sizes, seeds_of(options), options)
    print("change  dB or m  in time                   at all")
    for name, scale in sorted(buildings[0]):
        outcomes = [building[name, scale] for building in buildings]
        print(f"{name:8}{FULL_SIZE[name] * scale:7.1f}  {share(outcomes):26}{share(outcomes, ('right', 'late'))}")


def seeds_of(options):
    return range(options.seed, options.seed + options.buildings)


def each(work, seeds, options):
    with Pool(options.jobs) as pool:
        return pool.starmap(work, [(seed, options) for seed in seeds], chunksize=1)


def tell(seed, outcomes, unwanted):
    lines = [f"{outcome.verdict}: {outcome.trial.change}" for outcome in outcomes if outcome.verdict != "right"]
    for line in lines + [f"unwanted: {alert.summary}" for alert in unwanted]:
        print(f"seed {seed}: {line}", file=sys.stderr, flush=True)


def share(outcomes, verdicts=("right",)):
    """With Wilson's interval."""
    right = sum(outcome.verdict in verdicts for outcome in outcomes)
    low, high = stats.binomtest(right, len(outcomes)).proportion_ci(method="wilson")
    return f"{right} of {len(outcomes)} ({low:.0%} to {high:.0%})"


def rate(alerts, ap_days):
    """Per 100 APs and 30 days, with the exact Poisson interval."""
    low, high = np.nan_to_num(stats.gamma.ppf([0.025, 0.975], [alerts, alerts + 1])) * 3000 / ap_days
    return f"{3000 * alerts / ap_days:.2f} ({low:.2f} to {high:.2f})"


def parser():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", choices=["quiet", "changes", "sizes"])
    parser.add_argument("--seed", type=int, default=6000, help="the first building")
    parser.add_argument("--ap-days", type=int, default=30_000)
    parser.add_argument("--buildings", type=int, default=40)
    parser.add_argument("--sizes", type=int, nargs="+", help="the numbers of APs to draw from")
    parser.add_argument("--names", nargs="+", help="the changes to make, such as radio and far_link")
    parser.add_argument("--occupied", action="store_true", help="with crowds, halls and doors")
    parser.add_argument("--held-out", action="store_true")
    parser.add_argument("--no-site", action="store_true", help="give the detector no floor plan")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser


if __name__ == "__main__":
    arguments = parser().parse_args()
    {"quiet": quiet, "changes": changes, "sizes": sizes}[arguments.measure](arguments)
