"""Real captures and a real agent, through both engines."""

import json
import re
from collections import Counter

import pytest

from benchmarks.rigs.agents import Agent, controller
from benchmarks.rigs.daemons import Setup, polled
from collector.model.errors import PollError
from collector.sources.snmp.source import SnmpSource
from tests.support.agents import ct5508_mib, snmpd
from tests.support.machine import reference

pytestmark = pytest.mark.parametrize("engine", ["gufo", "pysnmp"])
V3 = {"user": "monitor", "auth_password": "auth-secret-1", "priv_password": "priv-secret-1"}


@pytest.mark.parametrize("most_repetitions", [100, 10])
def test_ct5508_gives_its_right_answers(engine, most_repetitions, rfdrift, tmp_path):
    with Agent(ct5508_mib(), lambda asked, right: right if asked.repetitions <= most_repetitions else None) as agent:
        setup = Setup(tmp_path, controllers=[polled(agent.port, engine=engine, timeout="1s")])
        result = rfdrift("poll", "-c", setup.config, "--json")
    (found,) = json.loads(result.stdout)["controllers"]
    assert [len(found[key]) for key in ("aps", "radios", "links", "clients")] == [226, 452, 5017, 85]
    assert sum(link["rssi_dbm"] for link in found["links"]) == -394_763
    assert Counter(link["band"] for link in found["links"]) == {"2.4": 3522, "5": 1495}
    names = {ap["name"] for ap in found["aps"]}
    assert sum(link["tx"] not in names for link in found["links"]) == 415
    assert (found["model"], found["software"], found["refresh_s"]) == ("AIR-CT5508-K9", "7.6.130.0", 60)
    assert not found["partial"]
    assert "02:00:00:00:00:01" not in result.stdout
    assert not setup.state.exists()


def ct2504_lines(auth="SHA", priv="AES"):
    """The walk as net-snmp `override` lines."""
    lines = [f"createUser monitor {auth} auth-secret-1 {priv} priv-secret-1", "rouser monitor priv"]
    lines += ["rocommunity public 127.0.0.1", "engineID rfdrift-test"]
    kinds = {"STRING": "octet_str", "INTEGER": "integer", "Gauge32": "uinteger"}
    walk = reference("snmp/ct2504-7.5.snmpwalk").read_text()
    for oid, kind, value in re.findall(r"^iso(\.3\.6\.1\.4\S+) = (STRING|INTEGER|Gauge32): (.*)$", walk, re.M):
        lines.append(f"override .1{oid} {kinds[kind]} {value}")
    return lines


def poll(port, **snmp):
    source = SnmpSource(controller(port, **snmp))
    try:
        return source.poll()
    finally:
        source.close()


@pytest.mark.parametrize(
    ("auth", "priv"), [(None, None), ("SHA", "AES"), ("MD5", "DES"), ("SHA-256", "AES"), ("SHA-512", "AES")]
)
def test_ct2504_from_net_snmp(engine, auth, priv, tmp_path):
    credentials = {**V3, "auth_protocol": auth, "priv_protocol": priv} if auth else {}
    with snmpd(tmp_path, ct2504_lines(auth or "SHA", priv or "AES")) as port:
        found = poll(port, engine=engine, **credentials)
    assert [ap.name for ap in found.aps] == ["ACCX_TESTAP"]
    radios = [(r.band, r.channel, r.max_power_dbm, r.gain_dbi, r.up) for r in found.radios]
    assert radios == [("2.4", 11, 20, 4.0, True), ("5", 161, 17, 4.0, True)]
    assert (found.links, found.clients, found.partial, found.warnings) == ((), (), False, ())


@pytest.mark.parametrize("wrong", ["user", "auth_password", "priv_password"])
def test_wrong_v3_credentials_are_named_and_not_shown(engine, wrong, tmp_path):
    with snmpd(tmp_path, ct2504_lines()) as port, pytest.raises(PollError, match=wrong) as failure:
        poll(port, engine=engine, timeout="1s", **V3 | {wrong: "wrong-secret"})
    assert "secret" not in str(failure.value)


def test_v3_agent_that_resets_its_boot_count_is_rediscovered(engine, tmp_path):
    with snmpd(tmp_path / "old", [*ct2504_lines(), "engineBoots 40"]) as port:
        source = SnmpSource(controller(port, engine=engine, timeout="1s", **V3))
        assert len(source.poll().radios) == 2
    with snmpd(tmp_path / "new", ct2504_lines(), port):
        assert len(source.poll().radios) == 2
    source.close()
