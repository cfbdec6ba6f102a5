"""What is kept of a replay: its alerts, and for the figure a coarse picture of every link."""

import math

import numpy as np

from analyzers.arrays import Floats
from analyzers.drift import Alert, DriftSettings
from analyzers.readings import Readings
from analyzers.site import Layout
from collector.model.times import format_duration, iso
from collector.render.words.renames import placed_by_former_name

_BINS = 320
_NAMES_SHOWN = 5


class Replayed:
    """Takes a stream in time order whose links keep their numbers. Memory grows with the links, not the days."""

    def __init__(self, keep_levels: bool) -> None:
        self.alerts: dict[str, Alert] = {}  #: The latest form of each, in the order of firing.
        self.latest = Readings.of((), [], [])  #: No readings, but every link and name.
        self.count, self.first_s, self.last_s = 0, math.inf, -math.inf
        self._history: list[tuple[str, str]] = []  # Each (AP id, name), as it was taken.
        self._keep_levels = keep_levels
        self._has_channels = False
        self._bin_s = 1.0
        self._sums = np.zeros((2, 0, _BINS), np.float32)  # Of levels, and of readings

    def add(self, readings: Readings, alerts: list[Alert]) -> None:
        self.alerts |= {alert.id: alert for alert in alerts}
        if not len(readings):
            return
        if readings.aps is not self.latest.aps:
            self._history += [(ap, info.name) for ap, info in readings.aps.items() if self.latest.name(ap) != info.name]
        self.latest, self.count = readings.take(np.zeros(0, int)), self.count + len(readings)
        self.first_s, self.last_s = min(self.first_s, float(readings.time_s[0])), float(readings.time_s[-1])
        self._has_channels = self._has_channels or bool(readings.channel.any() or readings.tx_channel.any())
        if self._keep_levels:
            self._add_levels(readings)

    def levels(self) -> tuple[Floats, Floats]:
        """The middle of each bin of time, and (links, bins) mean levels, NaN where a link was not heard."""
        sums_dbm, counts = self._sums
        times_s = self.first_s + (np.arange(_BINS) + 0.5) * self._bin_s
        return times_s, sums_dbm / np.where(counts > 0, counts, np.nan)

    def headline(self) -> str:
        if not self.count:
            return "No readings."
        firing = sum(alert.state == "firing" for alert in self.alerts.values())
        return (
            f"{self.count:,} readings of {len(self.latest.links):,} links, from {iso(self.first_s)} "
            f"to {iso(self.last_s)}. Alerts: {len(self.alerts)}, of which still firing: {firing}."
        )

    def caveats(self, settings: DriftSettings, layout: Layout | None) -> list[str]:
        """Why the alerts may be fewer, or more, than the reader expects."""
        caveats = []
        span_s = max(self.last_s - self.first_s, 0)
        if span_s < settings.learn_s + settings.hold_s:
            caveats.append(
                f"the readings span {format_duration(span_s)}, and nothing fires before learn "
                f"({format_duration(settings.learn_s)}) and hold ({format_duration(settings.hold_s)}) have "
                "passed; give shorter ones with --learn and --hold"
            )
        if self.alerts and not self._has_channels:
            caveats.append("the readings name no channel, so a change of channel looks like drift")
        names = {ap: self.latest.name(ap) for link in self.latest.links for ap in link[:2]}
        if layout and (renamed := placed_by_former_name(layout, self._history, names)):
            caveats.append(f"renamed APs, which keep their places: {_some(renamed)}")
        if layout and (missing := list(layout.following(self._history).unmatched(names))):
            caveats.append(f"these APs of the site are in no reading: {_some(missing)}")
        return caveats

    def _add_levels(self, readings: Readings) -> None:
        if (new := len(readings.links) - self._sums.shape[1]) > 0:
            self._sums = np.pad(self._sums, ((0, 0), (0, new), (0, 0)))
        while self.last_s - self.first_s >= _BINS * self._bin_s:
            self._sums[..., : _BINS // 2] = self._sums[..., ::2] + self._sums[..., 1::2]
            self._sums[..., _BINS // 2 :] = 0
            self._bin_s *= 2
        cell = readings.link.astype(np.intp) * _BINS + ((readings.time_s - self.first_s) // self._bin_s).astype(int)
        np.add.at(self._sums[0].reshape(-1), cell, readings.rssi_dbm.astype(np.float32))
        np.add.at(self._sums[1].reshape(-1), cell, np.float32(1))


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more
