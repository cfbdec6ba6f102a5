import re
import time
from dataclasses import replace

import pytest
from axe_playwright_python.sync_playwright import Axe

from benchmarks.rigs.agents import Agent
from benchmarks.rigs.channels import Receiver
from benchmarks.rigs.daemons import Setup, polled
from benchmarks.rigs.machine import wait_for
from benchmarks.rigs.pages import add_poll, configured, served, visiting
from collector.files.sites import site_yaml
from collector.simulator.building import Building
from collector.simulator.changes import ApGain, ApRename
from collector.simulator.controller import snmp_controller
from collector.simulator.habits import SPED_UP
from collector.simulator.plans import u_floor
from tests.support.agents import ct5508_mib
from tests.support.pages import SCRIPT

#: How many pixels of a canvas have the first pen's colour, in the light theme.
INK = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((red, n) => n % 4 == 0 && red == 0x1f && data[n + 1] == 0x63 && data[n + 2] == 0xc6).length;
}"""


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    assert [(fault["id"], fault["nodes"][0]["html"]) for fault in serious] == [], page.url


def assert_fits_the_screen(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def test_from_a_running_daemons_alert_to_its_evidence(page, tmp_path):
    changes = [ApRename("ap-307", SCRIPT, at_s=0)]
    building = Building(u_floor(), changes, habits=replace(SPED_UP, clients_per_ap=1), start_s=time.time())
    (tmp_path / "site.yaml").write_text(site_yaml(building.site))
    with snmp_controller(building, "public") as agent, Receiver() as channel:
        alerts = {"channels": [{"kind": "webhook", "url": channel.url}]}
        drift = {"learn": "5s", "hold": "3s"}
        setup = Setup(tmp_path, controllers=[polled(agent.port)], site="site.yaml", drift=drift, alerts=alerts)
        with setup.daemon():
            page.goto(f"http://{setup.settings['listen']}/")
            page.get_by_role("heading", name=re.compile("No alerts|alerts? firing")).wait_for()  # It has learned.
            building.changes.append(ApGain("ap-307", -15, at_s=time.time() - building.start_s))
            page.get_by_role("link", name=f"AP signal changed: {SCRIPT}").click()  # With no reload.
            page.wait_for_url("**/alerts/*")
            wait_for(lambda: page.url in [alert["url"] for alert in channel.alerts], "the same link in the channel")
            assert page.locator("#evidence canvas").first.evaluate(INK) > 100
            assert SCRIPT in page.locator("#evidence .u-legend").last.inner_text()
            assert_accessible(page)
            page.locator("#where .marker.ringed .halo").dispatch_event("click")
            page.get_by_role("heading", name=SCRIPT, exact=True).wait_for()
            assert setup.run("report", "-o", tmp_path / "report.html").returncode == 0
            page.goto("about:blank")


def test_every_page_is_accessible_and_fits_a_phone_in_either_theme(page, floor):
    paths = ["", f"alerts/{floor.alert.id}", "model?floor=3F&band=5&class=nlos", "ap?name=ap-303", "alerts", "aps"]
    paths += ["link?tx=ap-303&rx=ap-304", "links", "models", "collection", "?wall=1"]
    with served(floor.setup) as url:
        for number, path in enumerate(paths):
            page.emulate_media(color_scheme=("light", "dark")[number % 2])
            page.set_viewport_size({"width": 360, "height": 700})
            page.goto(f"{url}/{path}")
            assert page.locator("[data-chart]").count() == page.locator("[data-chart] canvas").count()
            assert_fits_the_screen(page)
            page.set_viewport_size({"width": 1400, "height": 900})
            assert_accessible(page)
        page.goto("about:blank")


def test_zoom_and_focus_survive_a_refresh_and_a_dead_daemon_is_announced(page, tmp_path):
    setup = configured(tmp_path)
    page.clock.install()
    with visiting(setup) as client:
        add_poll(client.store, time.time(), {("a", "b"): -60, ("b", "c"): -70})
        with served(setup) as url:
            page.goto(url)
            whole = page.locator(".canvas").bounding_box()["width"]
            page.get_by_role("button", name="Zoom in").click()
            add_poll(client.store, time.time(), {("a", "b"): -60, ("b", "c"): -70, ("c", "newcomer"): -65})
            page.clock.fast_forward(31_000)
            page.locator(".marker", has_text="newcomer").wait_for(state="attached")
            assert page.locator(".canvas").bounding_box()["width"] == pytest.approx(1.6 * whole, abs=2)
            assert page.evaluate("document.activeElement.ariaLabel") == "Zoom in"
            page.get_by_role("button", name="Fit").click()
            assert page.locator(".canvas").bounding_box()["width"] == whole
    page.clock.fast_forward(31_000)
    assert "rfdrift does not answer" in page.get_by_role("alert").inner_text()
    page.faults[:] = [fault for fault in page.faults if "net::ERR_" not in fault]


def test_a_chart_takes_new_readings_unless_it_is_zoomed(page, tmp_path):
    def refreshed(rssi_dbm):
        add_poll(client.store, time.time(), {("a", "b"): rssi_dbm})
        page.clock.fast_forward(31_000)
        page.locator(f"[data-chart*='{rssi_dbm}.0']").wait_for()
        return page.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")

    setup = configured(tmp_path)
    page.clock.install()
    with visiting(setup) as client, served(setup) as url:
        for age in range(9, 0, -1):
            add_poll(client.store, time.time() - 180 * age, {("a", "b"): -60 - age % 3})
        page.goto(f"{url}/link?tx=a&rx=b")
        assert refreshed(-41) != refreshed(-32)
        plot = page.locator(".u-over").first
        plot.drag_to(plot, source_position={"x": 100, "y": 50}, target_position={"x": 300, "y": 50})
        zoomed = refreshed(-23)
        assert refreshed(-14) == zoomed
        plot.dblclick()
        assert refreshed(-15) != zoomed
        page.goto("about:blank")


def test_a_production_controller_with_no_site_file(page, tmp_path):
    with Agent(ct5508_mib()) as agent:
        setup = Setup(tmp_path, controllers=[polled(agent.port, interval="3m")], web={"token": "open-sesame"})
        with setup.daemon():
            wait_for(setup.poll_times_ms, "the first poll")
            page.goto(f"http://kiosk:open-sesame@{setup.settings['listen']}/")
            page.get_by_role("heading", name="Learning until").wait_for()
            assert page.locator(".marker").count() == 226
            page.keyboard.press("/")
            page.keyboard.type("jcad5-6\n")
            page.get_by_role("heading", name="JCAD5-6").wait_for()
            assert "AIR-CAP1602I" in page.locator(".facts").inner_text()
            page.goto("about:blank")
    assert "open-sesame" not in setup.log


def test_the_report_is_styled_and_asks_for_nothing(page, report):
    asked = []
    page.on("request", lambda request: request.url.startswith("data:") or asked.append(request.url))
    page.goto(report.as_uri())
    assert asked == [report.as_uri()]
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 6
    assert page.locator(".viewport").bounding_box()["height"] > 400
    assert_accessible(page)
