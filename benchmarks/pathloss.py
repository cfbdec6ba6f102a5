"""Scores the default path-loss estimator beside least squares, on the same simulated buildings.

    python benchmarks/pathloss.py accuracy --buildings 300
    python benchmarks/pathloss.py speed --plan office.esx

In every building N is 35 and the shadowing is 6 dB, unless the case says otherwise.
"""

import argparse
import os
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from click.testing import CliRunner

from analyzers import Link, Readings
from analyzers.pathloss import FitOptions, fit_path_loss
from analyzers.site import Layout
from benchmarks.rigs.buildings import Radios, distances_m, log_distance_db, open_floor, scattered, site_of
from collector.commands.main import main as rfdrift
from collector.files.sites import read_site
from collector.simulator import plans
from collector.simulator.building import Building

#: Seeds below this were used in development.
FIRST_SEED = 10_000
OLS = FitOptions(estimator="ols")
USUAL = Radios(floor_dbm=-80, offsets_db=2)


def plain(radios, **floor):
    return lambda seed: open_floor(seed, radios, **floor)


def misplaced(off_by_m):
    def building(seed):
        rng = np.random.default_rng(seed)
        xy = scattered(rng, 60, 120, 80)
        readings, bearing = USUAL.hear(rng, log_distance_db(distances_m(xy))), rng.uniform(0, 2 * np.pi)
        xy[0] += off_by_m * np.array([np.cos(bearing), np.sin(bearing)])
        return readings, Layout(site_of(xy))

    return building


def rows_lost(seed):
    readings, layout = open_floor(seed, USUAL)
    return readings.take(np.random.default_rng(seed).random(len(readings)) > 0.2), layout


def heavy_tails(seed):
    rng = np.random.default_rng(seed)
    xy = scattered(rng, 60, 120, 80)
    shadowing = np.triu(rng.standard_t(4, (60, 60))) * 6 / np.sqrt(2)
    y_db = log_distance_db(distances_m(xy)) + shadowing + shadowing.T
    return Radios(0, floor_dbm=-80).hear(rng, y_db), Layout(site_of(xy))


CASES = {
    "Floor at -80 dBm": plain(Radios(floor_dbm=-80)),
    "Lists of 24": plain(Radios(cap=24)),
    "Floor, directions independent": plain(Radios(floor_dbm=-80, reciprocal=False)),
    "Lists, directions independent": plain(Radios(cap=24, reciprocal=False)),
    "Everything heard": plain(Radios()),
    "Floor and lists, offsets, 20 polls": plain(Radios(floor_dbm=-80, cap=24, offsets_db=2, polls=20, noise_db=2.5)),
    "Floor that thins out over 7 dB": plain(Radios(floor_dbm=-86, floor_spread_db=7)),
    "Sparse: 5 neighbors each": plain(USUAL, size_m=(300, 200)),
    "12 APs": plain(USUAL, aps=12, size_m=(80, 50)),
    "A fifth of the rows lost": rows_lost,
    "Heavy tails (Student's t, 4)": heavy_tails,
    "One AP 20 m off": misplaced(20),
    "One AP 50 m off": misplaced(50),
}


def accuracy(buildings):
    print("| Case | `ols` N | covers | `ml` N | covers | `dual_slope` wins | An AP is named |")
    print("| --- " * 7 + "|")
    for name, make in CASES.items():
        rows = []
        for seed in range(FIRST_SEED, FIRST_SEED + buildings):
            building = make(seed)
            (ols,), (ml,) = fit_path_loss(*building, OLS), fit_path_loss(*building)
            row = []
            for direct in (ols.candidates[0], ml.candidates[0]):
                row += [direct.n[0], direct.n_ci[0] <= 35 <= direct.n_ci[1]]
            rows.append([*row, ml.best.model == "dual_slope", bool(ml.misplaced)])
        cells = "{:.1f} | {:.0%} | {:.1f} | {:.0%} | {:.1%} | {:.1%}".format(*np.mean(rows, axis=0))
        print(f"| {name} | {cells} |", flush=True)


def cpu_s(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def time_command(plan):
    """`rfdrift fit` from files, on readings made from the plan's own walls."""
    layout = Layout(read_site(plan))
    loss_db = {wall.material: wall.loss_db or 0 for floor in layout.site.floors for wall in floor.walls}
    tx, rx = np.indices((len(layout.aps),) * 2).reshape(2, -1)
    walls_db = layout.walls_crossed(tx, rx) @ [loss_db.get(material, 0) for material in layout.materials]
    y_db = log_distance_db(np.maximum(layout.distance_m(tx, rx), 1), n=22) + walls_db
    readings = Radios(4, floor_dbm=-90, cap=24).hear(np.random.default_rng(0), y_db.reshape(len(layout.aps), -1))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "links.csv")
        names = {f"ap-{number}": ap.name for number, ap in enumerate(layout.aps)}
        rows = zip(readings.links, readings.rssi_dbm, strict=True)
        table.write_text("tx,rx,rssi_dbm\n" + "".join(f"{names[k.tx]},{names[k.rx]},{v}\n" for k, v in rows))

        def run(estimator):
            arguments = ["fit", str(table), "--site", str(plan), "--estimator", estimator]
            assert CliRunner().invoke(rfdrift, arguments).exit_code == 0

        run("ols")  # Imports are paid for once.
        ols_s, ml_s = cpu_s(lambda: run("ols")), cpu_s(lambda: run("ml"))
    walls = sum(len(floor.walls) for floor in layout.site.floors)
    print(f"command, {len(layout.aps)} APs, {walls} walls: ml {ml_s:.2f} s, {ml_s / ols_s:.1f} times ols")


def time_refit(name, readings, layout):
    first_s = cpu_s(lambda: fit_path_loss(readings, layout))
    ml_s, ols_s = cpu_s(lambda: fit_path_loss(readings, layout)), cpu_s(lambda: fit_path_loss(readings, layout, OLS))
    tracemalloc.start()
    fit_path_loss(readings, layout)
    peak_mb = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    print(f"{name}: first {first_s:.2f} s, then {ml_s:.2f} s, {ml_s / ols_s:.0f} times ols; peak {peak_mb:.0f} MB")


def speed(plan):
    if plan:
        time_command(plan)
    for name, site in (("21 APs", plans.u_floor()), ("500 APs on 10 floors", plans.full_size())):
        polls = Readings.join([readings for readings, _ in Building(site).polls(20 * 180)])
        time_refit(f"{name}, 20 polls", polls, Layout(site))
    readings, layout = open_floor(0, Radios(cap=24, polls=20, noise_db=2), aps=500, size_m=(350, 230))
    other_band = Readings.of([Link(k.tx, k.rx, "2.4") for k in readings.links], readings.link, readings.rssi_dbm)
    time_refit("500 APs on one floor, 20 polls", Readings.join([readings, other_band]), layout)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("accuracy", "speed"))
    parser.add_argument("--buildings", type=int, default=300)
    parser.add_argument("--plan", type=Path, help="a one-floor site with walls, such as an Ekahau project")
    given = parser.parse_args()
    if given.what == "accuracy":
        accuracy(given.buildings)
    else:
        speed(given.plan)
