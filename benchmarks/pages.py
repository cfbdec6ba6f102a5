"""What each page costs with 500 APs and 24,000 links, beside the time that the store takes to give 480 polls.

    python -m benchmarks.pages [--hours 30] [--folder DIR]

Thirty hours are more polls than any page reads, so a longer history costs no more. `--folder` keeps the store
for later runs.
"""

import argparse
import tempfile
import time
from pathlib import Path

from benchmarks.rigs.pages import HOUR_S, configured, live_through, visiting
from collector.simulator.changes import ApGain
from collector.simulator.plans import full_size


def cpu_s(work, *arguments):
    began = time.process_time()
    result = work(*arguments)
    return time.process_time() - began, result


def measure(setup, site):
    floor = site.floors[0]
    one, other = (ap.name for ap in floor.aps[7:9])
    with visiting(setup) as client:
        polls = client.store.polls
        ids = polls.newest("wlc", 480)
        whole_s, _ = cpu_s(lambda: sum(len(poll.readings()) for poll in polls.read(ids)))
        print(f"Reading 480 polls from the store: {whole_s:.2f} s of CPU")
        alert = next(alert for alert in client.store.alerts.firing() if alert.kind == "ap_shift")
        pages = ["/", f"/alerts/{alert.id}", "/aps", "/links", "/metrics"]
        pages += [f"/ap?name={one}&since=14d", f"/link?tx={one}&rx={other}&since=14d"]
        pages += [f"/model?floor={floor.name}&band=5&class=los"]
        print(f"{'Page':48} first, s  again, s      kB")
        for page in pages:
            (first_s, answer), (again_s, _) = cpu_s(client.get, page), cpu_s(client.get, page)
            assert answer.status_code == 200, page
            print(f"{page:48} {first_s:8.2f} {again_s:9.2f} {len(answer.data) / 1000:7.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=30)
    parser.add_argument("--folder", type=Path)
    arguments, site = parser.parse_args(), full_size()
    with tempfile.TemporaryDirectory() as scratch:
        setup = configured(arguments.folder or Path(scratch), site, drift={"learn": "6h"})
        if not setup.state.exists():
            change = ApGain(site.floors[3].aps[22].name, -8, at_s=(arguments.hours - 4) * HOUR_S)
            live_through(setup, site, [change], arguments.hours, analyses=4)
        measure(setup, site)


if __name__ == "__main__":
    main()
