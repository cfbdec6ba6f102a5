"""K and drift for a full controller, beside scipy.stats.rice.fit; and `rfdrift fading` on 5,000 links.

    python benchmarks/fading_speed.py [--polls 1000] [--controllers 1]

The readings are the simulator's, for 500 APs and 24,000 links a poll. Channels are held and no poll is lost,
so that the windows fill. All times are CPU seconds. The peer is timed on a sample of links and scaled up,
both as it comes and with its location fixed at zero, which is the quickest way to get K from it.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As every command does.

import numpy as np
from scipy import stats

from analyzers import Readings
from analyzers.drift import Detector, DriftSettings
from analyzers.fading import RollingFading
from collector.files.links import write_links
from collector.simulator.building import Building
from collector.simulator.habits import Habits
from collector.simulator.plans import full_size

PEER_LINKS = 40
COMMAND_LINKS, COMMAND_POLLS = 5000, 200
HABITS = Habits(channel_stay_s=1e12, gap_every_s=1e12, partial_share=0, clients_per_ap=0)
spent_s: Counter[str] = Counter()


@contextmanager
def timed(work: str) -> Iterator[None]:
    started_s = time.process_time()
    yield
    spent_s[work] += time.process_time() - started_s


def batches(polls: int, number: int = 0) -> Iterator[Readings]:
    building = Building(full_size(number), habits=HABITS, start_s=1_772_323_200, seed=number)
    return (readings for readings, _ in building.polls(polls * HABITS.refresh_s))


def against_scipy(polls: int, controllers: int) -> None:
    rolling, detector = RollingFading(polls), Detector(DriftSettings())
    sampled, total = [], 0
    for parts in zip(*(batches(polls, number) for number in range(controllers)), strict=False):
        readings = parts[0] if controllers == 1 else Readings.join(parts)
        if not sampled:
            chosen = set(readings.links[:: len(readings.links) // (4 * PEER_LINKS)])
        sampled.append(readings.take(np.array([link in chosen for link in readings.links])[readings.link]))
        total += len(readings)
        with timed("K: add"):
            rolling.add(readings)
        with timed("drift"):
            detector.update(readings)
    with timed("K: estimates"):
        table = rolling.estimates()
    print(f"{total:,} readings of {len(table):,} links; {np.isfinite(table.k).sum():,} have a K")
    for work, seconds in spent_s.items():
        print(f"  {work}: {seconds:.2f} s")
    tracemalloc.start()
    rolling.estimates()
    print(f"  estimates() works in {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()

    sample = Readings.join(sampled)
    full = np.argsort(-np.bincount(sample.link), kind="stable")[:PEER_LINKS]
    envelopes = [10 ** (sample.rssi_dbm[sample.link == link] / 20) for link in full]
    for words, fixed in (("rice.fit(x)", {}), ("rice.fit(x, floc=0)", {"floc": 0})):
        started_s = time.process_time()
        for envelope in envelopes:
            stats.rice.fit(envelope / envelope.mean(), **fixed)
        peer_s = (time.process_time() - started_s) * total / sum(map(len, envelopes))
        k_s = spent_s.total() - spent_s["drift"]
        both_s = spent_s.total()
        print(f"{words}: {peer_s:.0f} s, {peer_s / k_s:.0f}x K alone, {peer_s / both_s:.0f}x K and drift")


def whole_command() -> None:
    readings = Readings.join(list(batches(COMMAND_POLLS)))
    fullest = np.argsort(-np.bincount(readings.link), kind="stable")[:COMMAND_LINKS]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "links.csv")
        with path.open("w") as out:
            write_links([readings.take(np.isin(readings.link, fullest))], out)
        subprocess.run([sys.executable, "-m", "collector", "fading", path, "--json"], check=True, capture_output=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = used.ru_utime + used.ru_stime
    print(f"rfdrift fading --json, {COMMAND_LINKS:,} links x {COMMAND_POLLS}: {cpu_s:.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--polls", type=int, default=1000)
    parser.add_argument("--controllers", type=int, default=1)
    arguments = parser.parse_args()
    against_scipy(arguments.polls, arguments.controllers)
    whole_command()
