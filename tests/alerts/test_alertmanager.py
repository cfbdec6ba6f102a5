"""Against Prometheus's own Alertmanager."""

from dataclasses import replace

from benchmarks.rigs.channels import active_alerts, real_alertmanager
from benchmarks.rigs.machine import free_port, wait_for
from tests.support.delivery import PAGE, alert, resolved


def notified(receiver):
    return [(each["labels"]["id"], each["status"]) for body in receiver.alerts for each in body["alerts"]]


def test_an_alert_fires_changes_and_resolves(office, receiver, tmp_path):
    first = alert(aps=('ap "1" {{é}}',))
    with real_alertmanager(tmp_path, receiver.url) as url:
        office.start({"kind": "alertmanager", "url": url})
        office.record(first)
        office.run()
        (shown,) = active_alerts(url)
        assert shown["labels"] == {
            "alertname": "rfdrift_ap_shift",
            "service": "rfdrift",
            "id": first.id,
            "kind": "ap_shift",
            "severity": "warning",
            "floor": "3F",
            "band": "5",
            "ap": first.aps[0],
        }
        assert shown["generatorURL"] == f"{PAGE}/alerts/{first.id}"
        assert shown["startsAt"] == "2023-11-14T21:43:20.000Z"
        wait_for(lambda: notified(receiver) == [(first.id, "firing")], "the firing to be passed on")

        changed = replace(first, aps=("renamed",), band=None, change_db=-8.0)
        office.record(changed)
        office.restart()
        office.run()
        (updated,) = active_alerts(url)
        assert updated["fingerprint"] == shown["fingerprint"]
        assert updated["annotations"]["change_db"] == "-8.0"

        office.record(resolved(changed))
        office.run()
        assert active_alerts(url) == []
        wait_for(lambda: notified(receiver)[1:] == [(first.id, "resolved")], "the resolving to be passed on")


def test_an_alertmanager_that_restarted_learns_all_again_and_tells_what_it_missed(office, receiver, tmp_path):
    port = free_port()
    with real_alertmanager(tmp_path, receiver.url, port) as url:
        office.start({"kind": "alertmanager", "url": f"{url}/api/v2/alerts"})
        office.record(*map(alert, range(70)))
        office.run(2)
    office.record(resolved(alert(99)))
    office.run(2)
    with real_alertmanager(tmp_path, receiver.url, port):
        office.run(31)
        assert len(active_alerts(url)) == 71
        wait_for(lambda: (alert(99).id, "firing") in notified(receiver), "the missed alert to be passed on")


def test_what_fires_is_sent_again_every_half_minute_even_when_silenced(connect, office):
    service = connect("alertmanager")
    office.record(alert())
    office.run()
    office.log.silences.add(office.now_s, office.now_s + 600)
    office.run(95)
    assert len(service.texts()) == 4
    assert len(set(service.texts())) == 1
