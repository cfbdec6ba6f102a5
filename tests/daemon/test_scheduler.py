"""Jobs that throw, hang or overrun."""

import threading
import time

from benchmarks.rigs.machine import wait_for
from collector.daemon.scheduler import Scheduler
from collector.model.errors import RfdriftError
from collector.model.health import ControllerHealth, Health


def test_a_job_that_throws_or_hangs_stops_no_other_and_is_noticed(caplog):
    def throws(job):
        raise KeyError("https://example.org/s3cret")

    def outside_fault(job):
        raise RfdriftError("InfluxDB is away")

    health, released = Health(), threading.Event()
    scheduler = Scheduler(health)
    works = {"throws": throws, "outside": outside_fault, "sound": lambda job: None}
    thrower, outside, sound = (scheduler.add(name, "", work, 0.02, 60).state for name, work in works.items())
    hanger = scheduler.add("hangs", "", lambda job: released.wait(), 0.02, 0.05).state
    scheduler.start()
    wait_for(lambda: min(thrower.failures, outside.failures, sound.runs, hanger.skips) > 5, "several runs")
    problems = {problem.text.split(":")[0]: problem.fatal for problem in health.problems(time.monotonic())}
    assert not health.advancing(time.monotonic())
    scheduler.stop()
    assert not scheduler.wait(0.01)
    released.set()
    assert scheduler.wait(30)
    assert problems == {"throws": True, "outside": False, "hangs": True}
    assert caplog.text.count("unexpected KeyError at") == 1, "logged, and not at every run"
    assert "s3cret" not in caplog.text


def test_health_fails_only_when_every_controller_is_down():
    down = ControllerHealth(failures_in_a_row=3, error="no answer")
    assert [p.fatal for p in Health(controllers={"a": down, "b": ControllerHealth()}).problems(0)] == [False]
    assert [p.fatal for p in Health(controllers={"a": down}).problems(0)] == [True]
