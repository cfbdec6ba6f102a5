import json
import time

import pytest

from collector.config.settings import load_settings
from collector.model.errors import InputError
from tests.support.delivery import SECRET, alert, resolved, webhook


@pytest.fixture
def alerts(office, receiver, rfdrift):
    """Runs `rfdrift alerts` beside notifiers that have the store open."""
    office.start(webhook(receiver))
    return lambda *arguments: rfdrift("alerts", "-c", office.config, *arguments)


def listed(result, key="alerts"):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)[key]


def test_the_list_has_what_fires_and_what_resolved_lately(alerts, office):
    assert listed(alerts("--json")) == []
    assert alerts().stdout == "No alerts.\n"
    office.record(alert(1), resolved(alert(2)), alert(3, resolved_s=time.time() - 3600))

    def numbers(*options):
        return [int(each["id"][:4]) for each in listed(alerts("--json", *options))]

    assert numbers() == [1, 3]
    assert numbers("--since", "2023-11-01") == [1, 2, 3]
    assert numbers("--firing") == numbers("--since", "5m") == [1]


def test_people_see_names_as_text(alerts, office):
    office.record(alert(summary="[red]\x1b[2Jap lost 6 dB"))
    alerts("ack", "0001", "--note", "ticket 7")
    assert alerts().stdout.splitlines() == [
        "FIRING  ap_shift  warning  0001c0ffee00  acknowledged",
        "  [red]\ufffd[2Jap lost 6 dB",
        "  started 2023-11-14 21:43, fired 2023-11-14 22:13 UTC",
        "  Note: ticket 7",
    ]


def test_options_work_on_either_side_and_without_the_daemons_secrets(alerts, office, rfdrift):
    office.record(alert())
    office.config.write_text(office.config.read_text().replace(SECRET, "${NOT_SET_HERE}"))
    (before,) = listed(alerts("--json", "ack", "0001C"))
    (after,) = listed(rfdrift("alerts", "ack", "0001", "-c", office.config, "--json"))
    assert before == after
    assert before["acknowledged"]
    assert before["state"] == "firing"
    assert rfdrift("alerts", "ack", "0001").exit_code == 2


def test_accepting_reaches_the_detector_for_all_of_the_ids_or_none(alerts, office):
    office.record(alert(1), alert(2, kind="collector_down"))
    refused = alerts("accept", "0001", "0002")
    assert (refused.exit_code, office.log.take_accepted()) == (2, [])
    assert "when the controller answers again" in refused.stderr
    assert listed(alerts("accept", "0001", "--json"))[0]["accepted"]
    assert office.log.take_accepted() == [alert(1).id]


def test_silences_are_set_listed_and_lifted(alerts, office, receiver):
    added = listed(alerts("silence", "--ap", "AP-001", "--floor", "4F", "--for", "2h", "--json"), "silences")
    assert [(each["id"], each["ap"], each["floor"]) for each in added] == [
        (1, "AP-001", None),
        (2, None, "4F"),
    ]
    assert listed(alerts("silences", "--json"), "silences") == added
    office.record(alert(1))
    office.run()
    assert receiver.alerts == []
    assert listed(alerts("--json"))[0]["silenced"] is True
    assert "floor 4F" in alerts().stdout

    assert listed(alerts("unsilence", "1", "--json"), "silences") == added[1:]
    office.run()
    assert len(receiver.alerts) == 1


def test_a_silence_of_an_unknown_name_is_set_with_a_warning(alerts, office):
    def warning(*scope):
        result = alerts("silence", *scope, "--for", "1h")
        assert result.exit_code == 0
        return result.stderr

    assert "the config has none" in warning("--floor", "3F")
    office.config.with_name("site.yaml").write_text("floors: [{name: 3F, aps: [{name: Lobby-1, x: 1, y: 1}]}]")
    office.config.write_text(json.dumps(json.loads(office.config.read_text()) | {"site": "site.yaml"}))
    assert warning("--ap", "lobby-1", "--floor", "3f") == ""
    assert "did you mean Lobby-1?" in warning("--ap", "lobby1")
    assert "no floor named 9" in warning("--floor", "9")
    assert len(office.log.silences.all()) == 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["ack", "000"], "2 ids start with '000'"),
        (["ack", "%"], "no alert's id starts with"),
        (["ack", ""], "no alert's id starts with"),
        (["ack", "\udcff"], "no alert's id starts with"),
        (["accept", "0002"], "has resolved already"),
        (["silence", "--for", "1h"], "Say what to silence"),
        (["silence", "--all", "--ap", "a", "--for", "1h"], "Say what to silence"),
        (["silence", "--ap", " ", "--for", "1h"], "A name is empty"),
        (["silence", "--all"], "--for"),
        (["silence", "--all", "--for", "5"], "a number and a unit"),
        (["unsilence", "9" * 30], "there is no silence"),
        (["--since", "yesterday"], "write a duration"),
    ],
)
def test_mistakes_are_explained(alerts, office, arguments, words):
    office.record(alert(1), resolved(alert(2)))
    result = alerts(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


@pytest.mark.parametrize(
    ("channel", "words"),
    [
        (f"kind: slack, url: {SECRET}", "kind: should be 'webhook', 'alertmanager' or 'apprise'"),
        (f"kind: webhook, url: {SECRET}", "url: should be a URL that starts with http"),
        (f"kind: apprise, url: 'nosuch://{SECRET}'", "url: is not a URL that Apprise can use"),
        (f"kind: apprise, url: 'slack://{SECRET}'", "url: is not a URL that Apprise can use"),
        (f"kind: apprise, url: 'json://localhost/{SECRET}, json://localhost'", "url: should be one URL"),
        ("kind: apprise, url: 'json://localhost', headers: {A: b}", "are for webhook and alertmanager"),
        ("kind: webhook, url: 'http://localhost', kinds: [ap_shfit]", "should be 'ap_shift'"),
        ("kind: webhook, url: 'http://localhost', kinds: []", "at least one kind"),
        ("kind: webhook, url: 'http://localhost', severity: critical", "did you mean min_severity?"),
        ("kind: webhook, url: 'http://localhost', ca_file: rfdrift.yaml", "give a PEM file"),
        (f"kind: webhook, url: 'http://localhost', headers: {{A: é{SECRET}}}", "one line of ASCII"),
        (
            "kind: webhook, url: 'http://localhost'}, {name: webhook, kind: webhook, url: 'http://localhost'",
            "two",
        ),
    ],
)
def test_a_bad_channel_is_a_config_error_that_hides_its_url(office, channel, words, caplog):
    caplog.set_level(1)
    office.config.write_text(f"controllers: [{{name: wlc1}}]\nalerts: {{channels: [{{{channel}}}]}}\n", "utf-8")
    with pytest.raises(InputError, match="line 2: alerts") as failure:
        load_settings(office.config)
    assert words in str(failure.value)
    assert SECRET not in f"{failure.value}{caplog.text}"
