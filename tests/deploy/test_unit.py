"""The unit, and the daemon's side of what it asks. systemd itself does not run here: the tests play its part."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from benchmarks.rigs.agents import Agent
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.influx import Influxd
from benchmarks.rigs.machine import program, wait_for
from collector.config.settings import load_settings
from collector.files.sites import site_yaml
from collector.simulator.plans import office
from tests.support.systemd import FOLDER, UNIT, analyze, directives


def reload(process):
    (command,) = directives()["ExecReload"]
    subprocess.run(shlex.split(command.replace("${MAINPID}", str(process.pid))), check=True)


def test_systemd_finds_no_fault():
    result = analyze("verify", UNIT)
    assert result.returncode == 0, result.stderr
    assert UNIT.name not in result.stdout + result.stderr  # A misspelt key is only a warning.


def test_exposure_is_2_or_less():
    result = analyze("security", "--offline=true", UNIT)
    assert float(re.search(r"Overall exposure level for \S+ ([\d.]+)", result.stdout)[1]) <= 2.0


def test_sysusers_makes_the_units_user(tmp_path):
    (tmp_path / "etc").mkdir()
    command = [program("systemd-sysusers", "systemd"), "--dry-run", f"--root={tmp_path}"]
    said = subprocess.run([*command, FOLDER / "rfdrift.sysusers"], capture_output=True, text=True, check=True)
    for key in ("User", "Group"):
        assert re.search(rf"Creating {key.lower()} '?{directives()[key][0]}\b", said.stderr)


def test_the_example_config_keeps_its_state_where_the_unit_may_write(monkeypatch, tmp_path):
    for name in re.findall(r"^#?(\w+)=", (FOLDER / "rfdrift.env").read_text(), re.MULTILINE):
        monkeypatch.setenv(name, "json://127.0.0.1/filled-in")
    assert load_settings(FOLDER / "rfdrift.yaml").state_dir == Path("/var/lib", *directives()["StateDirectory"])

    _, body = (FOLDER / "rfdrift.yaml").read_text().split("\n", 1)
    (tmp_path / "all.yaml").write_text(re.sub(r"^( *)# ", r"\1", body, flags=re.MULTILINE))
    settings = load_settings(tmp_path / "all.yaml")
    assert settings.influxdb and settings.site and settings.alerts.channels and settings.controllers[0].cli


def test_a_bad_config_ends_with_the_status_that_is_not_restarted(tmp_path, notified):
    config = tmp_path / "rfdrift.yaml"
    config.write_text("controlers: []")
    command = directives()["ExecStart"][0].replace("/etc/rfdrift/rfdrift.yaml", str(config))
    environment = notified.environment | {"PATH": str(Path(sys.executable).parent)}
    result = subprocess.run(command.split(), env=environment, capture_output=True, text=True)
    assert [str(result.returncode)] == directives()["RestartPreventExitStatus"]
    assert "controlers" in result.stderr
    assert "READY=1" not in notified.unread()


def test_ready_watchdog_reloads_and_stop(tmp_path, notified):
    def survey(floor):
        site = site_yaml(office(2)).replace("1F", floor).replace("ap-101", "ap-1")
        (tmp_path / "site.yaml").write_text(site)

    def polls_go_on(controller, floor):
        since_ns = max((row["time"] for row in influxd.query("SELECT ok FROM rf_poll")), default=0) * 10**6
        query = f"SELECT mac FROM rf_ap WHERE controller = '{controller}' AND floor = '{floor}'"
        wait_for(lambda: len(influxd.query(f"{query} AND time > {since_ns}")) >= 2, query)

    def reloaded(process):
        reload(process)
        notified.expect("RELOADING=1", "READY=1", "WATCHDOG=1")

    (tmp_path / "credentials").mkdir()
    (tmp_path / "credentials" / "WLC_COMMUNITY").write_text("public\n")
    environment = os.environ | notified.environment | {"CREDENTIALS_DIRECTORY": str(tmp_path / "credentials")}
    survey("first")
    with Agent() as agent, Influxd(tmp_path / "influxd") as influxd:
        setup = Setup(
            tmp_path,
            controllers=[polled(agent.port, "old", community="${WLC_COMMUNITY}")],
            site="site.yaml",
            influxdb={"url": influxd.url, "database": "rfdrift"},
        )
        with setup.daemon(env=environment) as process:
            notified.expect("READY=1", "WATCHDOG=1", "WATCHDOG=1")
            polls_go_on("old", "first")

            survey("second")
            setup.change(controllers=[polled(agent.port, "new")])
            reloaded(process)
            polls_go_on("new", "second")

            setup.change(controllers=[polled(agent.port, "never")], retention="a while")
            reloaded(process)
            assert re.search("reload failed.*retention", setup.log)

            setup.change(retention="1d")
            (tmp_path / "site.yaml").write_text("floors: [{name: third, aps: [{name: ap-1, x: east}]}]")
            reloaded(process)
            assert re.search("reload failed.*site.yaml", setup.log)

            # This one is sound on paper, and fails only once the old daemon has stopped.
            survey("third")
            setup.change(listen=f"127.0.0.1:{influxd.port}")
            reloaded(process)
            assert setup.log.count("reload failed") == 3
            polls_go_on("new", "second")
            assert not setup.poll_times_ms("never")

            process.terminate()
            notified.expect("STOPPING=1")
            assert process.wait(30) == 0
