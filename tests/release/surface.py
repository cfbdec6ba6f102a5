"""Everything that a program may rely on, a line each, found by asking and running the product.

python -m tests.release.surface     adds what is new to surface.txt, and removes nothing
"""

import dataclasses
import importlib
import inspect
import json
import re
import tempfile
import typing
from pathlib import Path

import click
from click.testing import CliRunner
from pydantic import BaseModel

from benchmarks.rigs.agents import Agent
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.machine import ROOT
from collector.analyses.site_facts import SiteFacts
from collector.commands.main import main as rfdrift
from collector.config.settings import Settings, load_settings
from collector.influx import series
from collector.model.health import ChannelHealth, ControllerHealth, Health, JobHealth
from collector.store.polls.record import PollRecord
from collector.store.store import Store
from collector.web.app import create_app
from tests.release.make_store import STORES, poll, unpack
from tests.support.delivery import alert, evidence, pattern

PROMISES = Path(__file__).with_name("surface.txt")
PACKAGES = ("", ".budget", ".drift", ".fading", ".fading.mrc", ".pathloss", ".raytrace", ".site")


def commands(command=rfdrift, name="rfdrift"):
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            yield f"command {name} <{parameter.name}>"
        for flag in parameter.opts + parameter.secondary_opts if isinstance(parameter, click.Option) else ():
            yield f"command {name} {flag}"
            yield from (f"command {name} {flag} {choice}" for choice in getattr(parameter.type, "choices", ()))
    for child in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from commands(command.get_command(None, child), f"{name} {child}")


def config_keys(annotation=Settings, key=""):
    if isinstance(annotation, type) and not typing.get_args(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"config {key}{name}{' (required)' if field.is_required() else ''}"
            yield from config_keys(field.annotation, f"{key}{name}.")
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"config {key[:-1]}: {choice}" for choice in typing.get_args(annotation))
    else:
        for argument in typing.get_args(annotation):
            yield from config_keys(argument, key)


def python_api():
    for package in (importlib.import_module(f"analyzers{suffix}") for suffix in PACKAGES):
        for name in package.__all__:
            thing, path = getattr(package, name), f"python {package.__name__}.{name}"
            yield from _callable(path, thing)
            if inspect.isclass(thing):
                fields = [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
                ours = [base for base in thing.__mro__ if base.__module__.startswith("analyzers")]
                for member in {*fields, *(member for base in ours for member in vars(base))}:
                    if not member.startswith("_"):
                        yield from _callable(f"{path}.{member}", None if member in fields else getattr(thing, member))
            elif isinstance(thing, typing.Mapping):
                yield from (f"{path}[{key}]" for key in thing)


def _callable(path, thing):
    yield path
    if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            position = "keyword" if parameter.kind >= parameter.KEYWORD_ONLY else place
            required = parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD
            if parameter.name != "self":
                yield f"{path}({parameter.name}: {position}{', required' if required else ''})"


def fields(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from fields(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value[:60]:
            yield from fields(item, f"{path}[]")


def _run(*arguments):
    result = CliRunner().invoke(rfdrift, [*map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def command_output(config):
    folder, scenes = config.parent, ROOT / "config" / "scenes"
    links, site = folder / "links.csv", folder / "site.yaml"
    links.write_text(_run("export", "-c", config), encoding="utf-8")
    yield from (f"export column {name}" for name in links.read_text(encoding="utf-8").split("\n")[0].split(","))
    with Agent() as agent:
        live = Setup(folder / "live", controllers=[polled(agent.port, interval=None)]).config
        for name, *arguments in (
            ("poll", "-c", live),
            ("check", "-c", live),
            ("alerts", "-c", config),
            ("alerts", "-c", config, "silence", "--all", "--for", "1h"),
            ("site", ROOT / "config" / "sites" / "l-floor.yaml"),
            ("fit", links, "--site", site),
            ("fading", links),
            ("replay", links, "-c", config),
            ("design", "--preset", "p1238-office-5", "--m", 3.7, "--interferer-m", 5.5, "--sir", 15, "--distance", 20),
            ("mrc", "theory", "--k", 6, "--distance", 10),
            ("trace", scenes / "room-4m.yaml", "--paths", "--profile", 5, "--span", 20, "--grid", 2),
            ("trace", scenes / "mimo-room.yaml", "--mimo", "space", "--compare"),
            ("trace", "--site", site, "--readings", links),
        ):
            yield from fields(json.loads(_run(name, *arguments, "--json")), f"json {name} ")


def influx_series(store, site_facts):
    snapshot, findings = poll(0), store.findings
    clients = {client.mac for client in snapshot.clients}
    for line in (
        series.poll_line(PollRecord.of(snapshot, 180)),
        series.poll_line(PollRecord(controller="wlc", time_s=0, interval_s=180, error="none")),
        series.alert_line(store.alerts.firing()[0]),
        *series.snapshot_lines(snapshot, site_facts, clients),
        *series.fit_lines(findings.fit_history(0)[0]),
        *series.fading_lines(findings.latest_figures("fading")),
        *series.fading_lines(findings.latest_figures("client_fading"), clients),
    ):
        key, values, _ = re.sub(r'"[^"]*"', '""', line).split(" ")
        measurement, *tags = key.split(",")
        yield from (f"series {measurement} tag {tag.split('=')[0]}" for tag in tags)
        for name, value in (field.split("=") for field in values.split(",")):
            kind = {'"': "string", "i": "integer", "e": "boolean"}.get(value[-1], "float")
            yield f"series {measurement} field {name} {kind}"


def http(settings, store, site_facts):
    health = Health(
        jobs=[JobHealth("poll", "wlc", 180, 1e12, 0)],
        controllers={"wlc": ControllerHealth()},
        channels={"webhook": ChannelHealth(0, 0, 0, None)},
    )
    with create_app(settings, store, health, site_facts.layout) as app:
        client = app.test_client()
        for rule in (rule.rule for rule in app.url_map.iter_rules() if not rule.rule.startswith("/static")):
            yield f"route {rule}"
            if rule.startswith("/api") or rule == "/healthz":
                url = rule.replace("<alert_id>", store.alerts.firing()[0].id)
                answer = client.get(url, query_string={"tx": "lifts", "rx": "café", "since": "2026-01-01"})
                assert answer.status_code == 200, rule
                yield from fields(answer.json, f"json {rule} ")
        yield from (f"metric {name}" for name in re.findall(r"# TYPE (rfdrift_.*)", client.get("/metrics").text))


def surface(folder):
    config = unpack(STORES / "format-1.db.gz", folder)
    settings = load_settings(config)
    site_facts = SiteFacts(settings)
    with Store(folder) as store:
        store.alerts.record([alert(evidence=evidence(("lifts", "café", -55.0, -63.0)))])
        store.patterns.replace([pattern()])
        served = {*influx_series(store, site_facts), *http(settings, store, site_facts)}
    return {*commands(), *config_keys(), *python_api(), *command_output(config), *served}


def promised():
    return set(PROMISES.read_text(encoding="utf-8").splitlines()) if PROMISES.exists() else set()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = sorted(promised() | surface(Path(scratch)))
    PROMISES.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
