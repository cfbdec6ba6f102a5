"""Answers what was asked of a site: one link, all links, or a floor's coverage."""

import difflib
import math
from typing import Any

import numpy as np

from analyzers.arrays import Ints
from analyzers.channels import band_of_freq
from analyzers.pathloss import FitOptions
from analyzers.pathloss.options import ASSUMED_POWER_DBM
from analyzers.raytrace import SceneError
from analyzers.raytrace.floors import FloorScene
from analyzers.raytrace.site_links import SiteLinks, measured_links, planned_links
from analyzers.raytrace.vectors import part_of
from analyzers.site import Layout
from collector.commands.inputs import load_readings
from collector.commands.trace.meter import Meter
from collector.commands.trace.request import TraceRequest
from collector.commands.trace.scenes import Answers
from collector.files.sites import read_site
from collector.model.errors import InputError
from collector.render.serializers.trace import Sketch, agreement_json

MAX_LINKS = 250_000
_FREQ_MHZ = 5500.0
_CLIENT_HEIGHT_M = 1.2


def trace_site_file(request: TraceRequest) -> tuple[dict[str, Any], Sketch]:
    assert request.site_path is not None
    warnings: list[str] = []
    site = _TracedSite(Layout(read_site(request.site_path, request.reading)), request, warnings)
    try:
        document, sketch = site.coverage(request.step_m) if request.step_m else site.links()
    except SceneError as error:
        option = "--reflections: " if error.place == ("max_reflections",) else ""
        raise InputError(f"{request.site_path}: {option}{error}") from None
    return document | {"warnings": list(dict.fromkeys(warnings + document.get("warnings", [])))}, sketch


class _TracedSite:
    def __init__(self, layout: Layout, request: TraceRequest, warnings: list[str]) -> None:
        self._layout, self._request, self._warnings = layout, request, warnings
        self._options = FitOptions(tx_power_dbm=request.tx_power_dbm, gain_dbi=request.gain_dbi)
        self._freq_mhz = request.freq_mhz or _FREQ_MHZ

    def coverage(self, step_m: float) -> tuple[dict[str, Any], Sketch]:
        layout, request = self._layout, self._request
        senders = self._senders()
        if len(floors := np.unique(layout.floor[senders])) > 1:
            names = ", ".join(layout.site.floors[floor].name for floor in floors[:20])
            raise SceneError(f"coverage is for one floor; add --floor and one of {names}")
        plan = self._floor(int(floors[0]), self._freq_mhz)
        grid = plan.grid(step_m, request.height_m or _CLIENT_HEIGHT_M)
        band = band_of_freq(self._freq_mhz) or ""
        power_dbm = ASSUMED_POWER_DBM if request.tx_power_dbm is None else request.tx_power_dbm
        eirp_dbm = power_dbm + np.array([self._options.ap_gain_dbi("", band, layout.aps[ap]) for ap in senders])
        with Meter("the grid", "take a larger --grid step, or lower --reflections or --diffractions") as meter:
            rssi_dbm, best = plan.coverage(grid, senders, eirp_dbm, meter)
        names_by_ap = np.array([*(ap.name for ap in layout.aps), None], object)
        shape = len(grid.y_m), len(grid.x_m)
        document = {
            "freq_mhz": self._freq_mhz,
            "tx_power_dbm": power_dbm,
            "coverage": {
                "floor": layout.site.floors[floors[0]].name,
                "x_m": grid.x_m + plan.origin_m[0],
                "y_m": grid.y_m + plan.origin_m[1],
                "height_m": grid.height_m,
                "rssi_dbm": rssi_dbm.reshape(shape),
                "ap": names_by_ap[best].reshape(shape),
            },
            "trace_seconds": meter.seconds,
        }
        sketch = self._sketch(plan, senders)
        sketch.coverage = (grid, rssi_dbm, "RSSI of the strongest AP, dBm")
        return document, sketch

    def links(self) -> tuple[dict[str, Any], Sketch]:
        links = self._links()
        gain_db = np.full(len(links.tx), np.nan)
        floor_of = self._layout.floor[links.tx]
        done = 0
        with Meter("the links", "add --from or --floor, or lower --reflections or --diffractions") as meter:
            for floor, freq_mhz in sorted(set(zip(floor_of.tolist(), links.freq_mhz.tolist(), strict=True))):
                rows = np.flatnonzero((floor_of == floor) & (links.freq_mhz == freq_mhz))
                plan = self._floor(floor, freq_mhz)
                step = part_of(meter, done, len(rows), len(gain_db))
                gain_db[rows] = plan.gains_db(links.tx[rows], links.rx[rows], step)
                done += len(rows)
        traced_dbm = links.budget_dbm + gain_db
        columns = {
            "floor": [self._layout.site.floors[floor].name for floor in floor_of],
            "tx": [self._layout.aps[ap].name for ap in links.tx],
            "rx": [self._layout.aps[ap].name for ap in links.rx],
            "freq_mhz": links.freq_mhz.tolist(),
            "distance_m": self._layout.distance_m(links.tx, links.rx).tolist(),
            "traced_dbm": traced_dbm.tolist(),
            "measured_dbm": links.measured_dbm.tolist(),
            "difference_db": (links.measured_dbm - traced_dbm).tolist(),
        }
        entries = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        document = {"links": entries, "agreement": agreement_json(links.measured_dbm - traced_dbm)}
        if self._request.listener is None:
            return document | {"trace_seconds": meter.seconds}, Sketch(links=entries)
        ends = np.array([links.tx[0], links.rx[0]])
        answers = Answers(plan.between(*ends), self._request)
        for path in answers.document.get("path_list", ()):
            path["points"] = np.round(path["points"] + plan.origin_m, 5)
        sketch = self._sketch(plan, ends)
        sketch.scene, sketch.paths, sketch.response = (
            answers.sketch.scene,
            answers.sketch.paths,
            answers.sketch.response,
        )
        return answers.document | document, sketch

    def _links(self) -> SiteLinks:
        layout, request = self._layout, self._request
        senders = self._senders()
        listeners = np.arange(len(layout.aps)) if request.listener is None else np.array([self._ap(request.listener)])
        if request.listener is not None and layout.floor[senders[0]] != layout.floor[listeners[0]]:
            raise SceneError("the two APs are on different floors, and rays are traced within one; take another")
        if request.listener is not None and math.isclose(layout.distance_m(senders, listeners)[0], 0, abs_tol=1e-3):
            raise SceneError("--from and --to are at the same place; take another AP")
        if request.link_paths:
            readings = load_readings(request.link_paths, request.reading)
            links, notes = measured_links(readings, layout, self._options, request.freq_mhz, self._freq_mhz)
            self._warnings += notes
            links = links.take(np.isin(links.tx, senders) & np.isin(links.rx, listeners))
            if len(links.tx):
                return links
            if request.listener is None:
                raise SceneError("no reading is between two of these APs on one floor; check the names in both files")
            self._warnings.append("the readings have nothing for this link")
        on_floor = np.bincount(layout.floor[listeners], minlength=len(layout.site.floors))
        if (count := on_floor[layout.floor[senders]].sum()) > MAX_LINKS:
            raise SceneError(f"{count:,} links pass the limit of {MAX_LINKS:,}; add --from, --floor or --readings")
        links = planned_links(layout, senders, listeners, self._options, self._freq_mhz)
        if not len(links.tx):
            raise SceneError("no floor has two APs to trace between; try --grid")
        return links

    def _senders(self) -> Ints:
        layout, request = self._layout, self._request
        senders = np.arange(len(layout.aps)) if request.sender is None else np.array([self._ap(request.sender)])
        if request.floor is not None:
            names = [floor.name for floor in layout.site.floors]
            wanted = [n for n, name in enumerate(names) if name.casefold() == request.floor.strip().casefold()]
            if not wanted:
                raise SceneError(f"no floor is named {request.floor!r}; take one of {', '.join(names[:20])}")
            senders = senders[np.isin(layout.floor[senders], wanted)]
        if not len(senders):
            raise SceneError("there is no such AP to send from; check --floor and --from")
        return senders

    def _ap(self, name: str) -> int:
        if (number := self._layout.find(name)) is not None:
            return number
        near = difflib.get_close_matches(name, [ap.name for ap in self._layout.aps], n=3, cutoff=0.3)
        cure = f"did you mean {' or '.join(near)}?" if near else "`rfdrift site` lists them"
        raise SceneError(f"no AP is named {name!r}; {cure}")

    def _floor(self, floor: int, freq_mhz: float) -> FloorScene:
        request = self._request
        reflections = 1 if request.reflections is None else request.reflections
        plan = FloorScene(self._layout, floor, freq_mhz, reflections, request.diffractions or 0)
        if len(plan.above_ceiling):
            names = ", ".join(self._layout.aps[ap].name for ap in plan.above_ceiling[:5])
            self._warnings.append(f"{len(plan.above_ceiling)} AP(s) above the ceiling were lowered to it: {names}")
        return plan

    def _sketch(self, plan: FloorScene, aps: Ints) -> Sketch:
        named = {self._layout.aps[ap].name: plan.places[ap] for ap in aps}
        return Sketch(scene=plan.scene, origin_m=(plan.origin_m[0], plan.origin_m[1]), aps=named)
