"""`rfdrift check` names each fault's cure, and the cure works."""

import json
import socket
from dataclasses import replace

import paramiko
import pytest
import yaml

from benchmarks.rigs.channels import Receiver
from benchmarks.rigs.influx import Influxd
from benchmarks.rigs.machine import free_port
from collector.simulator.snmp_agent import Mib, SnmpAgent
from collector.simulator.snmp_mib import mib_of_view, values_of_view
from tests.support.agents import snmpd
from tests.support.consoles import PASSWORD, serving, small_view

VIEW = small_view()
MIB = mib_of_view(VIEW)
COMMUNITY = "c0mmunity-Secret"


@pytest.fixture
def agent():
    with SnmpAgent(lambda: MIB, COMMUNITY) as running:
        yield running


def by_snmp(agent, name="wlc", **more):
    return {"name": name, "host": "127.0.0.1", "snmp": {"port": agent.port, "community": COMMUNITY} | more}


@pytest.fixture
def check(rfdrift, tmp_path):
    """Gives the exit code, and the last outcome of each (subject, check)."""

    def run(*controllers, flags=(), **sections):
        config = tmp_path / "rfdrift.yaml"
        config.write_text(yaml.safe_dump({"controllers": list(controllers), **sections}))
        result = rfdrift("check", "-c", config, "--json", *flags)
        assert "Secret" not in result.output and PASSWORD not in result.output
        document = json.loads(result.stdout)
        assert document["ok"] == (result.exit_code == 0)
        found = {(row["subject"], row["check"]): f"{row['status']}: {row['message']}" for row in document["checks"]}
        return result.exit_code, found

    return run


def test_a_sound_config_is_ready(rfdrift, agent, tmp_path):
    config = tmp_path / "rfdrift.yaml"
    config.write_text(yaml.safe_dump({"controllers": [by_snmp(agent)]}))
    result = rfdrift("check", "-c", config)
    assert result.exit_code == 0
    assert (
        "4 APs, 28 links and 3 clients" in result.stdout
        and f"\n\nReady. Start with: rfdrift run -c {config}" in result.stdout
    )


def test_everything_is_tried_after_a_failure(check, agent, tmp_path):
    (tmp_path / "a-file").touch()
    wrong = by_snmp(agent, "wrong", community="wrong-Secret", timeout="1s")
    influxdb = {"url": f"http://127.0.0.1:{free_port()}", "database": "rf", "token": "token-Secret"}
    code, found = check(wrong, by_snmp(agent), influxdb=influxdb, site="gone.yaml", state_dir="a-file/state")
    assert code == 1 and found["wlc", "snmp"].startswith("ok")
    assert all(word in found["wrong", "snmp"] for word in ("failed", "address", "ACL", "community"))
    for key in (("influxdb", "influxdb"), ("site", "file"), ("state_dir", "state_dir")):
        assert found[key].startswith("failed")


def test_ssh_is_tried_though_snmp_works(check, agent):
    with serving(VIEW) as server:
        cli = {"port": server.port, "username": "monitor", "password": "wrong-Secret"}
        code, found = check(by_snmp(agent) | {"cli": cli})
        assert code == 1 and "cli.password" in found["wlc", "ssh"] and len(server.account.passwords_tried) == 1
        controller = by_snmp(agent) | {"cli": cli | {"password": PASSWORD}}
        code, found = check(controller)
        assert code == 0 and found["wlc", "host_key"] == f"ok: {server.host_keys[0].fingerprint}"
        server.host_keys = [paramiko.ECDSAKey.generate()]
        code, found = check(controller)
        assert code == 1 and "host key has changed" in found["wlc", "ssh"]


def test_a_standby_fails_alone_and_is_a_warning_beside_the_active_one(check, agent):
    empty = mib_of_view(replace(VIEW, aps=(), clients=()))
    with SnmpAgent(lambda: empty, COMMUNITY) as standby:
        code, found = check(by_snmp(standby, "spare"))
        assert code == 1 and "standby" in found["spare", "aps"]
        code, found = check(by_snmp(standby, "spare"), by_snmp(agent))
        assert code == 0 and found["spare", "aps"].startswith("warning")


def test_no_neighbor_table_is_cured_by_a_cli_section(check, agent):
    without = Mib({oid: value for oid, value in values_of_view(VIEW).items() if oid[8:10] != (2, 17)})
    agent.mib = lambda: without
    code, found = check(by_snmp(agent))
    assert code == 1 and "add a cli section" in found["wlc", "neighbors"]
    with serving(VIEW) as server:
        code, _ = check(by_snmp(agent) | {"cli": {"port": server.port, "username": "monitor", "password": PASSWORD}})
    assert code == 0


def test_an_interval_shorter_than_the_refresh(check, agent):
    code, found = check(by_snmp(agent) | {"interval": "30s"})
    assert code == 0 and "set interval to 180s" in found["wlc", "interval"]
    assert check(by_snmp(agent) | {"interval": "180s"})[1]["wlc", "interval"].startswith("ok")


@pytest.mark.parametrize(
    ("names", "code", "said"),
    [
        (["AP-0", "ap-1", "ap-2", "ap-3"], 0, "every name matches"),
        (["ap-0", "ap-1", "ap-2", "ap_3"], 0, "ap_3 (did you mean ap-3?)"),
        (["kitchen", "hall"], 1, "match no AP: kitchen, hall"),
    ],
)
def test_site_names(names, code, said, check, agent, tmp_path):
    aps = [{"name": name, "x": 10 * n, "y": 0} for n, name in enumerate(names)]
    (tmp_path / "site.yaml").write_text(yaml.safe_dump({"floors": [{"name": "1F", "aps": aps}]}))
    exit_code, found = check(by_snmp(agent), site="site.yaml")
    assert exit_code == code and said in found["site", "names"]


def test_channels_are_tried_only_when_asked(check, agent):
    with Receiver() as receiver:
        urls = [f"http://127.0.0.1:{free_port(socket.SOCK_STREAM)}/hook-Secret", receiver.url]
        alerts = {"channels": [{"kind": "webhook", "url": url} for url in urls]}
        assert check(by_snmp(agent), alerts=alerts)[0] == 0 and not receiver.requests
        assert check(by_snmp(agent), alerts=alerts, flags=["--send-test"])[0] == 1
        assert receiver.alerts


def test_wrong_v3_credentials_on_a_real_agent(check, tmp_path):
    user = ["createUser watcher SHA auth-Secret AES priv-Secret", "rouser watcher priv"]
    with snmpd(tmp_path / "snmpd", user) as port:
        snmp = {
            "port": port,
            "user": "watcher",
            "auth_password": "bad-Secret",
            "priv_password": "priv-Secret",
        }
        code, found = check({"name": "wlc", "host": "127.0.0.1", "snmp": snmp})
    assert code == 1 and found["wlc", "snmp"].startswith("failed") and "auth_password" in found["wlc", "snmp"]


def test_a_real_influxdb_gives_its_version(check, agent, tmp_path):
    with Influxd(tmp_path / "influxd") as influxd:
        code, found = check(by_snmp(agent), influxdb={"url": influxd.url, "database": "rfdrift"})
    assert code == 0 and found["influxdb", "influxdb"].startswith("ok: InfluxDB 1.")
