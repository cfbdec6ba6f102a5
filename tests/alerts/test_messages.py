"""What people read, as Apprise's own plugins send it."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from collector.alerts.channels.markup import Dialect
from collector.alerts.channels.messages import Message
from collector.model.errors import RfdriftError
from tests.support.delivery import PAGE, alert, resolved

NAME = "<!channel> <at>noc</at> <@all> @here [x](/y) *b* _i_ `c` &lt; {{DATE(1)}}"
# Slack's limit for a section, Teams' for a card, Webex's for a message and PagerDuty's for a summary.
LIMITS = {"slack": 3000, "teams": 28_000, "webex": 7439, "pagerduty": 1024, "mail": 3000}


def bodies(service):
    if service.name == "mail":
        return [mail.get_body().get_content() for mail in service.server.mails]
    pick = {
        "slack": lambda sent: sent["attachments"][0]["text"],
        "teams": lambda sent: sent["attachments"][0]["content"]["body"][-1]["text"],
        "webex": lambda sent: sent["text"],
        "pagerduty": lambda sent: sent["payload"]["summary"],
    }[service.name]
    return [pick(sent) for sent in service.server.alerts]


def shown(markup):
    """The tags in HTML, and its text as a reader sees it."""
    text = html.unescape(re.sub("<[^>]*>", "", markup)).replace("\u200b", "")
    return set(re.findall(r"<(\w+)", markup)), text.strip()


def send_name(office):
    office.record(alert(aps=(NAME,), summary=f"{NAME} lost 6 dB"))
    office.run()


def test_a_message_says_what_changed_and_where_to_look(connect, office):
    service = connect("mail")
    office.record(alert())
    office.run()
    office.record(resolved(alert()))
    office.run()
    firing, ending = (text.splitlines() for text in service.texts())
    assert firing == [
        "AP signal changed: ap-001",
        "ap-001 lost 6.2 dB since 21:43 UTC.",
        "Look at the AP: is it moved, turned or covered, or is an antenna loose?",
        "Alert 0001c0ffee00",
        f"{PAGE}/alerts/0001c0ffee00",
    ]
    assert ending[:2] == [
        "Resolved: AP signal changed: ap-001",
        "Resolved at 2023-11-14 22:23 UTC, after 40m.",
    ]


@pytest.mark.parametrize("options", ["", "?blocks=yes", "?format=markdown"])
def test_a_name_stays_text_in_slack(connect, office, options):
    service = connect("slack", options)
    send_name(office)
    (sent,) = service.texts()
    assert not re.search(r"<[!@#]|<at|@here|@all", sent)
    assert "!channel&gt;" in sent


def test_a_name_stays_text_in_teams(connect, office):
    service = connect("teams")
    send_name(office)
    (body,) = bodies(service)
    tags, text = shown(MarkdownIt().render(body))
    assert tags == {"p", "a"}
    assert text.startswith(f"{NAME} lost 6 dB")
    assert not re.search(r'"mention"|\{\{DATE', service.texts()[0])


def test_a_name_stays_text_in_html_mail(connect, office):
    service = connect("mail", "&format=html")
    send_name(office)
    tags, text = shown(bodies(service)[0])
    assert tags == {"br", "a"}
    assert text.startswith(f"{NAME} lost 6 dB")


@pytest.mark.parametrize("name", ["webex", "pagerduty", "mail"])
def test_a_name_goes_as_plain_text(name, connect, office):
    service = connect(name)
    send_name(office)
    assert f"{NAME} lost 6 dB" in bodies(service)[0].replace("\u200b", "")


@pytest.mark.parametrize("name", LIMITS)
def test_a_storm_is_one_message_with_the_worst_first(name, connect, office):
    service = connect(name)
    office.record(*map(alert, range(299)), alert(299, kind="ap_silent", severity="critical"))
    office.run(5)
    (body,) = bodies(service)
    listed = re.findall(r"ap-\d+", body)
    assert "300 RF alerts: 300 firing" in service.texts()[0]
    assert listed[0] == "ap-299"
    assert f"And {300 - len(listed)} more." in body
    assert len(body.encode()) <= LIMITS[name]


@pytest.mark.parametrize("name", LIMITS)
def test_a_huge_summary_is_cut_and_the_link_kept(name, connect, office):
    service = connect(name)
    office.record(alert(summary="é&<😀" * 5000))
    office.run(3)
    (body,) = bodies(service)
    assert 300 < len(body.encode()) <= LIMITS[name]
    assert f"{PAGE}/alerts/{alert().id}" in service.texts()[0]


def test_a_few_alerts_are_a_message_each_and_a_second_apart(connect, office):
    service = connect("slack")
    office.record(*map(alert, range(3)))
    for count in (1, 2, 3, 3):
        office.run()
        assert len(service.texts()) == count


def test_one_bad_address_does_not_repeat_a_mail_to_the_others(connect, office, caplog):
    service = connect("mail", "&to=noc@example.org,gone@example.org")
    service.server.answer = lambda mail: 550 if "gone" in mail["To"] else 250
    office.record(alert())
    office.run(100)
    assert [mail["To"] for mail in service.server.mails] == ["noc@example.org"]
    assert "reached only some of its recipients: the mail server answered 550" in caplog.text
    with pytest.raises(RfdriftError, match="550"):
        office.notifier.send_test()


def test_a_service_with_no_markup_gets_the_name_untouched(office, receiver):
    office.start({"kind": "apprise", "url": f"json://127.0.0.1:{receiver.port}/hook"})
    send_name(office)
    (sent,) = receiver.alerts
    assert (sent["title"], sent["type"]) == ("AP signal changed", "warning")
    assert sent["message"].startswith(f"{NAME} lost 6 dB\n")


def events(service):
    return [(sent["event_action"], sent["dedup_key"]) for sent in service.server.alerts]


def test_pagerduty_closes_a_storms_incident_with_its_last_alert(connect, office):
    service = connect("pagerduty")
    office.record(*map(alert, range(5)), resolved(alert(5)))
    office.run(3)
    office.record(alert(6, severity="critical"), *(resolved(alert(number)) for number in range(4)))
    office.run(3)
    storm, single = f"rfdrift-{alert(0).id}", f"rfdrift-{alert(6).id}"
    assert events(service) == [("trigger", storm), ("trigger", single)]
    assert [sent["payload"]["severity"] for sent in service.server.alerts] == ["warning", "critical"]
    assert service.server.alerts[0]["payload"]["source"] == "rfdrift"

    office.restart()
    office.record(resolved(alert(4)), resolved(alert(6)))
    office.run(3)
    assert events(service)[2:] == [("resolve", storm), ("resolve", single)]
    assert office.notifier.backlog() == 0


def test_pagerduty_is_left_with_nothing_open_by_a_missed_alert_or_a_test(connect, office):
    service = connect("pagerduty")
    office.record(resolved(alert()))
    office.run(3)
    office.notifier.send_test()
    actions, keys = zip(*events(service), strict=True)
    assert actions == ("trigger", "resolve") * 2
    assert keys[0] == keys[1] != keys[2] == keys[3]


@given(st.text("ab1 .)#>-+=*_~`[]()<>!@&;\\/{}", min_size=1, max_size=30).filter(str.strip))
def test_any_line_comes_through_a_markdown_parser_unchanged(line):
    body = Dialect("markdown", 1000, "\n\n").write(Message("", [line], []), None)
    assert shown(MarkdownIt().render(body)) == ({"p"}, line.strip())


@given(st.lists(st.text(max_size=300), max_size=20), st.integers(40, 1500), st.sampled_from(["chat", "html"]))
def test_any_message_fits(lines, limit, style):
    message = Message("", lines[:2], lines[2:], counted=True)
    assert len(Dialect(style, limit, "\n").write(message, PAGE).encode()) <= limit
