"""Answers what was asked of one scene."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from analyzers.arrays import Floats
from analyzers.raytrace import (
    Material,
    Paths,
    Scene,
    SceneError,
    capacity,
    channel_matrices,
    delay_profile,
    frequency_response,
    panel_figures,
    receive_at,
    shortcut_warnings,
    trace,
    with_panels,
)
from analyzers.raytrace.coverage import Grid
from analyzers.raytrace.mimo.channels import Method
from analyzers.raytrace.mimo.reach import band_warnings
from analyzers.raytrace.paths import convergence
from analyzers.raytrace.vectors import Complexes
from collector.commands.trace.meter import Meter
from collector.commands.trace.request import TraceRequest
from collector.files.scenes import read_scene
from collector.model.errors import InputError
from collector.render.serializers import trace as serializers
from collector.render.serializers.trace import Sketch

MAX_LISTED_PATHS = 20_000
_POINTS = 101
_SNR_DB = 10.0
_DRAWS = 10_000
#: Frequency movement with no --span covers 10% either way.
_SPAN = 0.2
#: Warn if the last two orders moved the delay spread by more than this, and it is long enough to matter.
_UNCONVERGED = 0.01
_MATTERS_NS = 50.0


def trace_scene_file(path: Path, request: TraceRequest) -> tuple[dict[str, Any], Sketch]:
    source = read_scene(path)
    changes = {
        "freq_mhz": request.freq_mhz,
        "max_reflections": request.reflections,
        "max_diffractions": request.diffractions,
    }
    given: dict[str, Any] = {name: value for name, value in changes.items() if value is not None}
    scene = replace(source.scene, **given)
    try:
        # What can be refused without tracing is refused first.
        grid = Grid.over(*scene.bounds(), request.step_m, scene.rx.position[2]) if request.step_m else None
        panel = source.material(request.panel or "rock_wool")
        treated = with_panels(scene, request.panel_height_m, panel) if request.panel_height_m else None
        answers = Answers(scene, request)
        if grid:
            answers.add_grid(grid)
        if request.mimo or request.area_m or request.snr_db is not None or scene.tx.elements * scene.rx.elements > 1:
            answers.add_mimo(request.mimo or "full")
        if treated:
            answers.add_absorber(treated, panel)
    except SceneError as error:
        raise source.explained(error) from None
    return answers.document, answers.sketch


class Answers:
    """The JSON and the figure for the link between a scene's two antennas. The methods add to them."""

    def __init__(self, scene: Scene, request: TraceRequest) -> None:
        self._scene, self._request = scene, request
        self._freq_mhz = _frequencies(scene, request)
        self._warnings: list[str] = []
        self._paths, seconds = self._trace(scene, "the trace")
        self.document: dict[str, Any] = serializers.summary_json(self._paths, seconds) | {"warnings": self._warnings}
        self.sketch = Sketch(scene=scene, paths=self._paths)
        if np.linalg.norm(np.subtract(scene.tx.position, scene.rx.position)) < scene.wavelength_m:
            self._warnings.append("the antennas are less than a wavelength apart, where rays do not hold")
        if request.list_paths:
            self.document["path_list"] = serializers.path_list_json(scene, self._paths, MAX_LISTED_PATHS)
            if len(self._paths) > MAX_LISTED_PATHS:
                self._warnings.append(f"only the strongest {MAX_LISTED_PATHS:,} paths are listed")
        if request.bin_ns:
            delay_ns, power_db = delay_profile(self._paths, request.bin_ns)
            self.document["profile"] = {"bin_ns": request.bin_ns, "delay_ns": delay_ns, "power_db": power_db}
        if self._freq_mhz is not None:
            with Meter("the frequency response", "lower --points or max_reflections") as meter:
                response = frequency_response(self._paths, self._freq_mhz, meter)
            self.document["response"] = self.sketch.response = serializers.response_json(self._freq_mhz, response)
            self._warnings += band_warnings(scene, request.span_mhz or 0)

    def add_grid(self, grid: Grid) -> None:
        with Meter("the grid", "take a larger --grid step, or lower max_reflections") as meter:
            heard = receive_at(self._scene, grid.points, meter)
        self.document["grid"] = serializers.grid_json(grid, heard) | {"seconds": meter.seconds}
        self.sketch.coverage = (grid, heard.power_sum_db, "Power sum, dB")

    def add_mimo(self, method: Method) -> None:
        request = self._request
        snr_db = _SNR_DB if request.snr_db is None else request.snr_db
        found = shortcut_warnings(self._scene, method, request.area_m or 0, request.span_mhz or 0)
        self._warnings += [warning for warning in found if warning not in self._warnings]
        matrices, seconds = self._matrices(method)
        full, full_seconds = self._matrices("full") if request.compare else (matrices, seconds)
        reference = capacity(full, snr_db)
        own = capacity(matrices, snr_db, reference.mean_gain) if request.compare else reference
        mimo = self.document["mimo"] = serializers.mimo_json(method, matrices, own, seconds) | {"snr_db": snr_db}
        self.sketch.capacities[method] = own
        if request.compare:
            self.sketch.capacities["full"] = reference
            mimo["full"] = serializers.mimo_json("full", full, reference, full_seconds)
            mimo["speedup"] = full_seconds / seconds
            # Random draws stand for no one place, so only their statistics compare.
            mimo["error"] = None if method == "kronecker" else serializers.error_json(matrices, full)
            if method == "kronecker" and len(full) == 1:
                self._warnings.append("one traced matrix is no distribution to compare with; add --area")

    def add_absorber(self, treated: Scene, panel: Material) -> None:
        paths, _ = self._trace(treated, "the trace with panels")
        self.sketch.with_panels = paths
        self.document["absorber"] = {
            "height_m": self._request.panel_height_m,
            "panel": asdict(panel_figures(panel, treated.freq_mhz)),
            "without": serializers.absorber_case_json(self._scene, self._paths),
            "with": serializers.absorber_case_json(treated, paths),
            "caveat": serializers.ABSORBER_CAVEAT,
        }

    def _trace(self, scene: Scene, what: str) -> tuple[Paths, float]:
        with Meter(what, "lower max_reflections, or set max_diffractions to 0") as meter:
            paths = trace(scene, meter)
        spread_ns, change = convergence(paths, scene.max_reflections)
        if change > _UNCONVERGED and spread_ns > _MATTERS_NS:
            self._warnings.append(
                f"{what} has not converged: its last two reflections moved the delay spread by {change:.0%}; "
                "raise max_reflections"
            )
        return paths, meter.seconds

    def _matrices(self, method: Method) -> tuple[Complexes, float]:
        request = self._request
        with Meter(f"MIMO by {method}", "lower --area, --points or max_reflections, or take a shortcut") as meter:
            matrices = channel_matrices(
                self._scene,
                method,
                area_m=request.area_m or 0,
                freq_mhz=self._freq_mhz,
                draws=request.draws or _DRAWS,
                progress=meter,
            )
        return matrices, meter.seconds


def _frequencies(scene: Scene, request: TraceRequest) -> Floats | None:
    span_mhz = request.span_mhz or (_SPAN * scene.freq_mhz if (request.mimo or "").startswith("frequency") else 0)
    if span_mhz > scene.freq_mhz:
        raise InputError(f"--span {span_mhz:g} is wider than the frequency, {scene.freq_mhz:g} MHz; lower it")
    return scene.freq_mhz + span_mhz * np.linspace(-0.5, 0.5, request.points or _POINTS) if span_mhz else None
