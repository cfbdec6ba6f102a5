"""The speed and memory of `rfdrift replay`, and of one cycle of the detector at full size and ten times that.

    python benchmarks/alerts_speed.py replay
    python benchmarks/alerts_speed.py cycle --controllers 1 10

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
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from analyzers import Readings
from analyzers.drift import Detector, DriftSettings
from collector.simulator.building import Building
from collector.simulator.habits import DAY_S, HOUR_S, Habits
from collector.simulator.plans import full_size, office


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


def cycle(options):
    """A cycle is two polls in and the state out. Learning is cut to two hours, so that every test runs."""
    print("  links  mean cycle, ms  slowest, ms  of which saving, ms  state, MB")
    for controllers in options.controllers:
        buildings = [Building(full_size(n), habits=Habits(gap_every_s=1e12), seed=n) for n in range(controllers)]
        detector, cycles_s, savings_s = Detector(DriftSettings(learn_s=2 * HOUR_S)), [], []
        for since_s in np.arange(0, 4.5 * HOUR_S, 360):
            readings = Readings.join(
                [part for one in buildings for part, _ in one.polls(since_s + 360, since_s=since_s)]
            )
            began_s = time.process_time()
            detector.update(readings)
            updated_s = time.process_time()
            np.savez(saved := io.BytesIO(), **detector.state())
            if since_s > 2.5 * HOUR_S:
                cycles_s.append(time.process_time() - began_s)
                savings_s.append(time.process_time() - updated_s)
        mean_ms, slowest_ms, saving_ms = 1000 * np.array([np.mean(cycles_s), max(cycles_s), np.mean(savings_s)])
        print(f"{24_000 * controllers:7,}{mean_ms:16.0f}{slowest_ms:13.0f}{saving_ms:21.0f}{saved.tell() / 1e6:11.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", choices=["replay", "cycle"])
    parser.add_argument("--days", type=int, nargs="+", default=[3, 10])
    parser.add_argument("--controllers", type=int, nargs="+", default=[1, 10])
    arguments = parser.parse_args()
    {"replay": replay, "cycle": cycle}[arguments.measure](arguments)
