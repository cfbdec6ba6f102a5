"""Rays in the plan, the delay profile, coverage, the frequency response and the capacity CDF."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle

from analyzers.raytrace import Paths, Scene, delay_profile, reception, route
from analyzers.raytrace.vectors import decibels
from collector.model.text import printable
from collector.render.figures.canvas import drawing
from collector.render.serializers.trace import Sketch

_RAYS = 40
_RANGE_DB = 60
_BINS = 200
_NAMED_APS = 25


def draw_trace(path: Path, sketch: Sketch) -> None:
    wanted: dict[Callable[[Axes, Sketch], None], bool] = {
        _draw_rays: sketch.paths is not None,
        _draw_profile: sketch.paths is not None,
        _draw_coverage: sketch.coverage is not None,
        _draw_response: sketch.response is not None,
        _draw_capacity: bool(sketch.capacities),
        _draw_links: bool(sketch.links),
    }
    panels = [draw for draw, there in wanted.items() if there]
    across = 2 if len(panels) == 4 else min(len(panels), 3)
    down = -(-len(panels) // across)
    size_in = (9.0, 6.5) if len(panels) == 1 else (6.0 * across, 4.8 * down)
    with drawing(path, *size_in) as figure:
        for place, draw in enumerate(panels):
            draw(figure.add_subplot(down, across, place + 1), sketch)


def _draw_plan(axes: Axes, sketch: Sketch, scene: Scene) -> None:
    origin = np.array(sketch.origin_m)
    if scene.room and not sketch.aps:
        axes.add_patch(Rectangle((0, 0), *scene.room.size[:2], fill=False, edgecolor="black", linewidth=1.5))
    for box in scene.boxes:
        width_m, depth_m, _ = np.subtract(box.high, box.low)
        axes.add_patch(
            Rectangle(
                box.low[:2],
                width_m,
                depth_m,
                facecolor="0.75",
                edgecolor="0.2",
                linewidth=1 if width_m * depth_m else 4,
                zorder=1.5,
            )
        )
    walls = [np.add((wall.start, wall.end), origin) for wall in scene.walls]
    axes.add_collection(LineCollection(walls, colors="0.2", linewidths=0.7 if len(walls) > 50 else 1.5, zorder=3))
    places = sketch.aps or {"tx": np.array(scene.tx.position), "rx": np.array(scene.rx.position)}
    for name, place in places.items():
        x, y = place[:2] + origin
        axes.plot(x, y, "o", color="crimson", markeredgecolor="white", markersize=6, zorder=4)
        if len(places) <= _NAMED_APS:
            box_style = {"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 1}
            axes.annotate(
                printable(name)[:30],
                (x, y),
                (5, 5),
                textcoords="offset points",
                size=8,
                bbox=box_style,
                zorder=5,
            )
    axes.autoscale_view()
    axes.set(xlabel="x, m", ylabel="y, m")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)


def _draw_rays(axes: Axes, sketch: Sketch) -> None:
    scene, paths = sketch.scene, sketch.paths
    assert scene is not None and paths is not None
    power = paths.power
    shown = [path for path in np.argsort(-power)[:_RAYS][::-1] if power[path] > power.max() / 10 ** (_RANGE_DB / 10)]
    if shown:
        gain_db = decibels(power[shown])
        lines = [route(scene, paths, path)[:, :2] + sketch.origin_m for path in shown]
        widths = np.interp(gain_db, (gain_db.max() - 25, gain_db.max()), (0.5, 2.2))
        rays = LineCollection(lines, array=gain_db, cmap="viridis_r", linewidths=widths)
        axes.add_collection(rays)
        axes.figure.colorbar(rays, ax=axes, label="Path gain, dB", shrink=0.8)
    _draw_plan(axes, sketch, scene)
    axes.set_title(f"The strongest {len(shown)} of {len(paths):,} paths" if len(paths) else "No path", size="medium")


def _draw_profile(axes: Axes, sketch: Sketch) -> None:
    assert sketch.paths is not None
    cases: dict[str, Paths] = {"Delay": sketch.paths}
    if sketch.with_panels is not None:
        cases = {"Smooth walls, no panels:": sketch.paths, "Smooth walls, panels:": sketch.with_panels}
    axes.set(xlabel="Delay, ns", ylabel="Power, dB")
    if not sketch.paths.power.any():
        axes.set_title("No power arrives", size="medium")
        return
    power = sketch.paths.power
    last_ns = 1e9 * sketch.paths.delay_s[power > power.max() / 10 ** (_RANGE_DB / 10)].max()
    bin_ns = float(f"{last_ns / _BINS:.1g}")
    floor_db = delay_profile(sketch.paths, bin_ns)[1].max() - _RANGE_DB
    for number, (label, paths) in enumerate(cases.items()):
        delay_ns, power_db = delay_profile(paths, bin_ns)
        spread = f"{label} spread {reception(paths).delay_spread_ns[0]:.1f} ns"
        axes.vlines(delay_ns, floor_db, np.maximum(power_db, floor_db), colors=f"C{number}", label=spread)
    axes.set(xlim=(0, last_ns * 1.1), ylim=(floor_db, None))
    axes.set_title(f"Delay profile, in bins of {bin_ns:g} ns", size="medium")
    axes.legend(loc="upper right")


def _draw_coverage(axes: Axes, sketch: Sketch) -> None:
    assert sketch.coverage is not None and sketch.scene is not None
    grid, levels, label = sketch.coverage
    if np.isfinite(levels).any():
        top = float(np.nanpercentile(levels, 99.5))
        x_m, y_m = grid.x_m + sketch.origin_m[0], grid.y_m + sketch.origin_m[1]
        half_m = grid.step_m / 2
        image = axes.imshow(
            levels.reshape(len(y_m), len(x_m)),
            origin="lower",
            extent=(x_m[0] - half_m, x_m[-1] + half_m, y_m[0] - half_m, y_m[-1] + half_m),
            vmin=max(float(np.nanmin(levels)), top - _RANGE_DB),
            vmax=top,
            interpolation="nearest",
        )
        axes.figure.colorbar(image, ax=axes, label=label, shrink=0.8)
    _draw_plan(axes, sketch, sketch.scene)
    axes.set_title(f"Coverage at a height of {grid.height_m:g} m", size="medium")


def _draw_response(axes: Axes, sketch: Sketch) -> None:
    assert sketch.response is not None
    axes.plot(sketch.response["freq_mhz"], sketch.response["gain_db"])
    axes.set(xlabel="Frequency, MHz", ylabel="Gain, dB")
    axes.set_title("Frequency response", size="medium")


def _draw_capacity(axes: Axes, sketch: Sketch) -> None:
    for number, (method, found) in enumerate(sketch.capacities.items()):
        for values, rule, style in ((found.equal_power, "equal power", "-"), (found.mrc, "MRC", "--")):
            chance = np.linspace(0, 1, 401)
            axes.plot(np.quantile(values, chance), chance, style, color=f"C{number}", label=f"{method}, {rule}")
    axes.set(xlabel="Capacity, bit/s/Hz", ylabel="Cumulative probability", ylim=(0, 1))
    axes.set_title("MIMO capacity", size="medium")
    axes.legend(loc="lower right")


def _draw_links(axes: Axes, sketch: Sketch) -> None:
    keys = ("freq_mhz", "distance_m", "traced_dbm", "measured_dbm")
    freq_mhz, distance_m, traced_dbm, measured_dbm = (np.array([link[key] for link in sketch.links]) for key in keys)
    measured = np.isfinite(measured_dbm).any()
    x, y = (traced_dbm, measured_dbm) if measured else (distance_m, traced_dbm)
    for freq in np.unique(freq_mhz):
        axes.plot(x[freq_mhz == freq], y[freq_mhz == freq], ".", alpha=0.6, label=f"{freq:g} MHz")
    if measured:
        middle = float(np.nanmedian(measured_dbm))
        axes.axline((middle, middle), slope=1, color="0.3", linewidth=1, label="Measured equals traced")
        axes.set(xlabel="Traced RSSI, dBm", ylabel="Measured RSSI, dBm")
    else:
        axes.set(xlabel="Distance, m", ylabel="Traced RSSI, dBm")
    axes.set_title(f"{len(x):,} links", size="medium")
    axes.legend()
