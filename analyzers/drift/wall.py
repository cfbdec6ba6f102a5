"""Where a wall would have to stand to cross the paths that changed, and no others."""

import numpy as np

from analyzers.arrays import Bools, Floats

_ANGLES, _OFFSETS = 36, 31
_MOST_PATHS = 800


def locate_wall(ends_m: Floats, changed: Bools) -> tuple[Floats, Bools]:
    """For paths given as (n, 2 ends, 2) places: the (2, 2) ends of the best segment, and which paths cross it.

    Each line of a grid of angles and offsets is cut to the stretch in which changed paths outnumber the
    others by most. Of the lines that do equally well, the most central is taken.
    """
    centre_m = ends_m[changed].mean(axis=(0, 1))
    ends_m = ends_m - centre_m
    near = np.argsort(np.linalg.norm(ends_m.mean(axis=1), axis=1) * ~changed, kind="stable")[:_MOST_PATHS]
    votes = np.where(changed[near], 1.0, -0.7)
    # Each: its score, angle and offset, and where its stretch begins and ends.
    lines: list[tuple[float, ...]] = []
    for angle in np.arange(_ANGLES) * np.pi / _ANGLES:
        across_m = ends_m[changed] @ _axes(angle)[1]
        offsets_m = np.linspace(across_m.min(), across_m.max(), _OFFSETS + 2)[1:-1]
        crosses, at_m = _crossings(ends_m[near], angle, offsets_m[:, None])
        order = np.argsort(at_m, axis=1, kind="stable")
        ranked = np.take_along_axis(crosses * votes, order, axis=1)
        running = np.cumsum(ranked, axis=1)
        earlier: Floats = running - ranked
        gains: Floats = running - np.minimum.accumulate(earlier, axis=1)
        for line, last in enumerate(gains.argmax(axis=1).tolist()):
            first = last - earlier[line, last::-1].argmin()
            lines.append((gains[line, last], angle, offsets_m[line], *at_m[line, order[line, [first, last]]]))
    least = max(lines)[0] - 0.5
    best = [line[1:] for line in lines if line[0] >= least]
    segments_m = np.array([[(start, offset), (end, offset)] @ _axes(angle) for angle, offset, start, end in best])
    middles_m = segments_m.mean(axis=1)
    choice = np.linalg.norm(middles_m - middles_m.mean(axis=0), axis=1).argmin()
    angle, offset_m, start_m, end_m = best[choice]
    crosses, at_m = _crossings(ends_m, angle, offset_m)
    return segments_m[choice] + centre_m, crosses & (at_m >= start_m - 1e-6) & (at_m <= end_m + 1e-6)


def _axes(angle: float) -> Floats:
    """Unit vectors along a line, and across it."""
    return np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])


def _crossings(ends_m: Floats, angle: float, offset_m: Floats | float) -> tuple[Bools, Floats]:
    """Whether each path crosses a line, and how far along the line."""
    (u1, u2), (v1, v2) = (ends_m @ _axes(angle).T).T
    crosses = (v1 - offset_m) * (v2 - offset_m) < 0
    return crosses, u1 + (u2 - u1) * (v1 - offset_m) / np.where(crosses, v1 - v2, np.inf)
