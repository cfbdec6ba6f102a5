"""APs that fall silent together are one alert."""

from collector.simulator.changes import ApOff
from tests.support.drift import blame, building, events_of, final

NAMES = [f"ap-{number}" for number in range(101, 113)]


def test_a_switch_dies_and_all_but_one_of_its_aps_come_back():
    changes = [ApOff(name, at_s=100, until_s=150) for name in NAMES[:4]] + [ApOff(NAMES[4], at_s=100, until_s=190)]
    fired, *_, narrowed, resolved = events = events_of(building(*changes), 220)
    assert len({alert.id for alert in events}) == 1
    assert (fired.kind, sorted(fired.aps), fired.summary[:5]) == ("ap_silent", NAMES[:5], "5 APs")
    assert (narrowed.aps, narrowed.state, resolved.state) == ((NAMES[4],), "firing", "resolved")


def test_aps_that_rejoin_slowly_after_a_restart_of_their_controller():
    changes = [ApOff(name, at_s=100, until_s=140 + 4 * place) for place, name in enumerate(NAMES)]
    (alert,) = final(events_of(building(*changes, linger_s=0), 230))
    assert (alert.kind, alert.state) == ("ap_silent", "resolved")


def test_aps_that_die_apart_or_only_as_a_pair_stay_apart():
    changes = [ApOff(name, at_s=at_s) for name, at_s in zip(NAMES[::3], (100, 100, 130, 160), strict=True)]
    assert sorted(blame(final(events_of(building(*changes), 200)))) == [("ap_silent", name) for name in NAMES[::3]]
