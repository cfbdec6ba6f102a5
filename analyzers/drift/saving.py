"""Links, readings and open alerts as plain arrays and JSON, and back."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from analyzers.drift.alert import Alert
from analyzers.drift.graph import Graph
from analyzers.drift.incidents import Incident, Incidents
from analyzers.drift.intake import CLIENT_COLUMNS, Intake, trimmed
from analyzers.drift.shifts import LINK_ARRAYS, Shift
from analyzers.drift.steps import Steps
from analyzers.drift.watch import Watch
from analyzers.readings import ApInfo, ClientLevels, Link, Readings

VERSION = 1
_WAITING_COLUMNS = {
    "link": np.int32,
    "rssi_dbm": np.float32,
    "time_s": np.float64,
    "tx_power_dbm": np.float32,
    "channel": np.int16,
    "tx_channel": np.int16,
    "partial": np.bool_,
}

Arrays = dict[str, np.ndarray]


def save(watch: Watch, intake: Intake, steps: Steps, incidents: Incidents) -> Arrays:
    words: dict[str, int] = {}
    waiting = trimmed(intake.waiting)
    arrays: Arrays = {
        "version": np.array(VERSION),
        "links": _numbered(watch.graph.links, words),
        "waiting_links": _numbered(waiting.links, words),
        "starts_s": watch.starts_s,
        "dispersion": steps.dispersion,
    }
    for prefix, table in (watch.link_tables | watch.ap_tables).items():
        arrays |= {f"{prefix}_{name}": array for name, array in table.arrays().items()}
    for name, dtype in _WAITING_COLUMNS.items():
        arrays[f"waiting_readings_{name}"] = getattr(waiting, name).astype(dtype)
    arrays |= {f"waiting_clients_{name}": getattr(intake.waiting_clients, name) for name in CLIENT_COLUMNS}
    shifts = [incident.shift for incident in incidents.open if incident.shift]
    for name in LINK_ARRAYS:
        arrays[f"shifts_{name}"] = np.concatenate([getattr(shift, name) for shift in shifts] or [[]])
    document = {
        "words": list(words),
        "aps": watch.graph.info,
        "clock": [watch.tick, watch.age_s, watch.now_s, intake.closed_s],
        "late_s": intake.late_s,
        "waiting_aps": dict(waiting.aps),
        "waiting_radios": intake.waiting_clients.radios,
        "incidents": [_incident_json(incident) for incident in incidents.open],
    }
    return {**arrays, "document": np.frombuffer(json.dumps(document).encode(), np.uint8)}


def restore(state: Mapping[str, np.ndarray], watch: Watch, intake: Intake, steps: Steps, incidents: Incidents) -> None:
    """Raises ValueError for a state that is damaged, or from another version."""
    try:
        if int(state["version"]) != VERSION:
            raise ValueError(f"it has format {int(state['version'])}, and this version reads format {VERSION}")
        _restore(state, watch, intake, steps, incidents)
    except (ValueError, LookupError, TypeError) as error:
        raise ValueError(f"the detector's saved state cannot be used: {error}") from None


def _restore(state: Mapping[str, np.ndarray], watch: Watch, intake: Intake, steps: Steps, incidents: Incidents) -> None:
    document = json.loads(state["document"].tobytes())
    watch.graph = graph = Graph(_links(state["links"], document["words"]), _infos(document["aps"]))
    watch.tick, watch.age_s, watch.now_s, intake.closed_s = document["clock"]
    watch.starts_s[:], steps.dispersion[:] = state["starts_s"], state["dispersion"]
    for tables, size in ((watch.link_tables, len(graph)), (watch.ap_tables, len(graph.aps))):
        for prefix, table in tables.items():
            table.grow_to(size)
            for name, array in table.arrays().items():
                array[...] = state[f"{prefix}_{name}"].reshape(array.shape)

    intake.late_s = document["late_s"]
    columns = {name: state[f"waiting_readings_{name}"].copy() for name in _WAITING_COLUMNS}
    intake.waiting = Readings.of(
        _links(state["waiting_links"], document["words"]),
        columns.pop("link"),
        columns.pop("rssi_dbm"),
        aps=_infos(document["waiting_aps"]),
        **columns,
    )
    intake.waiting_clients = ClientLevels(
        radios=tuple((ap, band) for ap, band in document["waiting_radios"]),
        **{name: state[f"waiting_clients_{name}"].copy() for name in CLIENT_COLUMNS},
    )
    first, shift_arrays = 0, {name: state[f"shifts_{name}"] for name in LINK_ARRAYS}
    for saved in document["incidents"]:
        alert, shift = saved["alert"], saved["shift"]
        if shift:
            rows = slice(first, first := first + shift.pop("size"))
            shift = Shift(**(shift | {name: array[rows].copy() for name, array in shift_arrays.items()}))
        alert |= {"aps": tuple(alert["aps"]), "links": tuple(map(tuple, alert["links"]))}
        incidents.open.append(Incident(Alert(**alert), saved["opened_age_s"], saved["ap"], shift))


def _incident_json(incident: Incident) -> dict[str, Any]:
    shift = None
    if incident.shift:
        names = [field.name for field in fields(Shift) if field.name not in LINK_ARRAYS]
        shift = {"size": len(incident.shift.rows), **{name: getattr(incident.shift, name) for name in names}}
    return {**vars(incident), "alert": vars(incident.alert), "shift": shift}


def _numbered(links: Sequence[Link], words: dict[str, int]) -> np.ndarray:
    """(5, n): each link's fields, with its text as places in `words`."""
    texts = [[words.setdefault(link[field], len(words)) for link in links] for field in range(3)]  # type: ignore[arg-type]
    return np.array([*texts, [link.tx_slot for link in links], [link.rx_slot for link in links]], np.int32)


def _links(numbered: np.ndarray, words: list[str]) -> list[Link]:
    return [Link(words[tx], words[rx], words[band], *slots) for tx, rx, band, *slots in numbered.T.tolist()]


def _infos(saved: dict[str, list[str]]) -> dict[str, ApInfo]:
    return {ap: ApInfo(*info) for ap, info in saved.items()}
