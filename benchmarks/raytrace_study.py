"""Arikawa's experiments with our tracer: the three MIMO shortcuts, and absorbing panels in the foil room.

    python benchmarks/raytrace_study.py

Times are CPU seconds, warm.
"""

import os
import time
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from analyzers.raytrace import (
    MATERIALS,
    capacity,
    channel_matrices,
    cluttered_spread_ns,
    panel_figures,
    receive_at,
    reception,
    trace,
    with_panels,
)
from analyzers.raytrace.coverage import Grid
from analyzers.raytrace.mimo.channels import Elements
from collector.files.scenes import read_scene
from collector.render.serializers.trace import error_json

AREA_M = 0.72


def shipped(name):
    return read_scene(Path(__file__).parents[1] / "config" / "scenes" / f"{name}.yaml").scene


def timed(work, turns=1):
    times_s = []
    for _ in range(turns):
        start_s = time.process_time()
        result = work()
        times_s.append(time.process_time() - start_s)
    return result, float(np.median(times_s))


def moved(antenna, position):
    return replace(antenna, position=tuple(position))


def errors(shortcut, full):
    return "median {median_db:.2f} dB, 90% within {p90_db:.2f} dB, {within_3_db:.0%} within 3 dB".format(
        **error_json(shortcut, full)
    )


def pair_by_pair(scene):
    elements = Elements.of(scene, AREA_M)
    senders, listeners = elements.places(scene)
    return np.array(
        [
            [
                [trace(replace(scene, tx=moved(scene.tx, tx), rx=moved(scene.rx, rx))).phasor.sum() for tx in senders]
                for rx in stop
            ]
            for stop in listeners[elements.stops]
        ]
    )


def space_movement(room):
    print("Space movement, 304 matrices of 4 x 4")
    _, space_s = timed(lambda: channel_matrices(room, "space", area_m=AREA_M), 9)
    full, full_s = timed(lambda: channel_matrices(room, area_m=AREA_M), 3)
    pairs, pairs_s = timed(lambda: pair_by_pair(room))
    assert np.allclose(pairs, full, rtol=0, atol=1e-7)
    print(f"  {space_s * 1e3:.1f} ms: {pairs_s / space_s:.0f}x as fast as each pair on its own ({pairs_s:.2f} s),")
    print(f"  and {full_s / space_s:.0f}x as fast as the full trace, which shares its work ({full_s:.2f} s)")
    desks, partition = shipped("desks"), shipped("partition")
    metal = tuple(replace(box, material=MATERIALS["arikawa_metal"]) for box in desks.boxes)
    small = shipped("room-4m")
    cases = {
        "20 m room": room,
        "4 m room": replace(small, tx=moved(room.tx, small.tx.position), rx=moved(room.rx, small.rx.position)),
        "wooden desks": desks,
        "metal desks": replace(desks, boxes=metal),
        "behind the partition": partition,
        "on the partition's border": replace(partition, rx=moved(partition.rx, (15, 8, 1))),
        "street crossing": shipped("street-crossing"),
    }
    for name, scene in cases.items():
        space, full = (channel_matrices(scene, method, area_m=AREA_M) for method in ("space", "full"))
        print(f"  {name:28}{errors(space, full)}", flush=True)


def frequency_movement(room):
    print("Frequency movement, 10% either side of 5.2 GHz in steps of 10 MHz")
    scene, freq_mhz = replace(room, freq_mhz=5200), np.arange(4680, 5721, 10)
    full, full_s = timed(lambda: channel_matrices(scene, freq_mhz=freq_mhz))
    for method in ("frequency1", "frequency2", "frequency"):
        found, seconds = timed(lambda method=method: channel_matrices(scene, method, freq_mhz=freq_mhz), 5)
        print(f"  {method:12}{errors(found, full)}; {full_s / seconds:.0f}x as fast as the full trace")


def kronecker(room):
    print("The Kronecker model, 201,201 draws, against the full trace of 304 matrices")
    draws, seconds = timed(lambda: channel_matrices(room, "kronecker", draws=201_201))
    full = capacity(channel_matrices(room, area_m=AREA_M))
    drawn = capacity(draws, mean_gain=full.mean_gain)
    apart_db = 10 * np.log10(np.median(drawn.eigenvalues, 0) / np.median(full.eigenvalues, 0))
    print(f"  {seconds:.2f} s; median eigenvalues differ by {np.round(apart_db, 1)} dB")
    print(f"  mean capacity at equal power {drawn.equal_power.mean():.2f} against {full.equal_power.mean():.2f}")


def foil_room():
    print("The foil room: delay spread in ns, without and with panels")
    foil, open_face = shipped("foil-room"), MATERIALS["absorber"]
    for name, freq_mhz, opened in (
        ("6 faces, 5.2 GHz", 5200, ()),
        ("5 faces", 5200, (0,)),
        ("4 faces, opposite ones open", 5200, (0, 1)),
        ("4 faces, adjacent ones open", 5200, (0, 2)),
        ("6 faces, 2.4 GHz", 2400, ()),
    ):
        faces = tuple(open_face if n in opened else face for n, face in enumerate(foil.room.faces))
        scene = replace(foil, freq_mhz=freq_mhz, room=replace(foil.room, faces=faces))
        cases = (scene, with_panels(scene, 2.3))
        cluttered = [round(cluttered_spread_ns(case)) for case in cases]
        traced = [round(reception(trace(case)).delay_spread_ns[0]) for case in cases]
        print(f"  {name:30}cluttered {cluttered}, traced to {scene.max_reflections} reflections {traced}", flush=True)
    for freq_mhz in (2400, 5200):
        print(f"  {freq_mhz} MHz: {panel_figures(MATERIALS['rock_wool'], freq_mhz)}")


def main():
    room = shipped("mimo-room")
    survey = replace(room, tx=moved(room.tx, (8, 12, 2)), max_reflections=5)
    spreads_ns = receive_at(survey, Grid.over(*survey.bounds(), 4, 1).points).delay_spread_ns
    print(f"The 20 m room's mean delay spread: {spreads_ns.mean():.2f} ns")
    print(f"The street crossing's K: {reception(trace(shipped('street-crossing'))).k_factor[0]:.2f}")
    space_movement(room)
    frequency_movement(room)
    kronecker(room)
    foil_room()


if __name__ == "__main__":
    main()
