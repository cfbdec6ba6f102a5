"""rfdrift daemons as real processes."""

import json
import subprocess
from contextlib import contextmanager

import yaml

from benchmarks.rigs.machine import RFDRIFT, ROOT, free_port, running, wait_for
from collector.model.errors import InputError
from collector.store.store import Store


def polled(port, name="wlc", interval="1s", **snmp):
    """An entry of `controllers`, for an agent on loopback."""
    snmp = {"port": port, "community": "public", "max_requests_per_s": 0, **snmp}
    return {"name": name, "host": "127.0.0.1", "interval": interval, "snmp": snmp}


class Setup:
    """A config file, a state folder and a log, for one daemon."""

    def __init__(self, folder, **config):
        folder.mkdir(exist_ok=True)
        self.config, self.state, self.log_file = (
            folder / "rfdrift.yaml",
            folder / "state",
            folder / "daemon.log",
        )
        self.settings = {"listen": f"127.0.0.1:{free_port()}", "analysis": {"interval": "1s"}}
        self.change(**config)

    def change(self, **config):
        self.settings |= config
        self.config.write_text(yaml.safe_dump(self.settings))

    @property
    def log(self):
        return self.log_file.read_text() if self.log_file.exists() else ""

    @contextmanager
    def daemon(self, *arguments, prefix=(), **options):
        """`rfdrift run`, once it has started. Gives the process."""
        starts = self.log.count("started, with")
        command = [*prefix, *RFDRIFT, "run", "-c", self.config, *arguments]
        with running(command, self.log_file, cwd=ROOT, **options) as process:
            wait_for(lambda: self.log.count("started, with") > starts or process.poll() is not None, "the daemon")
            assert process.poll() is None, self.log
            try:
                yield process
            except AssertionError as failure:
                failure.add_note(self.log)
                raise
        assert "Traceback" not in self.log, self.log

    def run(self, command, *arguments):
        return subprocess.run(
            [*RFDRIFT, command, "-c", self.config, *arguments],
            capture_output=True,
            text=True,
            cwd=ROOT,
            timeout=120,
        )

    def alerts(self):
        return json.loads(self.run("alerts", "--json").stdout)["alerts"]

    def poll_times_ms(self, controller=None):
        """Of the polls in the store that did not fail."""
        try:
            with Store(self.state) as store:
                polls = store.polls.read(store.polls.between(0, controller=controller))
                return [round(poll.record.time_s * 1000) for poll in polls]
        except InputError:
            return []

    def wait_for_polls(self, count, controller=None):
        """Until this many more polls are stored."""
        before = len(self.poll_times_ms(controller))
        wait_for(lambda: len(self.poll_times_ms(controller)) >= before + count, f"{count} more polls")
