"""Where a wall would have to stand to cross the paths that changed, and no others."""

import numpy as np

from analyzers.arrays import Bools, Floats

_ANGLES, _OFFSETS = 36, 41
_MOST_PATHS = 1500


def locate_wall(ends_m: Floats, changed: Bools) -> Floats:
    """(2, 2): the ends of the best segment, for paths given as (n, 2 ends, 2) places.

    Each line of a grid of angles and offsets is cut to the stretch in which changed paths outnumber the
    others by most. Of the lines that do equally well, the most central is taken.
    """
    centre_m = ends_m[changed].mean(axis=(0, 1))
    near = np.argsort(np.linalg.norm(ends_m.mean(axis=1) - centre_m, axis=1) * ~changed, kind="stable")
    ends_m, changed = ends_m[near[:_MOST_PATHS]] - centre_m, changed[near[:_MOST_PATHS]]
    scores, segments = [], []
    for angle in np.arange(_ANGLES) * np.pi / _ANGLES:
        along, across = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
        (u1, u2), (v1, v2) = (ends_m @ along).T, (ends_m @ across).T
        offsets = np.linspace(np.minimum(v1, v2)[changed].min(), np.maximum(v1, v2)[changed].max(), _OFFSETS)
        from1, from2 = v1 - offsets[:, None], v2 - offsets[:, None]
        crosses = from1 * from2 < 0
        at = u1 + (u2 - u1) * from1 / np.where(crosses, v1 - v2, np.inf)
        order = np.argsort(at, axis=1, kind="stable")
        votes = np.take_along_axis(crosses * np.where(changed, 1.0, -0.7), order, axis=1)
        running = np.cumsum(votes, axis=1)
        earlier = running - votes
        gains = running - np.minimum.accumulate(earlier, axis=1)
        for line, last in enumerate(gains.argmax(axis=1)):
            first = last - earlier[line, last::-1].argmin()
            scores.append(gains[line, last])
            segments.append(np.outer(at[line, order[line, [first, last]]], along) + offsets[line] * across)
    best = np.array(segments)[np.array(scores) >= max(scores) - 0.5]
    middles = best.mean(axis=1)
    return best[np.linalg.norm(middles - middles.mean(axis=0), axis=1).argmin()] + centre_m
