"""What is not drift raises nothing. Where a test could pass through blindness, it shows that the detector sees."""

from dataclasses import replace

import numpy as np
import pytest

from analyzers import Link, Readings
from analyzers.drift import DriftSettings
from benchmarks.other_building import OtherBuilding
from collector.simulator.changes import ApGain, ApOff, ApRename
from collector.simulator.habits import DAY_S
from collector.simulator.plans import office
from tests.support.drift import (
    alerts_of,
    blame,
    building,
    elapsed_s,
    events_of,
    heard_by,
    mesh,
    plus,
    sent_by,
)


def test_a_weekend_and_the_first_working_day_with_default_settings():
    change = ApGain("ap-104", -3, at_s=2.9 * DAY_S)
    source = building(change, refresh_s=180, gap_every_s=DAY_S, longest_gap_s=7200, list_size=8)
    assert blame(events_of(source, 3 * DAY_S, DriftSettings())) == [("ap_shift", "ap-104")]


@pytest.mark.parametrize("seed", [1, 3])
def test_the_second_generator(seed):
    source = OtherBuilding(office(12), [ApGain("ap-104", -6, at_s=2.4 * DAY_S)], seed=seed, gaps=False)
    assert blame(events_of(source, 2.5 * DAY_S, DriftSettings())) == [("ap_shift", "ap-104")]


@pytest.mark.parametrize("known", ["channel", "tx_channel", "tx_power_dbm"])
@pytest.mark.parametrize("stale_s", [0, 1])
def test_a_step_with_a_channel_change_whichever_column_shows_it(known, stale_s):
    readings = mesh(np.arange(180.0), "abcdef", sd_db=1)
    later, stepped = elapsed_s(readings) >= 101, elapsed_s(readings) >= 101 + stale_s
    sent, heard = sent_by(readings, "a"), heard_by(readings, "a")
    moved = plus(readings, stepped * (8 * sent - 5 * heard))
    assert blame(alerts_of(moved)) == [("ap_shift", "a")]
    shown = np.where(later & (heard if known == "channel" else sent), 23, 15)
    assert alerts_of(replace(moved, **{known: shown})) == []


@pytest.mark.parametrize("at_s", [99, 100, 101])
def test_a_channel_change_that_replaces_most_of_the_radios_list(at_s):
    readings = mesh(np.arange(180.0), "abcdefghi", sd_db=1)
    later, heard = elapsed_s(readings) >= at_s, heard_by(readings, "a")
    unlisted = heard & np.where(later, sent_by(readings, *"bcde"), sent_by(readings, *"ghi"))
    moved = plus(readings, 7 * (later & sent_by(readings, "a")))
    assert blame(alerts_of(moved.take(~unlisted))) == [("ap_shift", "a")]
    assert alerts_of(replace(moved, channel=np.where(later & heard, 44, 36)).take(~unlisted)) == []


def test_a_few_odd_readings_at_the_start_of_a_baseline():
    readings = mesh(np.arange(360.0), "abcdef", sd_db=1)
    readings = readings.take(~(sent_by(readings, "a") & heard_by(readings, "b")))
    since_s, heard = elapsed_s(readings) - 201, heard_by(readings, "a")
    readings = replace(readings, channel=np.where((since_s >= 0) & heard, 44, 36))
    assert alerts_of(plus(readings, 25 * (heard & sent_by(readings, "b") & (since_s >= 0) & (since_s < 18)))) == []


def test_a_change_shorter_than_hold_and_the_return_from_it():
    assert events_of(building(ApGain("ap-105", -20, at_s=100, until_s=107)), 220) == []


def test_nothing_fires_while_learning():
    assert events_of(building(ApGain("ap-105", -10, at_s=5, until_s=15)), 85) == []


def test_a_new_ap_that_pushes_others_off_full_lists():
    assert events_of(building(ApOff("ap-106", at_s=0, until_s=100), list_size=6), 250) == []


def test_a_renamed_ap_keeps_its_history_and_is_called_by_its_new_name():
    changes = ApRename("ap-105", "lobby", at_s=95), ApGain("ap-105", -6, at_s=100)
    assert blame(events_of(building(*changes), 130)) == [("ap_shift", "lobby")]


def test_a_rename_in_a_table_that_has_only_names():
    readings = mesh(np.arange(160.0), "abcdef", sd_db=1.5)
    renamed = [Link(*("z" if end == "a" else end for end in link[:2]), link.band) for link in readings.links]
    early, late = readings.take(elapsed_s(readings) < 100), readings.take(elapsed_s(readings) >= 100)
    assert alerts_of(Readings.join([early, replace(late, links=tuple(renamed))])) == []
    dead = late.take(~sent_by(late, "a") & ~heard_by(late, "a"))
    assert blame(alerts_of(Readings.join([early, dead]))) == [("ap_silent", "a")]


@pytest.mark.parametrize("lost", [6, 12])
@pytest.mark.parametrize("sd_db", [0, 1.5])
def test_a_controller_that_stops_answering_silences_no_ap(lost, sd_db):
    readings = mesh(np.arange(260.0), "abcdefghijkl", sd_db)
    down = heard_by(readings, *"abcdefghijkl"[:lost]) & (abs(elapsed_s(readings) - 160) < 60)
    assert alerts_of(readings.take(~down)) == []


def test_lists_that_are_cut_short_silence_no_ap():
    readings = mesh(np.arange(160.0), "abcdef", sd_db=1.5)
    later = elapsed_s(readings) >= 100
    kept = ~(later & (sent_by(readings, "f") | heard_by(readings, "f")))
    assert alerts_of(replace(readings, partial=later).take(kept)) == []
    assert blame(alerts_of(readings.take(kept))) == [("ap_silent", "f")]


def test_a_controller_whose_readings_all_freeze():
    readings = mesh(np.arange(200.0), "abcdef", sd_db=3)
    rssi_dbm = readings.rssi_dbm.reshape(200, -1).copy()
    rssi_dbm[100:170] = rssi_dbm[100]
    assert alerts_of(replace(readings, rssi_dbm=rssi_dbm.ravel())) == []
