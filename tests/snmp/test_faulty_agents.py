"""Agents that are silent, slow, looping or wrong. Both engines must come to the same end."""

import itertools
import random
import threading
from dataclasses import replace

import pytest

from benchmarks.rigs.agents import Agent, controller, small_view
from benchmarks.rigs.machine import wait_for
from collector.model.errors import PollError
from collector.simulator import snmp_wire as wire
from collector.simulator.snmp_mib import values_of_view
from collector.sources.snmp import oids, pacing
from collector.sources.snmp.source import INVENTORY_POLLS, SnmpSource
from tests.support.agents import oid

RSSI = oid(oids.NEIGHBOR_RSSI.oid)
UPTIME = oid(oids.UPTIME)
LINKS = 60


@pytest.fixture(params=["gufo", "pysnmp"])
def source(request, monkeypatch):
    """Makes a source for an agent. Its timeouts are shorter than a config file may set."""
    monkeypatch.setattr(pacing, "_SHORTEST_TIMEOUT_S", 0.3)  # On a busy machine our own agent is slow.
    made = []

    def make(agent, **snmp):
        settings = controller(agent.port, engine=request.param, **{"timeout": 0.3} | snmp)
        made.append(SnmpSource(settings))
        return made[-1]

    yield make
    for each in made:
        each.close()


def within(request, column):
    return request.oids[0][: len(column)] == column


def past_first_rows(request):
    return within(request, RSSI) and request.oids[0] != RSSI


def test_silent_agent_names_address_acl_and_community(source):
    with (
        Agent(community="other") as agent,
        pytest.raises(PollError, match=r"no answer.*ACL.*community") as failure,
    ):
        source(agent, community="s3cret-word").poll()
    assert "s3cret" not in str(failure.value)


def test_closed_port(source):
    with Agent() as agent:
        pass
    with pytest.raises(PollError, match="no answer"):
        source(agent).poll()


def test_too_big_is_not_taken_for_the_end_of_a_table(source):
    with Agent(fault=lambda asked, right: wire.response(asked, [], 1) if asked.repetitions > 7 else right) as agent:
        found = source(agent).poll()
    assert (len(found.links), found.partial) == (LINKS, False)


def test_smaller_request_resumes_at_the_last_oid(source):
    with Agent(fault=lambda asked, right: None if past_first_rows(asked) and asked.repetitions > 6 else right) as agent:
        found = source(agent).poll()
    assert (len(found.links), found.partial) == (LINKS, False)
    starts = [asked.oids[0] for asked in agent.requests if within(asked, RSSI)]
    assert starts == sorted(starts)


def test_error_in_mid_column_is_a_partial_poll(source):
    def general_error(asked, right):
        echo = [wire.binding(asked.oids[0], wire.tagged(wire.NULL))]
        return wire.response(asked, echo, 5) if past_first_rows(asked) else right

    with Agent(fault=general_error) as agent:
        found = source(agent).poll()
    assert (len(found.links), found.partial, len(found.clients)) == (25, True, 6)


@pytest.mark.parametrize("first_failing", [(1,), (*RSSI, 0)])
def test_errors_from_some_point_on_are_not_the_end_of_the_view(source, first_failing):
    def general_error(asked, right):
        echo = [wire.binding(asked.oids[0], wire.tagged(wire.NULL))]
        return wire.response(asked, echo, 5) if asked.oids[0] > first_failing else right

    with Agent(fault=general_error) as agent:
        if first_failing == (1,):
            with pytest.raises(PollError, match="the agent answered"):
                source(agent).poll()
        else:
            assert source(agent).poll().partial


def test_looping_agent(source):
    def again(asked, right):
        return wire.response(asked, agent.mib().after(RSSI, 25)) if past_first_rows(asked) else right

    with Agent(fault=again) as agent:
        found = source(agent).poll()
    assert found.partial
    assert "repeats" in found.warnings[0]
    assert len(found.links) == 25
    assert found.cut_lists == {found.links[-1][:2]}


def test_endless_table_is_refused(source, monkeypatch):
    monkeypatch.setattr(oids, "READINGS", (oids.NEIGHBOR_RSSI._replace(most_rows=500),))
    numbers = itertools.count()

    def endless(asked, right):
        rows = [wire.binding((*RSSI, next(numbers)), wire.integer(-60)) for _ in range(25)]
        return wire.response(asked, rows) if within(asked, RSSI) else right

    with Agent(fault=endless) as agent, pytest.raises(PollError, match="more than 500 rows"):
        source(agent).poll()


def test_slow_agent_costs_only_the_budget(source):
    pause = threading.Event()
    with Agent(fault=lambda _, right: pause.wait(0.1) or right) as agent:
        with pytest.raises(PollError, match="poll_budget"):
            source(agent, poll_budget=0.5, timeout=2).poll()
        assert len(agent.requests) <= 6


def test_agent_that_dies_in_mid_walk(source):
    dead = threading.Event()

    def dies(asked, right):
        if past_first_rows(asked):
            dead.set()
        return None if dead.is_set() else right

    with Agent(fault=dies) as agent:
        found = source(agent).poll()
    assert (found.partial, len(found.links)) == (True, 25)
    assert all(link.tx_slot == link.rx_slot for link in found.links), "the same links as in a whole poll"


@pytest.mark.parametrize(("before", "restarted"), [(9_000_000, True), (2**32 - 5, False)])
def test_fall_in_uptime_is_a_restart_unless_it_wrapped(source, before, restarted):
    def uptime(asked, right):
        ticks = 12 if any(within(each, RSSI) for each in agent.requests) else before
        row = wire.binding((*UPTIME, 0), wire.integer(ticks, wire.TICKS))
        return wire.response(asked, [row]) if asked.oids[0] == UPTIME else right

    with Agent(fault=uptime) as agent:
        found = source(agent).poll()
    assert found.partial == restarted
    assert found.readings().partial.all() == restarted


def test_a_fifth_of_packets_lost(source):
    chance = random.Random(1)
    with Agent(fault=lambda _, right: None if chance.random() < 0.2 else right) as agent:
        found = source(agent).poll()
    assert (len(found.links), found.partial) == (LINKS, False)
    assert found.cost.retries > 0


@pytest.mark.parametrize("seed", range(2))
def test_packets_of_nonsense(source, seed):
    chance = random.Random(seed)

    def garble(asked, right):
        if chance.random() > 0.15:
            return right
        return chance.choice([right[: chance.randrange(1, len(right))], chance.randbytes(80)])

    with Agent(fault=garble) as agent:
        found = source(agent).poll()
    assert len(found.links) == LINKS


def test_next_table_out_of_order(source):
    def disorder(asked, right):
        rows = agent.mib().after(asked.oids[0], asked.repetitions)
        inside = [row for row in rows if wire.object_id(RSSI)[2:] in row]
        stray = [wire.binding(oid("1.3.6.1.4.1.14179.2.2.16.1.1.9"), wire.integer(-1))]
        return wire.response(asked, inside + stray) if within(asked, RSSI) and len(inside) < len(rows) else right

    with Agent(fault=disorder) as agent:
        found = source(agent).poll()
    assert (len(found.links), found.partial) == (LINKS, False)


def test_standby_controller_is_empty_and_whole(source):
    with Agent(replace(small_view(), aps=(), clients=())) as agent:
        found = source(agent).poll()
    assert (found.aps, found.links, found.partial) == ((), (), False)


def test_view_that_ends_with_our_column(source):
    values = {name: value for name, value in values_of_view(small_view()).items() if name < (*RSSI, 999)}
    with Agent(values) as agent:
        found = source(agent).poll()
    assert (len(found.links), found.partial) == (LINKS, False)


def test_inventory_is_cached_until_radios_change_and_private_columns_are_never_asked_for(source):
    def inventory_reads():
        return sum(asked.oids[0] == oid(oids.AP_NAME.oid) for asked in agent.requests)

    with Agent(small_view(2)) as agent:
        polled = source(agent, timeout=5)
        assert [len(polled.poll().aps) for _ in range(INVENTORY_POLLS)] == [2] * INVENTORY_POLLS
        assert inventory_reads() <= 2  # A retry on a busy machine counts too.
        agent.serve(small_view(3))
        assert len(polled.poll().aps) == 3
    private = [oid(f"1.3.6.1.4.1.14179.2.1.4.1.{column}") for column in (1, 2, 3)]
    assert not any(within(asked, column) for asked in agent.requests for column in private)
    assert {asked.kind for asked in agent.requests} == {wire.GET_BULK}


def test_close_ends_a_poll_from_another_thread(source):
    with Agent(fault=lambda *_: None) as agent:
        polled = source(agent, timeout=1)
        closer = threading.Thread(target=lambda: wait_for(lambda: agent.requests, "a request") and polled.close())
        closer.start()
        with pytest.raises(PollError):
            polled.poll()
        closer.join()
    assert len(agent.requests) < 4


def test_rate_limit_spaces_requests_and_saves_no_credit():
    limit = pacing.RateLimit(10)
    assert [round(limit.delay_s(now), 3) for now in (0, 0.01, 0.15, 9, 9)] == [0, 0.09, 0.05, 0, 0.1]
    assert pacing.RateLimit(0).delay_s(0) == 0


def test_timeout_follows_the_agent_and_still_waits_for_one_that_has_become_slow():
    timeout = pacing.Timeout(longest_s=10)
    assert timeout.seconds(failures=0) == 10
    timeout.observe(0.002)
    assert (timeout.seconds(failures=0), timeout.seconds(failures=3)) == (0.1, 10)


def test_size_settles_under_a_cap_and_recovers_from_loss():
    size, refused = pacing.RequestSize(), 0
    for _ in range(5000):
        while size.repetitions > 10:
            refused += 1
            size.halve()
        size.answered()
    assert refused < 10
    unlucky = pacing.RequestSize()
    unlucky.halve()
    for _ in range(20):
        unlucky.answered()
    assert unlucky.repetitions == pacing.LARGEST_REPETITIONS
