"""How fast, and in how much memory, the reader behind `rfdrift replay` gets through a gzipped link table.

    python benchmarks/tables.py [--days 10]

The peer is the reader that one would write first: csv.DictReader, float and datetime.fromisoformat, with no
checks and no sorting. Each reader runs in a process of its own, and is timed in CPU seconds.
"""

import argparse
import csv
import gzip
import multiprocessing
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from collector.files.links import stream_links
from collector.files.links.writing import COLUMNS
from collector.model.times import iso

APS, NEIGHBORS, POLLS_A_DAY = 40, 20, 480
START_S = 1_772_323_200
PLAIN_HEADER = "time,tx,rx,band,channel,tx_power_dbm,rssi_dbm"
LINKS = [((rx + step) % APS, rx) for rx in range(APS) for step in range(1, NEIGHBORS + 1)]


def table_lines(shape: str, days: int) -> Iterator[str]:
    polls = range(days * POLLS_A_DAY)
    times = [iso(START_S + 180 * poll) for poll in polls]
    random = np.random.default_rng(0)
    level_dbm = random.normal(random.uniform(-85, -50, len(LINKS)), 2, (len(polls), len(LINKS))).astype(int)
    yield ",".join(COLUMNS) if shape == "export" else PLAIN_HEADER
    if shape == "sorted by link":
        rows = ((poll, link) for link in range(len(LINKS)) for poll in polls)
    else:
        rows = ((poll, link) for poll in polls for link in range(len(LINKS)))
    for poll, link in rows:
        (tx, rx), rssi_dbm, when = LINKS[link], level_dbm[poll, link], times[poll]
        if shape == "a time for each row":
            when = f"{when[:-1]}.{link:03}Z"
        if shape == "export":
            macs = f"00:1b:2a:00:{tx:02x}:00,00:1b:2a:00:{rx:02x}:00"
            yield f"{when},ap-{tx},ap-{rx},5,36,44,17,{rssi_dbm},1,1,{macs},AIR-CAP3702I,AIR-CAP3702I,0"
        elif shape == "every cell quoted":
            yield f'"{when}","ap-{tx}","ap-{rx}","5","36","17","{rssi_dbm}"'
        else:
            yield f"{when},ap-{tx},ap-{rx},5,36,17,{rssi_dbm}"


def ours(path: Path) -> float:
    return sum(float(batch.rssi_dbm.sum()) for batch in stream_links(path))


def peer(path: Path) -> float:
    links: dict[tuple[str, str, str], int] = {}
    total_dbm = 0.0
    with gzip.open(path, "rt", newline="") as stream:
        for row in csv.DictReader(stream):
            links.setdefault((row["tx"], row["rx"], row["band"]), len(links))
            datetime.fromisoformat(row["time"]).timestamp(), int(row["channel"]), float(row["tx_power_dbm"])
            total_dbm += float(row["rssi_dbm"])
    return total_dbm


def measure(read: Callable[[Path], float], path: Path) -> tuple[float, float, float]:
    """The sum of the levels, CPU seconds and peak megabytes."""
    start_s = time.process_time()
    total_dbm = read(path)
    peak_kb = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return total_dbm, time.process_time() - start_s, int(peak_kb) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=10)
    full_days = parser.parse_args().days
    tables = [("in time order", 1), ("in time order", full_days), ("sorted by link", full_days)]
    tables += [(shape, 2) for shape in ("a time for each row", "every cell quoted", "export")]
    print(f"{'table':22}{'rows':>11}{'rows/s':>11}{'peer rows/s':>13}{'ratio':>7}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "links.csv.gz")
        for shape, days in tables:
            with gzip.open(path, "wt", compresslevel=1) as out:
                out.writelines(f"{line}\n" for line in table_lines(shape, days))
            with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
                our_dbm, our_s, peak_mb = pool.apply(measure, (ours, path))
                peer_dbm, peer_s, _ = pool.apply(measure, (peer, path))
            if our_dbm != peer_dbm:
                raise SystemExit(f"{shape}: the two readers disagree")
            rows = days * POLLS_A_DAY * len(LINKS)
            speeds = f"{rows / our_s:>11,.0f}{rows / peer_s:>13,.0f}{peer_s / our_s:>7.1f}"
            print(f"{shape:22}{rows:>11,}{speeds}{peak_mb:>9.0f}", flush=True)


if __name__ == "__main__":
    main()
