"""The config file, as people write it and as they get it wrong."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collector.config.settings import load_settings
from collector.model.errors import InputError
from collector.model.times import format_duration, parse_duration, parse_moment

CONTROLLER = "controllers:\n  - name: wlc1\n    host: 127.0.0.1\n    snmp: {community: s3cret}\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **options):
        (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
        return load_settings(tmp_path / "c.yaml", **options)

    return load


def test_defaults_and_paths(load, tmp_path):
    settings = load(CONTROLLER + "site: plans/a.yaml\ndrift:\nalerts:\n  channels:\n")
    assert (settings.state_dir, settings.site) == (tmp_path / "state", tmp_path / "plans/a.yaml")
    assert (settings.drift.learn, settings.drift.hold, settings.analysis.interval) == (86400, 1800, 300)
    assert str(settings.listen) == "127.0.0.1:9470"
    assert "s3cret" not in f"{settings!r} {settings.model_dump_json()}"


@pytest.mark.parametrize("value", ["007", "no", "1:30", "1e3", "2026-01-01"])
def test_a_community_is_text_whatever_it_looks_like(load, value):
    assert load(CONTROLLER.replace("s3cret", value)).controllers[0].snmp.community.get_secret_value() == value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_as_windows_saves_it(load, encoding):
    assert load(CONTROLLER.replace("wlc1", "Zürich").replace("\n", "\r\n"), encoding).controllers[0].name == "Zürich"


def test_variables_are_values_and_never_yaml(load, monkeypatch, tmp_path):
    monkeypatch.setenv("WORD", 'a"}\nb: ${PORT}')
    (tmp_path / "PORT").write_text("1161\n")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    snmp = load(CONTROLLER.replace("s3cret", '"${WORD}$${KEPT}", port: "${PORT}"')).controllers[0].snmp
    assert (snmp.community.get_secret_value(), snmp.port) == ('a"}\nb: ${PORT}${KEPT}', 1161)


def test_commands_that_read_the_store_need_no_secrets(load):
    text = CONTROLLER.replace("s3cret", '"${UNSET_1}"') + 'influxdb: {url: "${UNSET_2}", database: d}\n'
    assert load(text, secrets=False).controllers[0].name == "wlc1"
    with pytest.raises(InputError, match="UNSET_3 is not set"):
        load(text + 'state_dir: "${UNSET_3}"\n', secrets=False)


def test_yaml_anchors(load):
    text = "controllers:\n  - &a {name: a, host: a.example, snmp: {community: x}}\n  - {<<: *a, name: b}\n"
    assert [(c.name, c.host) for c in load(text).controllers] == [("a", "a.example"), ("b", "a.example")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            CONTROLLER + "    intervall: 5m\n",
            r"line 5: controllers\[0\].intervall: unknown key; did you mean interval",
        ),
        (CONTROLLER.replace("community", "comunity"), r"snmp.comunity: unknown key; did you mean community"),
        (CONTROLLER + "drift: {zzz: 1}\n", r"drift.zzz: unknown key; use learn, hold"),
        (CONTROLLER + "drift: {hold: 30}\n", r"drift.hold: write a number and a unit"),
        (CONTROLLER + "drift: {hold: 0s}\n", r"drift.hold: .*1s"),
        (CONTROLLER + "drift: 5\n", r"drift: should be a section"),
        (CONTROLLER + "listen: 9470\n", r"listen: write HOST:PORT"),
        (CONTROLLER.replace("s3cret", '"${NOT_SET}"'), r"snmp.community: .*NOT_SET is not set.*export"),
        (CONTROLLER.replace("s3cret", "${UNQUOTED}"), r"line 4.*put quotes"),
        (CONTROLLER.replace("s3cret", "[s3cret]"), r"snmp.community: should be a valid string"),
        (CONTROLLER.replace("s3cret", "*s3cret"), r"not valid YAML"),
        (CONTROLLER.replace("s3cret", '"s3cret'), r"not valid YAML"),
        (CONTROLLER.replace("s3cret", "s3cret, port: 70000"), r"snmp.port: .*65535"),
        (CONTROLLER.replace("community: s3cret", "community:s3cret"), r"snmp.community: .*space after"),
        (CONTROLLER.replace("community: s3cret", "community s3cret"), r"snmp.community: .*space after"),
        (CONTROLLER.replace("community: s3cret", "user: u, auth_password: s3cret"), r"auth_password, of 8"),
        (CONTROLLER.replace("127.0.0.1", "127.0.0.1:161"), r"host: .*port has its own key"),
        (CONTROLLER.replace("    snmp: {community: s3cret}\n", ""), r"controllers\[0\]: add an snmp section"),
        (CONTROLLER.replace("    host", "\thost"), r"line 3.*tabs"),
        (CONTROLLER + CONTROLLER.split("\n", 1)[1], r"two are named wlc1"),
        (CONTROLLER + CONTROLLER, r"line 5: controllers: the key stands twice"),
        (
            CONTROLLER + "influxdb: {url: 'http://u:s3cret@h', database: d}\n",
            r"influxdb.url: .*no credentials",
        ),
        (CONTROLLER + "influxdb: {url: 'http://h', bucket: b}\n", r"needs org and token"),
        ("controllers: []\n", r"at least one"),
        ("site: x\n", r"controllers: is required"),
        ("", r"empty"),
        ("[" * 30 + "]" * 30, r"limit of 20 levels"),
        ("[" * 100_000, r"levels|nesting"),
        ("a: &a [*a]\n", r"levels"),
        ("k0: &k0 x\n" + "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n}, ' * 9}]\n" for n in range(12)), r"values"),
    ],
    ids=lambda value: value[-30:],
)
def test_mistakes_name_the_place_and_the_cure(load, text, message):
    with pytest.raises(InputError, match=rf"c\.yaml.*({message})") as failure:
        load(text)
    assert "s3cret" not in str(failure.value)


@given(st.integers(0, len(CONTROLLER)), st.integers(0, 8), st.text("{}[]:,-&*!|>'\"#\n\t x1\0", max_size=4))
def test_any_garbled_config_loads_or_is_explained(tmp_path_factory, at, removed, inserted):
    path = tmp_path_factory.mktemp("config") / "c.yaml"
    path.write_text(CONTROLLER[:at] + inserted + CONTROLLER[at + removed :])
    try:
        assert load_settings(path).controllers
    except InputError as error:
        assert str(error).startswith(str(path))


def test_init_writes_a_config_that_loads_with_any_example_uncommented(rfdrift, tmp_path, monkeypatch):
    path = tmp_path / "new.yaml"
    assert rfdrift("init", "-o", path, "--host", "::1").exit_code == 0
    text = path.read_text()
    for name in re.findall(r"\$\{(\w+)\}", text):
        monkeypatch.setenv(name, "json://127.0.0.1/x" if name == "SLACK_WEBHOOK" else "http://127.0.0.1/x")
    assert load_settings(path).controllers[0].host == "::1"
    again = rfdrift("init", "-o", path)
    assert (again.exit_code, path.read_text()) == (2, text)
    path.write_text(re.sub(r"(?m)^( *)# ( *(?:[a-z_]+:|- ))", r"\1\2", text).replace("community: ", "#"))
    settings = load_settings(path)
    assert (settings.controllers[0].snmp.user, len(settings.alerts.channels)) == ("monitor", 3)


@given(st.integers(1, 3599))
def test_durations_read_back(seconds):
    assert parse_duration(format_duration(seconds)) == seconds


def test_moments():
    assert [parse_duration(text) for text in ("1h30m", "1.5 hours", "90 min")] == [5400] * 3
    texts = ("1970-01-02", "1970-01-02T01:00:00+01:00", "1970-01-02 00:00Z", "1d")
    assert [parse_moment(text, 2 * 86400) for text in texts] == [86400] * 4
