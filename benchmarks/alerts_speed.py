"""The speed and memory of `rfdrift replay`, and of one cycle of the detector at full size.

    python -m benchmarks.alerts_speed replay
    python -m benchmarks.alerts_speed cycle [--controllers 1 10] [--occupied]

Times are CPU times. The peer for replay is Python's csv module, which only splits the same file into rows.
"""

import argparse
import csv
import io
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from analyzers import Readings
from analyzers.drift import Detector, DriftSettings
from collector.simulator.building import SATURDAY_S, Building
from collector.simulator.habits import DAY_S, HOUR_S, Habits
from collector.simulator.occupancy import occupancy
from collector.simulator.plans import full_size, office

_MONDAY_S = SATURDAY_S + 2 * DAY_S


def write_table(path, days):
    """40 APs on one band, with the columns that any link table has."""
    rows = 0
    with open(path, "w") as file:
        file.write("time,tx,rx,band,channel,rssi_dbm\n")
        for readings, _ in Building(office(40), habits=Habits(bands=("5",), list_size=20)).polls(days * DAY_S):
            ends = [f"{readings.name(link.tx)},{readings.name(link.rx)},5" for link in readings.links]
            times_s, poll = np.unique(readings.time_s.astype("datetime64[s]"), return_inverse=True)
            stamps = [f"{time_s}Z" for time_s in times_s]
            columns = (
                values.astype(int).tolist() for values in (poll, readings.link, readings.channel, readings.rssi_dbm)
            )
            file.writelines(
                f"{stamps[n]},{ends[link]},{channel},{rssi}\n" for n, link, channel, rssi in zip(*columns, strict=True)
            )
            rows += len(readings)
    return rows


def replay(options):
    print("days       rows    rows/s  peak MB  time over the csv module's")
    with tempfile.TemporaryDirectory() as folder:
        for days in options.days:
            rows = write_table(path := Path(folder, "links.csv"), days)
            began_s = time.process_time()
            with open(path, newline="") as file:
                sum(1 for _ in csv.reader(file))
            peer_s = time.process_time() - began_s
            process = subprocess.Popen([sys.executable, "-m", "collector", "replay", path], stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            assert status == 0, "replay failed"
            spent_s = usage.ru_utime + usage.ru_stime
            print(f"{days:4}{rows:11,}{rows / spent_s:10,.0f}{usage.ru_maxrss / 1024:9.0f}{spent_s / peer_s:7.1f}x")


def cycles(controllers, occupied):
    """The readings of each cycle: two polls of every controller, on a Monday morning."""
    habits, buildings = Habits(gap_every_s=1e12), []
    for number in range(controllers):
        site, random = full_size(number), np.random.default_rng(number)
        people = occupancy(site, _MONDAY_S, 1, random)
        buildings.append(Building(site, people, habits=habits, start_s=_MONDAY_S, seed=number))
    for since_s in np.arange(0, (10 if occupied else 6) * HOUR_S, 360):
        yield Readings.join([part for one in buildings for part, _ in one.polls(since_s + 360, since_s=since_s)])


def cycle(options):
    """A cycle is two polls in and the state out. Learning is cut to two hours, so that every test runs.

    With `--occupied` it goes on past six, when ten floors, halls and doors all change for the first time. The peer
    is `numpy.savez`, which only writes the state. Memory is the peak of what the detector allocates.
    """
    print("  links  building  mean cycle, ms  slowest, ms  over savez  state, MB  peak, MB")
    for controllers in options.controllers:
        batches = list(cycles(controllers, options.occupied))
        tracemalloc.start()
        detector = Detector(DriftSettings(learn_s=2 * HOUR_S))
        for readings in batches:
            detector.update(readings)
            detector.state(copy=False)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()

        detector, times_s = Detector(DriftSettings(learn_s=2 * HOUR_S)), []
        for readings in batches:
            began_s = time.process_time()
            detector.update(readings)
            state, saving_s = detector.state(copy=False), time.process_time()
            np.savez(saved := io.BytesIO(), **state)
            times_s.append(time.process_time() - np.array([began_s, saving_s]))
        for name, part in [("empty", slice(25, 60)), ("filling", slice(60, None))][: 1 + options.occupied]:
            cycle_ms, peer_ms = 1000 * np.transpose(times_s[part])
            speed = f"{cycle_ms.mean():16.0f}{cycle_ms.max():13.0f}{cycle_ms.mean() / peer_ms.mean():11.1f}x"
            print(f"{24_000 * controllers:7,}  {name:8}{speed}{saved.tell() / 1e6:11.1f}{peak_mb:10.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", choices=["replay", "cycle"])
    parser.add_argument("--days", type=int, nargs="+", default=[3, 10])
    parser.add_argument("--controllers", type=int, nargs="+", default=[1])
    parser.add_argument("--occupied", action="store_true")
    arguments = parser.parse_args()
    {"replay": replay, "cycle": cycle}[arguments.measure](arguments)
