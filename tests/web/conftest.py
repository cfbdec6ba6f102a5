from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from benchmarks.rigs.machine import program
from benchmarks.rigs.pages import HOUR_S, configured, live_through, visiting
from collector.simulator.changes import ApGain, ApRename
from collector.simulator.plans import u_floor
from tests.support.pages import HOSTILE_NAMES


@pytest.fixture(scope="session")
def floor(tmp_path_factory):
    """Six hours of the U-shaped floor, with hostile names. Four hours in, the AP named as a script loses 9 dB."""
    site = u_floor()
    names = ("ap-307", "ap-302", "ap-301", "ap-310", "ap-311")
    changes = [ApRename(ap, name, at_s=0) for ap, name in zip(names, HOSTILE_NAMES, strict=True)]
    setup = configured(tmp_path_factory.mktemp("floor"), site, drift={"learn": "2h"})
    start_s = live_through(setup, site, [*changes, ApGain("ap-307", -9, at_s=4 * HOUR_S)], hours=6)
    with visiting(setup) as client:
        alert = next(alert for alert in client.store.alerts.firing() if alert.kind == "ap_shift")
    return SimpleNamespace(setup=setup, site=site, alert=alert, onset_s=start_s + 4 * HOUR_S)


@pytest.fixture(scope="session")
def report(floor):
    path = floor.setup.config.with_name("report.html")
    done = floor.setup.run("report", "-o", path)
    assert (done.returncode, done.stderr) == (0, f"Wrote {path}\n")
    return path


@pytest.fixture(scope="module")
def client(floor):
    with visiting(floor.setup) as visitor:
        yield visitor


@pytest.fixture(scope="module")
def browser():
    """Not for the session: Playwright's event loop would stand in the way of other tests' own."""
    from playwright.sync_api import sync_playwright

    chromium = program("chromium", "chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """A page whose console errors, dialogs and requests to other hosts are `faults`. None may be left."""
    context = browser.new_context(viewport={"width": 1400, "height": 900})
    context.set_default_timeout(90_000)
    page = context.new_page()
    page.faults = faults = []
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(f"a script ran: {dialog.message}"), dialog.dismiss()))
    page.on(
        "request", lambda request: urlsplit(request.url).hostname in ("127.0.0.1", None) or faults.append(request.url)
    )
    yield page
    context.close()
    assert not faults
