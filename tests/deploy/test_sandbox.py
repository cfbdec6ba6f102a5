"""What a busy daemon asks of the kernel, held against what the unit allows."""

import os
import re
import signal
import time
from urllib.request import ProxyHandler, build_opener

from benchmarks.rigs.channels import Receiver
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.influx import Influxd
from benchmarks.rigs.machine import program, wait_for
from collector.files.sites import site_yaml
from collector.simulator.building import Building
from collector.simulator.controller import snmp_controller
from collector.simulator.habits import Habits
from collector.simulator.plans import office
from collector.simulator.ssh_server import SshServer
from tests.support.systemd import allowed_calls, directives

PAGES = ("/healthz", "/metrics", "/", "/alerts", "/models", "/links", "/ap?name=ap-101")


def traced_run(folder, notified):
    """Both SNMP engines, SSH, a name to resolve, a fit, InfluxDB, two channels, the pages and a reload."""
    building = Building(office(12, seed=3), habits=Habits(refresh_s=1, clients_per_ap=1), start_s=time.time())
    (folder / "site.yaml").write_text(site_yaml(building.site))
    trace = folder / "trace"
    strace = [program("strace", "strace"), "-D", "-f", "-q", "-y", "-o", trace]
    unit = dict(value.split("=", 1) for value in directives()["Environment"])
    environment = unit | notified.environment | {"PATH": os.environ["PATH"], "HOME": str(folder / "state")}
    # Under systemd, Python finds that it cannot write its bytecode, and goes on.
    environment |= {"MPLCONFIGDIR": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    with (
        snmp_controller(building, "public") as agent,
        SshServer(lambda: building.view(time.time()), "monitor", "secret") as ssh,
        Influxd(folder / "influxd") as influxd,
        Receiver() as receiver,
    ):
        login = {"port": ssh.port, "username": "monitor", "password": "secret"}
        setup = Setup(
            folder,
            controllers=[
                polled(agent.port, "auto", "1m"),
                polled(agent.port, "pysnmp", "1m", engine="pysnmp"),
                {"name": "ssh", "host": "127.0.0.1", "interval": "1m", "cli": login},
                polled(agent.port, "refused", community="wrong", timeout="1s", poll_budget="1s"),
            ],
            site="site.yaml",
            influxdb={"url": f"http://localhost:{influxd.port}", "database": "rfdrift"},
            alerts={
                "channels": [
                    {"kind": "webhook", "url": f"{receiver.url}/webhook"},
                    {"kind": "apprise", "url": f"json://127.0.0.1:{receiver.port}/apprise"},
                ]
            },
        )
        with setup.daemon(prefix=strace, env=environment) as process:
            for name in ("auto", "pysnmp", "ssh"):
                wait_for(lambda name=name: setup.poll_times_ms(name), f"a poll of {name}", 180)
            wait_for(lambda: influxd.query("SELECT n FROM rf_fit"), "a fit", 180)
            wait_for(lambda: len({request.path for request in receiver.requests}) == 2, "both channels", 180)
            for page in PAGES:
                build_opener(ProxyHandler({})).open(f"http://{setup.settings['listen']}{page}").close()
            notified.unread()
            process.send_signal(signal.SIGHUP)
            wait_for(lambda: setup.log.count("started, with") == 2, "the reload", 180)
    wait_for(lambda: re.search(rf"^{process.pid} +\+\+\+", trace.read_text(), re.MULTILINE), "strace to end")
    return re.findall(r"^\d+ +(\w+)\((.*)", trace.read_text(), re.MULTILINE)


def test_the_daemon_needs_nothing_that_the_unit_forbids(tmp_path, notified):
    allowed = allowed_calls()
    assert "read" in allowed and not {"mount", "setuid"} & allowed
    calls = traced_run(tmp_path, notified)

    def arguments(*names):
        return [text for name, text in calls if name in names]

    # SQLite hands its files to the database's owner, but only when run by root.
    assert {name for name, _ in calls} - allowed <= ({"fchown"} if os.geteuid() == 0 else set())
    families = {text.split(",")[0] for text in arguments("socket")}
    assert {"AF_INET", "AF_UNIX"} <= families <= set(directives()["RestrictAddressFamilies"][0].split())

    # MemoryDenyWriteExecute
    assert any("PROT_EXEC" in text for text in arguments("mmap"))
    assert not [text for text in arguments("mmap") if "PROT_WRITE|PROT_EXEC" in text]
    assert not [text for text in arguments("mprotect", "pkey_mprotect") if "PROT_EXEC" in text]

    # ProtectSystem=strict
    writes = [text for text in arguments("open", "openat") if re.search("O_WRONLY|O_RDWR|O_CREAT", text)]
    writes += arguments("mkdir", "mkdirat", "rename", "renameat", "renameat2", "unlink", "unlinkat")
    paths = {re.search(r'"(.*?)"', text)[1] for text in writes}
    assert str(tmp_path / "state" / "rfdrift.db") in paths
    own = rf"{re.escape(str(tmp_path))}/(state|cache)\b|(/var)?/tmp/[^/]+$|/dev/null"
    assert not [path for path in paths if not re.match(own, path)]
