"""One poll of a full CT5508, stored, beside snmp_exporter and snmpbulkwalk.

    python -m benchmarks.poll [--rounds 10]

The real daemon polls a simulated controller on loopback with no rate limit. Between its polls the peers take
turns on the neighbor, radio and client columns, at the same 25 repetitions. The daemon reads the noise table
too, and its inventory once in ten polls; the peers do not. It needs Debian's snmp and prometheus-snmp-exporter.
"""

import argparse
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import yaml

from benchmarks.probes import cpu_s, fetch, full_controller, job_metric
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.machine import free_port, program, running, wait_for
from collector.sources.snmp import oids

MAC, NUMBER = "PhysAddress48", "gauge"
INDEXES = {
    "2.17": (MAC, NUMBER, MAC),
    "2.2": (MAC, NUMBER),
    "2.13": (MAC, NUMBER),
    "1.4": (MAC,),
    "1.6": (MAC,),
}
TEXT = {oids.POWER_LIST: "DisplayString", oids.CLIENT_AP: MAC}
COLUMNS = {
    column: index
    for column in (oids.CHANNEL, *oids.READINGS)
    for table, index in INDEXES.items()
    if f".14179.2.{table}.1." in column.oid
}


def exporter_config():
    metrics = [
        {
            "name": f"column_{number}",
            "oid": column.oid,
            "type": TEXT.get(column, NUMBER),
            "help": column.what,
            "indexes": [{"labelname": f"index_{n}", "type": kind} for n, kind in enumerate(index)],
        }
        for number, (column, index) in enumerate(COLUMNS.items())
    ]
    return {"wlc": {"walk": [c.oid for c in COLUMNS], "metrics": metrics, "version": 2, "max_repetitions": 25}}


def bulkwalk(port):
    command = [
        program("snmpbulkwalk", "snmp"),
        "-v2c",
        "-cpublic",
        "-Cr25",
        "-On",
        "-m",
        "",
        f"127.0.0.1:{port}",
    ]
    began = time.monotonic()
    output = b"".join(subprocess.check_output([*command, column.oid]) for column in COLUMNS)
    return time.monotonic() - began, output.count(b" = ") - output.count(b" = No more variables")


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--interval", type=int, default=10, help="seconds; the peers must fit in it")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, full_controller() as port:
        config, web = Path(folder, "snmp.yml"), free_port()
        config.write_text(yaml.safe_dump(exporter_config()))
        command = [program("prometheus-snmp-exporter", "prometheus-snmp-exporter"), f"--config.file={config}"]
        controllers = [polled(port, interval=f"{arguments.interval}s")]
        setup = Setup(Path(folder), controllers=controllers, analysis={"interval": "1d"})

        def wait_for_poll(number):
            while job_metric(setup, "rfdrift_job_runs_total", "poll") < number:
                time.sleep(1)

        with (
            running([*command, f"--web.listen-address=127.0.0.1:{web}"], Path(folder, "exporter.log")) as exporter,
            setup.daemon() as daemon,
        ):
            wait_for(lambda: listening(web), "snmp_exporter")
            wait_for_poll(2)
            figures = {"cpu": [], "exporter": [], "wall": [], "bulkwalk": []}
            for number in range(arguments.rounds):
                ours_before, theirs_before = cpu_s(daemon.pid), cpu_s(exporter.pid)
                scraped = fetch(f"http://127.0.0.1:{web}/snmp?module=wlc&target=127.0.0.1:{port}")
                figures["exporter"].append(cpu_s(exporter.pid) - theirs_before)
                seconds, rows = bulkwalk(port)
                figures["bulkwalk"].append(seconds)
                wait_for_poll(number + 3)
                figures["cpu"].append(cpu_s(daemon.pid) - ours_before)
                figures["wall"].append(job_metric(setup, "rfdrift_job_duration_seconds", "poll"))
        print(setup.log.splitlines()[1].partition("poll ")[2])
    assert scraped.count("\ncolumn_") == rows, "the peers must have read the same values"
    cpu, exporter_cpu = mean(figures["cpu"]), mean(figures["exporter"])
    wall, walk = median(figures["wall"]), median(figures["bulkwalk"])
    print(f"The peers read {rows:,} values.")
    print(f"CPU   rfdrift {cpu:.2f} s   snmp_exporter {exporter_cpu:.2f} s   {cpu / exporter_cpu:.2f}x (target 0.5)")
    print(f"Wall  rfdrift {wall:.2f} s   snmpbulkwalk  {walk:.2f} s   {wall / walk:.2f}x (target 1.5)")


if __name__ == "__main__":
    main()
