"""Where a wall would have to stand to cross the paths that changed, and no others."""

import numpy as np

from analyzers.arrays import Bools, Floats

_ANGLES, _OFFSETS = 36, 31
_MOST_PATHS = 800


def locate_wall(ends_m: Floats, changed: Bools, known: Bools | bool = True) -> tuple[Floats, Bools]:
    """For paths given as (n, 2 ends, 2) places: the (2, 2) ends of the best segment, and which paths cross it.

    Each line of a grid of angles and offsets is cut to the stretch in which changed paths outnumber the
    others that are `known` by most. Of the lines that do equally well, the most central is taken.
    """
    centre_m = ends_m[changed].mean(axis=(0, 1))
    ends_m = (ends_m - centre_m).astype(np.float32)
    near = np.argsort(np.linalg.norm(ends_m.mean(axis=1), axis=1) * ~changed, kind="stable")[:_MOST_PATHS]
    votes = (np.where(changed, 1.0, -0.7) * known)[near].astype(np.float32)
    # Each: its score, angle and offset, and where its stretch begins and ends.
    lines = []
    for angle in np.arange(_ANGLES) * np.pi / _ANGLES:
        across_m = ends_m[changed] @ _axes(angle)[1]
        offsets_m = np.linspace(across_m.min(), across_m.max(), _OFFSETS + 2)[1:-1].astype(np.float32)
        crosses, at_m = _crossings(ends_m[near], angle, offsets_m[:, None])
        order = np.argsort(at_m, axis=1)
        ranked = np.take_along_axis(crosses * votes, order, axis=1)
        running = np.cumsum(ranked, axis=1)
        earlier: Floats = running - ranked
        gains: Floats = running - np.minimum.accumulate(earlier, axis=1)
        line, last = np.arange(_OFFSETS), gains.argmax(axis=1)
        backwards = np.where(np.arange(len(near)) <= last[:, None], earlier, np.inf)[:, ::-1]
        first = len(near) - 1 - backwards.argmin(axis=1)
        stretch_m = at_m[line, order[line, [first, last]]]
        lines.append(np.array([gains[line, last], np.full(_OFFSETS, angle), offsets_m, *stretch_m]))
    scores, *figures = np.hstack(lines)
    best = np.transpose(figures)[scores >= scores.max() - 0.5]
    segments_m = np.array([[(start, offset), (end, offset)] @ _axes(angle) for angle, offset, start, end in best])
    middles_m = segments_m.mean(axis=1)
    choice = np.linalg.norm(middles_m - middles_m.mean(axis=0), axis=1).argmin()
    angle, offset_m, start_m, end_m = best[choice]
    crosses, at_m = _crossings(ends_m, angle, offset_m)
    return segments_m[choice].astype(float) + centre_m, crosses & (at_m >= start_m - 1e-3) & (at_m <= end_m + 1e-3)


def _axes(angle: float) -> Floats:
    """Unit vectors along a line, and across it."""
    return np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))], np.float32)


def _crossings(ends_m: Floats, angle: float, offset_m: Floats | float) -> tuple[Bools, Floats]:
    """Whether each path crosses a line, and how far along the line."""
    (u1, u2), (v1, v2) = (ends_m @ _axes(angle).T).T
    crosses = (v1 - offset_m) * (v2 - offset_m) < 0
    return crosses, u1 + (u2 - u1) * (v1 - offset_m) / np.where(crosses, v1 - v2, np.inf)
