"""Every query of every dashboard, against an influxd that a daemon filled."""

import re
import time
from dataclasses import replace
from statistics import median

from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.grafana import View, dashboards, panels
from benchmarks.rigs.influx import Influxd
from benchmarks.rigs.machine import wait_for
from collector.files.sites import site_yaml
from collector.simulator.building import Building
from collector.simulator.changes import ApGain
from collector.simulator.controller import snmp_controller
from collector.simulator.habits import SPED_UP
from collector.simulator.plans import office

FALLEN = "3F lift (east) [a+b]"
# As a regex, `ap.1` would also match `ap-1`, and `.*` all of them.
ODD_NAMES = [FALLEN, "ap.1", "ap-1", ".*", 'Bob\'s "AP", x=1', "a/b\\c|d $ap {2}", "会議室"]
CONTROLLER, FLOOR = "wlc (main)", "1F / it's west"
#: Of a healthy controller with one slope per fit.
MAY_BE_EMPTY = {"error", "n2"}


def odd_site():
    first, second = office(24, seed=3, aps_per_floor=12).floors
    renamed = [replace(ap, name=name) for ap, name in zip(first.aps[4:], ODD_NAMES, strict=False)]
    first = replace(first, name=FLOOR, aps=(*first.aps[:4], *renamed, *first.aps[4 + len(renamed) :]))
    return replace(office(1), floors=(first, second))


def fill(folder, influxd, site):
    """Until an AP has fallen by 10 dB and been reported. The site file lacks the last AP."""
    first, second = site.floors
    surveyed = replace(site, floors=(first, replace(second, aps=second.aps[:-1])))
    (folder / "site.yaml").write_text(site_yaml(surveyed), encoding="utf-8")
    building = Building(site, habits=replace(SPED_UP, clients_per_ap=4), start_s=time.time(), seed=3)
    with snmp_controller(building, "public") as agent:
        setup = Setup(
            folder,
            controllers=[polled(agent.port, CONTROLLER)],
            site="site.yaml",
            analysis={"interval": "3s"},
            drift={"learn": "15s", "hold": "4s"},
            influxdb={"url": influxd.url, "database": "rfdrift"},
        )
        with setup.daemon():
            wait_for(lambda: len(influxd.query("SELECT ok FROM rf_poll")) >= 19, "19 polls", 180)
            building.changes.append(ApGain(FALLEN, -10, at_s=time.time() - building.start_s))
            for query in ("* FROM rf_alert WHERE kind = 'ap_shift'", "k FROM rf_client_fading LIMIT 1"):
                wait_for(lambda query=query: influxd.query(f"SELECT {query}"), query, 120)


def check_everything_has_rows(view):
    assert all(view.options.values()), view.options
    for title, panel in panels(view.dashboard).items():
        rows = view.rows(title)
        assert rows, title
        filled = {name for row in rows for name, value in row.items() if value is not None}
        assert set(rows[0]) - filled <= MAY_BE_EMPTY, title
        assert set(re.findall(r"\$tag_(\w+)", panel["targets"][0].get("alias", ""))) <= filled, title
        if panel["type"] == "table":
            headed = {override["matcher"]["options"] for override in panel["fieldConfig"]["overrides"]}
            assert headed - {"Time"} == set(rows[0]) - {"time"}, title
        if panel["type"] == "stat":
            assert panel["options"]["reduceOptions"]["fields"].strip("/^$") in filled, title
    for annotation in view.dashboard["annotations"]["list"]:
        rows = view.run(annotation["target"]["query"])
        assert any(FALLEN in row[annotation["textColumn"]] for row in rows)
        assert set(annotation["tagsColumn"].split(",")) <= set(rows[0])


def check_choices_select_exactly(links, influxd, site):
    everywhere = [ap.name for floor in site.floors for ap in floor.aps]
    assert View(links, influxd).options["ap"] == sorted(everywhere)
    for floor, names in ((FLOOR, everywhere[:12]), ("2F", everywhere[12:-1])):
        view = View(links, influxd, floor=floor)
        assert view.options["ap"] == sorted(names)
        assert {row["rx"] for row in view.rows("Least steady links, now")} <= set(names)
    readings = influxd.query("SELECT rssi_dbm, tx, rx FROM rf_link WHERE band = '5'")
    for name in ODD_NAMES:
        rows = View(links, influxd, ap=name, band="5").rows("Change over the time range")
        heard_by = [reading["rx"] for reading in readings if reading["tx"] == name]
        assert heard_by
        assert {row["rx"]: row["readings"] for row in rows} == {rx: heard_by.count(rx) for rx in heard_by}


def check_figures(boards, influxd):
    overview, links = View(boards["overview"], influxd), View(boards["links"], influxd, ap=FALLEN)
    assert overview.rows("APs")[0]["value"] == 24
    assert ("firing", FALLEN) in [(row["state"], row["aps"]) for row in overview.rows("Alerts firing")]
    assert -13 <= median(row["change"] for row in links.rows("Change over the time range")) <= -7

    latest, levels = {}, {}
    for point in influxd.query("SELECT k, k_low, tx, rx, band FROM rf_fading WHERE k >= 0"):
        latest[point["tx"], point["rx"], point["band"]] = (point["k"], point["k_low"])
    rows = links.rows("Least steady links, now")
    assert sorted(row["k"] for row in rows) == sorted(k for k, _ in latest.values())[:20]
    assert all(latest[row["tx"], row["rx"], row["band"]] == (row["k"], row["k_low"]) for row in rows)
    for point in influxd.query("SELECT rssi_dbm, tx, rx, band FROM rf_link"):
        levels.setdefault((point["tx"], point["rx"], point["band"]), []).append(point["rssi_dbm"])
    swings = sorted(max(seen) - min(seen) for seen in levels.values())
    assert sorted(row["swing"] for row in links.rows("Widest swings, last hour")) == swings[-20:]


def test_every_query_returns_the_right_rows(tmp_path):
    """One test, since filling takes half a minute and each worker would do it again."""
    site, boards = odd_site(), dashboards()
    with Influxd(tmp_path / "influxd") as influxd:
        fill(tmp_path, influxd, site)
        client = influxd.query("SELECT k, client FROM rf_client_fading LIMIT 1")[0]["client"]
        bands = influxd.query("SELECT rssi_dbm, band FROM rf_client WHERE ap =~ /lift/ LIMIT 1")
        one = {"controller": CONTROLLER, "floor": FLOOR, "band": bands[0]["band"], "class": "los"}
        several = {"floor": [FLOOR, "2F"], "band": ["2.4", "5"], "ap": ODD_NAMES[5]}
        for dashboard in boards.values():
            for choices in ({}, one | {"ap": FALLEN}, several):
                check_everything_has_rows(View(dashboard, influxd, client=client, **choices))
        check_choices_select_exactly(boards["links"], influxd, site)
        check_figures(boards, influxd)
