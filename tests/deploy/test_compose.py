"""The container files, as far as they can be checked without a Docker engine."""

import json
import os
import re
import subprocess
import sys

import pytest
import yaml

from benchmarks.rigs.agents import Agent
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.influx import Influxd
from benchmarks.rigs.machine import ROOT, free_port, program
from collector.config.settings import load_settings
from collector.daemon.daemon import Plan

FOLDER = ROOT / "deploy" / "docker"
DOCKERFILE = (FOLDER / "Dockerfile").read_text()
TO_FILL_IN = re.findall(r"^(\w+)=$", (FOLDER / "env.example").read_text(), re.MULTILINE)
SERVICES = yaml.safe_load((FOLDER / "compose.yaml").read_text())["services"]


def compose_config(environment):
    command = [program("docker-compose", "docker-compose"), "--env-file", "env.example", "config"]
    environment = environment | {"PATH": os.environ["PATH"]}
    return subprocess.run(command, cwd=FOLDER, env=environment, capture_output=True, text=True)


def test_no_secret_has_a_default():
    for service in SERVICES.values():
        for name, value in service["environment"].items():
            if re.search("PASSWORD|TOKEN|COMMUNITY|SECRET", name):
                assert re.fullmatch(r"\$\{(\w+):\?.*\}", value)[1] in TO_FILL_IN
    refused = compose_config({})
    assert refused.returncode != 0
    assert "set it in .env" in refused.stderr


def test_the_filled_in_file_gives_each_service_what_it_reads(monkeypatch):
    result = compose_config({name: name.lower() for name in TO_FILL_IN})
    assert result.returncode == 0, result.stderr
    rfdrift, influxdb, grafana = (yaml.safe_load(result.stdout)["services"][name]["environment"] for name in SERVICES)
    for name, value in rfdrift.items():
        monkeypatch.setenv(name, value)
    settings = Plan(load_settings(FOLDER / "config" / "rfdrift.yaml"), "all").settings
    assert settings.influxdb.username == influxdb["INFLUXDB_WRITE_USER"]
    assert settings.influxdb.password.get_secret_value() == influxdb["INFLUXDB_WRITE_USER_PASSWORD"]
    assert f"state:{settings.state_dir}" in SERVICES["rfdrift"]["volumes"]

    source = (FOLDER.parent / "grafana/provisioning/datasources/rfdrift.yaml").read_text()
    (source,) = yaml.safe_load(re.sub(r"\$(\w+)", lambda name: grafana[name[1]], source))["datasources"]
    assert (source["url"], source["jsonData"]["dbName"]) == (settings.influxdb.url, settings.influxdb.database)
    assert source["user"] == influxdb["INFLUXDB_READ_USER"]
    assert source["secureJsonData"]["password"] == influxdb["INFLUXDB_READ_USER_PASSWORD"]


@pytest.mark.parametrize("service", SERVICES.values(), ids=SERVICES)
def test_ports_are_on_loopback_and_mounts_exist(service):
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    assert all((FOLDER / mount.split(":")[0]).exists() for mount in service["volumes"] if mount[0] == ".")


def test_the_image_is_built_from_files_that_docker_is_sent():
    copied = {name for line in re.findall(r"^COPY (?!--)(.*) \S+$", DOCKERFILE, re.M) for name in line.split()}
    assert copied == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert [name for name in copied if not (ROOT / name).exists()] == []
    assert int(re.search(r"^USER (\d+)", DOCKERFILE, re.MULTILINE)[1]) > 0


def test_the_health_check_needs_no_token_and_fails_without_a_daemon(tmp_path):
    port = free_port()
    _, *arguments = json.loads(re.search(r'CMD (\["python".*)', DOCKERFILE)[1].replace("9470", str(port)))

    def healthy():
        return subprocess.run([sys.executable, *arguments], capture_output=True).returncode == 0

    with Agent() as agent:
        web = {"token": "0123456789abcdef0123456789abcdef"}
        with Setup(tmp_path, controllers=[polled(agent.port)], listen=f"127.0.0.1:{port}", web=web).daemon():
            assert healthy()
    assert not healthy()


def test_influxdb_takes_the_retention_script(tmp_path):
    with Influxd(tmp_path) as influxd:
        influxd.query(f"CREATE DATABASE {SERVICES['influxdb']['environment']['INFLUXDB_DB']}")
        influxd.query((FOLDER / "retention.iql").read_text())
        assert influxd.query("SHOW RETENTION POLICIES")[0]["duration"] == f"{90 * 24}h0m0s"
