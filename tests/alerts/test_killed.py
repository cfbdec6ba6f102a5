"""A real process, killed with no chance to tidy up."""

import sys
import threading
from collections import Counter

from benchmarks.rigs.machine import ROOT, running, wait_for
from tests.support.delivery import alert, webhook

DELIVER = """
import pathlib, sys, time
from collector.alerts.notifier import notifiers
from collector.config.settings import load_settings
from collector.store.alerts.log import AlertLog
from collector.store.database import Database

settings = load_settings(pathlib.Path(sys.argv[1]))
(notifier,) = notifiers(settings, AlertLog(Database(settings.state_dir)))
assert "apprise" not in sys.modules
while True:
    notifier.deliver(time.time())
    time.sleep(0.05)
"""


def test_only_the_alert_in_flight_at_a_kill_is_repeated(office, receiver, tmp_path):
    killed = threading.Event()

    def kill_at_the_fourth(request):
        if len(receiver.requests) == 3 and not killed.is_set():
            process.kill()
            killed.set()
        return 200

    office.start(webhook(receiver))
    receiver.answer = kill_at_the_fourth
    command = [sys.executable, "-c", DELIVER, office.config]
    with running(command, tmp_path / "log", cwd=ROOT) as process:
        office.record(*map(alert, range(8)))
        wait_for(killed.is_set, "the fourth alert")
    with running(command, tmp_path / "log", cwd=ROOT) as process:
        wait_for(lambda: office.notifier.backlog() == 0, "the rest")
        process.kill()
    office.restart()
    office.run()
    counts = Counter(body["id"] for body in receiver.alerts)
    assert counts == {alert(number).id: 2 if number == 3 else 1 for number in range(8)}
