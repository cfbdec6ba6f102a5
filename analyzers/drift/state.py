"""All that the detector knows, and its saved form: arrays of numbers under fixed names, one of which holds JSON."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from analyzers.drift import causes
from analyzers.drift.alert import Alert
from analyzers.drift.alerts.incidents import Incidents
from analyzers.drift.alerts.wording import Wording
from analyzers.drift.changes.change import TrackedChange
from analyzers.drift.changes.ledger import Ledger
from analyzers.drift.checks import Check
from analyzers.drift.checks.clients import Clients
from analyzers.drift.checks.scatter import Scatter
from analyzers.drift.checks.silence.check import SilenceCheck
from analyzers.drift.finder import Finder
from analyzers.drift.intake import CLIENT_COLUMNS, Intake, trimmed
from analyzers.drift.model import SiteModel
from analyzers.drift.network.graph import Graph
from analyzers.drift.settings import DriftSettings
from analyzers.pathloss import FitOptions
from analyzers.readings import ApInfo, ClientLevels, Link, Readings, added_links
from analyzers.site import Layout

VERSION = 2
Arrays = Mapping[str, np.ndarray]

_WAITING_COLUMNS = {
    "link": np.int32,
    "rssi_dbm": np.float32,
    "time_s": np.float64,
    "tx_power_dbm": np.float32,
    "channel": np.int16,
    "tx_channel": np.int16,
    "partial": np.bool_,
}
#: The fields of a `TrackedChange`. They are saved in this order and without these names, which may therefore change.
_CHANGE_ARRAYS = ("rows", "footprint_db", "variance_db2", "before_dbm")
_CHANGE_FIGURES = (
    *("id", "links_known", "amplitude", "stepped_tick", "gradual", "on", "started_s", "since_s", "ended_s", "peak"),
    *("blind", "alert", "told_db", "score", "next_best", "outgrew", "remark"),
    *("episodes", "usual_peak", "longest_s", "first_s"),
)


class DetectorState:
    def __init__(self, settings: DriftSettings, layout: Layout | None, fit_options: FitOptions) -> None:
        self.model = model = SiteModel(settings, layout)
        self.intake, self.incidents, self.words = Intake(model.bin_s), Incidents(model), Wording(model, fit_options)
        self.ledger = Ledger(self.words, self.incidents)
        self.finder = Finder(model, self.ledger)
        self.silence = SilenceCheck(self.words, self.incidents)
        self.scatter, self.clients = Scatter(self.words, self.incidents), Clients(self.words, self.incidents)
        self.checks: list[Check] = [self.silence, self.scatter, self.clients]
        for check in self.checks:
            model.link_tables += check.link_tables
            model.ap_tables += check.ap_tables
        self._numbered: tuple[Sequence[Link], dict[str, int], np.ndarray] = ((), {}, np.zeros((5, 0), np.int32))

    def arrays(self) -> dict[str, np.ndarray]:
        """The model's own arrays, by the names that they are saved under."""
        model = self.model
        arrays: dict[str, np.ndarray] = {
            "starts_s": model.starts_s,
            "elapsed": model.elapsed,
            "mark_ticks": model.mark_ticks,
        }
        arrays |= {"step_calibration": self.finder.of_steps.sums, "ramp_calibration": self.finder.of_ramps.sums}
        arrays["retune_sizes"] = model.retune_sizes.sums
        for table in model.link_tables + model.ap_tables:
            arrays |= table.arrays()
        return arrays

    def save(self) -> dict[str, np.ndarray]:
        model, intake, changes = self.model, self.intake, self.ledger.changes
        before, words, numbered = self._numbered
        if (added := added_links(before, model.graph.links)) is None:
            added, words, numbered = model.graph.links, {}, numbered[:, :0]
        self._numbered = model.graph.links, words, np.hstack([numbered, _numbered(added, words)])
        waiting, words = trimmed(intake.waiting), dict(self._numbered[1])
        arrays = {"version": np.array(VERSION), "links": self._numbered[2], **self.arrays()}
        arrays["waiting_links"] = _numbered(waiting.links, words)
        for name, dtype in _WAITING_COLUMNS.items():
            arrays[f"waiting_readings_{name}"] = getattr(waiting, name).astype(dtype)
        arrays |= {f"waiting_clients_{name}": getattr(intake.waiting_clients, name) for name in CLIENT_COLUMNS}
        footprints = [np.array([getattr(change, name) for name in _CHANGE_ARRAYS], float) for change in changes]
        arrays["footprints"] = np.concatenate([np.zeros((len(_CHANGE_ARRAYS), 0)), *footprints], axis=1)
        document = {
            "words": list(words),
            "aps": model.graph.info,
            "former": model.graph.former,
            "clock": [model.tick, model.age_s, model.now_s, intake.closed_s],
            "watched_s": model.watched_s,
            "late_s": intake.late_s,
            "waiting_aps": dict(waiting.aps),
            "waiting_radios": intake.waiting_clients.radios,
            "firing": [[vars(alert), self.incidents.opened_s[n]] for n, alert in self.incidents.firing.items()],
            "changes": [
                [one.model.name, len(one.rows), one.steps.tolist(), *(getattr(one, name) for name in _CHANGE_FIGURES)]
                for one in changes
            ],
        }
        text = json.dumps(document, default=lambda number: number.item())
        return {**arrays, "document": np.frombuffer(text.encode(), np.uint8)}

    def restore(self, saved: Arrays) -> None:
        document = self.restore_inputs(saved)
        self.model.watched_s = document["watched_s"]
        for name, array in self.arrays().items():
            array[...] = saved[name].reshape(array.shape)
        for alert, opened_s in document["firing"]:
            self.restore_alert(alert, opened_s)
        first = 0
        for model, size, steps, *figures in document["changes"]:
            rows, *columns = saved["footprints"][:, first : (first := first + size)].copy()
            fields = dict(zip(_CHANGE_ARRAYS + _CHANGE_FIGURES, [rows.astype(int), *columns, *figures], strict=True))
            self.ledger.changes.append(TrackedChange(model=causes.models()[model], steps=np.array(steps), **fields))

    def restore_inputs(self, saved: Arrays) -> dict[str, Any]:
        """The graph, the clock and the readings that wait, which every format has saved alike. Returns the JSON."""
        model, intake, document = self.model, self.intake, json.loads(saved["document"].tobytes())
        model.graph = Graph(_links(saved["links"], document["words"]), _infos(document["aps"]), document.get("former"))
        model.tick, model.age_s, model.now_s, intake.closed_s = document["clock"]
        for tables, size in ((model.link_tables, len(model.graph)), (model.ap_tables, len(model.graph.aps))):
            for table in tables:
                table.grow_to(size)
        intake.late_s = document["late_s"]
        columns = {name: saved[f"waiting_readings_{name}"].copy() for name in _WAITING_COLUMNS}
        links, aps = _links(saved["waiting_links"], document["words"]), _infos(document["waiting_aps"])
        intake.waiting = Readings.of(links, columns.pop("link"), columns.pop("rssi_dbm"), aps=aps, **columns)
        intake.waiting_clients = ClientLevels(
            radios=tuple((ap, band) for ap, band in document["waiting_radios"]),
            **{name: saved[f"waiting_clients_{name}"].copy() for name in CLIENT_COLUMNS},
        )
        return document

    def restore_alert(self, fields: dict[str, Any], opened_s: float) -> int:
        fields |= {"aps": tuple(fields["aps"]), "links": tuple(map(tuple, fields["links"]))}
        alert = Alert(**fields)
        number = int(alert.id, 16)
        self.incidents.firing[number], self.incidents.opened_s[number] = alert, opened_s
        return number


def _numbered(links: Sequence[Link], words: dict[str, int]) -> np.ndarray:
    """(5, n): each link's fields, with its text as places in `words`."""
    texts = [[words.setdefault(link[field], len(words)) for link in links] for field in range(3)]  # type: ignore[arg-type]
    return np.array([*texts, [link.tx_slot for link in links], [link.rx_slot for link in links]], np.int32)


def _links(numbered: np.ndarray, words: list[str]) -> list[Link]:
    return [Link(words[tx], words[rx], words[band], *slots) for tx, rx, band, *slots in numbered.T.tolist()]


def _infos(saved: dict[str, list[str]]) -> dict[str, ApInfo]:
    return {ap: ApInfo(*info) for ap, info in saved.items()}
