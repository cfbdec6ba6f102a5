"""A full CT5508 with a week of history: analysis time, disk beside InfluxDB, and the daemon's peak memory.

    python -m benchmarks.history [--days 7] [--controllers 1 10] [--influx-polls 160] [--folder DIR]

Simulated polls, 180 s apart, go through the daemon's own intake and analysis. Then the real daemon starts on
that store with a site file and InfluxDB, polls, ships, analyzes and serves pages. `--folder` keeps the polls,
which are slow to simulate, for later runs. With several sizes, it ends with each one's ratios to the first.
It needs Debian's influxdb.
"""

import argparse
import math
import os
import shutil
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from types import SimpleNamespace
from urllib.parse import urlencode

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from analyzers.site import Site
from benchmarks.probes import cpu_s, fetch, free_mb, full_controller, job_metric, status
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.influx import Influxd
from benchmarks.rigs.machine import wait_for
from collector.analyses.site_facts import SiteFacts
from collector.config.influxdb import InfluxSettings
from collector.config.settings import load_settings
from collector.daemon import memory
from collector.daemon.intake import PollIntake
from collector.daemon.jobs.analyze import Analyst
from collector.daemon.jobs.prune import prune
from collector.daemon.jobs.ship import LINES_PER_WRITE
from collector.files.sites import site_yaml
from collector.influx import series
from collector.influx.client import Influx
from collector.model.clients import with_client_medians, with_identity
from collector.model.health import Health
from collector.model.snapshot import Ap, Client, Neighbor, Radio, Snapshot
from collector.simulator.building import Building
from collector.simulator.plans import full_size
from collector.store.cursors import SHIPPED_FINDINGS, SHIPPED_POLLS
from collector.store.polls.record import PollRecord
from collector.store.store import Store

INTERVAL_S, POLLS_PER_DAY, POLLS_PER_CYCLE, CYCLES = 180, 480, 2, 5
ROUNDS, ROUND_S = 6, 12  # Seconds per controller: time to ship a round before the next.
LEAST_FREE_MB = 2000
JOB = SimpleNamespace(advance=lambda: True)


def snapshot_of(view, name, time_s):
    """What a poll of this view gives, without the second that SNMP would take."""
    radios = [(ap.mac, radio) for ap in view.aps for radio in ap.radios]
    snapshot = Snapshot(
        controller=name,
        time_s=time_s,
        refresh_s=INTERVAL_S,
        aps=tuple(Ap(ap.mac, ap.name, ap.model, ap.location) for ap in view.aps),
        radios=tuple(
            Radio(
                mac,
                r.slot,
                r.band,
                r.channel,
                *r.power_levels_dbm[:1] * 2,
                r.gain_dbi,
                r.noise_dbm,
                r.utilization,
            )
            for mac, r in radios
        ),
        links=tuple(
            Neighbor(mac, r.slot, tx, slot, rssi_dbm, channel, r.band, r.channel)
            for mac, r in radios
            for tx, slot, channel, rssi_dbm in r.neighbors
        ),
        clients=tuple(map(Client._make, view.clients)),
    )
    return with_client_medians(with_identity(snapshot, "hash", b"benchmark"))


def fill(settings, days):
    names, polls = [controller.name for controller in settings.controllers], round(days * POLLS_PER_DAY)
    start_s = time.time() - polls * INTERVAL_S
    buildings = [Building(full_size(n), start_s=start_s, seed=n) for n in range(len(names))]
    with Store(settings.state_dir, create=True) as store:
        intake = PollIntake(store, Health(), names, alerting=True)
        for poll in range(polls):
            for n, (name, building) in enumerate(zip(names, buildings, strict=True)):
                time_s = round(start_s + poll * INTERVAL_S + n, 3)
                snapshot = snapshot_of(building.view(time_s), name, time_s)
                intake.add(PollRecord.of(snapshot, INTERVAL_S), snapshot)


def analyze(settings):
    """Catches up, then times routine cycles: in a copy with less history kept, and with all of it."""
    with Store(settings.state_dir) as store:
        last_id, step = store.polls.last_id(), POLLS_PER_CYCLE * len(settings.controllers)
        marks = range(last_id - CYCLES * step, last_id + 1, step)
        began = time.process_time()
        cycles_s(store, settings, marks[:1])
        catching_up_s = time.process_time() - began
        print(f"Catching up on {marks[0]:,} polls: {catching_up_s:.1f} s of CPU")
        print(f"Alerts in this quiet building: {len(store.alerts.recent(0))}")
        with tempfile.TemporaryDirectory() as folder:
            store.db.query("VACUUM INTO ?", (f"{folder}/{store.db.path.name}",))
            with Store(Path(folder)) as shorter:
                # It keeps what refills the K windows, so that both do the same work.
                window = settings.analysis.fading_window * len(settings.controllers)
                shorter.polls.prune(math.inf, math.inf, marks[0] - window)
                for each in (shorter, store):
                    seconds = median(cycles_s(each, settings, marks)[1:])
                    print(f"An analysis cycle with {each.polls.count_after(0):,} polls kept: {seconds:.2f} s of CPU")
    return {"catching up": catching_up_s, "an analysis cycle": seconds}


def cycles_s(store, settings, last_ids):
    intake, seconds = PollIntake(store, Health(), [], alerting=False), []
    analyst = Analyst(store, intake, settings, SiteFacts(settings), shared=True)
    for last_id in last_ids:
        intake.settled = lambda last_id=last_id: (last_id, 0.0)
        began = time.process_time()
        analyst(JOB)
        prune(store, settings, Health())
        seconds.append(time.process_time() - began)
    return seconds


def disk(settings, influxd, influx_polls):
    with Store(settings.state_dir) as store:
        records = [record for name in store.polls.controllers() for record in store.polls.records(name, -1)]
        links, samples = sum(r.links for r in records), sum(r.links + r.clients for r in records)
        store.db.query("PRAGMA wal_checkpoint(TRUNCATE)")
        size = store.db.path.stat().st_size
        print(
            f"Disk: {size / 1e6:.0f} MB; bytes per reading {size / samples:.2f}, or per link reading {size / links:.2f}"
        )
        if not influx_polls:
            return
        influx, samples = Influx(InfluxSettings(url=influxd.url, database="size", timeout=300)), 0
        site_facts = SiteFacts(settings)
        for poll in store.polls.read(store.polls.newest(records[0].controller, influx_polls)):
            snapshot = poll.snapshot()
            lines = list(series.snapshot_lines(snapshot, site_facts, {c.mac for c in snapshot.clients}))
            for first in range(0, len(lines), LINES_PER_WRITE):
                influx.write(lines[first : first + LINES_PER_WRITE])
            samples += poll.record.links + poll.record.clients
    folder = influxd.folder
    wait_for(lambda: not sum(file.stat().st_size for file in folder.glob("wal/size/**/*.wal")), "the flush", 600)
    shards = list(folder.glob("data/size/autogen/*"))
    wait_for(lambda: all(len(list(shard.glob("*.tsm*"))) == 1 for shard in shards), "full compaction", 900)
    influxd.down()
    size = sum(file.stat().st_size for file in folder.glob("data/size/**/*.tsm"))
    print(f"InfluxDB 1.6, the last {influx_polls} polls with all their fields: {size / samples:.2f} bytes per reading")
    influxd.up()


def whole_daemon(setup, influxd, controllers):
    """A round is a poll of each controller, an analysis, the shipping of both, and three pages."""
    with Store(setup.state) as store:  # A week's backlog would only take longer to ship, a poll at a time.
        store.db.put(SHIPPED_POLLS, store.polls.last_id())
        store.db.put(SHIPPED_FINDINGS, max(store.findings.after(0, -1), default=0))
    with ExitStack() as stack:
        ports = [stack.enter_context(full_controller(n)) for n in range(controllers)]
        period_s = ROUND_S * controllers
        setup.change(
            controllers=[polled(port, f"wlc{n}", f"{period_s}s") for n, port in enumerate(ports)],
            analysis={"interval": f"{period_s}s"},
            influxdb={"url": influxd.url, "database": "rfdrift", "timeout": "2m"},
        )
        daemon, used_s = stack.enter_context(setup.daemon()), []
        for cycle in range(2, 2 + ROUNDS):
            deadline = time.monotonic() + 300 + 5 * period_s
            while job_metric(setup, "rfdrift_job_runs_total", "analyze") < cycle:
                assert time.monotonic() < deadline, f"analysis {cycle} did not end in time"
                assert free_mb() > LEAST_FREE_MB, "the machine is running out of memory"
                time.sleep(1)
            for page in ("/", "/models", f"/ap?{urlencode({'name': full_size().floors[0].aps[0].name})}"):
                fetch(f"http://{setup.settings['listen']}{page}")
            used_s.append(cpu_s(daemon.pid))
        assert "ERROR" not in setup.log, setup.log
        round_s, peak_mb = (used_s[-1] - used_s[1]) / (ROUNDS - 2), status(daemon.pid, "VmHWM") * 1024 / 1e6
        with Store(setup.state) as store:
            failed = sum(r.error is not None for n in range(controllers) for r in store.polls.records(f"wlc{n}", -1))
            backlog = store.polls.count_after(store.db.get(SHIPPED_POLLS))
    print(f"A round of the daemon: {round_s:.1f} s of CPU; {failed} polls failed, and {backlog} are still to ship")
    print(f"Peak memory of the daemon: {peak_mb:.0f} MB")
    return {"a round": round_s, "peak memory": peak_mb}


def measure(count, arguments):
    print(f"Controllers: {count}")
    with tempfile.TemporaryDirectory() as scratch, Influxd(Path(scratch, "influxd"), flush_s=5) as influxd:
        folder = (arguments.folder or Path(scratch)) / f"{count}-controllers-{arguments.days:g}-days"
        folder.mkdir(parents=True, exist_ok=True)
        setup = Setup(folder, controllers=[{"name": f"wlc{n}"} for n in range(count)], site="site.yaml")
        if not setup.state.exists():
            site = Site(tuple(floor for n in range(count) for floor in full_size(n).floors))
            (folder / "site.yaml").write_text(site_yaml(site))
            fill(load_settings(setup.config), arguments.days)
        setup = Setup(shutil.copytree(folder, Path(scratch, "copy")), **setup.settings)
        figures = analyze(load_settings(setup.config))
        disk(load_settings(setup.config), influxd, arguments.influx_polls)
        return figures | whole_daemon(setup, influxd, count)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=7)
    parser.add_argument("--controllers", type=int, nargs="+", default=[1])
    parser.add_argument("--influx-polls", type=int, default=160)
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    memory.tune()
    first, *others = (measure(count, arguments) for count in arguments.controllers)
    for count, figures in zip(arguments.controllers[1:], others, strict=True):
        ratios = ", ".join(f"{what} {figure / first[what]:.1f}x" for what, figure in figures.items())
        print(f"At {count / arguments.controllers[0]:g} times the size: {ratios}")


if __name__ == "__main__":
    main()
