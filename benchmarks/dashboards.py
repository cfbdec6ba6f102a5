"""Times each dashboard against a real influxd at full size, beside one panel that draws every link.

    python benchmarks/dashboards.py --hours 3

One real poll of the simulated full-size controller is written again every 180 s, with a K for each link
every 300 s. Cost is influxd's CPU time. Needs Linux.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from pathlib import Path
from urllib.error import HTTPError

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.rigs.agents import controller
from benchmarks.rigs.grafana import View, dashboards, panels
from benchmarks.rigs.influx import Influxd
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.influx.series import snapshot_lines
from collector.simulator.building import Building
from collector.simulator.controller import snmp_controller
from collector.simulator.plans import full_size
from collector.sources.snmp.source import SnmpSource

EVERY_LINK = "SELECT mean(rssi_dbm) FROM rf_link WHERE $timeFilter GROUP BY time($__interval), tx, rx, band fill(none)"


def fill(influxd, hours):
    with snmp_controller(Building(full_size()), "public") as agent:
        polled = controller(agent.port)
        snapshot = SnmpSource(polled).poll()
    clients = {client.mac for client in snapshot.clients}
    lines = snapshot_lines(snapshot, SiteFacts(Settings(controllers=[polled])), clients)
    poll = [line.rsplit(" ", 1)[0] for line in lines] + ["rf_poll,controller=wlc ok=true,aps=500i"]
    draw = random.Random(0).lognormvariate
    fading = [
        f"{line.split(' ')[0].replace('rf_link', 'rf_fading')} k={draw(3, 1):.1f},k_low=1,k_high=99,mean_dbm=-70"
        for line in poll
        if line.startswith("rf_link")
    ]
    print(f"{len(snapshot.aps)} APs, {len(fading)} links, {len(clients)} clients, {hours} hours")
    influxd.query("CREATE DATABASE rfdrift")
    now_s = int(time.time())
    for time_s in range(now_s - hours * 3600, now_s, 60):
        for points, period_s in ((poll, 180), (fading, 300)):
            if (now_s - time_s) % period_s == 0:
                write(influxd, "".join(f"{point} {time_s}000000000\n" for point in points))


def write(influxd, lines, tries=5):
    """On a busy machine influxd times out and answers 500. Writing a point twice does no harm."""
    try:
        influxd.write(lines)
    except HTTPError as error:
        if error.code != 500 or tries == 1:
            raise
        write(influxd, lines, tries - 1)


def cost_s(work, *arguments):
    """The CPU time that our one child process, influxd, spends meanwhile. Also gives the result."""

    def spent_s():
        (child,) = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
        return sum(map(int, Path(f"/proc/{child}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")

    before_s, result = spent_s(), work(*arguments)
    return spent_s() - before_s, result


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--hours", type=int, default=3)
    hours = parser.parse_args().hours
    with tempfile.TemporaryDirectory() as folder, Influxd(Path(folder)) as influxd:
        fill(influxd, hours)
        while cost_s(time.sleep, 3)[0] > 0.1:  # Compaction is not the queries' cost.
            pass
        for name in ("overview", "links", "clients"):
            view = View(dashboards()[name], influxd, span=f"{hours}h", interval="3m")
            costs = {title: cost_s(view.rows, title) for title in panels(view.dashboard)}
            print(f"{name}: {sum(seconds for seconds, _ in costs.values()):.1f} s")
            for title, (seconds, rows) in costs.items():
                print(f"  {seconds:5.2f} s {len(rows):6} rows  {title}", flush=True)
        seconds, rows = cost_s(view.run, EVERY_LINK)
        print(f"one panel of every link: {seconds:.1f} s, {len(rows)} rows")


if __name__ == "__main__":
    main()
