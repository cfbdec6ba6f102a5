"""Our tracer beside Sionna RT on the same scenes: time, paths found and figures.

    pip install -e '.[benchmark]'       # and Debian's libllvm19
    python benchmarks/raytrace_sionna.py

Both are warm, and take turns. Sionna's scene is loaded before its clock starts, while ours is built within the
time. Sionna shoots rays to find paths, so it is run with its default million and with fewer.
"""

import glob
import os
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
for library in glob.glob("/usr/lib/*/libLLVM.so.19*")[:1]:
    os.environ.setdefault("DRJIT_LIBLLVM_PATH", library)
sys.path.insert(0, str(Path(__file__).parents[1]))

import mitsuba  # noqa: E402
import numpy as np  # noqa: E402
from sionna import rt  # noqa: E402

from analyzers.raytrace import MATERIALS, Antenna, Box, Scene, trace  # noqa: E402
from analyzers.raytrace.em.antennas import pattern  # noqa: E402
from benchmarks.rigs import wedge  # noqa: E402
from collector.files.scenes import read_scene  # noqa: E402

SCENES = Path(__file__).parents[1] / "config" / "scenes"
RAYS = (10_000, 100_000, 1_000_000)
TURNS = 5


def sionna_scene(scene):
    """Sionna has only slabs. One 100 m thick with a trace of loss reflects as a half-space does."""
    shapes = [((0, 0, 0), scene.room.size, scene.room.faces[0])] if scene.room else []
    shapes += [(box.low, box.high, box.material) for box in scene.boxes]
    objects = []
    for number, (low, high, material) in enumerate(shapes):
        low, high = np.array(low, float), np.array(high, float)
        place = mitsuba.ScalarTransform4f().translate(list((low + high) / 2)).scale(list((high - low) / 2))
        slab = rt.RadioMaterial(
            f"material-{number}",
            thickness=100.0,
            relative_permittivity=material.permittivity,
            conductivity=max(material.conductivity, 1e-3),
        )
        mesh = mitsuba.load_dict({"type": "cube", "to_world": place})
        objects.append(
            rt.SceneObject(mi_mesh=mesh, name=f"box-{number}", radio_material=slab, remove_duplicate_vertices=True)
        )
    theirs = rt.load_scene()
    theirs.frequency = scene.freq_mhz * 1e6
    theirs.edit(add=objects)
    theirs.tx_array = theirs.rx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="hw_dipole", polarization="V")
    theirs.add(rt.Transmitter("tx", list(scene.tx.position)))
    theirs.add(rt.Receiver("rx", list(scene.rx.position)))
    return theirs


def sionna_trace(solver, theirs, scene, rays):
    """Sionna counts a diffraction in its depth, so it needs one more to find our paths."""
    depth = scene.max_reflections + scene.max_diffractions
    diffraction = bool(scene.max_diffractions)
    paths = solver(theirs, max_depth=depth, samples_per_src=rays, refraction=False, diffraction=diffraction)
    gain, delay_s = paths.cir(out_type="numpy", normalize_delays=False)
    return paths, gain.ravel(), delay_s.ravel()


def comparable(scene, paths, phasor, delay_s):
    """Phasors, delays and which are diffracted, for Sionna's paths that keep to our number of reflections."""
    kinds = paths.interactions.numpy().reshape(-1, len(phasor))
    keep = ((kinds == rt.InteractionType.SPECULAR).sum(0) <= scene.max_reflections) & (delay_s > 0)
    return phasor[keep], delay_s[keep], (kinds == rt.InteractionType.DIFFRACTION).any(0)[keep]


def figures(phasor, delay_s, bent):
    power, delay_ns = np.abs(phasor).astype(float) ** 2, delay_s * 1e9
    spread_ns = np.sqrt(np.cov(delay_ns, aweights=power, bias=True))
    text = f"{(~bent).sum():4} + {bent.sum():4} bent paths, {10 * np.log10(power.sum()):.2f} dB"
    text += f", coherent {20 * np.log10(abs(phasor.sum())):.2f} dB, {spread_ns:.2f} ns"
    return text + (f", bent alone {10 * np.log10(power[bent].sum()):.2f} dB" if bent.any() else "")


def timed(work):
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def race(title, scene):
    solver, theirs = rt.PathSolver(), sionna_scene(scene)
    runs = {"rfdrift": lambda: trace(scene)}
    runs |= {f"Sionna, {n:,} rays": lambda n=n: sionna_trace(solver, theirs, scene, n) for n in RAYS}
    ours, *found = (run() for run in runs.values())
    results = [(ours.phasor, ours.delay_s, ours.diffractions > 0), *(comparable(scene, *each) for each in found)]
    turns = [[timed(run) for run in runs.values()] for _ in range(TURNS)]
    medians = [[statistics.median(clock) for clock in zip(*run, strict=True)] for run in zip(*turns, strict=True)]
    print(title)
    for name, (wall, cpu), result in zip(runs, medians, results, strict=True):
        ratios = f"{wall / medians[0][0]:6.1f}x wall {cpu / medians[0][1]:6.1f}x CPU"
        print(f"  {name:24}{wall * 1e3:8.1f} ms wall {cpu * 1e3:8.1f} ms CPU {ratios}  {figures(*result)}", flush=True)


def edge_of_a_metal_desk():
    """Where the two differ most, an exact solution can decide: the shadow behind a level metal edge."""
    print("In the shadow of a level metal edge, 1.5 m from it: the field relative to that at the edge, dB")
    box, far_m = Box((0, -30, -30), (30, 30, 0), MATERIALS["metal"]), 60
    for slant, degrees in ((0, 235), (0, 250), (40, 235), (40, 250)):
        source, point = wedge.place(far_m, 30, slant), wedge.place(1.5, degrees)
        tx, rx = (Antenna(tuple(place.tolist())) for place in (source, point))
        scene = Scene(freq_mhz=2450, tx=tx, rx=rx, boxes=(box,), max_reflections=0, max_diffractions=1)
        ours = trace(scene)
        phasor, delay_s, _ = comparable(scene, *sionna_trace(rt.PathSolver(), sionna_scene(scene), scene, RAYS[-1]))
        mine, theirs = ours.delay_s.argmin(), delay_s.argmin()
        # Take out the two dipoles' patterns, and keep the vertical part of the field.
        patterns = pattern("dipole", ours.departure)[mine] * pattern("dipole", ours.arrival)[mine]
        scale = 4 * np.pi * far_m / scene.wavelength_m * np.hypot(*ours.arrival[mine, :2]) / patterns
        fields = (
            wedge.vertical_field(source, point, scene.wavelength_m),
            ours.gain[mine] * scale,
            phasor[theirs] * scale,
        )
        levels = "exact {:.1f}, rfdrift {:.1f}, Sionna {:.1f}".format(*20 * np.log10(np.abs(fields)))
        print(f"  slant {slant:2} degrees, {degrees - 210} degrees into the shadow: {levels}")


def main():
    edge_of_a_metal_desk()
    room, furnished, desks = (
        read_scene(SCENES / f"{name}.yaml").scene for name in ("room-20m", "furnished-room", "desks")
    )
    for reflections in (3, 5, 7):
        race(f"The 20 m room, {reflections} reflections", replace(room, max_reflections=reflections))
    race("Desks and a partition, 3 reflections", replace(furnished, max_diffractions=0))
    race("Desks and a partition, 3 reflections and a diffraction", furnished)
    race("Desks in the 10 m room, 3 reflections and a diffraction", desks)
    metal = tuple(replace(box, material=MATERIALS["metal"]) for box in desks.boxes)
    race("The same with metal desks", replace(desks, boxes=metal))


if __name__ == "__main__":
    main()
