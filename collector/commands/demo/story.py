"""What the demo prints. All that it reports as found is read from the daemon's store."""

import time

import numpy as np

from collector.daemon.daemon import Daemon
from collector.daemon.demo import HOLD_S, INCIDENTS, LEARN_S
from collector.render.serializers.fading import K_MEANING
from collector.render.terminal.output import number, print_table, say
from collector.render.words.fits import fit_title
from collector.simulator.building import Building
from collector.store.store import Store

_LINKS_SHOWN = {"restless": 0.1, "typical": 0.5, "steady": 0.9}  # By their rank in K.
_FIRST_K_SAMPLES = 12


class Story:
    def __init__(self, building: Building) -> None:
        self._building = building
        self._chapters = [self._first_poll, self._fits, self._k_factors]
        self._events = sorted(
            [(each.at_s, f"{each.ap}'s antenna works loose ({each.change_db:+g} dB)") for each in INCIDENTS]
            + [(each.until_s, f"{each.ap}'s antenna is mended") for each in INCIDENTS]
        )
        self._begun = False
        self._alerts_shown = 0

    def tell(self, daemon: Daemon) -> None:
        """Print whatever is new."""
        if not self._begun:
            self._begun = True
            self._introduce(daemon)
        if self._chapters and self._chapters[0](daemon.store):
            del self._chapters[0]
        while self._events and self._events[0][0] <= time.time() - self._building.start_s:
            self._announce(f"In the simulated building, {self._events.pop(0)[1]}. rfdrift is not told.")
        for event_id, alert in daemon.store.alerts.events_after(self._alerts_shown, 100):
            self._alerts_shown = event_id
            self._announce(f"{'ALERT' if alert.state == 'firing' else 'RESOLVED'} {alert.kind}: {alert.summary}")
            if daemon.page_url and alert.state == "firing":
                say(f"         The evidence: {daemon.page_url}/alerts/{alert.id}")

    def _introduce(self, daemon: Daemon) -> None:
        count = len(self._building.site.floors[0].aps)
        say(f"The real daemon is polling a simulated controller over SNMP: {count} APs on a U-shaped floor.")
        say(f"Time is sped up: a poll a second, {LEARN_S:g} s to learn, and a change must last {HOLD_S:g} s.")
        say(f"Status page: {daemon.page_url}   (Ctrl-C stops the demo)")

    def _announce(self, text: str) -> None:
        say()
        say(f"{time.strftime('%H:%M:%S', time.gmtime())} {text}")

    def _first_poll(self, store: Store) -> bool:
        for poll in store.polls.latest():
            record = poll.record
            self._announce(f"First poll: {record.aps} APs, {record.links} AP-to-AP links, {record.clients} clients.")
            return True
        return False

    def _fits(self, store: Store) -> bool:
        if fits := store.findings.latest_fits():
            self._announce("Path-loss fits: how fast the signal fades with distance in this building.")
            rows = [
                (
                    fit_title(fit),
                    fit["links"],
                    fit["model"],
                    *(number(fit[key]) for key in ("n", "c", "sigma_db")),
                )
                for fit in fits
            ]
            print_table(("Where", ">Links", "Best by AIC", ">N", ">C", ">Scatter, dB"), rows)
            say("N is the loss in dB for ten times the distance; free space has 20.")
        return bool(fits)

    def _k_factors(self, store: Store) -> bool:
        figures = store.findings.latest_figures("fading")
        if figures is None or figures.columns["samples"].max(initial=0) < _FIRST_K_SAMPLES:
            return False
        k, samples = figures.columns["k"], figures.columns["samples"]
        ranked = np.argsort(k)[: np.isfinite(k).sum()]
        if not len(ranked):
            return False
        self._announce(f"K-factors of {len(ranked)} links, from their first few readings. Three of them:")
        rows = [
            (word, figures.names[link.tx], figures.names[link.rx], link.band, number(k[row]), samples[row])
            for word, share in _LINKS_SHOWN.items()
            for row in [ranked[int(share * len(ranked))]]
            for link in [figures.links[row]]
        ]
        print_table(("Link", "Sender", "Listener", ">GHz", ">K", ">Readings"), rows)
        say(K_MEANING)
        return True
