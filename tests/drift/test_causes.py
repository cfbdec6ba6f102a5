"""Each kind of change gives one alert, with the right blame."""

from dataclasses import replace

import numpy as np
import pytest

from analyzers import Readings
from analyzers.drift import Detector, DriftSettings
from analyzers.site import Layout
from collector.simulator.changes import (
    ApGain,
    ApMove,
    ApOff,
    ClientGain,
    LinkGain,
    ModelChange,
    MoreScatter,
    NewWall,
)
from collector.simulator.plans import office, u_floor
from collector.simulator.propagation import NLOS, crosses, distances_m, ways_round
from tests.support.drift import (
    QUICK,
    START_S,
    alerts_of,
    blame,
    building,
    elapsed_s,
    events_of,
    final,
    heard_by,
    mesh,
    plus,
    readings_of,
    sent_by,
)


@pytest.mark.parametrize("direction", ["both", "sending", "hearing"])
@pytest.mark.parametrize("change_db", [-3, 3, -12])
def test_an_ap_that_gains_or_loses_is_named_alone(direction, change_db):
    (alert,) = events_of(building(ApGain("ap-105", change_db, direction, at_s=100)), 170)
    assert (alert.kind, alert.aps, alert.band, alert.details["direction"]) == ("ap_shift", ("ap-105",), None, direction)
    assert alert.change_db == pytest.approx(change_db, abs=0.8)
    assert alert.started_s - START_S == pytest.approx(100, abs=3)
    assert 109 <= alert.fired_s - START_S <= 118
    assert alert.severity == ("critical" if change_db == -12 else "warning")
    assert all("ap-105" in link for link in alert.links)


@pytest.mark.parametrize("change_db", [-3, -10, -20, 10])
def test_the_size_is_unbiased_and_nothing_is_left_over(change_db):
    sizes_db = []
    for seed in range(4):  # The onset falls at another place in its bin each time.
        source = building(ApGain("ap-307", change_db, at_s=19 + seed, until_s=50), site=u_floor(), seed=seed)
        fired, resolved = events_of(source, 80, DriftSettings(learn_s=15, hold_s=4))
        assert (resolved.id, resolved.details["ended"]) == (fired.id, "recovered")
        sizes_db.append(fired.change_db)
    assert sizes_db == pytest.approx([change_db] * 4, abs=0.4)
    assert np.mean(sizes_db) == pytest.approx(change_db, abs=0.2)


def test_a_loss_so_deep_that_one_link_is_left_is_still_the_aps():
    readings = mesh(np.arange(140.0), "abcdefgh", sd_db=1)
    dimmed = (sent_by(readings, "a") | heard_by(readings, "a")) & (elapsed_s(readings) > 100)
    with_b = sent_by(readings, "b") | heard_by(readings, "b")
    (alert,) = alerts_of(plus(readings, -20 * dimmed).take(~dimmed | with_b))
    assert (alert.kind, alert.aps, alert.change_db) == ("ap_shift", ("a",), pytest.approx(-20, abs=1))


def test_a_change_on_one_band_names_that_band():
    readings = readings_of(building(), 130)
    on_5 = np.array([link.band == "5" for link in readings.links])[readings.link]
    dimmed = on_5 & (sent_by(readings, "ap-102") | heard_by(readings, "ap-102")) & (elapsed_s(readings) > 100)
    (alert,) = alerts_of(plus(readings, -5 * dimmed))
    assert (alert.aps, alert.band) == (("ap-102",), "5")
    assert "at 5 GHz" in alert.summary


@pytest.mark.parametrize(
    ("far_ends", "kind", "how"), [("b", "link_shift", "both directions"), ("bcdef", "ap_shift", "sending and hearing")]
)
def test_a_loss_on_one_band_and_a_gain_on_the_other_do_not_cancel(far_ends, kind, how):
    bands = []
    for band, change_db in (("2.4", 7), ("5", -9)):
        readings = mesh(np.arange(160.0), "abcdef")
        changed = sent_by(readings, "a") & heard_by(readings, *far_ends)
        changed |= heard_by(readings, "a") & sent_by(readings, *far_ends)
        readings = plus(readings, change_db * (changed & (elapsed_s(readings) >= 102)))
        bands.append(replace(readings, links=tuple(link._replace(band=band) for link in readings.links)))
    (alert,) = alerts_of(Readings.join(bands))
    assert (alert.kind, alert.band, alert.change_db) == (kind, None, -9)
    assert f"gained 7.0 dB in {how} at 2.4 GHz, and lost 9.0 dB in {how} at 5 GHz, since" in alert.summary
    assert alert.details.get("sending_db", -9) == alert.details.get("hearing_db", -9) == -9


def test_a_loss_in_sending_is_not_offset_by_a_gain_in_hearing():
    readings = mesh(np.arange(160.0), "abcdef")
    change_db = 8 * heard_by(readings, "a") - 12 * sent_by(readings, "a")
    (alert,) = alerts_of(plus(readings, change_db * (elapsed_s(readings) >= 102)))
    assert (alert.change_db, alert.severity) == (-12, "critical")
    assert "lost 12.0 dB in sending and gained 8.0 dB in hearing" in alert.summary


def test_two_aps_that_change_at_once_are_two_alerts_and_no_wall():
    changes = ApGain("ap-101", -6, at_s=100), ApGain("ap-102", -6, at_s=100)
    alerts = events_of(building(*changes), 170, with_site=True)
    assert sorted(blame(alerts)) == [("ap_shift", "ap-101"), ("ap_shift", "ap-102")]


def test_a_moved_ap_is_named_alone():
    (alert,) = events_of(building(ApMove("ap-106", (8, 0), at_s=100)), 170)
    assert (alert.kind, alert.aps, alert.details["direction"]) == ("ap_shift", ("ap-106",), "moved")
    assert alert.details["range_db"][0] < -3 < 3 < alert.details["range_db"][1]


@pytest.mark.parametrize("seed", range(3))
def test_a_move_that_only_weakens_links_is_not_lost_as_a_faint_shift(seed):
    readings = mesh(np.arange(170), "abcdefghijklmnopqrstuvwxyz", sd_db=1, seed=seed)
    own = (sent_by(readings, "a") | heard_by(readings, "a")) & (elapsed_s(readings) >= 100)
    near = sent_by(readings, *"bcde") | heard_by(readings, *"bcde")
    assert blame(alerts_of(plus(readings, own * np.where(near, -3, -1.4)))) == [("ap_shift", "a")]


@pytest.mark.parametrize("with_site", [True, False])
def test_a_wall_names_the_links_that_cross_it(with_site):
    site, ends = u_floor(), ((24, 0), (24, 18))
    (alert,) = events_of(building(NewWall("3F", *ends, at_s=100), site=site), 180, with_site=with_site)
    aps = site.floors[0].aps
    crossing = crosses(np.array([(ap.x, ap.y) for ap in aps]), *ends)
    number = {ap.name: n for n, ap in enumerate(aps)}
    assert alert.kind == "region_shift"
    assert alert.change_db == pytest.approx(-6, abs=1)
    assert len(alert.links) > 30
    assert np.mean([crossing[number[tx], number[rx]] for tx, rx in alert.links]) > 0.95
    if with_site:
        drawn = alert.details["wall"]
        assert np.mean([drawn["from"], drawn["to"]], axis=0) == pytest.approx((24, 9), abs=6)
    else:
        assert "wall" not in alert.details


def test_paths_that_cross_at_one_spot_are_given_no_wall():
    site = office(12)
    # Three pairs face each other across (50, 50). The other APs stand well apart from them.
    spokes = [(50 + 6 * np.cos(n * np.pi / 3), 50 + 6 * np.sin(n * np.pi / 3)) for n in range(6)]
    places = spokes + [(70 + 5 * n, 70 + 3 * (n % 2)) for n in range(6)]
    aps = tuple(replace(ap, x=x, y=y) for ap, (x, y) in zip(site.floors[0].aps, places, strict=True))
    site = replace(site, floors=(replace(site.floors[0], aps=aps),))
    names = [ap.name for ap in aps]
    readings = mesh(np.arange(140.0), names, sd_db=0.5)
    pairs = [{names[a], names[b]} for a, b in [(0, 3), (1, 4), (2, 5), (0, 4), (1, 3)]]
    dimmed = np.array([{link.tx, link.rx} in pairs for link in readings.links])[readings.link]
    (alert,) = Detector(QUICK, Layout(site)).update(plus(readings, -6 * dimmed * (elapsed_s(readings) > 100)))
    assert alert.kind == "region_shift"
    assert "wall" not in alert.details
    assert "Look near" in alert.summary


def test_one_link_is_blamed_and_neither_of_its_aps():
    (alert,) = events_of(building(LinkGain("ap-101", "ap-102", -6, at_s=100)), 180)
    assert alert.kind == "link_shift"
    assert set(alert.links) == {("ap-101", "ap-102"), ("ap-102", "ap-101")}
    assert alert.change_db == pytest.approx(-6, abs=1.5)


def test_a_direction_that_falls_off_its_list_bears_the_other_out():
    readings = readings_of(building(LinkGain("ap-101", "ap-102", -6, at_s=100), bands=("5",)), 180)
    one_way = sent_by(readings, "ap-101") & heard_by(readings, "ap-102")
    assert [alert.kind for alert in alerts_of(readings.take(~one_way | (elapsed_s(readings) < 100)))] == ["link_shift"]
    assert alerts_of(readings.take(~one_way)) == []


def test_one_direction_alone_is_not_a_change_of_the_path():
    readings = readings_of(building(), 180)
    one_way = sent_by(readings, "ap-101") & heard_by(readings, "ap-102") & (elapsed_s(readings) > 100)
    assert alerts_of(plus(readings, -9 * one_way)) == []


@pytest.mark.parametrize("linger_s", [0, 40])
def test_a_dead_ap_is_found_even_while_its_last_readings_linger(linger_s):
    fired, resolved = events_of(building(ApOff("ap-107", at_s=100, until_s=160), linger_s=linger_s), 190)
    assert (fired.kind, fired.aps, fired.severity) == ("ap_silent", ("ap-107",), "critical")
    assert 108 <= fired.fired_s - START_S <= 115
    assert (resolved.id, resolved.details["ended"]) == (fired.id, "recovered")


def test_more_scatter_is_one_alert_with_k_before_and_after():
    (alert,) = final(events_of(building(MoreScatter("ap-104", at_s=130, until_s=330)), 480))
    assert (alert.kind, alert.aps, alert.state) == ("fading_drift", ("ap-104",), "resolved")
    assert alert.details["sd_after_db"] / alert.details["sd_before_db"] == pytest.approx(3, rel=0.25)
    assert alert.details["k_after"] < alert.details["k_before"] / 4


@pytest.mark.parametrize("retuned_s", range(220, 238, 3))
def test_more_scatter_is_found_through_a_channel_change(retuned_s):
    readings = mesh(np.arange(330.0), "abcdefgh", sd_db=1)
    heard, later = heard_by(readings, "a"), elapsed_s(readings) > 130
    noise_db = np.random.default_rng(1).normal(0, 8**0.5, len(readings)) * (later & (heard | sent_by(readings, "a")))
    channel = np.where(heard & (elapsed_s(readings) >= retuned_s), 44, 36)
    assert blame(alerts_of(replace(plus(readings, noise_db.round()), channel=channel))) == [("fading_drift", "a")]


def test_an_unsteady_ap_can_still_be_found_to_fade():
    changes = MoreScatter("ap-104", at_s=130), ApGain("ap-104", -8, at_s=330)
    assert blame(final(events_of(building(*changes), 380))) == [("fading_drift", "ap-104"), ("ap_shift", "ap-104")]


def test_a_slowly_growing_n_is_one_model_drift_through_channel_changes():
    change = ModelChange("3F", n=4, at_s=150, over_s=1100)
    source = building(change, site=u_floor(), channel_stay_s=700, bands=("2.4",))
    (alert,) = final(events_of(source, 1420, with_site=True))
    assert (alert.kind, alert.floor, alert.band, alert.details["gradual"]) == ("model_drift", "3F", "2.4", True)
    los = next(fit for fit in alert.details["fits"] if fit["class"] == "los")
    assert 1.5 < los["n_after"] - los["n_before"] < 6
    assert los["model_before"] == "direct"


@pytest.mark.parametrize("seed", range(3))
def test_a_change_of_n_is_sized_truly_on_every_band_and_class(seed):
    source = building(ModelChange("1F", n=3, at_s=100, over_s=500), aps=30, seed=seed, weakest_dbm=-85)
    detector = Detector(QUICK, Layout(source.site))
    alert = next(alert for batch in source.polls(700) for alert in detector.update(*batch))
    true_change = 3 * (alert.fired_s - START_S - 100) / 500
    changes = [fit["n_after"] - fit["n_before"] for fit in alert.details["fits"] if "n_after" in fit]
    assert len(changes) >= 2
    assert changes == pytest.approx([true_change] * len(changes), abs=0.8)


@pytest.mark.parametrize(("with_site", "kind"), [(True, "model_drift"), (False, "region_shift")])
def test_a_floor_wide_loss_is_one_alert(with_site, kind):
    site = office(32, aps_per_floor=16)
    (alert,) = events_of(building(ModelChange("2F", c_db=4, at_s=100), site=site), 150, with_site=with_site)
    assert alert.kind == kind
    assert alert.change_db == pytest.approx(-4, abs=0.7)
    if with_site:
        assert alert.floor == "2F"
        after_db, before_db = (alert.details[f"c_{at}"] + 1.3 * alert.details[f"n_{at}"] for at in ("after", "before"))
        assert after_db - before_db == pytest.approx(4, abs=1)  # At 20 m


def test_a_core_that_no_longer_blocks_changes_the_winning_model():
    site = u_floor()
    source = building(site=site, bands=("2.4",), weakest_dbm=-120, channel_effect_db=0, shadowing_db=1)
    readings, aps = readings_of(source, 130), site.floors[0].aps
    points, number = np.array([(ap.x, ap.y) for ap in aps]), {ap.mac: n for n, ap in enumerate(aps)}
    detour = ways_round(points, site.floors[0].walls)[1].clip(1) / distances_m(points).clip(1)
    gain_db = np.array([NLOS["2.4"][0] * np.log10(detour[number[link.tx], number[link.rx]]) for link in readings.links])
    readings = plus(readings, gain_db[readings.link] * (elapsed_s(readings) > 100))
    (alert,) = Detector(QUICK, Layout(site)).update(readings)
    assert (alert.kind, alert.details["class"]) == ("model_drift", "nlos")
    assert (alert.details["model_before"], alert.details["model_after"]) == ("route", "direct")
    assert "route to direct" in alert.summary


@pytest.mark.parametrize("over_s", [100, 1000])
def test_an_ap_that_fades_slowly_is_one_alert_that_grows(over_s):
    source = building(ApGain("ap-103", -9, at_s=100, over_s=over_s), bands=("5",))
    (alert,) = final(events_of(source, 250 + over_s))
    assert (alert.kind, alert.aps, alert.state) == ("ap_shift", ("ap-103",), "firing")
    assert -10.5 < alert.change_db < -5.5


def test_weaker_clients_are_reported_unless_the_ap_itself_explains_them():
    changes = ClientGain("ap-102", -15, at_s=120, until_s=210), ApGain("ap-109", -15, at_s=120)
    alerts = final(events_of(building(*changes, clients_per_ap=14), 280, DriftSettings(learn_s=30, hold_s=9)))
    assert blame(alerts) == [("ap_shift", "ap-109"), ("client_shift", "ap-102")]
    assert alerts[1].change_db == pytest.approx(-15, abs=2)
    assert alerts[1].state == "resolved"
