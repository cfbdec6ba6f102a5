"""What the daemon's benchmarks share: simulated controllers in processes of their own, and readings of /proc."""

import multiprocessing
import os
import re
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from collector.simulator.building import Building
from collector.simulator.controller import snmp_controller
from collector.simulator.plans import full_size


def _serve(number, ports):
    building = Building(full_size(number), start_s=time.time(), seed=number)
    with snmp_controller(building, "public", clock=lambda: building.start_s) as agent:
        agent.mib()
        ports.send(agent.port)
        ports.recv()


@contextmanager
def full_controller(number=0):
    """500 APs, 24,000 links and 7,000 clients. Its tables stand still, so that it is never busy. Gives its port."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(target=_serve, args=(number, theirs), daemon=True)
    process.start()
    try:
        yield ours.recv()
    finally:
        process.terminate()
        process.join()


def cpu_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def status(pid, key):
    """VmHWM and VmRSS are in kB."""
    return int(re.search(rf"{key}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1])


def free_mb():
    return int(re.search(r"MemAvailable:\s+(\d+)", Path("/proc/meminfo").read_text())[1]) / 1000


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=300) as response:
        return response.read().decode()


def job_metric(setup, name, job):
    """The least value among the daemon's jobs of this kind."""
    families = text_string_to_metric_families(fetch(f"http://{setup.settings['listen']}/metrics"))
    return min(s.value for f in families for s in f.samples if s.name == name and job in s.labels.values())
